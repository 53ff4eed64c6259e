/* Spoiled and missing readings, one story at a time, on a virtual clock. */
#include <math.h>

#include "mpsu/analog.h"
#include "support/virtual.h"

#define COUNTERS MODULE(M230, 0)

enum { ONE_VOLT = 0x2E40, FIVE_VOLTS = 0x43E8, DATA_AT = 4 };

/* Word 0 of the first module shows these in turn, and then stays at the last. */
struct script {
    const uint16_t *values;
    size_t count;
    size_t next;
};

#define SCRIPT(...)                                                                                \
    ((struct script){.values = (const uint16_t[]){__VA_ARGS__},                                    \
                     .count = sizeof((const uint16_t[]){__VA_ARGS__}) / sizeof(uint16_t)})

static uint16_t follow_values(struct world *world, const struct far_module *module, unsigned word)
{
    struct script *script = world->context;
    if (module != world->modules || word != 0) {
        return 0;
    }
    return script->values[script->next < script->count ? script->next++ : script->count - 1];
}

static struct world *world_showing(const char *keys, uint8_t type, struct script *script)
{
    struct world *world = world_new(keys, MODULES({type, 0}));
    world->input = follow_values;
    world->context = script;
    world_run(world, 2 * SECOND);
    return world;
}

/* Runs the script, and checks that only those two values are ever served. */
static void expect_only(struct world *world, struct script script, uint16_t from, uint16_t to)
{
    const struct rack_module *module = world_module(world, world->modules[0].id);
    world->context = &script;
    for (usec_t end = world->now + 2 * SECOND; world->now < end; world_step(world)) {
        assert_true(module->inputs[0] == from || module->inputs[0] == to);
        assert_int_equal(world_quality(world, module->id), QUALITY_GOOD);
    }
    assert_int_equal(module->inputs[0], to);
}

static uint64_t total_after(struct world *world, struct script script)
{
    const struct rack_module *module = world_module(world, COUNTERS);
    world->context = &script;
    for (usec_t end = world->now + 3 * SECOND; world->now < end;) {
        uint64_t before = module->totals[0];
        world_step(world);
        assert_true(module->totals[0] >= before);
    }
    return module->totals[0];
}

static void no_flipped_bit_moves_a_standing_counter(void **state)
{
    (void)state;
    struct script first = SCRIPT(0x5555 ^ 0x8000, 0x5555);
    struct world *world = world_showing("", M230, &first);
    for (unsigned bit = 0; bit < 16; bit++) {
        expect_only(world, SCRIPT((uint16_t)(0x5555 ^ 1U << bit), 0x5555), 0x5555, 0x5555);
        assert_int_equal(world_module(world, COUNTERS)->totals[0], 0x5555);
    }
    assert_int_equal(world_module(world, COUNTERS)->rejected_readings, 16);
    /* Nor just after a jump, nor where two large ones are alike. */
    assert_int_equal(total_after(world, SCRIPT(30000, 30000, 30000, 30001, 30000)), 30000);
    assert_int_equal(total_after(world, SCRIPT(13616, 13616, 30000)), 30000);
    /* Nor where two differ, and the counter has just begun to move. */
    assert_int_equal(total_after(world, SCRIPT(30600 ^ 0x8000, 30600 ^ 0x0800, 30600)), 30600);
    world_free(world);
}

static void a_count_that_was_a_little_too_high_is_no_wrap(void **state)
{
    (void)state;
    struct script still = SCRIPT(0);
    struct world *world = world_showing("", M230, &still);
    /* 500 a reading; then 9000 is read as 9256, and the counter stops. */
    assert_int_equal(
        total_after(world, SCRIPT(500, 1000, 1500, 2000, 2500, 3000, 3500, 4000, 4500, 5000, 5500,
                                  6000, 6500, 7000, 7500, 8000, 8500, 9256, 9000)),
        9256);
    assert_int_equal(total_after(world, SCRIPT(10000)), 10000);
    /* Two small flips alike. */
    assert_int_equal(total_after(world, SCRIPT(10008, 10008, 10000)), 10008);
    assert_int_equal(total_after(world, SCRIPT(10010)), 10010);
    assert_int_equal(total_after(world, SCRIPT(65530)), 65530);
    assert_int_equal(total_after(world, SCRIPT(4)), 65540);
    world_free(world);
}

