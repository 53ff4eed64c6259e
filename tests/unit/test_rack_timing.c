/* Promises about time, checked on a virtual clock, where they cannot flake. */
#include <string.h>

#include "support/virtual.h"

static enum mishap first_m201_is_dead(struct world *world, const uint8_t *request)
{
    (void)world;
    return request[0] == M201 && request[1] == 0 ? NOT_HEARD : NO_MISHAP;
}

static void the_transcript_of_a_start_a_write_and_a_fault(void **state)
{
    (void)state;
    struct world *world =
        world_new("[module M113_00]\nmask = 0x81", MODULES({M204, 0}, {M113, 0}, {M202, 0}));
    enum mishap script[] = {NO_MISHAP, BAD_STATE, MISHAPS};
    struct errand errand;
    while (world->requests < 4) {
        world_step(world);
    }
    world_submit(world, &errand, ANYBODY, WRITE(M202, 0x42));
    world->on_request = follow_script;
    world->context = script;
    while (world->requests < 9) {
        world_step(world);
    }
    assert_string_equal(world->transcript, "> 00 00 4C 00\n"
                                           "> 00 00 4C 00\n"
                                           "> 06 00 55 FF 00 00\n"
                                           "> 09 00 55 00\n"
                                           "> 04 00 43 00 42 00\n"
                                           "> 09 00 55 07\n"
                                           "> 00 00 4C 00\n"
                                           "> 06 00 55 FF 00 00\n"
                                           "> 09 00 55 00\n");
    world_free(world);
}

static void the_scan_leaves_no_gap_and_keeps_periods(void **state)
{
    (void)state;
    struct world *world =
        world_new("[module MY01_00]\nperiod_ms = 500", MODULES({M201, 0}, {MY01, 0}));
    world_run(world, SECOND);
    usec_t start = world->now;
    usec_t wire_before = world_image(world)->wire_time;
    world_run(world, 20 * SECOND);
    assert_true(world_image(world)->wire_time - wire_before > (world->now - start) * 999 / 1000);
    const struct sample *samples = world->modules[1].samples[0];
    assert_in_range(samples[0].at - samples[10].at, 4985 * MILLISECOND, 5015 * MILLISECOND);
    world_free(world);
}

static void a_table_that_comes_late_is_not_counters(void **state)
{
    (void)state;
    struct world *world = world_new("timeout_ms = 300\npatience = full",
                                    MODULES({M230, 0}, {M202, 0}, {M202, 1}, {M202, 2}, {M202, 3},
                                            {M202, 4}, {M202, 5}, {M202, 6}, {M202, 7}));
    world->modules[0].is_still = true;
    world->modules[0].still = 42;
    world_run(world, SECOND);
    /* The first table misses its time-out and answers the second request; the second table then
     * comes just when the counters are awaited. */
    enum mishap script[] = {BAD_STATE, LATE, LATE, MISHAPS};
    world->on_request = follow_script;
    world->context = script;
    const struct rack_module *module = world_module(world, MODULE(M230, 0));
    for (usec_t end = world->now + 5 * SECOND; world->now < end;) {
        world->lateness = world->context == script + 1 ? 700 * MILLISECOND : 200 * MILLISECOND;
        world_step(world);
        assert_int_equal(module->inputs[0], 42);
    }
    assert_int_equal(module->errors, 1);
    assert_int_equal(world_quality(world, MODULE(M230, 0)), QUALITY_GOOD);
    world_free(world);
}

static struct world *two_still_modules(const char *keys)
{
    struct world *world = world_new(keys, MODULES({MY01, 0}, {MY01, 1}));
    for (uint16_t i = 0; i < 2; i++) {
        world->modules[i].is_still = true;
        world->modules[i].still = i;
    }
    world_run(world, 2 * SECOND);
    world->on_request = follow_script;
    return world;
}

static void run_checking_both(struct world *world, usec_t duration)
{
    for (usec_t end = world->now + duration; world->now < end;) {
        world_step(world);
        assert_int_equal(world_module(world, MODULE(MY01, 0))->inputs[0], 0);
        assert_int_equal(world_module(world, MODULE(MY01, 1))->inputs[0], 1);
    }
}

