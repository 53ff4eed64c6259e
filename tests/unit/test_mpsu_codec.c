/* The codec against the literal bytes of docs/mpsu-protocol.md. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "mpsu/analog.h"
#include "mpsu/names.h"
#include "mpsu/resources.h"
#include "support/requests.h"
#include "support/unit.h"

static const struct mpsu_framing usual = {MPSU_SIZE_DATA, MPSU_SERVICE_FIXED, .service_byte = 0x16};

static void supervisor_requests(void **state)
{
    (void)state;
    assert_request(mpsu_request_table(), -1, OCTETS(0x00, 0x00, 0x4C, 0x00));
    assert_request(mpsu_request_restart(), -1, OCTETS(0x00, 0x00, 0x53, 0x00, 0x00, 0x00));
    assert_request(mpsu_request_test((struct module_id){6, 2}), 2,
                   OCTETS(0x06, 0x02, 0x54, 0, 0, 0));
}

static void read_requests(void **state)
{
    (void)state;
    assert_request(mpsu_request_read(mpsu_type_of(mpsu_builtin_types(), 8), 1, 0), 2,
                   OCTETS(0x08, 0x01, 0x44, 0x00));
    assert_request(mpsu_request_read(mpsu_type_of(mpsu_builtin_types(), 9), 1, 7), 2,
                   OCTETS(0x09, 0x01, 0x55, 0x07));
    assert_request(mpsu_request_read(mpsu_type_of(mpsu_builtin_types(), 3), 1, 0), 4,
                   OCTETS(0x03, 0x01, 0x44, 0x00));
    assert_request(mpsu_request_read(mpsu_type_of(mpsu_builtin_types(), 6), 0, 5), 4,
                   OCTETS(0x06, 0x00, 0x55, 0x05, 0, 0));
    assert_request(mpsu_request_read(mpsu_type_of(mpsu_builtin_types(), 15), 1, 0), 64,
                   OCTETS(0x0F, 0x01, 0x44, 0x00));
    assert_request(mpsu_request_read(mpsu_type_of(mpsu_builtin_types(), 28), 1, 0), 2,
                   OCTETS(0x1C, 0x01, 0x44, 0x00));
}

static void write_requests(void **state)
{
    (void)state;
    assert_request(mpsu_request_write(mpsu_type_of(mpsu_builtin_types(), 1), 1, 0, 0x1234), -1,
                   OCTETS(0x01, 0x01, 0x43, 0x00, 0x34, 0x12));
    assert_request(mpsu_request_write(mpsu_type_of(mpsu_builtin_types(), 2), 1, 0, 0x1234), -1,
                   OCTETS(0x02, 0x01, 0x43, 0x00, 0x34, 0x12));
    assert_request(mpsu_request_write(mpsu_type_of(mpsu_builtin_types(), 4), 1, 0, 0x81), -1,
                   OCTETS(0x04, 0x01, 0x43, 0x00, 0x81, 0x00));
    assert_request(mpsu_request_write(mpsu_type_of(mpsu_builtin_types(), 5), 1, 1, 2), -1,
                   OCTETS(0x05, 0x01, 0x43, 0x01, 0x02, 0x00));
    assert_request(mpsu_request_write(mpsu_type_of(mpsu_builtin_types(), 11), 0, 3, 0xC417), -1,
                   OCTETS(0x0B, 0x00, 0x56, 0x03, 0x17, 0xC4, 0x00, 0x00));
    assert_request(mpsu_request_write(mpsu_type_of(mpsu_builtin_types(), 15), 0, 31, 1000), -1,
                   OCTETS(0x0F, 0x00, 0x43, 0x1F, 0xE8, 0x03));
    assert_request(mpsu_request_write(mpsu_type_of(mpsu_builtin_types(), 28), 0, 1, 258), -1,
                   OCTETS(0x1C, 0x00, 0x43, 0x01, 0x02, 0x01));
}

static enum mpsu_result judge(const uint8_t *bytes, size_t size)
{
    const struct mpsu_request request =
        mpsu_request_read(mpsu_type_of(mpsu_builtin_types(), 6), 0, 5);
    return mpsu_reply_parse(&usual, &request, bytes, size).result;
}

static void a_reply_is_done_only_when_whole(void **state)
{
    (void)state;
    const uint8_t bytes[] = {0x01, 0x00, 0x04, 0x00, 0xE8, 0x43, 0x17, 0xC4, 0x16};
    const struct mpsu_request request =
        mpsu_request_read(mpsu_type_of(mpsu_builtin_types(), 6), 0, 5);
    for (size_t size = 0; size < sizeof bytes; size++) {
        struct mpsu_reply reply = mpsu_reply_parse(&usual, &request, bytes, size);
        assert_int_equal(reply.result, MPSU_IN_PROGRESS);
        assert_int_equal(reply.lacks_only_service, size == 8);
    }
    struct mpsu_reply reply = mpsu_reply_parse(&usual, &request, bytes, sizeof bytes);
    assert_int_equal(reply.result, MPSU_DONE);
    assert_int_equal(reply.data_size, 4);
    assert_ptr_equal(reply.data, bytes + 4);
}

static void spoiled_replies(void **state)
{
    (void)state;
    assert_int_equal(judge(OCTETS(0x02, 0x00, 0x00, 0x00, 0x16)), MPSU_REFUSED);
    assert_int_equal(judge(OCTETS(0x03)), MPSU_BAD_DATA);
    assert_int_equal(judge(OCTETS(0x01, 0x01)), MPSU_BAD_DATA);
    assert_int_equal(judge(OCTETS(0x01, 0x00, 0x02, 0x00)), MPSU_BAD_DATA);
    assert_int_equal(judge(OCTETS(0x02, 0x00, 0xFC, 0x00)), MPSU_BAD_DATA);
    assert_int_equal(judge(OCTETS(1, 0, 4, 0, 0xE8, 0x43, 0x17, 0xC4, 0x17)), MPSU_NO_SERVICE_BYTE);
    assert_int_equal(judge(OCTETS(1, 0, 4, 0, 0xE8, 0x43, 0x17, 0xC4, 0x16, 0x16)), MPSU_BAD_DATA);
    assert_int_equal(judge(OCTETS(1, 0, 4, 0, 0xE8, 0x43, 0x00, 0x48, 0x16)), MPSU_BAD_DATA);
}

static void the_table_reveals_each_framing(void **state)
{
    (void)state;
    static const struct {
        size_t size;
        uint8_t last;
        const char *framing;
    } cases[] = {{27, 0x16, "size counts data only, service byte 0x16"},
                 {26, 0x00, "size counts data only, no service byte"},
                 {23, 0xA5, "size counts the header, service byte 0xA5"},
                 {22, 0x00, "size counts the header, no service byte"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint8_t bytes[29] = {0xFF, 0x01, 0x01, 0x00, 0x16, 0x00, 0x06, 0,    0,
                             0,    0,    0,    0x05, 0x01, 0,    0,    0x07, 0};
        bytes[2 + cases[i].size - 1] = cases[i].last;
        struct mpsu_framing framing = {0};
        struct mpsu_resources table;
        size_t skipped;
        assert_true(mpsu_resources_find(bytes, 2 + cases[i].size, &framing, &table, &skipped));
        assert_string_equal(mpsu_framing_describe(&framing).text, cases[i].framing);
        assert_int_equal(skipped, 2);
        assert_int_equal(table.count, 2);
        assert_string_equal(mpsu_module_name(mpsu_builtin_types(), table.modules[0].id).text,
                            "M204_00");
        assert_string_equal(mpsu_module_name(mpsu_builtin_types(), table.modules[1].id).text,
                            "M203_01");
        assert_int_equal(table.modules[1].test_code, 7);

        framing = usual;
        assert_int_equal(mpsu_resources_find(bytes, 2 + cases[i].size, &framing, &table, &skipped),
                         i == 0);
    }
}

static void a_table_holds_from_none_to_forty(void **state)
{
    (void)state;
    uint8_t bytes[255] = {0x01, 0x00, 0xFA, 0x00};
    for (uint8_t i = 0; i < 40; i++) {
        bytes[4 + 6 * i] = 3;
        bytes[5 + 6 * i] = i;
    }
    struct mpsu_framing framing = {0};
    struct mpsu_resources table;
    size_t skipped;
    assert_true(mpsu_resources_find(bytes, sizeof bytes, &framing, &table, &skipped));
    assert_int_equal(table.count, 40);
    framing = usual;
    assert_true(mpsu_resources_find(OCTETS(1, 0, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x16),
                                    &framing, &table, &skipped));
    assert_int_equal(table.count, 0);
    assert_false(mpsu_resources_find(OCTETS(1, 0, 2, 0, 0, 0, 0x16), &framing, &table, &skipped));
}

static void the_analog_words_of_the_manual(void **state)
{
    (void)state;
    static const struct {
        uint16_t word;
        double volts;
    } cases[] = {{0x4000, 0}, {0x43E8, 5},  {0x47FF, 10.235},  {0x3BE8, 2.5},
                 {0xC7FF, 0}, {0xC417, -5}, {0xC000, -10.235}, {0x07FF, 0.03998046875}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(mpsu_analog_volts(cases[i].word) == cases[i].volts);
    }
    assert_false(signbit(mpsu_analog_volts(0xC7FF)));
}

static void every_analog_word(void **state)
{
    (void)state;
    static const double step_mv[] = {0.01953125, 0.0390625, 0.078125, 0.15625, 0.3125,
                                     0.625,      1.25,      2.5,      5};
    for (unsigned word = 0; word <= 0xFFFF; word++) {
        unsigned range = word / 2048 % 16;
        assert_int_equal(mpsu_analog_is_valid((uint16_t)word), range <= 8);
        if (range > 8) {
            continue;
        }
        double millivolts = (word < 0x8000 ? word % 2048 : word % 2048 - 2047.0) * step_mv[range];
        double volts = mpsu_analog_volts((uint16_t)word);
        assert_true(fabs(volts * 1000 - millivolts) < 1e-9);
        assert_true(fabs(mpsu_analog_millivolts((uint16_t)word) - millivolts) <= 0.5);
        uint16_t written;
        assert_true(mpsu_analog_encode((float)volts, &written));
        assert_true(fabs(mpsu_analog_volts(written) - volts) <= 0.0025 + 1e-6);
        if (range == 8) {
            assert_int_equal(written, word == 0xC7FF ? 0x4000 : word);
        }
    }
}

static void outputs_round_and_refuse_what_is_outside_the_span(void **state)
{
    (void)state;
    uint16_t word;
    assert_true(mpsu_analog_encode(0.0026, &word));
    assert_int_equal(word, 0x4001);
    assert_true(mpsu_analog_encode(-0.0024, &word));
    assert_int_equal(word, 0x4000);
    const double refused[] = {10.236, -10.236, 1e300, INFINITY, -INFINITY, NAN};
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        assert_false(mpsu_analog_encode(refused[i], &word));
    }
}

static void channel_names(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"M204_00.3", "M204_00.3"},        {"м204_7.03", "M204_07.3"},
        {"МУ01_255.0", "MY01_255.0"},      {"my01_0.1", "MY01_00.out1"},
        {"M230_1.OUT31", "M230_01.out31"}, {"M203_0.out17", "M203_00.17"},
    };
    struct channel channel;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(mpsu_parse_channel(mpsu_builtin_types(), cases[i][0], &channel, &error));
        assert_string_equal(mpsu_channel_name(mpsu_builtin_types(), channel).text, cases[i][1]);
    }
    static const char *const faults[][2] = {
        {"M204_00.8", "channels 0 to 7"}, {"M204_00.out0", "no outputs"},
        {"M205_00.0", "M101, M102"},      {"M204_256.0", "0 to 255"},
        {"M204.0", "as in M204_00"},      {"M204_00", "and a channel"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        assert_false(mpsu_parse_channel(mpsu_builtin_types(), faults[i][0], &channel, &error));
        assert_non_null(strstr(error.text, faults[i][1]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(supervisor_requests),
        cmocka_unit_test(read_requests),
        cmocka_unit_test(write_requests),
        cmocka_unit_test(a_reply_is_done_only_when_whole),
        cmocka_unit_test(spoiled_replies),
        cmocka_unit_test(the_table_reveals_each_framing),
        cmocka_unit_test(a_table_holds_from_none_to_forty),
        cmocka_unit_test(the_analog_words_of_the_manual),
        cmocka_unit_test(every_analog_word),
        cmocka_unit_test(outputs_round_and_refuse_what_is_outside_the_span),
        cmocka_unit_test(channel_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
