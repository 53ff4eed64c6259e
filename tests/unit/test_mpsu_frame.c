/* Frames: their text, their bytes, and their keys in the file. */
#include <string.h>

#include "base/memory.h"
#include "mpsu/resources.h"
#include "support/configs.h"
#include "support/unit.h"

static struct mpsu_frame frame_of(const char *text, enum mpsu_direction direction)
{
    struct mpsu_frame frame;
    struct error error;
    assert_true(mpsu_frame_parse(text, direction, &frame, &error));
    return frame;
}

static void assert_wrapped(const char *text, const uint8_t *bytes, size_t size)
{
    const struct mpsu_frame frame = frame_of(text, MPSU_TO_RACK);
    const struct mpsu_framed framed =
        mpsu_frame_wrap(&frame, OCTETS(0x0B, 0x00, 0x56, 0x03, 0x17, 0xC4), 0);
    assert_int_equal(framed.size, size);
    assert_memory_equal(framed.bytes, bytes, size);
}

#define BODY 0x0B, 0x00, 0x56, 0x03, 0x17, 0xC4

static void every_item_has_its_bytes(void **state)
{
    (void)state;
    assert_wrapped("body", OCTETS(BODY));
    assert_wrapped("02 [len body] xor 03", OCTETS(0x02, 0x06, BODY, 0x8B, 0x03));
    assert_wrapped("02 len body xor 03", OCTETS(0x02, 0x06, BODY, 0x8D, 0x03));
    assert_wrapped("len16 body sum negsum", OCTETS(0x06, 0x00, BODY, 0x3F, 0xC1));
    assert_wrapped("sum [10 body 03]", OCTETS(0x52, 0x10, BODY, 0x03));
    assert_wrapped("[05 <06 body] sum <06", OCTETS(0x05, BODY, 0x44));

    /* The usual example of a Modbus request. */
    const struct mpsu_frame frame = frame_of("body crc16", MPSU_TO_RACK);
    assert_memory_equal(mpsu_frame_wrap(&frame, OCTETS(1, 3, 0, 0, 0, 10), 0).bytes,
                        "\x01\x03\x00\x00\x00\x0A\xC5\xCD", 8);
}

static void text_is_read_as_people_type_it(void **state)
{
    (void)state;
    const struct mpsu_frame frame = frame_of(" 0x02,[ LEN\tBody]XOR 0d >0a any", MPSU_FROM_RACK);
    assert_string_equal(mpsu_frame_format(&frame, MPSU_FROM_RACK).text,
                        "02 [len body] xor 0D >0A any");
}

static void a_bad_frame_is_a_fault_that_says_why(void **state)
{
    (void)state;
    static const struct configs_fault faults[] = {
        {BASE_CONFIG "request_frame = 02 03", 5, "needs the word body"},
        {BASE_CONFIG "request_frame = body body", 5, "only one body"},
        {BASE_CONFIG "request_frame = 2 body", 5, "\"2\" is no item"},
        {BASE_CONFIG "request_frame = body crc", 5, "\"crc\" is no item"},
        {BASE_CONFIG "request_frame = body 0С", 5, "in Latin letters"},
        {BASE_CONFIG "request_frame = any body", 5, "any is for replies"},
        {BASE_CONFIG "request_frame = body >06", 5, "as in <06"},
        {BASE_CONFIG "request_frame = <06 body", 5, "cannot begin by waiting"},
        {BASE_CONFIG "reply_frame = body <06", 5, "as in >06"},
        {BASE_CONFIG "reply_frame = body >01 >02 >03 >04 >05", 5, "at most 4 handshakes"},
        {BASE_CONFIG "reply_frame = [body xor]", 5, "cannot cover itself"},
        {BASE_CONFIG "reply_frame = [len body", 5, "has no ]"},
        {BASE_CONFIG "reply_frame = [len] [body] xor", 5, "one pair"},
        {BASE_CONFIG "reply_frame = [] body xor", 5, "are empty"},
        {BASE_CONFIG "reply_frame = [len body]", 5, "there is no sum"},
        {BASE_CONFIG "reply_frame = body 01 02 03 04 05 06 07 08 09 10 11 12 13 14 15 16 17 18 19 "
                     "20 21 22 23 24",
         5, "the limit is 24"},
        {BASE_CONFIG "reply_frame = body xor\nservice_byte = any", 6, "beside reply_frame"},
        {BASE_CONFIG "request_suffix = 03\nrequest_frame = 02 body", 5, "on line 6"},
        {BASE_CONFIG "table_request_bytes = 5", 5, "not one of 4, 6"},
    };
    configs_refuse(faults, COUNT_OF(faults));
}

static void no_flipped_bit_passes_a_check(void **state)
{
    (void)state;
    const struct mpsu_request request = {{3, 0, 'D'}, 4, 4, false};
    const struct mpsu_framing framing = {
        MPSU_SIZE_DATA, .reply_frame = frame_of("02 [len body] xor 03", MPSU_FROM_RACK)};
    uint8_t bytes[] = {0x02, 0x08, 0x01, 0x00, 0x04, 0x00, 0x34, 0x12, 0x00, 0x80, 0xAB, 0x03};
    struct mpsu_reply reply = mpsu_reply_parse(&framing, &request, bytes, sizeof bytes);
    assert_int_equal(reply.result, MPSU_DONE);
    assert_memory_equal(reply.data, "\x34\x12\x00\x80", 4);
    for (size_t bit = 0; bit < 8 * sizeof bytes; bit++) {
        bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        assert_int_equal(mpsu_reply_parse(&framing, &request, bytes, sizeof bytes).result,
                         bit / 8 + 1 < sizeof bytes ? MPSU_BAD_DATA : MPSU_NO_SERVICE_BYTE);
        bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
    }
}

static void a_longer_reply_needs_at_least(void **state)
{
    (void)state;
    const struct mpsu_request request = {{9, 0, 'U'}, 4, 2, true};
    struct mpsu_framing framing = {MPSU_SIZE_DATA, .service_rule = MPSU_SERVICE_NONE};
    /* The padding would be no valid analog word. */
    const uint8_t padded[] = {1, 0, 4, 0, 0xE8, 0x43, 0xFF, 0xFF};
    assert_int_equal(mpsu_reply_parse(&framing, &request, padded, 8).result, MPSU_BAD_DATA);
    framing.reply_size = MPSU_REPLY_AT_LEAST;
    assert_int_equal(mpsu_reply_parse(&framing, &request, padded, 8).result, MPSU_DONE);
    assert_int_equal(mpsu_reply_parse(&framing, &request, OCTETS(1, 0, 0, 0)).result,
                     MPSU_BAD_DATA);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_item_has_its_bytes),
        cmocka_unit_test(text_is_read_as_people_type_it),
        cmocka_unit_test(a_bad_frame_is_a_fault_that_says_why),
        cmocka_unit_test(no_flipped_bit_passes_a_check),
        cmocka_unit_test(a_longer_reply_needs_at_least),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