static void a_reply_sent_twice_is_not_the_next_modules(void **state)
{
    (void)state;
    struct world *world = two_still_modules("timeout_ms = 300");
    /* A late table that begins just after the next request must not disarm the check. */
    for (world->lateness = 500 * MILLISECOND; world->lateness < 700 * MILLISECOND;
         world->lateness += MILLISECOND) {
        enum mishap script[] = {BAD_STATE, LATE,      NOT_HEARD, NO_MISHAP,  NO_MISHAP,
                                NO_MISHAP, NO_MISHAP, NO_MISHAP, SENT_TWICE, MISHAPS};
        world->context = script;
        run_checking_both(world, 2 * SECOND);
        world->context = NULL;
    }
    world->on_request = NULL;
    world_free(world);
}

/* The reply of 7 has a surplus byte, which a UART at 2400 baud holds back for 11 characters. */
static void trail_the_seven(struct world *world)
{
    if (world->modules[0].still == 7 && world->modules[0].samples[0][0].value == 7) {
        world->modules[0].still = 8;
        usec_t last = world->wire[(world->wire_end - 1) % WIRE_SIZE].at;
        world->wire[world->wire_end++ % WIRE_SIZE] = (struct sample){last + 44 * CHARACTER, 0};
    }
}

static void a_surplus_that_the_fifo_held_back_still_spoils_its_reply(void **state)
{
    (void)state;
    struct world *world =
        world_new("baud = 2400\n[module MY01_00]\nperiod_ms = 500", MODULES({MY01, 0}));
    world->think_time = 20 * MILLISECOND;
    world->modules[0].is_still = true;
    world_run(world, 2 * SECOND);
    world->modules[0].still = 7;
    world->on_tick = trail_the_seven;
    const struct rack_module *module = world_module(world, MODULE(MY01, 0));
    for (usec_t end = world->now + 3 * SECOND; world->now < end;) {
        world_step(world);
        assert_int_not_equal(module->inputs[0], 7);
    }
    assert_int_equal(module->inputs[0], 8);
    world_free(world);
}

static void a_backlog_of_tables_does_not_shift_the_replies(void **state)
{
    (void)state;
    for (usec_t stall = 3 * SECOND; stall < 20 * SECOND; stall += 500 * MILLISECOND) {
        struct world *world = two_still_modules("");
        enum mishap script[] = {LATE, MISHAPS};
        world->think_time = 200 * MILLISECOND;
        world->lateness = stall;
        world->context = script;
        run_checking_both(world, 40 * SECOND);
        assert_int_equal(world_quality(world, MODULE(MY01, 0)), QUALITY_GOOD);
        world_free(world);
    }
}

static void a_second_stall_within_the_backlog_does_not_shift_them_either(void **state)
{
    (void)state;
    for (usec_t stall = 4 * SECOND; stall < 14 * SECOND; stall += 250 * MILLISECOND) {
        for (size_t second = 2; second < 8; second++) {
            struct world *world = two_still_modules("");
            enum mishap script[9] = {LATE, [8] = MISHAPS};
            script[second] = LATE;
            world->think_time = 200 * MILLISECOND;
            world->tick = 100 * MILLISECOND;
            world->lateness = stall;
            world->context = script;
            run_checking_both(world, 60 * SECOND);
            world_free(world);
        }
    }
}

static void a_dead_module_starves_nobody_and_is_taken_back(void **state)
{
    (void)state;
    struct world *world = world_new("", MODULES({M201, 0}, {M201, 1}));
    world_run(world, SECOND);
    world->on_request = first_m201_is_dead;
    world_run(world, 5 * SECOND);
    uint64_t before = world->requests;
    for (usec_t end = world->now + 60 * SECOND; world->now < end;) {
        world_step(world);
        assert_int_equal(world_quality(world, MODULE(M201, 0)), QUALITY_NO_ANSWER);
        assert_int_equal(world_quality(world, MODULE(M201, 1)), QUALITY_GOOD);
    }
    assert_true((usec_t)(world->requests - before) * 13 * CHARACTER > 45 * SECOND);
    world->on_request = NULL;
    world_run(world, 2 * SECOND);
    assert_int_equal(world_quality(world, MODULE(M201, 0)), QUALITY_GOOD);
    world_free(world);
}

