/* Random faults, power cuts, cyclic masters, bursts of writes and the watchdog, all at once, for
 * 100,000 exchanges (STORM_EXCHANGES) in each of the four framings; and then in two of them with
 * repeat_writes, verify and retries as well; and with racks that differ from our reading. */
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "support/virtual.h"

#define OUTAGE SECOND
#define WATCHDOG (500 * MILLISECOND)
#define CYCLE (150 * MILLISECOND)
#define LONGEST_TRIP (120 * SECOND)

enum {
    CALM_EXCHANGES = 200,
    MASTERS = 3,
    CYCLISTS = 2,
    PLC = 0,
    WRITES_KEPT = 65535,
    M203_AT = 7,
    M203_WORDS = 2,
};

/* Each write to an MY01 carries its own number as the value. */
struct numbered_write {
    struct errand errand;
    uint64_t number;
    unsigned master;
    unsigned times_heard;
    bool taken;
};

/* A master that sets one coil of its own word of the M203 in each cycle. */
struct cyclist {
    struct errand errand;
    bool is_open;
    uint16_t bit;
    uint16_t value;
    bool taken;
    bool is_repeat;
    uint16_t last_taken;
    usec_t next_at;
    uint16_t may_be_on; /* the coils that the gateway may send as on without being asked again */
    usec_t unsafe_since;
};

struct storm {
    bool calm;
    bool restores;
    bool skips;
    usec_t spared_until;
    bool was_cut; /* and has been asked for nothing but tables since */
    usec_t unplugged_until;
    usec_t plc_seen_at; /* writing, or waiting for its answer */
    usec_t untripped_at;
    usec_t tripped_after;
    uint64_t good_values;
    uint64_t trips;
    uint64_t outcomes[DEVICE_LATCHED + 1];

    uint64_t write_count;
    struct numbered_write writes[WRITES_KEPT];
    uint64_t last_of_master[MASTERS];
    uint64_t last_of_module[2];
    struct cyclist cyclists[CYCLISTS];
};

static void notice_trip(struct world *world, struct storm *storm)
{
    if (world_image(world)->watchdog_tripped) {
        assert_true(world->now - storm->plc_seen_at >= WATCHDOG - 2 * world->tick);
        storm->trips++;
        storm->tripped_after = storm->untripped_at;
        for (size_t word = 0; word < M203_WORDS; word++) {
            storm->cyclists[word].may_be_on = 0;
        }
        struct errand acknowledgement;
        world_submit(world, &acknowledgement, ANYBODY,
                     (struct device_action){.verb = DEVICE_ACKNOWLEDGE});
    }
    storm->untripped_at = world->now;
}

/* A word goes out for its cyclist, or else for a trip or an outage. */
static void hear_coils(const struct storm *storm, struct cyclist *cyclist, uint16_t value,
                       bool taken)
{
    bool is_asked = cyclist->is_open && cyclist->errand.outcome == DEVICE_PENDING &&
                    cyclist->errand.asked_at >= storm->tripped_after &&
                    (value & cyclist->bit) == cyclist->value;
    assert_int_equal(value & ~(cyclist->may_be_on | (is_asked ? cyclist->value : 0)), 0);
    cyclist->taken |= is_asked && taken;
    cyclist->last_taken = taken ? value : cyclist->last_taken;
    cyclist->is_repeat |= (cyclist->last_taken & cyclist->bit) == cyclist->value;
    cyclist->may_be_on = taken ? value : cyclist->may_be_on;
}

static void hear_number(struct storm *storm, uint8_t module, uint16_t value, bool taken)
{
    assert_int_not_equal(value, 0);
    struct numbered_write *write = &storm->writes[value - 1];
    if (storm->restores && write->errand.outcome == DEVICE_DONE) {
        return;
    }
    assert_int_equal(write->errand.outcome, DEVICE_PENDING);
    assert_int_equal(write->times_heard++, 0);
    assert_true(write->errand.world->now < write->errand.asked_at + SECOND);
    assert_true(write->errand.asked_at >= storm->tripped_after);
    assert_true(write->number > storm->last_of_master[write->master]);
    assert_true(write->number > storm->last_of_module[module]);
    storm->last_of_master[write->master] = write->number;
    storm->last_of_module[module] = write->number;
    write->taken = taken;
}