static uint16_t count_steadily(struct world *world, const struct far_module *module, unsigned word)
{
    (void)module;
    return (uint16_t)(world->now * (word * word + 1) / SECOND);
}

static void counters_that_run_steadily_are_read_once(void **state)
{
    (void)state;
    struct world *world = world_new("", MODULES({M230, 0}));
    world->input = count_steadily;
    world_run(world, 5 * SECOND);
    uint64_t requests = world->requests;
    uint64_t cycles = world_image(world)->scan_cycles;
    world_run(world, 50 * SECOND);
    assert_true(world->requests - requests <= world_image(world)->scan_cycles - cycles + 1);
    assert_int_equal(world_image(world)->rejected_readings, 0);
    world_free(world);
}

static enum mishap spoil_every_other_reading(struct world *world, const uint8_t *request)
{
    return request[0] == M201 && world_image(world)->scan_cycles % 2 == 0 ? BAD_STATE : NO_MISHAP;
}

static void failed_exchanges_cost_a_running_counter_no_pulses(void **state)
{
    (void)state;
    struct world *world = world_new("", MODULES({M230, 0}, {M201, 0}));
    const struct rack_module *module = &world_image(world)->modules[0];
    world->input = count_steadily;
    world->on_request = spoil_every_other_reading;
    world_run(world, 700 * SECOND);
    assert_in_range(module->totals[31], 962 * 699, 962 * 702);
    assert_int_equal((uint16_t)module->totals[31], module->inputs[31]);
    world_free(world);
}

static void two_flips_alike_on_a_counter_that_has_just_stopped_are_no_wrap(void **state)
{
    (void)state;
    struct script still = SCRIPT(0);
    const char *keys[] = {"verify = yes", "verify = no", "verify = no"};
    const struct script scripts[] = {
        SCRIPT(400, 400, 400, 1600, 1600, 1600, 2800, 2800, 2800, 4096, 4096, 4608, 4608, 4096),
        SCRIPT(400, 400, 400, 1600, 1600, 1600, 2800, 2800, 2800, 4096, 4608, 4608, 4096),
        SCRIPT(400, 400, 400, 1600, 1600, 1600, 2800, 2800, 2800, 4000, 4590, 4608, 4096)};
    for (size_t i = 0; i < 3; i++) {
        struct world *world = world_showing(keys[i], M230, &still);
        assert_int_equal(total_after(world, scripts[i]), 4608);
        assert_int_equal(total_after(world, SCRIPT(5000)), 5000);
        world_free(world);
    }
}

static void a_counter_that_is_cleared_far_from_a_wrap_by_its_rate_gains_nothing(void **state)
{
    (void)state;
    struct script still = SCRIPT(0);
    struct script scripts[] = {
        SCRIPT(61000, 61000, 61000, 61500, 61500, 61500, 62000),
        SCRIPT(61960, 61960, 61960, 61970, 61970, 61980, 61980, 61990, 62000)};
    for (size_t i = 0; i < 2; i++) {
        struct world *world = world_showing("", M230, &still);
        world->context = &scripts[i];
        while (world_module(world, COUNTERS)->totals[0] != 62000) {
            world_step(world);
        }
        /* The first has stood for long, and the second is still counting slowly. */
        world_run(world, i == 0 ? 60 * SECOND : 0);
        world_cut_power(world, world->now + 500 * MILLISECOND);
        assert_int_equal(total_after(world, SCRIPT(0)), 62000);
        world_free(world);
    }
}

static void after_an_outage_a_lower_count_is_counted_from_zero_however_near(void **state)
{
    (void)state;
    struct script still = SCRIPT(0);
    struct script running = SCRIPT(400, 400, 400, 1200, 1200, 1200, 2000, 2000, 2000, 2800);
    struct world *world = world_showing("", M230, &still);
    world->context = &running;
    while (running.next < running.count) {
        world_step(world);
    }
    world_cut_power(world, world->now + 1500 * MILLISECOND);
    while (world_image(world)->outages == 0) {
        world_step(world);
    }
    assert_int_equal(total_after(world, SCRIPT(2000)), 4800);
    world_free(world);
}