static enum mishap first_m201_is_slow(struct world *world, const uint8_t *request)
{
    return first_m201_is_dead(world, request) == NOT_HEARD ? LATE : NO_MISHAP;
}

static void a_module_that_returns_slower_is_given_its_whole_time(void **state)
{
    (void)state;
    struct world *world = world_new("", MODULES({M201, 0}, {M201, 1}));
    world->on_request = first_m201_is_dead;
    world_run(world, 10 * SECOND);
    world->on_request = first_m201_is_slow;
    world->lateness = 2 * SECOND;
    world_run(world, 15 * SECOND);
    assert_int_equal(world_quality(world, MODULE(M201, 0)), QUALITY_GOOD);
    world_free(world);
}

static void return_now(struct world *world)
{
    usec_t *returns_at = world->context;
    world->unplugged &= world->now < *returns_at;
    world->powered_off &= world->now < *returns_at;
}

static void data_flows_within_two_seconds_of_a_return(void **state)
{
    (void)state;
    for (unsigned trial = 0; trial < 60; trial++) {
        struct world *world = world_new("", MODULES({M201, 0}));
        world_run(world, SECOND);
        usec_t returns_at = world->now + 7 * SECOND + trial * 70 * MILLISECOND;
        world->unplugged = trial % 2 == 0;
        world->powered_off = !world->unplugged;
        usec_t limit = 2 * SECOND + (world->powered_off ? 3 * SECOND : 0);
        world->context = &returns_at;
        world->on_tick = return_now;
        while (world->now < returns_at || world_quality(world, MODULE(M201, 0)) != QUALITY_GOOD) {
            world_step(world);
        }
        assert_true(world->now - returns_at < limit);
        world_free(world);
    }
}

struct flood {
    struct errand others[40];
    struct errand urgent;
    usec_t longest;
    unsigned urgent_writes;
    unsigned writes_in_a_row;
};

static void flood_with_writes(struct world *world)
{
    struct flood *flood = world->context;
    for (unsigned i = 0; i < 40; i++) {
        if (flood->others[i].outcome != DEVICE_PENDING) {
            world_submit(world, &flood->others[i], (struct device_origin){.master = i},
                         WRITE(M202, 1));
        }
    }
    if (flood->urgent.outcome != DEVICE_PENDING && world_random(world, 10) == 0) {
        flood->longest =
            usec_max(flood->longest, flood->urgent.answered_at - flood->urgent.asked_at);
        flood->urgent_writes++;
        assert_int_equal(flood->urgent.outcome, DEVICE_DONE);
        world_submit(world, &flood->urgent, (struct device_origin){.host = 1, .priority = true},
                     WRITE(M202, 2));
    }
}

static enum mishap count_writes_in_a_row(struct world *world, const uint8_t *request)
{
    struct flood *flood = world->context;
    flood->writes_in_a_row = request[0] == M201 ? 0 : flood->writes_in_a_row + 1;
    assert_true(flood->writes_in_a_row <= 3);
    return NO_MISHAP;
}

static void in_a_flood_priority_waits_one_exchange_and_the_scan_gets_one_in_four(void **state)
{
    (void)state;
    struct world *world = world_new("", MODULES({M201, 0}, {M202, 0}));
    struct flood flood = {0};
    world_run(world, SECOND);
    world->context = &flood;
    world->on_tick = flood_with_writes;
    world->on_request = count_writes_in_a_row;
    world_run(world, 50 * SECOND);
    assert_true(flood.urgent_writes > 1000);
    assert_true(flood.longest <= (13 + 11) * CHARACTER);
    assert_int_equal(world_quality(world, MODULE(M201, 0)), QUALITY_GOOD);
    world_free(world);
}