static void hear_write(struct storm *storm, const uint8_t *request, bool taken)
{
    uint16_t value = (uint16_t)(request[4] | request[5] << 8);
    if (request[0] == M203) {
        hear_coils(storm, &storm->cyclists[request[3]], value, taken);
    } else if (request[0] == MY01) {
        hear_number(storm, request[1], value, taken);
    } else {
        assert_true(request[0] == M210 && value == 0x4000);
    }
}

static enum mishap on_request(struct world *world, const uint8_t *request)
{
    struct storm *storm = world->context;
    bool strikes = !storm->calm && world->requests > CALM_EXCHANGES &&
                   world_random(world, request[2] == 'L' ? 4 : 25) == 0;
    enum mishap mishap = strikes ? (enum mishap)world_random(world, MISHAPS) : NO_MISHAP;
    /* After a power cut, a table that comes twice cannot be told from two that were late. */
    mishap = mishap == SENT_TWICE && storm->was_cut ? NO_MISHAP : mishap;
    storm->spared_until = mishap == BYTE_ADDED ? world->now + 2 * SECOND : storm->spared_until;
    storm->was_cut &= request[2] == 'L';
    world->lateness = world_random(world, 1500) * MILLISECOND;
    /* In slow spells, silence parts the replies that have piled up behind a stall. */
    world->think_time = !storm->calm && world->requests / 2000 % 4 == 1 ? 80 * MILLISECOND : 0;
    notice_trip(world, storm);
    if (request[2] == 'C' || request[2] == 'V' || request[2] == 'S') {
        hear_write(storm, request, mishap != NOT_HEARD && mishap != STATE_2);
    }
    return mishap;
}

static bool was_sent(const struct sample *samples, uint16_t value, usec_t since)
{
    for (size_t i = 0; i < SAMPLES_KEPT && samples[i].at >= since; i++) {
        if (samples[i].value == value) {
            return true;
        }
    }
    return false;
}

static void check_values(struct world *world, struct storm *storm)
{
    assert_false(world_image(world)->modules_changed);
    for (size_t i = 0; i < world->module_count; i++) {
        const struct far_module *truth = &world->modules[i];
        const struct rack_module *module = world_module(world, truth->id);
        if (!rack_has_inputs(module) || world_quality(world, truth->id) != QUALITY_GOOD) {
            continue;
        }
        usec_t checking_time = module->scan.verify ? module->checking_time : 0;
        assert_true(world->now - module->read_at <=
                    usec_max(SECOND, 4 * (world_image(world)->normal_cycle + checking_time)));
        for (unsigned word = 0; word < mpsu_side_words(&module->type->inputs); word++) {
            assert_true(was_sent(truth->samples[word], module->inputs[word], module->read_at));
            storm->good_values++;
        }
    }
}

static void check_write(struct storm *storm, const struct numbered_write *write)
{
    enum device_outcome outcome = write->errand.outcome;
    assert_int_not_equal(outcome, DEVICE_PENDING);
    assert_true(outcome != DEVICE_DONE || (write->times_heard == 1 && write->taken));
    assert_true(outcome != DEVICE_BUSY || write->times_heard == 0);
    assert_true(outcome != DEVICE_REFUSED || !write->taken);
    storm->outcomes[outcome]++;
}

static void check_terminals(struct world *world, struct cyclist *cyclist, unsigned word)
{
    bool is_safe = (world->modules[M203_AT].terminals[word] & ~cyclist->may_be_on) == 0;
    cyclist->unsafe_since = is_safe ? world->now : cyclist->unsafe_since;
    assert_true(world->now - cyclist->unsafe_since < LONGEST_TRIP);
}

