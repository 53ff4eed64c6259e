/* Lost and late replies, and what counts as an outage, on a virtual clock at 9600 baud. */
#include <string.h>

#include "support/virtual.h"

/* The large rack's table: four bytes out and 159 back. */
#define TABLE_TIME (163 * CHARACTER)

/* One mishap for the next request to one module, and how long the line then served no other. */
struct strike {
    struct module_id target;
    enum mishap mishap;
    bool lasts;
    usec_t struck_at;
    usec_t longest_hold_up;
    struct errand writes[2];
};

static enum mishap strike_once(struct world *world, const uint8_t *request)
{
    struct strike *strike = world->context;
    if (strike->struck_at != 0 && request[2] != 'L') {
        strike->longest_hold_up = usec_max(strike->longest_hold_up, world->now - strike->struck_at);
        strike->struck_at = 0;
    }
    enum mishap mishap = strike->mishap;
    if (mishap == NO_MISHAP || !module_same(strike->target, MODULE(request[0], request[1]))) {
        return NO_MISHAP;
    }
    strike->mishap = strike->lasts ? mishap : NO_MISHAP;
    strike->struck_at = world->now;
    return mishap;
}

static void others_stay_good(struct world *world)
{
    const struct strike *strike = world->context;
    for (size_t i = 0; i < world->module_count; i++) {
        if (!module_same(world->modules[i].id, strike->target)) {
            assert_int_equal(world_quality(world, world->modules[i].id), QUALITY_GOOD);
        }
    }
}

static void a_lost_reply_or_a_silent_module_is_a_blip(void **state)
{
    (void)state;
    const struct strike strikes[] = {{{M201, 1}, .mishap = NOT_ANSWERED},
                                     {{M204, 2}, NOT_HEARD, .lasts = true},
                                     {{M204, 0}, .mishap = CUT_SHORT}};
    for (size_t i = 0; i < 6; i++) {
        struct world *world = world_new("on_reconnect = safe", large_rack());
        struct strike strike = strikes[i % 3];
        world->think_time = i < 3 ? 0 : 10 * MILLISECOND;
        while (world->requests < 24) {
            world_step(world);
        }
        world->context = &strike;
        world->on_request = strike_once;
        world->on_tick = others_stay_good;
        world_run(world, 20 * SECOND);
        assert_in_range(strike.longest_hold_up, TABLE_TIME,
                        300 * MILLISECOND + TABLE_TIME + world->think_time);
        assert_int_equal(world_image(world)->outages, 0);
        world_free(world);
    }
}

/* Two masters write without pause: one to the silent module, and one to another. */
static void keep_writing(struct world *world)
{
    struct strike *strike = world->context;
    others_stay_good(world);
    for (uint8_t number = 0; number < 2; number++) {
        struct errand *errand = &strike->writes[number];
        assert_true(number == 0 || errand->outcome == DEVICE_DONE ||
                    errand->outcome == DEVICE_PENDING);
        if (errand->outcome != DEVICE_PENDING) {
            world_submit(world, errand, (struct device_origin){.master = number},
                         (struct device_action){.verb = DEVICE_WRITE, {M203, number}, 0, 0, 1});
        }
    }
}

static void so_is_a_silent_module_that_a_plc_keeps_writing_to(void **state)
{
    (void)state;
    struct world *world = world_running("", large_rack());
    struct strike strike = {{M203, 0}, NOT_HEARD, .lasts = true};
    world->context = &strike;
    world->on_request = strike_once;
    world->on_tick = keep_writing;
    world_run(world, 30 * SECOND);
    assert_true(world_module(world, MODULE(M203, 0))->errors > 3);
    assert_int_equal(world_image(world)->outages, 0);
    world_free(world);
}

