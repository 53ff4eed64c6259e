/* A frame's text, a line break, and then bytes from the wire, for the codec and the dialogue. */
#include <stdlib.h>
#include <string.h>

#include "line/dialogue.h"
#include "mpsu/resources.h"

enum { LONGEST_TEXT = 255, MOST_BYTES = 600 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition) {
        abort();
    }
}

static void check_frame(const struct mpsu_frame *frame, enum mpsu_direction direction,
                        const uint8_t *body, size_t size)
{
    struct mpsu_frame again;
    struct error error;
    require(mpsu_frame_parse(mpsu_frame_format(frame, direction).text, direction, &again, &error));
    require(memcmp(frame, &again, sizeof again) == 0);

    size = size < MPSU_MAX_BODY ? size : MPSU_MAX_BODY;
    const struct mpsu_framed framed = mpsu_frame_wrap(frame, body, size, 0xA5);
    require(framed.size == size + mpsu_frame_overhead(frame));
    require(memcmp(framed.bytes + mpsu_frame_head_size(frame), body, size) == 0);
    require(mpsu_frame_judge(frame, size, framed.bytes, framed.size) == MPSU_FITS);
}

static void read_reply(struct mpsu_framing framing, const uint8_t *bytes, size_t size)
{
    const struct mpsu_request request = mpsu_request_table();
    for (size_t count = 0; count <= size; count++) {
        struct mpsu_reply reply = mpsu_reply_parse(&framing, &request, bytes, count);
        require(reply.result != MPSU_IN_PROGRESS || count + reply.missing <= MPSU_MAX_FRAMED);
        require(reply.result != MPSU_DONE || reply.data + reply.data_size <= bytes + count);
        if (reply.result != MPSU_IN_PROGRESS) {
            break;
        }
    }
    struct mpsu_resources resources;
    size_t skipped;
    require(!mpsu_resources_find(bytes, size, &framing, &resources, &skipped) || skipped < size);
}

static void converse(const struct mpsu_framing *framing, const uint8_t *bytes, size_t size)
{
    const struct mpsu_request requests[] = {mpsu_request_restart(), mpsu_request_table()};
    struct dialogue dialogue = {.echoes = size % 2 != 0};
    for (size_t at = 0; at < size; at++) {
        if (at % 311 == 0) {
            dialogue_begin(&dialogue, framing, &requests[at % 2]);
        }
        uint8_t byte = bytes[at];
        require(dialogue_hear(&dialogue, &byte, 1) <= 1 && byte == bytes[at]);
        if (byte == 0xFF) {
            dialogue_hear_pause(&dialogue);
        }
        require(dialogue_take_output(&dialogue).size <= MPSU_MAX_REQUEST + MPSU_MAX_OVERHEAD);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *end = size > 0 ? memchr(data, '\n', size) : NULL;
    if (end == NULL || end - data > LONGEST_TEXT || size > MOST_BYTES) {
        return 0;
    }
    char text[LONGEST_TEXT + 1] = "";
    memcpy(text, data, (size_t)(end - data));
    const uint8_t *bytes = end + 1;
    size -= (size_t)(bytes - data);

    struct mpsu_framing framing = {.size_rule = (enum mpsu_size_rule)(strlen(text) % 3)};
    struct error error;
    if (mpsu_frame_parse(text, MPSU_TO_RACK, &framing.request_frame, &error)) {
        check_frame(&framing.request_frame, MPSU_TO_RACK, bytes, size);
    }
    if (mpsu_frame_parse(text, MPSU_FROM_RACK, &framing.reply_frame, &error)) {
        check_frame(&framing.reply_frame, MPSU_FROM_RACK, bytes, size);
    }
    read_reply(framing, bytes, size);
    converse(&framing, bytes, size);
    return 0;
}
