/* [svr188] sections, and tags on their channels. */
#include <stdio.h>
#include <string.h>

#include "../../src/svr188/settings.h"
#include "base/memory.h"
#include "support/configs.h"
#include "support/unit.h"

/* What follows begins on line 5, 6, 8 and 8. */
#define PORT "[tcp]\nlisten = 127.0.0.1:502\n[svr188 kiln]\nport = /dev/ttyS1\n"
#define KILN PORT "address = 1\n"
#define NEIGHBOUR KILN "[svr188 dryer]\nport = /dev/ttyS1\n"
#define TAG KILN "[tag a]\nsource = kiln.T1\n"

static void only_the_port_is_needed(void **state)
{
    (void)state;
    struct config *config = configs_accept(PORT);
    const struct svr188_config *unit = svr188_config_of(config->devices[0]);
    assert_int_equal(config->rack_count, 0);
    assert_int_equal(unit->device.unit, 1);
    assert_int_equal(unit->device.port.baud, 9600);
    assert_int_equal(unit->device.timeout_ms, 3000);
    assert_int_equal(unit->address, 1);
    assert_int_equal(unit->utc_offset, 0);
    assert_false(unit->checksum || unit->collect || unit->set_clock || svr188_fixes_slots(unit));
    config_free(config);
}

static void each_key_is_taken(void **state)
{
    (void)state;
    struct config *config =
        configs_accept(PORT "address = 255\nchecksum = yes\ncollect = yes\nset_clock = yes\n"
                            "unit = 7\nchannels = T1, ДАВЛЕНИЕ1, =1+1\nutc_offset = -3:30\n");
    const struct svr188_config *unit = svr188_config_of(config->devices[0]);
    assert_true(unit->checksum && unit->collect && unit->set_clock);
    assert_int_equal(unit->address, 255);
    assert_int_equal(unit->device.unit, 7);
    assert_int_equal(unit->utc_offset, -12600);
    assert_int_equal(svr188_slot_of(&unit->channels, "ДАВЛЕНИЕ1"), 1);
    assert_int_equal(svr188_slot_of(&unit->channels, "=1+1"), 2);
    assert_int_equal(svr188_slot_of(&unit->channels, "t1"), SVR188_NO_SLOT);
    config_free(config);
}

static void faulty_keys_are_named(void **state)
{
    (void)state;
    static const struct configs_fault faults[] = {
        {PORT "address = 0", 5, "1 to 255"},
        {PORT "address = 256", 5, "1 to 255"},
        {KILN "checksum = crc", 6, "checksum"},
        {KILN "channels = A, B, A", 6, "A is listed twice"},
        {KILN "channels = PRESSURE10", 6, "1 to 9 characters"},
        {KILN "utc_offset = +15:00", 6, "such as +03:00"},
        {KILN "utc_offset = 3:60", 6, "such as +03:00"},
        {KILN "utc_offset = 3:5", 6, "such as +03:00"},
        {KILN "utc_offset = MSK", 6, "such as +03:00"},
        {KILN "watchdog_ms = 100", 6, "watchdog_ms"},
        {KILN "[svr188 a.b]\nport = /dev/ttyS2\naddress = 1", 6, "cannot hold a dot"},
    };
    configs_refuse(faults, COUNT_OF(faults));
}

static void channels_takes_a_name_for_each_slot_and_no_more(void **state)
{
    (void)state;
    char text[1024] = KILN "channels = C0";
    for (unsigned i = 1; i < SVR188_SLOTS; i++) {
        snprintf(text + strlen(text), sizeof text - strlen(text), ",C%u", i);
    }
    struct config *config = configs_accept(text);
    assert_int_equal(svr188_slot_of(&svr188_config_of(config->devices[0])->channels, "C99"), 99);
    config_free(config);
    snprintf(text + strlen(text), sizeof text - strlen(text), ",C100");
    configs_refuse(&(struct configs_fault){text, 6, "100"}, 1);
}

static void units_share_a_port_and_follow_the_racks(void **state)
{
    (void)state;
    struct config *config = configs_accept(NEIGHBOUR "address = 2\nchecksum = yes\n"
                                                     "timeout_ms = 50\n[rack]\nport = /dev/ttyS2");
    static const char *const names[] = {"rack", "kiln", "dryer"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_string_equal(config->devices[i]->name, names[i]);
        assert_int_equal(config->devices[i]->unit, i + 1);
    }
    config_free(config);
    static const struct configs_fault faults[] = {
        {NEIGHBOUR "address = 1", 8, "address must differ from that of [svr188 kiln] on line 5"},
        {NEIGHBOUR "baud = 19200\naddress = 2", 8, "baud must be the same"},
        {NEIGHBOUR "parity = even\naddress = 2", 8, "parity must be the same"},
        {NEIGHBOUR "unit = 1\naddress = 2", 8, "unit"},
        {KILN "[rack]\nport = /dev/ttyS1", 7, "port"},
        {BASE_CONFIG "[svr188 boiler]\nport = /dev/ttyS2\naddress = 1", 5, "boiler"},
    };
    configs_refuse(faults, COUNT_OF(faults));
}

static void keep_warning(void *said, const char *text)
{
    error_set(said, "%s", text);
}

static void what_needs_a_state_directory_is_warned_of(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {KILN, "other addresses at the next start"},
        {KILN "channels = A\ncollect = yes", "[svr188 kiln] collect does"},
        {KILN "channels = A", "no warning"},
        {KILN "collect = yes\n[gateway]\nstate_dir = /var/lib/x", "no warning"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct config *config = configs_accept(cases[i][0]);
        struct error said = {"no warning"};
        config_warnings(config, keep_warning, &said);
        assert_non_null(strstr(said.text, cases[i][1]));
        config_free(config);
    }
}

static void a_tag_is_in_both_tables_unless_it_names_one(void **state)
{
    (void)state;
    struct config *config = configs_accept(
        TAG "address = 100\n[tag b]\nsource = kiln.A.B\ntable = holding\nexclusive = yes\n");
    const struct config_tag *tags = config->devices[0]->tags;
    assert_true(tags[0].table == TABLE_INPUT && tags[0].is_also_holding);
    assert_int_equal(tags[0].type, TAG_FLOAT32);
    assert_true(tags[1].table == TABLE_HOLDING && !tags[1].is_also_holding);
    assert_string_equal(tags[1].source.label, "A.B");
    config_free(config);
    static const struct configs_fault faults[] = {
        {TAG "address = 100\n[tag b]\nsource = kiln.T2\ntable = holding\naddress = 101", 12, "101"},
        {TAG "address = 1000", 8, "address"},
        {TAG "table = coil", 8, "a discrete channel"},
        {TAG "mode = total", 8, "a counter input"},
        {TAG "bits = 2", 8, "a discrete input"},
        {KILN "[tag a]\nsource = kiln.PRESSURE10", 7, "1 to 9 characters"},
        {KILN "[tag a]\nsource = kiln.", 7, "1 to 9 characters"},
        {KILN "[tag a]\nsource = oven.T1", 7, "source"},
    };
    configs_refuse(faults, COUNT_OF(faults));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_port_is_needed),
        cmocka_unit_test(each_key_is_taken),
        cmocka_unit_test(faulty_keys_are_named),
        cmocka_unit_test(channels_takes_a_name_for_each_slot_and_no_more),
        cmocka_unit_test(units_share_a_port_and_follow_the_racks),
        cmocka_unit_test(what_needs_a_state_directory_is_warned_of),
        cmocka_unit_test(a_tag_is_in_both_tables_unless_it_names_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