static void write_during_the_time_out(struct world *world)
{
    world_submit(world, world->context, ANYBODY, WRITE(M202, 1));
    world->on_tick = NULL;
}

static void a_deadline_is_answered_when_it_passes_not_when_the_line_is_free(void **state)
{
    (void)state;
    struct world *world = world_new("patience = full", MODULES({M201, 0}, {M202, 0}));
    struct errand errand;
    world_run(world, SECOND);
    world->context = &errand;
    world->on_request = first_m201_is_dead;
    world->on_tick = write_during_the_time_out;
    world_run(world, 5 * SECOND);
    assert_int_equal(errand.outcome, DEVICE_BUSY);
    assert_in_range(errand.answered_at - errand.asked_at, SECOND, SECOND + 25 * MILLISECOND);
    assert_null(strstr(world->transcript, "> 04"));
    world_free(world);
}

static void heartbeats_hold_the_watchdog_off_and_commands_do_not(void **state)
{
    (void)state;
    struct world *world = world_new("watchdog_ms = 500", MODULES({M202, 0}));
    struct errand errand;
    world_run(world, 2 * SECOND);
    for (unsigned beat = 0; beat < 10; beat++) {
        world_submit(world, &errand, ANYBODY, (struct device_action){.verb = DEVICE_HEARTBEAT});
        world_run(world, 400 * MILLISECOND);
    }
    assert_false(world_image(world)->watchdog_tripped);
    world_submit(world, &errand, ANYBODY, (struct device_action){.verb = DEVICE_ACKNOWLEDGE});
    world_run(world, 200 * MILLISECOND);
    assert_true(world_image(world)->watchdog_tripped);
    assert_true(rack_outputs_confirmed(world_module(world, MODULE(M202, 0))));
    world_free(world);
}

static void a_rack_that_stays_away_after_a_restart_is_a_failed_restart(void **state)
{
    (void)state;
    struct world *world = world_new("", MODULES({M202, 0}));
    struct errand errand;
    world_run(world, SECOND);
    world_submit(world, &errand, ANYBODY, (struct device_action){.verb = DEVICE_RESTART});
    while (errand.outcome == DEVICE_PENDING) {
        world_step(world);
    }
    world->powered_off = true;
    world_run(world, 20 * SECOND);
    assert_int_equal(rack_state(world_image(world)), DEVICE_RESTARTING);
    world_run(world, 11 * SECOND);
    assert_int_equal(rack_state(world_image(world)), DEVICE_RESTART_FAILED);
    assert_true(rack_is_alive(world->rack, world->now));
    assert_false(rack_is_alive(world->rack, world->now + 200 * SECOND));
    world_free(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_transcript_of_a_start_a_write_and_a_fault),
        cmocka_unit_test(the_scan_leaves_no_gap_and_keeps_periods),
        cmocka_unit_test(a_table_that_comes_late_is_not_counters),
        cmocka_unit_test(a_reply_sent_twice_is_not_the_next_modules),
        cmocka_unit_test(a_surplus_that_the_fifo_held_back_still_spoils_its_reply),
        cmocka_unit_test(a_backlog_of_tables_does_not_shift_the_replies),
        cmocka_unit_test(a_second_stall_within_the_backlog_does_not_shift_them_either),
        cmocka_unit_test(a_dead_module_starves_nobody_and_is_taken_back),
        cmocka_unit_test(a_module_that_returns_slower_is_given_its_whole_time),
        cmocka_unit_test(data_flows_within_two_seconds_of_a_return),
        cmocka_unit_test(in_a_flood_priority_waits_one_exchange_and_the_scan_gets_one_in_four),
        cmocka_unit_test(a_deadline_is_answered_when_it_passes_not_when_the_line_is_free),
        cmocka_unit_test(heartbeats_hold_the_watchdog_off_and_commands_do_not),
        cmocka_unit_test(a_rack_that_stays_away_after_a_restart_is_a_failed_restart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
