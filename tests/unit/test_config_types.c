/* [type] sections: what they give, what is refused, and what a reload makes of them. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "mpsu/names.h"
#include "mpsu/request.h"
#include "support/configs.h"
#include "support/requests.h"
#include "support/unit.h"

/* The heading is on line 5, and what follows begins on line 8. */
#define M205 BASE_CONFIG "[type M205]\nindex = 7\nbase = 12000\n"
#define MIXED M205 "inputs = analog 4 U 6\noutputs = bits 8 C 6\nread = mask\n"
#define BITS_IN "inputs = bits 8 D 4\n"
#define REFUSE(...)                                                                                \
    configs_refuse((struct configs_fault[]){__VA_ARGS__},                                          \
                   COUNT_OF(((struct configs_fault[]){__VA_ARGS__})))

static void a_type_is_known_to_sections_before_it(void **state)
{
    (void)state;
    struct config *config = configs_accept(
        "[tag t]\nsource = м205_1.out2\n[module M205_01]\nsafe = 0x81\nmask = 3\n" BASE_CONFIG
        "[TYPE М205]\nindex = 7\nbase = 12000\nread = Mask\n"
        "inputs = Analog 4 U 6     ; kind, channels\noutputs = bits, 8, 0x63, 16\n");
    const struct mpsu_type *type = mpsu_type_of(&config->types, 7);
    assert_string_equal(type->description, "4 analog inputs, 8 discrete outputs");
    assert_int_equal(mpsu_default_base(type, 11), 32100);
    assert_request(mpsu_request_read(type, 1, 5), 4, OCTETS(7, 1, 0x55, 5, 0, 0));
    assert_request(mpsu_request_write(type, 1, 0, 0x81), MPSU_ANY_SIZE,
                   OCTETS(7, 1, 0x63, 0, 0x81, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0));
    const struct config_rack *rack = &config->racks[0];
    assert_string_equal(mpsu_channel_name(rack->types, rack->device.tags[0].source).text,
                        "M205_01.out2");
    assert_int_equal(rack->device.tags[0].type, TAG_BIT);
    assert_int_equal(rack->modules[0].safe[0], 0x81);
    assert_null(mpsu_type_of(mpsu_builtin_types(), 7));
    config_free(config);
}

static void a_builtin_type_changes_only_in_the_keys_given(void **state)
{
    (void)state;
    struct config *config =
        configs_accept(BASE_CONFIG "[module M204_00]\nmask = 5\n[type M204]\nread = whole\n"
                                   "[type M102]\nindex = 2\nbase = 3000\n"
                                   "[type M103]\nindex = 1\nbase = 2000\n"
                                   "[type M201]\ninputs = bits 24 D 6\n");
    const struct mpsu_types *types = &config->types;
    assert_int_equal(types->count, MPSU_BUILTIN_TYPES);
    assert_request(mpsu_request_read(mpsu_type_of(types, 6), 0, 5), 16,
                   OCTETS(6, 0, 0x55, 0xFF, 0, 0));
    assert_request(mpsu_request_read(mpsu_type_of(types, 3), 0, 3), 4, OCTETS(3, 0, 0x44, 0, 0, 0));
    assert_int_equal(mpsu_type_of(types, 6)->base, 8000);
    assert_string_equal(mpsu_type_of(types, 1)->description, "16 relays");
    assert_string_equal(mpsu_type_of(types, 3)->description, "24 discrete inputs");
    config_free(config);
}

static void safe_values_suit_any_number_of_bits(void **state)
{
    (void)state;
    struct config *config = configs_accept(
        M205 "outputs = bits 1 C 6\n[type W]\nindex = 10\nbase = none\noutputs = bits 64 C 6\n"
             "[module M205_0]\nsafe = hold\n[module M205_1]\nsafe = 1\n"
             "[module W_0]\nsafe = 0x80000001\n[module W_1]\nsafe = 1, 2, hold, 4\n");
    const struct config_module *modules = config->racks[0].modules;
    assert_int_equal(modules[0].safe_words, 0);
    assert_int_equal(modules[1].safe[0], 1);
    assert_memory_equal(modules[2].safe, ((uint16_t[]){1, 0x8000, 0, 0}), 8);
    assert_int_equal(modules[3].safe_words, 0xB);
    assert_int_equal(mpsu_default_base(mpsu_type_of(&config->types, 10), 1), 0);
    config_free(config);
}

