#include "verify.h"

#include <math.h>
#include <stdlib.h>

#include "mpsu/analog.h"

/* Half a percent of the span. */
static const double analog_tolerance_volts = 0.1;

static const struct verify_verdict read_again = {VERIFY_READ_AGAIN, 0};

static double distance(enum channel_kind kind, uint16_t a, uint16_t b)
{
    if (kind == CHANNEL_ANALOG) {
        return fabs(mpsu_analog_volts(a) - mpsu_analog_volts(b));
    }
    int steps = abs(a - b);
    return kind == CHANNEL_COUNTERS && steps > INT16_MAX ? UINT16_MAX + 1 - steps : steps;
}

static bool agree(enum channel_kind kind, uint16_t a, uint16_t b)
{
    return distance(kind, a, b) <= (kind == CHANNEL_ANALOG ? analog_tolerance_volts : 0);
}

/* With one of three spoiled, this is a true one, or lies between the two that are. */
static uint16_t middle_reading(const struct verify_case *word)
{
    const uint16_t *readings = word->readings;
    size_t middle = 0;
    double widest = -1;
    for (size_t i = 0; i < VERIFY_MOST_READINGS; i++) {
        double between_the_others = distance(word->kind, readings[(i + 1) % VERIFY_MOST_READINGS],
                                             readings[(i + 2) % VERIFY_MOST_READINGS]);
        middle = between_the_others > widest ? i : middle;
        widest = fmax(widest, between_the_others);
    }
    return readings[middle];
}

/* A bit changes only if the last two readings say so. One that chatters holds up no other. */
static uint16_t steady_bits(const struct verify_case *word)
{
    const uint16_t *readings = word->readings;
    unsigned before = word->outlook.has_base ? word->outlook.base : readings[0];
    unsigned unsteady = readings[1] ^ readings[2];
    return (uint16_t)((readings[2] & ~unsteady) | (before & unsteady));
}

static struct verify_verdict judge_by_agreement(const struct verify_case *word)
{
    const uint16_t *readings = word->readings;
    uint16_t latest = readings[word->count - 1];
    if (word->count > 1 && agree(word->kind, latest, readings[word->count - 2])) {
        return (struct verify_verdict){VERIFY_ACCEPTED, latest};
    }
    if (word->outlook.has_base && agree(word->kind, latest, word->outlook.base)) {
        return (struct verify_verdict){word->count > 1 ? VERIFY_REJECTED : VERIFY_ACCEPTED, latest};
    }
    if (word->count < VERIFY_MOST_READINGS) {
        return read_again;
    }
    return (struct verify_verdict){
        agree(word->kind, latest, readings[0]) ? VERIFY_REJECTED : VERIFY_ACCEPTED,
        word->kind == CHANNEL_BITS ? steady_bits(word) : middle_reading(word)};
}

/* How many readings must show a step that the rate allows. */
static unsigned readings_needed(const struct verify_case *word)
{
    const struct verify_outlook *outlook = &word->outlook;
    int first_step = word->readings[0] - outlook->base;
    bool is_routine = first_step >= 0 && first_step <= VERIFY_ROUTINE_STEP;
    return is_routine && !word->is_strict && outlook->gap == GAP_NONE ? 1 : 2;
}

/* The largest step that is believed on one reading of three, since two may be spoiled. After an
 * outage it is likelier to be the spoiled count of a counter that was cleared. */
static uint16_t likely_step(const struct verify_outlook *outlook)
{
    if (outlook->gap == GAP_NONE && outlook->allowance < VERIFY_ROUTINE_STEP) {
        return VERIFY_ROUTINE_STEP;
    }
    return outlook->gap == GAP_OUTAGE ? 0 : outlook->allowance;
}

/* A counter only goes up. So if any reading is true, it has really passed the lowest of them. */
static struct verify_verdict judge_counter(const struct verify_case *word)
{
    const struct verify_outlook *outlook = &word->outlook;
    uint16_t least = UINT16_MAX;
    uint16_t step = 0;
    unsigned allowed = 0;
    enum verify_finding finding = VERIFY_ACCEPTED;
    for (unsigned i = 0; i < word->count; i++) {
        uint16_t step_before = step;
        step = (uint16_t)(word->readings[i] - outlook->base);
        finding = step < step_before ? VERIFY_REJECTED : finding;
        least = step < least ? step : least;
        allowed += step <= outlook->allowance;
    }
    bool is_last = word->count == VERIFY_MOST_READINGS;
    bool has_small_step_twice =
        word->count == 2 && word->readings[0] == word->readings[1] && least <= VERIFY_SMALL_STEP;
    if (least <= (is_last ? likely_step(outlook) : 0) || allowed >= readings_needed(word) ||
        has_small_step_twice) {
        return (struct verify_verdict){finding, (uint16_t)(outlook->base + least)};
    }
    return is_last ? (struct verify_verdict){finding, middle_reading(word)} : read_again;
}

struct verify_verdict verify_judge(const struct verify_case *word)
{
    if (word->kind == CHANNEL_COUNTERS && word->outlook.has_base) {
        return judge_counter(word);
    }
    if (word->kind == CHANNEL_COUNTERS || word->is_strict) {
        return judge_by_agreement(word);
    }
    return (struct verify_verdict){VERIFY_ACCEPTED, word->readings[0]};
}
