/* Signals and the other keys of a tag; all faults at once; and warnings. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "base/memory.h"
#include "support/configs.h"

/* What follows begins on line 7. */
#define ANALOG BASE_CONFIG "[tag t]\nsource = M204_00.0\n"
#define DISCRETE BASE_CONFIG "[tag t]\nsource = M201_00.30\n"

static void a_signal_is_any_span_in_ma_or_v(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        struct config_signal signal;
    } cases[] = {
        {"0-5mA", {SIGNAL_CURRENT, 0, 5}},          {"4 - 20 MA", {SIGNAL_CURRENT, 4, 20}},
        {"от 4 до 20 мА", {SIGNAL_CURRENT, 4, 20}}, {"0,5..4,5 В", {SIGNAL_VOLTAGE, 0.5, 4.5}},
        {"-10-10V", {SIGNAL_VOLTAGE, -10, 10}},     {"-10...+10 v", {SIGNAL_VOLTAGE, -10, 10}},
        {"±5 V", {SIGNAL_VOLTAGE, -5, 5}},          {"-5--1V", {SIGNAL_VOLTAGE, -5, -1}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[256];
        snprintf(text, sizeof text, ANALOG "signal = %s\n", cases[i].text);
        struct config *config = configs_accept(text);
        const struct config_tag *tag = config->racks[0].device.tags;
        assert_int_equal(tag->scale.signal.kind, cases[i].signal.kind);
        assert_true(tag->scale.signal.from == cases[i].signal.from &&
                    tag->scale.signal.to == cases[i].signal.to);
        assert_true(tag->scale.low == cases[i].signal.from &&
                    tag->scale.high == cases[i].signal.to);
        assert_string_equal(tag->unit, cases[i].signal.kind == SIGNAL_CURRENT ? "mA" : "V");
        config_free(config);
    }
}

static void a_tag_takes_from_its_sensor_what_it_does_not_say(void **state)
{
    (void)state;
    struct config *config =
        configs_accept(ANALOG "sensor = dp\nhigh = 40\n[sensor dp]\nsignal = 4-20mA\n"
                              "shunt = 100\nlow = 0\nhigh = 16\ncurve = sqrt\nunit = t/h\n");
    const struct config_tag *tag = config->racks[0].device.tags;
    assert_true(tag->scale.shunt == 100 && tag->scale.low == 0 && tag->scale.high == 40);
    assert_int_equal(tag->scale.curve, CURVE_SQRT);
    assert_string_equal(tag->unit, "t/h");
    config_free(config);
}

static void decimals_show_one_step_of_the_channel(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        unsigned decimals;
    } cases[] = {
        {ANALOG, 3},
        {ANALOG "signal = 4-20mA\nlow = 0\nhigh = 16\n", 2},
        {ANALOG "signal = 4-20mA\nlow = 1250\nhigh = 0\n", 0},
        {ANALOG "decimals = 1\n", 1},
        {DISCRETE, 0},
        {BASE_CONFIG "[tag t]\nsource = M210_00.0\ncalibration = 0, 0.01\n", 1},
        {BASE_CONFIG "[tag t]\nsource = M230_00.0\nmode = total\ncalibration = 0, 0.25\n", 2},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct config *config = configs_accept(cases[i].text);
        assert_int_equal(config->racks[0].device.tags[0].decimals, cases[i].decimals);
        config_free(config);
    }
}