static enum mishap ignore_presets(struct world *world, const uint8_t *request)
{
    (void)world;
    return request[2] == 'C' ? BAD_STATE : NO_MISHAP;
}

static void a_preset_in_doubt_costs_no_other_module_its_reading(void **state)
{
    (void)state;
    struct world *world =
        world_new("[module M113_00]\nperiod_ms = 60000", MODULES({M113, 0}, {M230, 0}));
    world->on_request = ignore_presets;
    while (world->requests < 4) {
        world_step(world);
    }
    assert_int_equal(world_carry_out(world, WRITE(M230, 1)), DEVICE_NO_ANSWER);
    world_run(world, 2 * SECOND);
    assert_int_equal(world_quality(world, MODULE(M113, 0)), QUALITY_GOOD);
    world_free(world);
}

static void a_preset_between_two_readings_adds_nothing(void **state)
{
    (void)state;
    struct script before = SCRIPT(100);
    struct world *world = world_showing("", M230, &before);
    struct script after = SCRIPT(5000 ^ 0x4000, 5000);
    struct script spoiled = SCRIPT(100 ^ 0x2000);
    world->context = &spoiled;
    world_step(world);
    assert_int_equal(world_carry_out(world, WRITE(M230, 5000)), DEVICE_DONE);
    assert_int_equal(total_after(world, after), 100);
    assert_int_equal(world_module(world, COUNTERS)->inputs[0], 5000);
    world_free(world);
}

static void only_a_change_that_is_borne_out_is_served(void **state)
{
    (void)state;
    struct script first = SCRIPT(0x0105, 0x0005);
    struct world *world = world_showing("verify = yes", M201, &first);
    expect_only(world, SCRIPT(7, 5, 7, 5, 7, 5), 5, 5);
    expect_only(world, SCRIPT(7, 13, 5), 5, 5);
    assert_int_equal(world_image(world)->rejected_readings, 4);
    expect_only(world, SCRIPT(0x0806, 6), 5, 6);
    expect_only(world, SCRIPT(2, 0x0402, 2), 6, 2);
    world_free(world);

    first = SCRIPT(ONE_VOLT ^ 0x8000, ONE_VOLT);
    world = world_showing("[module M204_00]\nverify = yes", M204, &first);
    expect_only(world, SCRIPT(ONE_VOLT ^ 0x8000, ONE_VOLT), ONE_VOLT, ONE_VOLT);
    expect_only(world, SCRIPT(FIVE_VOLTS ^ 0x0200, FIVE_VOLTS), ONE_VOLT, FIVE_VOLTS);
    world_free(world);
}

static uint16_t race(struct world *world, const struct far_module *module, unsigned word)
{
    uint16_t value =
        (uint16_t)((world->now / SECOND % 2 == 0 ? 0x0100 : 0) | (world->requests & 1));
    if (module->id.index != M201) {
        mpsu_analog_encode(5.115 * sin(4 * M_PI * (double)world->now / SECOND + word), &value);
    }
    return value;
}

static void signals_that_never_stand_still_are_served_and_blame_no_cable(void **state)
{
    (void)state;
    struct world *world = world_new("verify = yes", MODULES({M201, 0}, {M204, 0}, {M113, 0}));
    world->input = race;
    world_run(world, 2 * SECOND);
    const struct rack_module *analog = world_module(world, MODULE(M204, 0));
    double lowest = 0;
    double highest = 0;
    unsigned edges = 0;
    uint64_t rejected = analog->rejected_readings;
    for (usec_t end = world->now + 60 * SECOND; world->now < end;) {
        uint16_t before = world_module(world, MODULE(M201, 0))->inputs[0];
        world_step(world);
        edges += ((before ^ world_module(world, MODULE(M201, 0))->inputs[0]) & 0x0100) != 0;
        lowest = fmin(lowest, mpsu_analog_volts(analog->inputs[0]));
        highest = fmax(highest, mpsu_analog_volts(analog->inputs[0]));
        for (size_t i = 0; i < world->module_count; i++) {
            assert_int_equal(world_quality(world, world->modules[i].id), QUALITY_GOOD);
        }
    }
    assert_in_range(edges, 59, 61);
    assert_true(lowest < -4.5 && highest > 4.5);
    assert_int_equal(analog->rejected_readings, rejected);
    world_free(world);
}

