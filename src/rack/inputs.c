#include "inputs.h"

#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "base/memory.h"

/* A word gains the first with each change that is borne out, and loses 1 with any other reading. */
enum { ONE_CHANGE = 16, MOST_LIVELY = 4 * ONE_CHANGE };

struct draft {
    struct inputs_reading reading;
    uint32_t words;
    uint32_t words_open; /* that have no value yet */
    uint32_t words_left; /* to be asked for in this round */
    uint32_t words_asked;
    unsigned round;
    usec_t first_round_time;
    uint16_t seen[MPSU_MAX_WORDS][VERIFY_MOST_READINGS];
    uint16_t values[MPSU_MAX_WORDS];
};

struct inputs {
    struct rack_image *image;
    const struct counters *counters;
    struct draft under_way;
    struct draft held;
    uint64_t suspects;
    uint8_t liveliness[RACK_SLOTS][MPSU_MAX_WORDS];
};

struct inputs *inputs_new(struct rack_image *image, const struct counters *counters)
{
    struct inputs *inputs = memory_new(1, sizeof *inputs);
    inputs->image = image;
    inputs->counters = counters;
    inputs->under_way.reading.slot = RACK_NO_SLOT;
    inputs->held.reading.slot = RACK_NO_SLOT;
    return inputs;
}

void inputs_free(struct inputs *inputs)
{
    free(inputs);
}

struct mpsu_request inputs_request(struct inputs *inputs, size_t slot, usec_t now)
{
    struct draft *draft = &inputs->under_way;
    const struct rack_module *module = &inputs->image->modules[slot];
    if (draft->reading.slot != slot) {
        uint32_t words = rack_words_to_read(module);
        *draft = (struct draft){{.slot = slot, .started_at = now},
                                .words = words,
                                .words_open = words,
                                .words_left = words};
    }
    /* A second reading keeps the mask, since a rack may not honour a narrower one. */
    bool by_channel = module->type->read_style == MPSU_READ_BY_CHANNEL;
    unsigned lowest = (unsigned)__builtin_ctz(draft->words_left);
    draft->words_asked =
        by_channel ? UINT32_C(1) << lowest : rack_words_to_ask(inputs->image, module, draft->words);
    return mpsu_request_read(module->type, module->id.number,
                             (uint8_t)(by_channel ? lowest : draft->words_asked));
}

static struct verify_verdict judge_word(const struct inputs *inputs, unsigned word, usec_t now)
{
    const struct draft *draft = &inputs->under_way;
    const struct rack_module *module = &inputs->image->modules[draft->reading.slot];
    struct verify_case judged = {
        .kind = module->type->inputs.kind,
        .is_strict = module->scan.verify,
        .outlook = {.has_base = module->is_read && rack_input_is_known(module, word),
                    .base = module->inputs[word]},
        .readings = draft->seen[word],
        .count = draft->round + 1,
    };
    if (judged.kind == CHANNEL_COUNTERS) {
        judged.outlook = counters_outlook(inputs->counters, draft->reading.slot, word, now);
    }
    return verify_judge(&judged);
}

/* A signal that keeps moving contradicts itself, which says nothing of the cable. */
static bool blames_cable(struct inputs *inputs, unsigned word, enum verify_finding finding)
{
    const struct draft *draft = &inputs->under_way;
    const struct rack_module *module = &inputs->image->modules[draft->reading.slot];
    uint8_t *liveliness = &inputs->liveliness[draft->reading.slot][word];
    bool is_lively = *liveliness > ONE_CHANGE && module->type->inputs.kind != CHANNEL_COUNTERS;
    if (finding == VERIFY_ACCEPTED && draft->round > 0 && module->is_read) {
        *liveliness = (uint8_t)usec_min(*liveliness + ONE_CHANGE, MOST_LIVELY);
    } else if (*liveliness > 0) {
        --*liveliness;
    }
    return finding == VERIFY_REJECTED && !is_lively;
}