static void a_late_reply_counts_within_the_time_out_and_is_never_an_outage(void **state)
{
    (void)state;
    for (unsigned trial = 0; trial < 300; trial++) {
        struct world *world = world_running(trial % 3 == 0 ? "patience = full\non_reconnect = safe"
                                                           : "on_reconnect = safe",
                                            MODULES({M204, 0}, {M202, 0}));
        struct strike strike = {{M202, 0}, .mishap = LATE};
        world->is_deaf_while_busy = trial % 3 == 1;
        world->lateness = 5 * MILLISECOND + trial * 37 * MILLISECOND;
        world->context = &strike;
        world->on_request = strike_once;
        assert_int_equal(world_carry_out(world, WRITE(M202, 5)),
                         world->lateness < 3 * SECOND ? DEVICE_DONE : DEVICE_NO_ANSWER);
        world_run(world, 15 * SECOND);
        assert_int_equal(world_image(world)->outages, 0);
        assert_int_equal(world->modules[1].terminals[0], 5);
        assert_int_equal(world_quality(world, MODULE(M204, 0)), QUALITY_GOOD);
        world_free(world);
    }
}

static void a_late_reading_or_table_is_no_failure(void **state)
{
    (void)state;
    for (unsigned trial = 0; trial < 84; trial++) {
        bool is_idle = trial % 3 == 0;
        struct world *world =
            world_running("", is_idle ? MODULES({M202, 0}) : MODULES({M204, 0}, {M202, 0}));
        struct strike strike = {{is_idle ? 0 : M204, 0}, .mishap = LATE};
        world->is_deaf_while_busy = trial % 3 == 1;
        world->lateness = 50 * MILLISECOND + trial * 35 * MILLISECOND;
        world->context = &strike;
        world->on_request = strike_once;
        world_run(world, 10 * SECOND);
        assert_int_equal(world_image(world)->failed_exchanges, 0);
        assert_int_equal(world_image(world)->outages, 0);
        world_free(world);
    }
}

static void a_rack_that_turns_slow_is_learned_anew_and_then_left_in_peace(void **state)
{
    (void)state;
    for (usec_t think = 60 * MILLISECOND; think < 2900 * MILLISECOND; think += 70 * MILLISECOND) {
        struct world *world =
            world_running("table_check_ms = 0", MODULES({M204, 0}, {M201, 0}, {M202, 0}));
        world->think_time = think;
        world_run(world, 40 * think);
        world->transcript[0] = '\0';
        world_run(world, 20 * think);
        assert_null(strstr(world->transcript, "4C"));
        assert_int_equal(world_image(world)->failed_exchanges, 0);
        assert_int_equal(world_image(world)->outages, 0);
        world_free(world);
    }
}

static void a_dip_of_outage_ms_is_seen_whenever_it_comes_and_a_short_one_is_no_outage(void **state)
{
    (void)state;
    static const char *const keys[] = {"on_reconnect = restore",
                                       "on_reconnect = restore\noutage_ms = 300",
                                       "on_reconnect = restore\noutage_ms = 5000"};
    static const usec_t limits[] = {SECOND, 300 * MILLISECOND, 5 * SECOND};
    for (unsigned trial = 0; trial < 600; trial++) {
        bool is_idle = trial % 2 == 0;
        bool is_long = trial / 2 % 2 == 0;
        struct world *world = world_running(
            keys[trial % 3], is_idle ? MODULES({M202, 0}) : MODULES({M202, 0}, {M201, 0}));
        assert_int_equal(world_carry_out(world, WRITE(M202, 5)), DEVICE_DONE);
        world_run(world, trial * 3 * MILLISECOND);
        usec_t limit = limits[trial % 3];
        world_cut_power(world, world->now + (is_long ? limit : limit * (is_idle ? 3 : 7) / 10));
        world_run(world, 12 * SECOND);
        assert_int_equal(world_image(world)->outages, is_long);
        assert_int_equal(world->modules[0].terminals[0], is_long ? 5 : 0);
        world_free(world);
    }
}

static void plug_in_again(struct world *world)
{
    world->unplugged &= world->now < *(usec_t *)world->context;
}

static void a_link_that_was_down_is_an_outage_unless_outage_ms_says_otherwise(void **state)
{
    (void)state;
    for (unsigned trial = 0; trial < 8; trial++) {
        bool is_stated = trial % 2 != 0;
        bool is_long = trial / 2 % 2 != 0;
        struct world *world =
            world_running(is_stated ? "timeout_ms = 150\noutage_ms = 2000" : "timeout_ms = 150",
                          MODULES({M201, 0}));
        usec_t back_at = world->now + (is_long ? 2 * SECOND : 400 * MILLISECOND);
        world->context = &back_at;
        world->on_tick = plug_in_again;
        world->unplugged = trial >= 4;
        world_cut_power(world, back_at);
        world_run(world, 5 * SECOND);
        assert_int_equal(world_image(world)->outages, is_long || !is_stated);
        world_free(world);
    }
}