static void cycle(struct world *world, struct storm *storm, unsigned word)
{
    struct cyclist *cyclist = &storm->cyclists[word];
    if (cyclist->is_open && cyclist->errand.outcome != DEVICE_PENDING) {
        assert_true(cyclist->errand.outcome != DEVICE_DONE || cyclist->taken ||
                    (storm->skips && cyclist->is_repeat));
        cyclist->is_open = false;
        bool pauses = world_random(world, 60) == 0;
        cyclist->next_at = world->now + (pauses ? world_random(world, 2000) * MILLISECOND : CYCLE);
    }
    if (!cyclist->is_open && !storm->calm && world->now >= cyclist->next_at) {
        cyclist->is_open = true;
        cyclist->bit = (uint16_t)(1U << world_random(world, 16));
        cyclist->value = world_random(world, 3) != 0 ? cyclist->bit : 0;
        cyclist->taken = false;
        cyclist->is_repeat = (cyclist->last_taken & cyclist->bit) == cyclist->value;
        world_submit(world, &cyclist->errand,
                     (struct device_origin){MASTERS + word, .priority = word == PLC},
                     (struct device_action){.verb = DEVICE_WRITE,
                                            {M203, 0},
                                            (uint8_t)word,
                                            (uint16_t)~cyclist->bit,
                                            cyclist->value});
    }
}

static void write_burst(struct world *world, struct storm *storm)
{
    unsigned master = world_random(world, MASTERS);
    for (uint32_t left = world_random(world, 40) == 0 ? 80 : 1; left > 0; left--) {
        uint16_t place = (uint16_t)(storm->write_count % WRITES_KEPT);
        struct numbered_write *write = &storm->writes[place];
        if (write->number != 0) {
            check_write(storm, write);
        }
        *write = (struct numbered_write){.number = ++storm->write_count, .master = master};
        world_submit(world, &write->errand,
                     (struct device_origin){master, master, .priority = master == 0},
                     (struct device_action){.verb = DEVICE_WRITE,
                                            {MY01, (uint8_t)world_random(world, 2)},
                                            0,
                                            0,
                                            (uint16_t)(place + 1)});
    }
}

static void strike_the_rack(struct world *world, struct storm *storm)
{
    /* A cut that takes the last byte from a reply with one too many is as good as a flipped bit. */
    bool is_spared =
        storm->calm || world->now < world->off_until || world->now < storm->spared_until;
    uint32_t draw = is_spared ? 2 : world_random(world, 4000);
    usec_t length = world_random(world, 3000) * MILLISECOND;
    storm->unplugged_until = draw == 0 ? world->now + length : storm->unplugged_until;
    world->unplugged = world->now < storm->unplugged_until;
    if (draw == 1) {
        world_cut_power(world, world->now + length);
        storm->was_cut = true;
    }
    /* A shorter dip cannot be seen, so there the coils may come back. */
    for (size_t word = 0; draw == 1 && length >= OUTAGE && !storm->restores && word < M203_WORDS;
         word++) {
        storm->cyclists[word].may_be_on = 0;
    }
}

static void on_tick(struct world *world)
{
    struct storm *storm = world->context;
    notice_trip(world, storm);
    storm->plc_seen_at = storm->cyclists[PLC].is_open ? world->now : storm->plc_seen_at;
    strike_the_rack(world, storm);
    check_values(world, storm);
    for (unsigned word = 0; word < CYCLISTS; word++) {
        check_terminals(world, &storm->cyclists[word], word);
        cycle(world, storm, word);
    }
    if (!storm->calm && world_random(world, 40) == 0) {
        write_burst(world, storm);
    }
}

static void check_the_calm(struct world *world, struct storm *storm)
{
    for (size_t place = 0; place < WRITES_KEPT && place < storm->write_count; place++) {
        check_write(storm, &storm->writes[place]);
    }
    for (size_t i = 0; i < world->module_count; i++) {
        assert_int_equal(world_quality(world, world->modules[i].id), QUALITY_GOOD);
    }
    assert_int_equal(world->modules[M203_AT].terminals[PLC], 0);
    const uint64_t *outcomes = storm->outcomes;
    assert_true(outcomes[DEVICE_DONE] > 5000 && outcomes[DEVICE_BUSY] > 100);
    assert_true(outcomes[DEVICE_REFUSED] > 5 && outcomes[DEVICE_NO_ANSWER] > 100);
    assert_true(storm->good_values > 1000000);
    assert_true(storm->trips > 20 && world_image(world)->outages > 20);
}