static void sides_that_cannot_work_are_refused(void **state)
{
    (void)state;
    REFUSE({M205, 5, "needs inputs or outputs"},
           {M205 "inputs = analog 4", 8, "as in analog 4 U 6"},
           {M205 "inputs = volts 4 U 6", 8, "not one of bits, analog"},
           {M205 "inputs = analog 0 U 6", 8, "from 1 to 16"},
           {M205 "outputs = analog 17 V 8", 8, "from 1 to 16"},
           {M205 "inputs = bits 65 D 4", 8, "from 1 to 64"},
           {M205 "inputs = counters 33 D 4", 8, "from 1 to 32"},
           {M205 "outputs = words 17 C 6", 8, "from 1 to 16"},
           {M205 "inputs = bits 8 D 17", 8, "from 4 to 16"},
           {M205 "outputs = bits 8 C 4", 8, "from 6 to 16"},
           {M205 "outputs = bits 8 С 6", 8, "not one Latin capital"},
           {M205 "outputs = bits 8 c 6", 8, "not one Latin capital"},
           {M205 "outputs = bits 8 0x54 6", 8, "self-test"},
           {M205 BITS_IN "outputs = bits 8 D 6", 9, "the same operation"},
           {M205 BITS_IN "outputs = counters 8 C 6", 9, "preset 8 counters"},
           {BASE_CONFIG "[type M230]\ninputs = counters 16 D 4", 6, "preset 32 counters"},
           {M205 BITS_IN "read = mask", 9, "a word for each channel"},
           {M205 "read = channel\n" BITS_IN, 9, "a word for each channel"},
           {M205 "outputs = bits 8 C 6\nread = mask", 9, "needs inputs"},
           {BASE_CONFIG "[type M204]\ninputs = analog 9 U 6", 6, "8 inputs at most"},
           {MIXED "[module M205_0]\nmask = 0xF0", 12, "only channels 0 to 3"},
           {M205 "inputs = counters 4 D 4\nread = mask\n[module M205_0]\nmask = 1", 11,
            "no channel mask"});
}

static void clashes_are_refused(void **state)
{
    (void)state;
#define X BASE_CONFIG "[type X]\n" BITS_IN
    REFUSE({X "base = 12000", 5, "needs the key \"index\""}, {X "index = 0", 7, "from 1 to 255"},
           {X "index = 6\nbase = 12000", 7, "already that of M204"},
           {X "index = 7\nbase = 12000\n[type M101]\nindex = 7", 10, "already that of X"},
           {X "index = 7\n[type M101]\nbase = 12000\n[type M102]\nbase = 1000", 5,
            "base = 2000 is free"},
           {X "index = 7\nbase = 11900", 8, "MY01, whose base is 11000"},
           {X "index = 7\nbase = 28000", 8, "a module at 28000; base = 12000 is free"},
           {X "index = 7\nbase = 20100", 8, "a module at 21000"},
           {X "index = 7\nbase = 900", 8, "areas of tags"},
           {X "index = 7\nbase = 52000", 8, "areas of tags"},
           {X "index = 7\nbase = 12050", 8, "multiple of 100"},
           {MIXED "[type м205]", 11, "[type M205] is already on line 5"},
           {BASE_CONFIG "[type]", 5, "needs a name"},
           {BASE_CONFIG "[type M_205]", 5, "a Latin letter"},
           {BASE_CONFIG "[type M2.5]", 5, "a Latin letter"},
           {BASE_CONFIG "[type 205]", 5, "a Latin letter"},
           {BASE_CONFIG "[type МД1]", 5, "a Latin letter"},
           {BASE_CONFIG "[type A234567890123456]", 5, "at most 15"},
           {BASE_CONFIG "[type type17]\nindex = 7\nbase = none\n" BITS_IN, 5, "index 17"});
}

static void the_table_holds_as_many_as_the_limit_says(void **state)
{
    (void)state;
    char text[4096] = BASE_CONFIG;
    for (unsigned i = 0; i <= MPSU_MAX_ADDED_TYPES; i++) {
        config_free(configs_accept(text));
        snprintf(text + strlen(text), sizeof text - strlen(text),
                 "[type A%u]\nindex = %u\nbase = none\n" BITS_IN, i, 100 + i);
    }
    REFUSE({text, 5 + 4 * MPSU_MAX_ADDED_TYPES, "the limit is 32"});
}

static void note(void *list, const char *change)
{
    error_set(list, "%s%s;", ((struct error *)list)->text, change);
}

static void expect_reload(const char *text, const char *expected)
{
    struct config *running = configs_accept(MIXED);
    struct config *wanted = configs_accept(text);
    struct error outcome = {""};
    if (config_suits_running_types(running, wanted, &outcome)) {
        config_restart_changes(running, wanted, note, &outcome);
    }
    assert_string_equal(outcome.text, expected);
    config_free(running);
    config_free(wanted);
}

static void a_reload_applies_nothing_that_counts_on_a_changed_type(void **state)
{
    (void)state;
    expect_reload(MIXED "[tag t]\nsource = M205_0.1", "");
    expect_reload(BASE_CONFIG, "[type M205] removed;");
    expect_reload(MIXED "description = valves\n[tag t]\nsource = M205_0.1",
                  "[type M205] description;");
    expect_reload(MIXED "[type M204]\nread = whole\n[tag t]\nsource = M205_0.1",
                  "[type M204] read;");
    expect_reload(M205 "outputs = analog 8 C 6\n[tag t]\nsource = M205_0.1",
                  "changing [type M205] needs a restart, and [tag t] depends on it");
    expect_reload(MIXED "[type X]\nindex = 10\nbase = none\n" BITS_IN "[module X_1]",
                  "adding [type X] needs a restart, and [module X_01] depends on it");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_type_is_known_to_sections_before_it),
        cmocka_unit_test(a_builtin_type_changes_only_in_the_keys_given),
        cmocka_unit_test(safe_values_suit_any_number_of_bits),
        cmocka_unit_test(sides_that_cannot_work_are_refused),
        cmocka_unit_test(clashes_are_refused),
        cmocka_unit_test(the_table_holds_as_many_as_the_limit_says),
        cmocka_unit_test(a_reload_applies_nothing_that_counts_on_a_changed_type),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
