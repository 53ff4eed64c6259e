/* Safe values, totals and waiting readers when faults pile up, on a virtual clock. */
#include <string.h>

#include "support/virtual.h"

/* The context is the mishap that strikes writes to channel 0. */
static enum mishap spoil_channel_0(struct world *world, const uint8_t *request)
{
    bool is_write = request[2] == 'C' || request[2] == 'V';
    return is_write && request[3] == 0 ? *(enum mishap *)world->context : NO_MISHAP;
}

static void safe_values_do_not_wait_out_a_back_off(void **state)
{
    (void)state;
    struct world *world =
        world_running("watchdog_ms = 4000\n[module M202_00]\nsafe = 0x80", MODULES({M202, 0}));
    world->on_request = spoil_channel_0;
    world->context = &(enum mishap){NOT_ANSWERED};
    assert_int_equal(world_carry_out(world, WRITE(M202, 1)), DEVICE_NO_ANSWER);
    world_run(world, 500 * MILLISECOND);
    assert_int_equal(world_carry_out(world, WRITE(M202, 1)), DEVICE_NO_ANSWER);
    world->on_request = NULL;
    while (!world_image(world)->watchdog_tripped) {
        world_step(world);
    }
    world_run(world, 100 * MILLISECOND);
    assert_int_equal(world_module(world, MODULE(M202, 0))->outputs[0], 0x80);
    world_free(world);
}

static void at_a_stop_one_bad_channel_holds_up_no_other(void **state)
{
    (void)state;
    struct world *world = world_running("on_stop = safe", MODULES({M210, 0}));
    enum mishap script[] = {STATE_2, STATE_2, STATE_2, BAD_STATE, MISHAPS};
    world->on_request = follow_script;
    world->context = script;
    world_stop(world);
    assert_true(rack_outputs_confirmed(world_module(world, MODULE(M210, 0))));
    world_free(world);

    world = world_running("on_stop = safe", MODULES({M210, 0}));
    world->on_request = spoil_channel_0;
    world->context = &(enum mishap){STATE_2};
    world_stop(world);
    assert_int_equal(world_module(world, MODULE(M210, 0))->confirmed_words, 0xFFFE);
    world_free(world);
}

static void a_stop_reconnects_to_make_the_outputs_safe_but_not_for_ever(void **state)
{
    (void)state;
    for (unsigned stays_away = 0; stays_away < 2; stays_away++) {
        struct world *world = world_running("on_stop = safe", MODULES({M202, 0}));
        world->unplugged = true;
        world_run(world, 2 * SECOND);
        world->unplugged = false;
        world->powered_off = stays_away;
        usec_t asked_at = world->now;
        world_stop(world);
        assert_int_equal(rack_outputs_confirmed(world_module(world, MODULE(M202, 0))), !stays_away);
        assert_true(world->now - asked_at < 7 * SECOND);
        world_free(world);
    }
}

static void a_counter_that_drops_after_any_fault_has_not_wrapped(void **state)
{
    (void)state;
    static const enum mishap faults[][2] = {{NOT_HEARD, NO_MISHAP},
                                            {CUT_SHORT, NO_MISHAP},
                                            {NO_MISHAP, NOT_HEARD},
                                            {NO_MISHAP, STATE_2}};
    for (size_t i = 0; i < 4; i++) {
        struct world *world = world_new("", MODULES({M204, 0}, {M230, 0}));
        world->modules[1].is_still = true;
        world->modules[1].still = 1000;
        while (world->requests < 10) {
            world_step(world);
        }
        enum mishap script[] = {faults[i][0], faults[i][1], MISHAPS};
        world->on_request = follow_script;
        world->context = script;
        world->modules[1].still = 5;
        world_run(world, 10 * SECOND);
        assert_int_equal(world_module(world, MODULE(M230, 0))->totals[0], 1005);
        world_free(world);
    }
}

static void an_output_module_reads_again_soon_after_each_refusal(void **state)
{
    (void)state;
    struct world *world = world_running("table_check_ms = 0", MODULES({M201, 0}, {M202, 0}));
    world->on_request = spoil_channel_0;
    world->context = &(enum mishap){STATE_2};
    for (unsigned refusal = 0; refusal < 5; refusal++) {
        assert_int_equal(world_carry_out(world, WRITE(M202, 1)), DEVICE_REFUSED);
        assert_int_equal(world_quality(world, MODULE(M202, 0)), QUALITY_MODULE_ERROR);
        world_run(world, 1200 * MILLISECOND);
        assert_int_equal(world_quality(world, MODULE(M202, 0)), QUALITY_GOOD);
    }
    world_free(world);
}

