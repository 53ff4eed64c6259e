/* Signals and their loops, on inputs and outputs. */
#include <string.h>

#include "mpsu/analog.h"
#include "support/tag_plant.h"

#define INPUT(name) "[tag " name "]\nsource = r.M204_00.0\n"
#define OUTPUT(name) "[tag " name "]\nsource = r.M210_00.1\n"
#define PRESSURE INPUT("p") "signal = 4-20mA\nlow = 0\nhigh = 16\nunit = bar\n"
#define BROKEN                                                                                     \
    "signal p: signal fault: 0 mA is too low for 4-20 mA; check the transmitter, and look for a "  \
    "broken wire;"

static enum quality quality_at(struct plant *plant, const char *name, double volts)
{
    plant_volts(plant, volts);
    return plant_read(plant, name).source.quality;
}

static void an_input_is_scaled_between_its_ends(void **state)
{
    struct plant *plant = *state;
    // clang-format off
    plant_load(plant, PRESSURE
               INPUT("reversed") "signal = 0-10V\nlow = 100\nhigh = -100\n"
               INPUT("small") "signal = 0-5mA\nshunt = 1000\nlow = 0\nhigh = 1\n"
               INPUT("plain") "signal = 4-20mA\n"
               INPUT("flow") "signal = 4-20mA\nlow = 0\nhigh = 80\ncurve = sqrt\n");
    // clang-format on
    plant_volts(plant, 2);
    assert_reads(plant, "p", 4, TAG_IN_RANGE);
    assert_reads(plant, "reversed", 60, TAG_IN_RANGE);
    assert_reads(plant, "small", 0.4, TAG_IN_RANGE);
    assert_reads(plant, "plain", 8, TAG_IN_RANGE);
    assert_reads(plant, "flow", 40, TAG_IN_RANGE);
    plant_volts(plant, 0.95);
    assert_reads(plant, "p", -0.2, TAG_IN_RANGE);
    assert_reads(plant, "flow", 0, TAG_IN_RANGE);
    plant_volts(plant, -1);
    assert_reads(plant, "small", -0.2, TAG_IN_RANGE);
}

static void a_value_at_its_limit_is_in_range(void **state)
{
    struct plant *plant = *state;
    plant_load(plant,
               INPUT("t") "signal = 4-20mA\nlow = -50\nhigh = 150\nmin = 0.25\nmax = 0.25\n");
    plant_volts(plant, 2.005);
    assert_true(plant_read(plant, "t").source.value == 0.25);
    assert_string_equal(plant->events, "");
}

static void a_loop_is_faulty_from_its_thresholds_on(void **state)
{
    static const struct {
        const char *tag;
        double volts[4]; /* faulty, sound, sound, faulty */
    } cases[] = {
        {INPUT("x") "signal = 4-20mA\n", {0.9, 0.905, 5.245, 5.25}},
        {INPUT("x") "signal = 1-5V\n", {0.9, 0.905, 5.245, 5.25}},
        {INPUT("x") "signal = 4-20mA\nshunt = 100\n", {0.36, 0.365, 2.095, 2.1}},
        /* 3.6 mA is 0.2232 V, and 21 mA 1.302 V; the rack rounds both towards the span. */
        {INPUT("x") "signal = 4-20mA\nshunt = 62\n", {0.225, 0.23, 1.295, 1.3}},
        /* The rack cannot measure 10.5 V. */
        {INPUT("x") "signal = 2-10V\n", {1.8, 1.805, 10.23, 10.235}},
        {INPUT("x") "signal = 4-20mA\nshunt = 5\n", {0.015, 0.02, 0.1, 0.105}},
    };
    struct plant *plant = *state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        plant_load(plant, cases[i].tag);
        for (size_t k = 0; k < 4; k++) {
            assert_int_equal(quality_at(plant, "x", cases[i].volts[k]), k % 3 == 0 ? 8 : 0);
        }
    }
    plant_load(plant, INPUT("x") "signal = 0-20mA\n");
    assert_int_equal(quality_at(plant, "x", -1), 0);
    assert_int_equal(quality_at(plant, "x", 9), 0);
}

static void a_broken_wire_is_a_fault_at_once_and_no_limit_alarm(void **state)
{
    struct plant *plant = *state;
    plant_load(plant, PRESSURE "min = 1\nsmoothing_ms = 9000\nalarm_delay_ms = 200\n");
    plant_volts(plant, 3);
    plant_wait(plant, 100);
    plant_volts(plant, 0);
    assert_reads(plant, "p", 8, TAG_SOURCE_BAD);
    plant_wait(plant, 1000);
    plant_volts(plant, 0);
    assert_int_equal(plant_read(plant, "p").source.at, 1000 * SECOND);
    assert_int_equal(plant_read(plant, "p").alarm_since, PLANT_EPOCH + 100 * MILLISECOND);

    plant->image.link_up = false;
    plant_wait(plant, 200);
    assert_reads(plant, "p", 8, TAG_SOURCE_BAD);
    assert_int_equal(plant_read(plant, "p").source.quality, QUALITY_NO_ANSWER);
    assert_int_equal(plant_read(plant, "p").alarm_since, 0);
    plant->image.link_up = true;
    plant_volts(plant, 0);
    plant_load(plant, PRESSURE "smoothing_ms = 9000\n");
    assert_reads(plant, "p", 8, TAG_SOURCE_BAD);
    assert_string_equal(plant->events, BROKEN);

    plant_wait(plant, 100);
    plant_volts(plant, 4);
    assert_reads(plant, "p", 12, TAG_IN_RANGE);
    assert_string_equal(plant->events, BROKEN "signal p: the signal is back, at 16 mA;");
}

