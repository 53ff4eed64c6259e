/* Handshakes, an echo, a gap and a service byte on trial, on a virtual clock at 9600 baud. */
#include <string.h>

#include "support/virtual.h"

static struct world *world_with(const char *keys, enum far_frames frames)
{
    struct world *world = world_new(keys, MODULES({M203, 0}));
    world->frames = frames;
    world_run(world, SECOND);
    assert_true(world_image(world)->link_up);
    world->transcript[0] = '\0';
    return world;
}

static void each_part_waits_for_its_handshake(void **state)
{
    (void)state;
    struct world *world = world_with(ENQUIRY_KEYS, ENQUIRY);
    assert_int_equal(world_carry_out(world, WRITE(M203, 0x0606)), DEVICE_DONE);
    assert_string_equal(world->transcript, "> 05\n> 02 06 05 00 43 00 06 06 40 03\n> 06\n");
    world_free(world);
}

static void the_size_rule_is_learned_though_the_reply_waits_for_a_handshake(void **state)
{
    (void)state;
    for (unsigned counts_header = 0; counts_header < 2; counts_header++) {
        struct world *world = world_new(HANDSHAKE_KEYS, MODULES({M203, 0}));
        world->frames = HANDSHAKES;
        world->size_counts_header = counts_header;
        world_run(world, 2 * SECOND);
        assert_int_equal(world_image(world)->framing.size_rule,
                         counts_header ? MPSU_SIZE_WITH_HEADER : MPSU_SIZE_DATA);
        assert_int_equal(world->acknowledged, world->requests);
        world_free(world);
    }
}

/* With what a confirmed write gets. */
static void answer_out_of_turn(struct world *world)
{
    static const uint8_t done[] = {0x02, 0x04, 0x01, 0x00, 0x00, 0x00, 0x05, 0x03};
    if (strstr(world->transcript, "> 05") != NULL) {
        far_end_echo(world, done, sizeof done);
        world->on_tick = NULL;
    }
}

static void a_write_that_never_got_its_handshake_is_not_confirmed_nor_sent_later(void **state)
{
    (void)state;
    struct world *world = world_with(ENQUIRY_KEYS, ENQUIRY);
    world->ignores_enquiries = true;
    world->on_tick = answer_out_of_turn;
    assert_int_equal(world_carry_out(world, WRITE(M203, 1)), DEVICE_NO_ANSWER);
    world->ignores_enquiries = false;
    far_end_echo(world, OCTETS(0x06));
    world_run(world, 5 * SECOND);
    assert_int_equal(world->modules[0].terminals[0], 0);
    assert_int_equal(world_carry_out(world, WRITE(M203, 2)), DEVICE_DONE);
    world_free(world);
}

static void a_lost_or_late_reply_is_no_outage_with_handshakes_either(void **state)
{
    (void)state;
    enum mishap script[] = {NOT_HEARD, NO_MISHAP, NO_MISHAP, NO_MISHAP, NOT_ANSWERED, MISHAPS};
    struct world *world = world_new(ENQUIRY_KEYS "outage_ms = 1000", MODULES({M201, 0}));
    world->frames = ENQUIRY;
    world_run(world, 2 * SECOND);
    world->on_request = follow_script;
    world->context = script;
    world_run(world, 3 * SECOND);
    assert_int_equal(world_image(world)->failed_exchanges, 2);

    world->context = (enum mishap[]){LATE, MISHAPS};
    world->lateness = 300 * MILLISECOND;
    world_run(world, 3 * SECOND);
    assert_int_equal(world_image(world)->failed_exchanges, 2);
    assert_int_equal(world_image(world)->outages, 0);
    assert_int_equal(world_quality(world, MODULE(M201, 0)), QUALITY_GOOD);
    world_free(world);
}

static void spoil_the_first_write(struct world *world, const uint8_t *request, uint8_t *reply,
                                  size_t size)
{
    if (request[2] == 'C') {
        reply[size - (world->frames == BARE ? 1 : 2)] ^= 0x40;
        world->on_reply = NULL;
    }
}

static void a_reply_that_fails_its_check_gets_no_handshake(void **state)
{
    (void)state;
    struct world *world = world_with(HANDSHAKE_KEYS, HANDSHAKES);
    world->on_reply = spoil_the_first_write;
    assert_int_equal(world_carry_out(world, WRITE(M203, 1)), DEVICE_NO_ANSWER);
    assert_int_equal(world->acknowledged, world->requests - 1);
    world_free(world);
}

static void one_odd_service_byte_is_not_learned_as_varying(void **state)
{
    (void)state;
    struct world *world = world_with("", BARE);
    world->on_reply = spoil_the_first_write;
    assert_int_equal(world_carry_out(world, WRITE(M203, 1)), DEVICE_NO_ANSWER);
    assert_string_equal(world->transcript, "> 05 00 43 00 01 00\n> 03 00 44 00\n");
    world_run(world, SECOND);
    assert_int_equal(world_carry_out(world, WRITE(M203, 2)), DEVICE_DONE);
    assert_int_equal(world_carry_out(world, WRITE(M203, 4)), DEVICE_DONE);

    /* Once a module has borne the byte out twice, it is no longer on trial there. */
    world->service_byte = 0x17;
    assert_int_equal(world_carry_out(world, WRITE(M203, 3)), DEVICE_NO_ANSWER);
    assert_int_equal(world_image(world)->framing.service_rule, MPSU_SERVICE_FIXED);
    world_free(world);
}

