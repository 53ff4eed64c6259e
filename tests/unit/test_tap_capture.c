/* The capture and its text. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "support/unit.h"
#include "tap/capture.h"

#define FIRST_LINE "mpsu-capture 1\n"

static struct tap_capture *read_bytes(const char *text, size_t size, struct error *error)
{
    FILE *file = tmpfile();
    assert_non_null(file);
    fwrite(text, 1, size, file);
    fseek(file, 0, SEEK_SET);
    struct tap_capture *capture = tap_capture_read(file, error);
    fclose(file);
    return capture;
}

static void expect_byte(const struct tap_capture *capture, size_t place, usec_t at,
                        enum tap_side side, uint8_t value)
{
    const struct tap_byte byte = tap_capture_at(capture, place);
    assert_int_equal(byte.at, at);
    assert_int_equal(byte.side, side);
    assert_int_equal(byte.value, value);
}

static void a_capture_is_written_as_documented(void **state)
{
    (void)state;
    const struct tap_setup setup = {
        true, {"/dev/a\nmode x", "tcp://h:1"}, 19200, PORT_PARITY_ODD, 2, true};
    char text[TAP_MAX_LINE];
    tap_format_setup(&setup, 1772366400 * SECOND, text);
    assert_string_equal(text,
                        FIRST_LINE "started 2026-03-01T12:00:00Z\nmode listen\n"
                                   "host_port /dev/a?mode x\nrack_port tcp://h:1\n"
                                   "baud 19200\nparity odd\nstop_bits 2\nrs485 yes\n"
                                   "# seconds; > heard on host_port, < on rack_port; bytes\n");
    struct tap_capture *capture = tap_capture_new(&setup);
    tap_capture_add(capture, TAP_HOST, 250, OCTETS(0x00, 0x00, 0x4C, 0x00));
    tap_capture_add(capture, TAP_RACK, 12 * SECOND, OCTETS(0xFF));
    size_t place = 0;
    tap_format_line(capture, &place, text);
    assert_string_equal(text, "0.000250 > 00 00 4C 00\n");
    tap_format_line(capture, &place, text);
    assert_string_equal(text, "12.000000 < FF\n");
    assert_int_equal(place, 5);
    tap_capture_free(capture);
}

static void a_file_from_another_editor_is_read(void **state)
{
    (void)state;
    static const char text[] = "\xEF\xBB\xBFmpsu-capture 1\r\n\r\n# note\r\nmode listen\r\n"
                               "  1.5\t> 0a  FF \r\n2 < 01";
    struct error error;
    struct tap_capture *capture = read_bytes(text, sizeof text - 1, &error);
    assert_non_null(capture);
    assert_true(tap_capture_setup(capture)->listens);
    assert_int_equal(tap_capture_setup(capture)->baud, 9600);
    assert_int_equal(tap_capture_size(capture), 3);
    expect_byte(capture, 0, 1500000, TAP_HOST, 0x0A);
    expect_byte(capture, 2, 2000000, TAP_RACK, 0x01);
    tap_capture_free(capture);
}

static void a_last_line_that_was_cut_is_left_out(void **state)
{
    (void)state;
    static const char text[] = FIRST_LINE "1 > 01\n2 < 01 0\0\0\0\0";
    struct error error;
    for (size_t size = sizeof text - 5; size < sizeof text; size += 4) {
        struct tap_capture *capture = read_bytes(text, size, &error);
        assert_non_null(capture);
        assert_int_equal(tap_capture_size(capture), 1);
        tap_capture_free(capture);
    }
}

static void a_fault_names_its_line_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "line 1: this is no capture"},
        {"[rack]\n", "line 1: this is no capture"},
        {"mpsu-capture 2\n", "line 1: this release reads only version 1"},
        {FIRST_LINE "colour red\n", "line 2: unknown setting"},
        {FIRST_LINE "\nbaud 0\n", "line 3: baud: it must be a number from 50"},
        {FIRST_LINE "parity mark\n", "line 2: parity: it must be none, even or odd"},
        {FIRST_LINE "mode spy\n", "line 2: mode: it must be through or listen"},
        {FIRST_LINE "1 > 00\nbaud 9600\n", "line 3: after the settings"},
        {FIRST_LINE "2 > 00\n1.9 < 00\n", "line 3: the time is earlier"},
        {FIRST_LINE "1,5 > 00\n", "line 2: the time must be"},
        {FIRST_LINE "0.1234567 > 00\n", "line 2: the time must be"},
        {FIRST_LINE "99999999999999999999 > 00\n", "line 2: the time must be"},
        {FIRST_LINE "1 = 00\n", "line 2: after the time"},
        {FIRST_LINE "1 >\n", "line 2: after the time"},
        {FIRST_LINE "1 > 00 100\n", "line 2: byte 2 is not two hexadecimal digits"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        assert_null(read_bytes(cases[i][0], strlen(cases[i][0]), &error));
        assert_memory_equal(error.text, cases[i][1], strlen(cases[i][1]));
    }
    char long_line[2 * TAP_MAX_LINE] = FIRST_LINE;
    memset(long_line + strlen(FIRST_LINE), '#', TAP_MAX_LINE + 1);
    struct error error;
    assert_null(read_bytes(long_line, strlen(long_line), &error));
    assert_string_equal(error.text, "line 2: it is longer than 4096 bytes");
}

static void a_full_capture_takes_no_more_and_so_has_no_holes(void **state)
{
    (void)state;
    struct tap_capture *capture = tap_capture_new(&(struct tap_setup){0});
    uint8_t *bytes = memory_new(TAP_MAX_BYTES, 1);
    assert_true(tap_capture_add(capture, TAP_HOST, 0, bytes, TAP_MAX_BYTES - 1));
    assert_false(tap_capture_add(capture, TAP_RACK, 1, bytes, 2));
    assert_false(tap_capture_add(capture, TAP_RACK, 2, bytes, 1));
    assert_true(tap_capture_is_full(capture));
    assert_int_equal(tap_capture_size(capture), TAP_MAX_BYTES - 1);
    free(bytes);
    tap_capture_free(capture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_capture_is_written_as_documented),
        cmocka_unit_test(a_file_from_another_editor_is_read),
        cmocka_unit_test(a_last_line_that_was_cut_is_left_out),
        cmocka_unit_test(a_fault_names_its_line_and_cause),
        cmocka_unit_test(a_full_capture_takes_no_more_and_so_has_no_holes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