/* A rack that differs from our reading. */
struct oddity {
    const char *keys;
    enum far_frames frames;
    bool echoes;
    usec_t gap;
    size_t padding;
};

static void weather(unsigned framing, uint64_t seed, uint64_t exchanges, bool skips,
                    struct oddity oddity)
{
    /* Nine modules, so that the table is as long as the M230's reply. */
    static const struct module_id modules[] = {{M201, 0}, {M201, 1}, {MY01, 0}, {MY01, 1},
                                               {M113, 0}, {M204, 0}, {M230, 0}, {M203, 0},
                                               {M210, 0}, {0, 0}};
    struct storm *storm = memory_new(1, sizeof *storm);
    storm->restores = (seed / 4 + framing) % 2 != 0;
    storm->skips = skips;
    bool learns = (seed / 8 + framing) % 4 != 0;
    char keys[512];
    snprintf(
        keys, sizeof keys,
        "timeout_ms = 300\ntable_check_ms = 5000\nwatchdog_ms = 500\nwatchdog_feed = priority\n"
        "on_reconnect = %s\npatience = %s\n%s%s"
        "[module MY01_00]\nsafe = hold\n[module MY01_01]\nsafe = hold",
        storm->restores ? "restore" : "safe", learns ? "learn" : "full", oddity.keys,
        skips ? "repeat_writes = skip\nretries = 2\n[module M204_00]\nverify = yes\n" : "");
    struct world *world = world_new(keys, modules);
    world->size_counts_header = (framing & 1U) != 0;
    world->has_no_service_byte = (framing & 2U) != 0;
    world->frames = oddity.frames;
    world->echoes = oddity.echoes;
    world->gap = oddity.gap;
    world->padding = oddity.padding;
    world->random = seed;
    world->context = storm;
    world->on_request = on_request;
    while (world->requests < CALM_EXCHANGES) {
        world_step(world);
    }
    world->tick = 9 * MILLISECOND;
    world->on_tick = on_tick;
    while (world->requests < CALM_EXCHANGES + exchanges) {
        world_step(world);
    }
    storm->calm = true;
    world_run(world, 40 * SECOND);
    check_the_calm(world, storm);
    print_message("framing %u: %llu exchanges, %llu trips, %llu outages\n", framing,
                  (unsigned long long)world->requests, (unsigned long long)storm->trips,
                  (unsigned long long)world_image(world)->outages);
    world_free(world);
    free(storm);
}

static uint64_t setting(const char *name, uint64_t fallback)
{
    const char *given = getenv(name);
    return given != NULL ? strtoull(given, NULL, 10) : fallback;
}

static void no_wrong_value_and_no_wrong_write(void **state)
{
    (void)state;
    for (unsigned framing = 0; framing < 4; framing++) {
        weather(framing, 4 * setting("STORM_SEED", 131) + framing,
                setting("STORM_EXCHANGES", 100000), false, (struct oddity){.keys = ""});
    }
}

static void nor_where_writes_are_skipped_and_readings_retried(void **state)
{
    (void)state;
    for (unsigned framing = 0; framing < 2; framing++) {
        weather(framing, 4 * setting("STORM_SEED", 131) + framing,
                setting("STORM_EXCHANGES", 100000), true, (struct oddity){.keys = ""});
    }
}

static void nor_with_frames_handshakes_an_echo_a_gap_and_padding(void **state)
{
    (void)state;
    const struct oddity oddities[] = {
        {"echo = yes\ngap_ms = 3\nreply_size = at_least\n", BARE, true, 3 * MILLISECOND, 6},
        {HANDSHAKE_KEYS "echo = yes\n", HANDSHAKES, .echoes = true},
    };
    for (unsigned i = 0; i < COUNT_OF(oddities); i++) {
        weather(i, 4 * setting("STORM_SEED", 131) + i, setting("STORM_EXCHANGES", 100000), false,
                oddities[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_wrong_value_and_no_wrong_write),
        cmocka_unit_test(nor_where_writes_are_skipped_and_readings_retried),
        cmocka_unit_test(nor_with_frames_handshakes_an_echo_a_gap_and_padding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