static void a_lost_table_on_an_idle_rack_is_no_outage_and_slows_no_later_blip(void **state)
{
    (void)state;
    struct world *world = world_running("", MODULES({M202, 0}));
    struct strike strike = {{0, 0}, .mishap = NOT_ANSWERED};
    world->context = &strike;
    world->on_request = strike_once;
    world_run(world, 10 * SECOND);
    strike = (struct strike){{M202, 0}, .mishap = NOT_ANSWERED};
    usec_t asked_at = world->now;
    assert_int_equal(world_carry_out(world, WRITE(M202, 5)), DEVICE_NO_ANSWER);
    assert_true(world->now - asked_at < 200 * MILLISECOND);
    assert_int_equal(world_image(world)->outages, 0);
    world_free(world);
}

static void with_full_patience_a_dead_module_is_one_outage_and_not_many(void **state)
{
    (void)state;
    struct world *world = world_running("patience = full", MODULES({M201, 0}, {M201, 1}));
    struct strike strike = {{M201, 0}, NOT_HEARD, .lasts = true};
    world->context = &strike;
    world->on_request = strike_once;
    world_run(world, 60 * SECOND);
    assert_true(strike.longest_hold_up > 3 * SECOND);
    assert_int_equal(world_image(world)->outages, 1);
    world_free(world);
}

static void a_self_test_gets_three_seconds_undisturbed(void **state)
{
    (void)state;
    struct world *world = world_running("timeout_ms = 200", MODULES({M201, 0}));
    enum mishap script[] = {LATE, MISHAPS};
    world->lateness = 2900 * MILLISECOND;
    world->context = script;
    world->on_request = follow_script;
    world->transcript[0] = '\0';
    assert_int_equal(
        world_carry_out(world, (struct device_action){DEVICE_TEST, .module = {M201, 0}}),
        DEVICE_DONE);
    assert_string_equal(world->transcript, "> 03 00 54 00 00 00\n");
    world_free(world);
}

static enum mishap pull_the_last_module(struct world *world, const uint8_t *request)
{
    world->module_count -= request[2] == 'C';
    return request[2] == 'C' ? NOT_HEARD : NO_MISHAP;
}

static void a_table_that_has_changed_does_not_confirm_a_write(void **state)
{
    (void)state;
    struct world *world = world_running("", MODULES({M201, 0}, {M202, 0}));
    world->on_request = pull_the_last_module;
    assert_int_equal(world_carry_out(world, WRITE(M202, 5)), DEVICE_NO_ANSWER);
    world_run(world, SECOND);
    assert_int_equal(world_quality(world, MODULE(M202, 0)), QUALITY_GONE);
    assert_int_equal(world_image(world)->outages, 0);
    world_free(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lost_reply_or_a_silent_module_is_a_blip),
        cmocka_unit_test(so_is_a_silent_module_that_a_plc_keeps_writing_to),
        cmocka_unit_test(a_late_reply_counts_within_the_time_out_and_is_never_an_outage),
        cmocka_unit_test(a_late_reading_or_table_is_no_failure),
        cmocka_unit_test(a_rack_that_turns_slow_is_learned_anew_and_then_left_in_peace),
        cmocka_unit_test(a_dip_of_outage_ms_is_seen_whenever_it_comes_and_a_short_one_is_no_outage),
        cmocka_unit_test(a_link_that_was_down_is_an_outage_unless_outage_ms_says_otherwise),
        cmocka_unit_test(a_lost_table_on_an_idle_rack_is_no_outage_and_slows_no_later_blip),
        cmocka_unit_test(with_full_patience_a_dead_module_is_one_outage_and_not_many),
        cmocka_unit_test(a_self_test_gets_three_seconds_undisturbed),
        cmocka_unit_test(a_table_that_has_changed_does_not_confirm_a_write),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
