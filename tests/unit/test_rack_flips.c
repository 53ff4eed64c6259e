/* A cable that flips bits anywhere in replies, under signals that stand, step, drift and race, with
 * verify = yes. It runs for 100,000 exchanges (FLIP_EXCHANGES); `make bench` reads its report. */
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "mpsu/analog.h"
#include "support/virtual.h"

/* Twice what verify lets pass, since it may judge by a reading that was itself a little off. */
#define JUMP_VOLTS 0.2001

enum { INPUT_MODULES = 10, COUNTERS_AT = 9, READINGS_APART = 6 };

struct noise {
    const char *name;
    uint32_t one_reply_in;
    bool keeps_flips_apart;
};

struct cable {
    struct noise noise;
    bool is_calm;
    usec_t counting_until;
    unsigned clean_replies[INPUT_MODULES];
    usec_t read_at[INPUT_MODULES];
    uint64_t totals[MPSU_MAX_WORDS];
    bool total_was_wrong[MPSU_MAX_WORDS];
    unsigned long long flips;
    unsigned long long readings;
    unsigned long long wrong_bits;
    unsigned long long wrong_jumps;
    unsigned long long wrong_totals;
    unsigned long long stale_steps;
    unsigned long long bad_steps;
};

static uint32_t scramble(uint64_t number)
{
    number = (number ^ number >> 15) * UINT64_C(0x9E3779B97F4A7C15);
    return (uint32_t)((number ^ number >> 29) * UINT64_C(0xBF58476D1CE4E5B9) >> 32);
}

/* In the narrowest range that holds it, as a module sends it. */
static uint16_t analog_word(double volts)
{
    unsigned range = 0;
    while (fabs(volts) > ldexp(10.235, (int)range - 8)) {
        range++;
    }
    unsigned steps = (unsigned)lround(fabs(volts) / ldexp(0.005, (int)range - 8));
    return (uint16_t)(range << 11 | (volts < 0 ? 0x8000 | (~steps & 0x7FF) : steps));
}

static double volts_at(unsigned channel, unsigned salt, usec_t now)
{
    double seconds = (double)now / SECOND;
    switch (channel) {
    case 0:
        return scramble((uint64_t)(now / (20 * SECOND)) * 64 + salt) % 20000 / 1000.0 - 10;
    case 1:
        return 9 * sin(seconds / 30 + salt);
    case 2:
        return salt % 4 == 0 ? 5.115 * sin(4 * M_PI * seconds) : 0;
    default:
        return scramble(channel * 64 + salt) % 20000 / 1000.0 - 10;
    }
}

/* A quarter of them stand; the others count slowly, fast, or fast for ten seconds in a minute. */
static uint64_t pulses_at(const struct cable *cable, unsigned channel, usec_t now)
{
    uint64_t ms = (uint64_t)(usec_min(now, cable->counting_until) / MILLISECOND);
    uint64_t bursts_ms = ms / 60000 * 10000 + (ms % 60000 < 10000 ? ms % 60000 : 10000);
    const uint64_t counts[] = {0, ms / (UINT64_C(300) * (channel + 1)), ms * channel / 16,
                               bursts_ms};
    return UINT64_C(1000) * channel + counts[channel % 4];
}

static uint16_t input(struct world *world, const struct far_module *module, unsigned word)
{
    unsigned salt = (unsigned)(module - world->modules);
    if (module->id.index == M230) {
        return (uint16_t)pulses_at(world->context, word, world->now);
    }
    if (module->id.index != M201) {
        return analog_word(volts_at(word, salt, world->now));
    }
    uint32_t bits = scramble((uint64_t)(world->now / (7 * SECOND)) * 64 + salt + word * 16ULL);
    bool chatters = salt == 0 && word == 0;
    return (uint16_t)(chatters ? (bits & ~1U) | (uint32_t)(world->now / 9001 % 2) : bits);
}

static void flip(struct world *world, const uint8_t *request, uint8_t *reply, size_t size)
{
    struct cable *cable = world->context;
    bool strikes = !cable->is_calm && world_random(world, cable->noise.one_reply_in) == 0;
    for (size_t i = 0; i < INPUT_MODULES; i++) {
        if (module_same(world->modules[i].id, MODULE(request[0], request[1]))) {
            unsigned apart = READINGS_APART * (request[0] == M113 ? 8 : 1);
            strikes &= !cable->noise.keeps_flips_apart || cable->clean_replies[i] >= apart;
            cable->clean_replies[i] = strikes ? 0 : cable->clean_replies[i] + 1;
        }
    }
    if (strikes) {
        reply[world_random(world, (uint32_t)size)] ^= (uint8_t)(1U << world_random(world, 8));
        cable->flips++;
    }
}