static void keys_that_do_not_go_together_are_faults(void **state)
{
    (void)state;
    static const struct configs_fault faults[] = {
        {ANALOG "signal = 4-20\n", 7, "needs its unit"},
        {ANALOG "signal = 20-4mA\n", 7, "must rise"},
        {ANALOG "signal = 4mA-20V\n", 7, "is not a span"},
        {ANALOG "signal = 0-24V\n", 7, "comes to 24 V"},
        {ANALOG "signal = 4-20mA\nshunt = 1000\n", 8, "comes to 20 V across the shunt"},
        {ANALOG "signal = 4-20mA\nshunt = 0\n", 8, "above 0"},
        {ANALOG "signal = 4-20mA\nlow = 0\n", 8, "high is missing"},
        {ANALOG "signal = 4-20mA\nlow = 1\nhigh = 1\n", 9, "the same as low"},
        {ANALOG "signal = 4-20mA\nunit = bar\n", 7, "give low and high"},
        {ANALOG "low = 0\nhigh = 16\n", 7, "low needs a signal"},
        {ANALOG "curve = sqrt\n", 7, "curve needs a signal"},
        {ANALOG "calibration = 0, 2\nsignal = 1-5V\n", 8, "the calibration on line 7"},
        {ANALOG "sensor = s\nlow = 1\n[sensor s]\ncalibration = 0, 2\n", 8,
         "the calibration on line 10"},
        {ANALOG "bits = 2\n", 7, "needs a discrete input"},
        {ANALOG "states = a, b\n", 7, "needs a discrete channel"},
        {ANALOG "exclusive = yes\n", 7, "needs an output"},
        {DISCRETE "signal = 0-10V\n", 7, "needs an analog channel"},
        {DISCRETE "smoothing_ms = 100\n", 7, "needs an analog or word input"},
        {DISCRETE "bits = 3\n", 7, "in one module"},
        {DISCRETE "bits = 2\ntable = discrete\n", 8, "needs bits = 1"},
        {DISCRETE "bits = 2\nstates = open, shut\n", 8, "it takes 4 names"},
    };
    configs_refuse(faults, COUNT_OF(faults));
}

static void all_faults_come_at_once_in_the_order_of_the_file(void **state)
{
    (void)state;
    static const char list[] =
        "name,source,min,max,address\na,M204_00.9,x,,100\nb,M204_00.1,5,1,99\n";
    struct configs_outcome outcome = configs_read(
        "[tag t]\nsource = M204_00.0\nrecord = often\nmode = total\n" BASE_CONFIG
        "baud = fast\nparity\nunit = 0\n[module M203_00]\nmask = 1\n[signals]\nfile = s.csv\n",
        list, strlen(list));
    assert_string_equal(
        outcome.said,
        "t.conf:3: record: \"often\" is not one of off, last, mean, change\n"
        "t.conf:4: mode = total needs a counter input, but the source on line 2 is M204_00.0\n"
        "t.conf:9: baud: \"fast\" is not a whole number from 50 to 4000000\n"
        "t.conf:10: \"parity\" is not key = value, a [section] or a comment\n"
        "t.conf:11: unit: 0 is out of range: it must be from 1 to 247\n"
        "t.conf:13: mask: M203 has no channel mask\n"
        "s.csv:2: row 2, column B (source): \"M204_00.9\": M204 has channels 0 to 7\n"
        "s.csv:2: row 2, column C (min): \"x\" is not a number such as 2.5\n"
        "s.csv:3: row 3, column D (max): 1 is below min, which is 5 on row 3\n"
        "s.csv:3: row 3, column E (address): address 99 is out of range: tags lie in 100-999 or "
        "52000-65535, and this one takes two addresses\n");
}

static size_t count_lines(const char *text)
{
    size_t count = 0;
    for (; (text = strchr(text, '\n')) != NULL; text++) {
        count++;
    }
    return count;
}