static void a_loop_that_was_never_sound_holds_no_value(void **state)
{
    struct plant *plant = *state;
    plant_load(plant, INPUT("v") "signal = 1-5V\n");
    plant_volts(plant, 6.5);
    assert_true(isnan(plant_read(plant, "v").source.value));
    assert_string_equal(plant->events, "signal v: signal fault: 6.5 V is too high for 1-5 V; check "
                                       "the transmitter, and look for a short circuit;");
}

static void flicker(struct plant *plant, double faulty, double sound)
{
    for (int i = 0; i < 200; i++) {
        assert_int_equal(quality_at(plant, "p", faulty), 8);
        plant_wait(plant, 300);
        assert_int_equal(quality_at(plant, "p", sound), 0);
        plant_wait(plant, 300);
    }
}

static void a_loop_on_its_threshold_is_one_fault(void **state)
{
    struct plant *plant = *state;
    plant_load(plant, PRESSURE);
    flicker(plant, 0.9, 0.91);
    assert_int_equal(plant->event_count, 1);
    plant_wait(plant, 4800);
    assert_non_null(strstr(plant->events, "the signal is back, at 3.64 mA"));
}

static void a_loose_contact_ends_after_a_minute_of_calm(void **state)
{
    struct plant *plant = *state;
    plant_load(plant, PRESSURE);
    flicker(plant, 0, 3);
    plant_wait(plant, 59000);
    assert_int_equal(plant->event_count, 7);
    assert_non_null(strstr(plant->events, "It comes and goes"));
    plant_wait(plant, 1000);
    assert_int_equal(plant->event_count, 8);
    plant_wait(plant, 60000);
    plant_volts(plant, 0);
    plant_volts(plant, 3);
    assert_int_equal(plant->event_count, 10);
}

static void a_rate_starts_again_after_a_loop_fault(void **state)
{
    struct plant *plant = *state;
    plant_load(plant, PRESSURE "mode = rate\n");
    static const struct {
        double volts;
        double rate;
        enum tag_status status;
    } steps[] = {{3, 4, TAG_IN_RANGE},
                 {0, 4, TAG_SOURCE_BAD},
                 {5, 4, TAG_SOURCE_BAD},
                 {4.5, -2, TAG_IN_RANGE}};
    plant_volts(plant, 2);
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        plant_wait(plant, 1000);
        plant_volts(plant, steps[i].volts);
        assert_reads(plant, "p", steps[i].rate, steps[i].status);
    }
}

static int millivolts_for(struct plant *plant, const char *name, double value)
{
    int word = plant_write(plant, name, value);
    return word < 0 ? -1 : mpsu_analog_millivolts((uint16_t)word);
}

static void an_output_takes_the_inverse_within_its_range(void **state)
{
    struct plant *plant = *state;
    // clang-format off
    plant_load(plant, OUTPUT("v") "signal = 4-20mA\nlow = 100\nhigh = 0\n"
               OUTPUT("root") "signal = 0-10V\nlow = 0\nhigh = 80\ncurve = sqrt\n"
               OUTPUT("narrow") "signal = 0-10V\nlow = 0\nhigh = 100\nmin = 20\nmax = 200\n");
    // clang-format on
    assert_int_equal(millivolts_for(plant, "v", 25), 4000);
    assert_reads(plant, "v", 25, TAG_IN_RANGE);
    assert_int_equal(millivolts_for(plant, "v", 100.01), -1);
    assert_int_equal(millivolts_for(plant, "v", -0.01), -1);
    assert_int_equal(millivolts_for(plant, "root", 40), 2500);
    assert_reads(plant, "root", 40, TAG_IN_RANGE);
    assert_int_equal(millivolts_for(plant, "narrow", 19), -1);
    assert_int_equal(millivolts_for(plant, "narrow", 101), -1);
    assert_int_equal(millivolts_for(plant, "root", 0), 0);
    assert_reads(plant, "v", 125, TAG_IN_RANGE);
}

/* Neither end is a float32, and neither falls on a step of the rack. */
static void the_ends_of_an_output_can_be_written_and_written_back(void **state)
{
    struct plant *plant = *state;
    plant_load(plant, OUTPUT("v") "signal = 4-20mA\nshunt = 249.4\nlow = -0.1\nhigh = 0.3\n");
    assert_int_equal(millivolts_for(plant, "v", (double)-0.1F), 1000);
    assert_true(plant_read(plant, "v").source.value == -0.1);
    assert_int_equal(millivolts_for(plant, "v", (double)0.3F), 4990);
    assert_true(plant_read(plant, "v").source.value == 0.3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PLANT_TEST(an_input_is_scaled_between_its_ends),
        PLANT_TEST(a_value_at_its_limit_is_in_range),
        PLANT_TEST(a_loop_is_faulty_from_its_thresholds_on),
        PLANT_TEST(a_broken_wire_is_a_fault_at_once_and_no_limit_alarm),
        PLANT_TEST(a_loop_that_was_never_sound_holds_no_value),
        PLANT_TEST(a_loop_on_its_threshold_is_one_fault),
        PLANT_TEST(a_loose_contact_ends_after_a_minute_of_calm),
        PLANT_TEST(a_rate_starts_again_after_a_loop_fault),
        PLANT_TEST(an_output_takes_the_inverse_within_its_range),
        PLANT_TEST(the_ends_of_an_output_can_be_written_and_written_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