/* Against what the word has truly been since the reading before. */
static void check_word(struct cable *cable, const struct sample *samples, usec_t since,
                       enum channel_kind kind, uint16_t served)
{
    uint16_t never_so = UINT16_MAX;
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (size_t i = 0; i < SAMPLES_KEPT && samples[i].at >= since && samples[i].at != 0; i++) {
        never_so &= samples[i].value ^ served;
        lowest = fmin(lowest, mpsu_analog_volts(samples[i].value));
        highest = fmax(highest, mpsu_analog_volts(samples[i].value));
    }
    double volts = mpsu_analog_volts(served);
    cable->wrong_bits += kind == CHANNEL_BITS && never_so != 0;
    cable->wrong_jumps +=
        kind == CHANNEL_ANALOG && (volts < lowest - JUMP_VOLTS || volts > highest + JUMP_VOLTS);
}

static void check_totals(struct world *world, struct cable *cable, const struct rack_module *module)
{
    for (unsigned channel = 0; channel < MPSU_MAX_WORDS; channel++) {
        uint64_t total = module->totals[channel];
        bool is_wrong =
            total < cable->totals[channel] || total > pulses_at(cable, channel, world->now);
        cable->wrong_totals += is_wrong && !cable->total_was_wrong[channel];
        cable->total_was_wrong[channel] = is_wrong;
        cable->totals[channel] = total;
    }
}

static void check_what_is_served(struct world *world, struct cable *cable)
{
    for (size_t i = 0; i < INPUT_MODULES; i++) {
        const struct far_module *truth = &world->modules[i];
        const struct rack_module *module = world_module(world, truth->id);
        enum quality quality = world_quality(world, truth->id);
        cable->stale_steps += quality == QUALITY_STALE;
        cable->bad_steps +=
            cable->read_at[i] != 0 && quality != QUALITY_GOOD && quality != QUALITY_STALE;
        if (module->read_at == cable->read_at[i]) {
            continue;
        }
        const struct mpsu_side *side = &module->type->inputs;
        for (unsigned word = 0; word < mpsu_side_words(side); word++) {
            check_word(cable, truth->samples[word], cable->read_at[i], side->kind,
                       module->inputs[word]);
        }
        if (i == COUNTERS_AT) {
            check_totals(world, cable, module);
        }
        cable->read_at[i] = module->read_at;
        cable->readings++;
    }
}

static struct cable *endure(struct noise noise)
{
    const char *given = getenv("FLIP_EXCHANGES");
    uint64_t exchanges = given != NULL ? strtoull(given, NULL, 10) : 100000;
    struct cable *cable = memory_new(1, sizeof *cable);
    *cable = (struct cable){noise, .counting_until = NEVER};
    struct world *world = world_new("verify = yes\nretries = 3",
                                    MODULES({M201, 0}, {M201, 1}, {M201, 2}, {M201, 3}, {M204, 0},
                                            {M204, 1}, {M204, 2}, {M204, 3}, {M113, 0}, {M230, 0}));
    world->context = cable;
    world->input = input;
    world->on_reply = flip;
    world->tick = SECOND;
    while (!world_image(world)->discovered) {
        world_step(world);
    }
    while (world->requests < exchanges) {
        world_step(world);
        check_what_is_served(world, cable);
    }
    cable->is_calm = true;
    cable->counting_until = world->now;
    world_run(world, 5 * SECOND);
    const struct rack_module *counters = world_module(world, MODULE(M230, 0));
    for (unsigned channel = 0; channel < MPSU_MAX_WORDS; channel++) {
        cable->wrong_totals += counters->totals[channel] != pulses_at(cable, channel, world->now);
    }
    print_message(
        "%s: %llu exchanges, %llu flips; wrong: %llu discrete, %llu analog, %llu totals\n",
        noise.name, (unsigned long long)exchanges, cable->flips, cable->wrong_bits,
        cable->wrong_jumps, cable->wrong_totals);
    assert_true(cable->flips > exchanges / 200 && cable->readings > exchanges / 5);
    assert_in_range(world_image(world)->rejected_readings, cable->flips / 20, cable->flips);
    world_free(world);
    return cable;
}

static void no_single_flip_is_served_and_nothing_goes_bad(void **state)
{
    (void)state;
    struct cable *cable = endure((struct noise){"single", 100, true});
    assert_int_equal(cable->wrong_bits + cable->wrong_jumps + cable->wrong_totals, 0);
    assert_int_equal(cable->bad_steps, 0);
    /* Only a module that misses several readings in a row goes stale. */
    assert_true(cable->stale_steps < cable->readings / 1000);
    free(cable);
}

static void flips_at_random_get_through_only_where_two_are_alike(void **state)
{
    (void)state;
    const struct noise noises[] = {{"random", 100, false}, {"dense", 10, false}};
    for (size_t i = 0; i < COUNT_OF(noises); i++) {
        struct cable *cable = endure(noises[i]);
        unsigned long long wrong = cable->wrong_bits + cable->wrong_jumps + cable->wrong_totals;
        assert_true(wrong < cable->flips / 100);
        free(cable);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_single_flip_is_served_and_nothing_goes_bad),
        cmocka_unit_test(flips_at_random_get_through_only_where_two_are_alike),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