static void one_slip_is_one_fault(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "[tcp]\nlisten = 127.0.0.1:502\n[rak boiler]\nport = /dev/ttyS0\n[tag t]\nsource = "
        "boiler.M204_00.0\n",
        BASE_CONFIG
        "[tag a]\nsource = M204_00.9\naddress = 100\n[tag b]\nsource = M204_00.0\naddress = 100\n",
        "[tcp\nlisten = 127.0.0.1:502\n[rack]\nport = /dev/ttyS0\n",
        BASE_CONFIG "[tag t]\nsorce = M204_00.0\n",
        BASE_CONFIG "[rack boiler]\nport = /dev/ttyS1\n",
        ANALOG "signal = 4-20mA\nlow = 0\nhihg = 16\n",
        ANALOG "signal = 4-20mA\nlow = 0\nhigh = x\n",
        ANALOG "sensor = s\n[sensor s]\nsignal = 4-20\n",
        BASE_CONFIG "[type M205]\nindex = 7\nbase = 12000\ninputs = some\n[tag t]\nsource = "
                    "M205_00.0\n[module M205_00]\n",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct configs_outcome outcome = configs_read(texts[i], "", 0);
        if (outcome.config != NULL || count_lines(outcome.said) != 1) {
            fail_msg("%s\ngot: %s", texts[i], outcome.said);
        }
    }
}

static void fifty_faults_are_shown_and_more_are_mentioned(void **state)
{
    (void)state;
    char text[1024] = BASE_CONFIG;
    size_t used = strlen(text);
    for (int i = 0; i < 50; i++, used += 2) {
        memcpy(text + used, "?\n", 3);
    }
    assert_int_equal(count_lines(configs_read(text, "", 0).said), 50);
    memcpy(text + used, "?\n?\n", 5);
    struct configs_outcome outcome = configs_read(text, "", 0);
    assert_int_equal(count_lines(outcome.said), 51);
    assert_non_null(strstr(outcome.said, "\nthere are more faults"));
    configs_refuse(&(struct configs_fault){text, 5, "(one of 50 or more faults"}, 1);
}

static void what_is_legal_but_suspicious_gets_a_warning(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {ANALOG "calibration = 4, 20, 0, 1250\n", "write signal = 4-20mA, low = 0 and high = 1250"},
        {ANALOG "sensor = s\n[sensor s]\ncalibration = 1, 5, -50, 150\n",
         "t.conf:9: calibration: these are"},
        {ANALOG "signal = 1-5V\nlow = 0\nhigh = 16\nmax = 120\n",
         "t.conf:10: max: 120 lies outside"},
        {ANALOG "signal = 1-5V\nlow = -50\nhigh = 50\ntype = uint16\n",
         "t.conf:10: type: it cannot hold"},

        {ANALOG "signal = 4-20mA\nshunt = 0.25\n", "t.conf:8: the signal spans only 0.004 V"},
        {ANALOG "alarm_delay_ms = 500\n",
         "t.conf:7: alarm_delay_ms does nothing without min or max"},
        {ANALOG "[tag Т]\nsource = M204_00.1\n",
         "t.conf:7: \"Т\" differs from \"t\" on line 5 only"},
        {BASE_CONFIG "[tag a]\nsource = M203_00.1\n[tag b]\nsource = M203_00.1\n",
         "t.conf:8: source: \"a\" on line 5 drives the same output"},
        {ANALOG "calibration = 0, 10, 0.02, 0.001\n", ""},
        {ANALOG "signal = 4-20mA\nlow = 0\nhigh = 16\nmin = -0.5\n", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct configs_outcome outcome = configs_read(cases[i][0], "", 0);
        if (outcome.config == NULL || strstr(outcome.said, cases[i][1]) == NULL ||
            count_lines(outcome.said) != (cases[i][1][0] != '\0')) {
            fail_msg("%s\ngot: %s", cases[i][0], outcome.said);
        }
        config_free(outcome.config);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_signal_is_any_span_in_ma_or_v),
        cmocka_unit_test(a_tag_takes_from_its_sensor_what_it_does_not_say),
        cmocka_unit_test(decimals_show_one_step_of_the_channel),
        cmocka_unit_test(keys_that_do_not_go_together_are_faults),
        cmocka_unit_test(all_faults_come_at_once_in_the_order_of_the_file),
        cmocka_unit_test(one_slip_is_one_fault),
        cmocka_unit_test(fifty_faults_are_shown_and_more_are_mentioned),
        cmocka_unit_test(what_is_legal_but_suspicious_gets_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