static void read_now_moves_no_output_that_was_never_written(void **state)
{
    (void)state;
    struct world *world = world_running("[module MY01_00]\nscan = no", MODULES({MY01, 0}));
    world_carry_out(world, (struct device_action){.verb = DEVICE_WRITE, {MY01, 0}, 1, 0, 7});
    world->transcript[0] = '\0';
    assert_int_equal(
        world_carry_out(world, (struct device_action){DEVICE_REFRESH, .module = {MY01, 0}}),
        DEVICE_DONE);
    assert_string_equal(world->transcript, "> 1C 00 43 01 07 00\n> 1C 00 44 00\n");
    world_free(world);
}

static void ignore_outcome(struct device_ticket *ticket, enum device_outcome outcome)
{
    (void)ticket;
    (void)outcome;
}

static void join_late(struct world *world)
{
    struct errand *reader = world->context;
    if (world->now >= reader->asked_at) {
        assert_int_equal(rack_demand(world->rack, 1, &ANYBODY, &reader->ticket), DEVICE_PENDING);
        world->on_tick = NULL;
    }
}

static void a_reader_joins_no_reading_that_is_already_stale(void **state)
{
    (void)state;
    struct world *world = world_running("[module M201_00]\nscan = no", MODULES({M201, 0}));
    struct device_ticket first = {world->mailbox, ignore_outcome, NULL};
    struct errand second = {first, .asked_at = world->now + 1400 * MILLISECOND};
    world->think_time = 2 * SECOND;
    world->context = &second;
    world->on_tick = join_late;
    assert_int_equal(rack_demand(world->rack, 1, &ANYBODY, &first), DEVICE_PENDING);
    while (first.job != NULL || second.ticket.job != NULL) {
        world_step(world);
    }
    assert_int_equal(rack_input_quality(world_image(world), world_module(world, MODULE(M201, 0)),
                                        second.asked_at),
                     QUALITY_GOOD);
    world_free(world);
}

static void flood_with_priority(struct world *world)
{
    struct errand *errands = world->context;
    for (unsigned i = 0; i < 3; i++) {
        if (errands[i].outcome != DEVICE_PENDING) {
            world_submit(world, &errands[i], (struct device_origin){2, i, .priority = true},
                         WRITE(M202, 1));
        }
    }
}

static void a_priority_flood_holds_up_neither_a_begun_job_nor_the_table(void **state)
{
    (void)state;
    struct world *world = world_running("table_check_ms = 3000", MODULES({M202, 0}, {M210, 0}));
    struct errand begun;
    struct errand flood[3] = {0};
    world_submit(world, &begun, ANYBODY,
                 (struct device_action){DEVICE_REFRESH, .module = {M210, 0}});
    world_step(world);
    world->context = flood;
    world->on_tick = flood_with_priority;
    world->modules[world->module_count++].id = MODULE(M201, 0);
    world_run(world, 1500 * MILLISECOND);
    assert_int_equal(begun.outcome, DEVICE_DONE);
    world_run(world, 4 * SECOND);
    assert_true(world_image(world)->modules_changed);
    world_free(world);
}

static enum mishap change_the_service_byte(struct world *world, const uint8_t *request)
{
    (void)request;
    world->service_byte++;
    return NO_MISHAP;
}

static void a_service_byte_that_differs_each_time_is_learned_as_varying(void **state)
{
    (void)state;
    const char *const keys[] = {"", "service_byte = any", "service_byte = 0x16"};
    for (size_t i = 0; i < 3; i++) {
        struct world *world = world_new(keys[i], MODULES({M201, 0}));
        world->on_request = change_the_service_byte;
        world_run(world, 3 * SECOND);
        assert_int_equal(world_image(world)->link_up, i < 2);
        assert_true(i == 2 || world_quality(world, MODULE(M201, 0)) == QUALITY_GOOD);
        world_free(world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(safe_values_do_not_wait_out_a_back_off),
        cmocka_unit_test(at_a_stop_one_bad_channel_holds_up_no_other),
        cmocka_unit_test(a_stop_reconnects_to_make_the_outputs_safe_but_not_for_ever),
        cmocka_unit_test(a_counter_that_drops_after_any_fault_has_not_wrapped),
        cmocka_unit_test(an_output_module_reads_again_soon_after_each_refusal),
        cmocka_unit_test(read_now_moves_no_output_that_was_never_written),
        cmocka_unit_test(a_reader_joins_no_reading_that_is_already_stale),
        cmocka_unit_test(a_priority_flood_holds_up_neither_a_begun_job_nor_the_table),
        cmocka_unit_test(a_service_byte_that_differs_each_time_is_learned_as_varying),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