static void close_empty_replies_otherwise(struct world *world, const uint8_t *request,
                                          uint8_t *reply, size_t size)
{
    (void)request;
    reply[size - 1] = reply[2] == 0 ? 0x06 : world->service_byte;
}

static void readings_do_not_bear_the_service_byte_out_for_writes(void **state)
{
    (void)state;
    struct world *world = world_new("", MODULES({M201, 0}, {M203, 0}));
    world->on_reply = close_empty_replies_otherwise;
    world_run(world, 2 * SECOND);
    assert_int_equal(world_carry_out(world, WRITE(M203, 1)), DEVICE_DONE);
    assert_int_equal(world_image(world)->failed_exchanges, 0);
    world_free(world);
}

/* The rack has missed our handshake. It repeats at once, or after the table has been asked for. */
static void a_reply_that_is_sent_again_confirms_no_other_write(void **state)
{
    (void)state;
    for (unsigned story = 0; story < 4; story++) {
        struct world *world = story < 2 ? world_with(ACKNOWLEDGED_KEYS, ACKNOWLEDGED)
                                        : world_with(HANDSHAKE_KEYS, HANDSHAKES);
        assert_int_equal(world_carry_out(world, WRITE(M203, 1)), DEVICE_DONE);
        world->repeats_itself = true;
        world->lateness = story % 2 * 300 * MILLISECOND;
        enum device_outcome outcome = world_carry_out(world, WRITE(M203, 2));
        assert_int_equal(world->modules[0].terminals[0], story < 2 ? 2 : 1);
        assert_int_equal(outcome, story < 2 ? DEVICE_DONE : DEVICE_NO_ANSWER);
        world_free(world);
    }
}

static void a_slow_handshake_is_waited_for_once_it_has_cost_an_exchange(void **state)
{
    (void)state;
    struct world *world = world_with(ENQUIRY_KEYS "outage_ms = 1000", ENQUIRY);
    world->enquiry_time = 200 * MILLISECOND;
    assert_int_equal(world_carry_out(world, WRITE(M203, 1)), DEVICE_NO_ANSWER);
    for (uint16_t value = 2; value < 8; value++) {
        assert_int_equal(world_carry_out(world, WRITE(M203, value)), DEVICE_DONE);
    }
    assert_int_equal(world_image(world)->outages, 0);
    world_free(world);
}

static void padded_readings_are_not_taken_for_tables_that_a_silent_rack_owes(void **state)
{
    (void)state;
    struct world *world = world_new("reply_size = at_least", MODULES({M201, 0}));
    world->padding = 16;
    world_run(world, 2 * SECOND);
    world_cut_power(world, world->now + 400 * MILLISECOND);
    world_run(world, 1500 * MILLISECOND);
    assert_int_equal(world_quality(world, MODULE(M201, 0)), QUALITY_GOOD);
    world_free(world);
}

static void a_write_whose_echo_is_missing_is_not_confirmed(void **state)
{
    (void)state;
    struct world *world = world_new("echo = yes", MODULES({M203, 0}));
    world->echoes = true;
    world_run(world, SECOND);
    assert_int_equal(world_carry_out(world, WRITE(M203, 1)), DEVICE_DONE);
    world->echoes = false;
    assert_int_equal(world_carry_out(world, WRITE(M203, 2)), DEVICE_NO_ANSWER);
    world_run(world, 3 * SECOND);
    assert_false(world_image(world)->link_up);
    assert_non_null(strstr(world_image(world)->link_fault, "set echo = no"));
    world_free(world);
}

static void keep_all_good(struct world *world)
{
    for (size_t i = 0; i < world->module_count; i++) {
        assert_int_equal(world_quality(world, world->modules[i].id), QUALITY_GOOD);
    }
}

/* With the longer gap, the cycle is many times what the exchanges alone take. */
static void a_gap_is_kept_and_makes_nothing_stale(void **state)
{
    (void)state;
    const struct {
        const char *keys;
        usec_t gap;
    } racks[] = {{"", 3}, {"gap_ms = 3", 3}, {"gap_ms = 300", 300}};
    for (size_t i = 0; i < 3; i++) {
        struct world *world = world_new(racks[i].keys, large_rack());
        world->gap = racks[i].gap * MILLISECOND;
        world_run(world, 5 * SECOND);
        world->on_tick = i > 0 ? keep_all_good : NULL;
        world_run(world, 10 * SECOND);
        assert_int_equal(world_image(world)->failed_exchanges > 0, i == 0);
        world_free(world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_part_waits_for_its_handshake),
        cmocka_unit_test(the_size_rule_is_learned_though_the_reply_waits_for_a_handshake),
        cmocka_unit_test(a_write_that_never_got_its_handshake_is_not_confirmed_nor_sent_later),
        cmocka_unit_test(a_lost_or_late_reply_is_no_outage_with_handshakes_either),
        cmocka_unit_test(a_reply_that_fails_its_check_gets_no_handshake),
        cmocka_unit_test(one_odd_service_byte_is_not_learned_as_varying),
        cmocka_unit_test(readings_do_not_bear_the_service_byte_out_for_writes),
        cmocka_unit_test(a_reply_that_is_sent_again_confirms_no_other_write),
        cmocka_unit_test(a_slow_handshake_is_waited_for_once_it_has_cost_an_exchange),
        cmocka_unit_test(padded_readings_are_not_taken_for_tables_that_a_silent_rack_owes),
        cmocka_unit_test(a_write_whose_echo_is_missing_is_not_confirmed),
        cmocka_unit_test(a_gap_is_kept_and_makes_nothing_stale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