static void end_round(struct inputs *inputs, usec_t now)
{
    struct draft *draft = &inputs->under_way;
    for (uint32_t words = draft->words_open; words != 0; words &= words - 1) {
        unsigned word = (unsigned)__builtin_ctz(words);
        const struct verify_verdict verdict = judge_word(inputs, word, now);
        if (verdict.finding != VERIFY_READ_AGAIN) {
            draft->values[word] = verdict.value;
            draft->words_open &= ~(UINT32_C(1) << word);
            draft->reading.has_rejected |= blames_cable(inputs, word, verdict.finding);
        }
    }
    draft->first_round_time =
        draft->round == 0 ? draft->reading.line_time : draft->first_round_time;
    draft->reading.is_repeated |= draft->words_open != 0;
    draft->words_left = draft->words_open;
    draft->round++;
}

bool inputs_take(struct inputs *inputs, const uint8_t *data, usec_t asked_at, usec_t now)
{
    struct draft *draft = &inputs->under_way;
    draft->words_left &= ~draft->words_asked;
    draft->reading.line_time += now - asked_at;
    for (uint32_t words = draft->words_asked; words != 0; words &= words - 1, data += 2) {
        draft->seen[__builtin_ctz(words)][draft->round] = bytes_le16(data);
    }
    if (draft->words_left == 0) {
        end_round(inputs, asked_at);
    }
    if (draft->words_left != 0) {
        return false;
    }
    inputs->held = *draft;
    inputs->suspects &= ~rack_slot_bit(draft->reading.slot);
    draft->reading.slot = RACK_NO_SLOT;
    return true;
}

void inputs_preset(struct inputs *inputs, size_t slot, unsigned word, uint16_t count)
{
    struct draft *draft = &inputs->under_way;
    if (draft->reading.slot == slot) {
        draft->values[word] = count;
        draft->words_open &= ~(UINT32_C(1) << word);
    }
}

void inputs_fail(struct inputs *inputs, size_t slot)
{
    if (inputs->under_way.reading.slot == slot) {
        inputs->under_way.reading.slot = RACK_NO_SLOT;
    }
}

struct inputs_reading inputs_publish(struct inputs *inputs)
{
    const struct draft *draft = &inputs->held;
    const struct inputs_reading reading = draft->reading;
    if (reading.slot != RACK_NO_SLOT) {
        struct rack_module *module = &inputs->image->modules[reading.slot];
        memcpy(module->inputs, draft->values, sizeof module->inputs);
        module->read_words = draft->words;
        module->read_at = reading.started_at;
        module->is_read = (rack_words_to_read(module) & ~draft->words) == 0;
        inputs->held.reading.slot = RACK_NO_SLOT;
    }
    return reading;
}

uint64_t inputs_abandon(struct inputs *inputs)
{
    struct inputs_reading *readings[] = {&inputs->held.reading, &inputs->under_way.reading};
    uint64_t dropped = 0;
    for (size_t i = 0; i < COUNT_OF(readings); i++) {
        dropped |= readings[i]->slot != RACK_NO_SLOT ? rack_slot_bit(readings[i]->slot) : 0;
        readings[i]->slot = RACK_NO_SLOT;
    }
    inputs->suspects |= dropped;
    return dropped;
}

void inputs_outdate(struct inputs *inputs, size_t slot)
{
    inputs->image->modules[slot].is_read = false;
}

void inputs_change_mask(struct inputs *inputs, size_t slot, uint8_t mask)
{
    struct rack_module *module = &inputs->image->modules[slot];
    if ((mask & ~module->scan.mask) != 0) {
        module->is_read = false;
        module->read_words &= module->scan.mask;
    }
}

size_t inputs_under_way(const struct inputs *inputs)
{
    return inputs->under_way.reading.slot;
}

usec_t inputs_longest_time(const struct inputs *inputs)
{
    const struct draft *draft = &inputs->under_way;
    return draft->reading.slot != RACK_NO_SLOT ? VERIFY_MOST_READINGS * draft->first_round_time : 0;
}

size_t inputs_held(const struct inputs *inputs)
{
    return inputs->held.reading.slot;
}

bool inputs_is_suspect(const struct inputs *inputs, size_t slot)
{
    return (inputs->suspects & rack_slot_bit(slot)) != 0;
}