static uint16_t race_now_and_then(struct world *world, const struct far_module *module,
                                  unsigned word)
{
    return world->now / (5 * SECOND) % 2 == 0 ? 0x4000 : race(world, module, word);
}

static void keep_writing(struct world *world)
{
    struct errand *errands = world->context;
    for (uint64_t i = 0; i < 2; i++) {
        if (errands[i].outcome != DEVICE_PENDING) {
            world_submit(world, &errands[i], (struct device_origin){.host = i},
                         WRITE(M210, 0x4000));
        }
    }
}

static void nor_do_they_go_stale_while_masters_keep_the_line_busy(void **state)
{
    (void)state;
    struct world *world = world_new("verify = yes", MODULES({M113, 0}, {M210, 0}, {M201, 0}));
    struct errand errands[2] = {0};
    world->input = race_now_and_then;
    world_run(world, 2 * SECOND);
    world->context = errands;
    world->on_tick = keep_writing;
    for (usec_t end = world->now + 60 * SECOND; world->now < end; world_step(world)) {
        assert_int_equal(world_quality(world, MODULE(M113, 0)), QUALITY_GOOD);
        assert_int_equal(world_quality(world, MODULE(M201, 0)), QUALITY_GOOD);
    }
    world_free(world);
}

static uint16_t jitter(struct world *world, const struct far_module *module, unsigned word)
{
    return module->id.index == M201 ? (uint16_t)word
                                    : (uint16_t)(FIVE_VOLTS + world_random(world, 16));
}

static void steady_signals_cost_verify_nothing(void **state)
{
    (void)state;
    struct world *world = world_new("verify = yes", large_rack());
    world->input = jitter;
    world_run(world, 2 * SECOND);
    for (usec_t end = world->now + 20 * SECOND; world->now < end; world_step(world)) {
        assert_int_equal(world_image(world)->last_cycle, 160 * CHARACTER);
    }
    world_free(world);
}

static void flip_a_test_code(struct world *world, const uint8_t *request, uint8_t *reply,
                             size_t size)
{
    (void)size;
    unsigned *tables = world->context;
    reply[DATA_AT + 4] ^= request[2] == 'L' && (*tables)++ % 3 == 0;
}

static void a_flipped_bit_in_the_table_fails_no_self_test(void **state)
{
    (void)state;
    for (unsigned first = 0; first < 3; first++) {
        unsigned tables = first;
        struct world *world = world_new("table_check_ms = 300", MODULES({M201, 0}));
        world->context = &tables;
        world->on_reply = flip_a_test_code;
        while (tables < 30) {
            world_step(world);
            assert_int_equal(world_image(world)->modules[0].test_code, 0);
            if (world->requests % 7 == 0) {
                world->wire[world->wire_end++ % WIRE_SIZE] = (struct sample){world->now, 0xFF};
            }
        }
        world_free(world);
    }
}

/* The context is how many more readings fail. */
static enum mishap spoil_last_channel(struct world *world, const uint8_t *request)
{
    unsigned *left = world->context;
    bool is_last = request[2] == 'D' || (request[2] == 'U' && request[3] == 7);
    return is_last && *left > 0 && (*left)-- > 0 ? BAD_STATE : NO_MISHAP;
}

static void a_module_may_miss_as_many_readings_as_retries_says(void **state)
{
    (void)state;
    const uint8_t types[] = {M201, M113};
    for (unsigned misses = 0; misses < 8; misses++) {
        const struct module_id id = {types[misses / 4], 0};
        struct world *world = world_running("retries = 2", MODULES(id));
        const struct rack_module *module = world_module(world, id);
        unsigned left = misses % 4;
        bool went_bad = false;
        usec_t oldest = 0;
        world->context = &left;
        world->on_request = spoil_last_channel;
        for (usec_t end = world->now + 2 * SECOND; world->now < end; world_step(world)) {
            went_bad |= world_quality(world, id) != QUALITY_GOOD;
            oldest = usec_max(oldest, world->now - module->read_at);
        }
        assert_int_equal(went_bad, misses % 4 > 2);
        assert_int_equal(module->errors, misses % 4);
        assert_true(oldest > misses % 4 * 100 * MILLISECOND);
        world_free(world);
    }
}

static enum mishap silence_the_first(struct world *world, const uint8_t *request)
{
    (void)world;
    return request[0] == M201 && request[1] == 0 ? NOT_ANSWERED : NO_MISHAP;
}

static void with_many_retries_a_dead_module_goes_stale_and_hogs_nothing(void **state)
{
    (void)state;
    struct world *world = world_running("retries = 1000", large_rack());
    usec_t died_at = world->now;
    world->on_request = silence_the_first;
    uint64_t cycles = world_image(world)->scan_cycles;
    for (; world->now < died_at + 30 * SECOND; world_step(world)) {
        assert_true(world->now <= died_at + SECOND ||
                    world_quality(world, MODULE(M201, 0)) == QUALITY_STALE);
        assert_int_equal(world_quality(world, MODULE(M204, 0)), QUALITY_GOOD);
    }
    /* Three quarters of the line, at 147 characters a cycle. */
    assert_true(world_image(world)->scan_cycles - cycles > 145);
    world_free(world);
}

static void demand_done(struct device_ticket *ticket, enum device_outcome outcome)
{
    ((struct errand *)(void *)ticket)->outcome = outcome;
}

static void a_read_on_demand_is_retried_and_a_write_is_not(void **state)
{
    (void)state;
    struct world *world =
        world_running("retries = 2\n[module M201_00]\nscan = no", MODULES({M201, 0}, {M203, 0}));
    for (unsigned misses = 2; misses <= 3; misses++) {
        unsigned left = misses;
        struct errand errand = {.ticket = {world->mailbox, demand_done, NULL}};
        world->context = &left;
        world->on_request = spoil_last_channel;
        errand.outcome = rack_demand(world->rack, 1, &ANYBODY, &errand.ticket);
        while (errand.outcome == DEVICE_PENDING) {
            world_step(world);
        }
        assert_int_equal(errand.outcome, misses == 2 ? DEVICE_DONE : DEVICE_NO_ANSWER);
    }
    world->on_request = NULL;
    world_run(world, SECOND);
    world->context = (enum mishap[]){STATE_2, MISHAPS};
    world->on_request = follow_script;
    assert_int_equal(world_carry_out(world, WRITE(M203, 1)), DEVICE_REFUSED);
    assert_int_equal(world_quality(world, MODULE(M203, 0)), QUALITY_MODULE_ERROR);
    world_free(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_flipped_bit_moves_a_standing_counter),
        cmocka_unit_test(a_count_that_was_a_little_too_high_is_no_wrap),
        cmocka_unit_test(counters_that_run_steadily_are_read_once),
        cmocka_unit_test(failed_exchanges_cost_a_running_counter_no_pulses),
        cmocka_unit_test(two_flips_alike_on_a_counter_that_has_just_stopped_are_no_wrap),
        cmocka_unit_test(a_counter_that_is_cleared_far_from_a_wrap_by_its_rate_gains_nothing),
        cmocka_unit_test(after_an_outage_a_lower_count_is_counted_from_zero_however_near),
        cmocka_unit_test(a_preset_in_doubt_costs_no_other_module_its_reading),
        cmocka_unit_test(a_preset_between_two_readings_adds_nothing),
        cmocka_unit_test(only_a_change_that_is_borne_out_is_served),
        cmocka_unit_test(signals_that_never_stand_still_are_served_and_blame_no_cable),
        cmocka_unit_test(nor_do_they_go_stale_while_masters_keep_the_line_busy),
        cmocka_unit_test(steady_signals_cost_verify_nothing),
        cmocka_unit_test(a_flipped_bit_in_the_table_fails_no_self_test),
        cmocka_unit_test(a_module_may_miss_as_many_readings_as_retries_says),
        cmocka_unit_test(with_many_retries_a_dead_module_goes_stale_and_hogs_nothing),
        cmocka_unit_test(a_read_on_demand_is_retried_and_a_write_is_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
