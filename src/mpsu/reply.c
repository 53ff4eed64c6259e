#include "mpsu/reply.h"

#include "base/bytes.h"
#include "mpsu/analog.h"

size_t mpsu_reply_overhead(const struct mpsu_framing *framing)
{
    const struct mpsu_frame frame = mpsu_reply_frame(framing);
    return mpsu_frame_overhead(&frame) + MPSU_HEADER_SIZE;
}

/* Judged byte by byte, so that noise is known for what it is without waiting for a time-out. */
static bool begins_well(const struct mpsu_frame *frame, const uint8_t *bytes, size_t count)
{
    size_t state = mpsu_frame_head_size(frame);
    if (count > state && bytes[state] != MPSU_STATE_DONE && bytes[state] != MPSU_STATE_FAILED) {
        return false;
    }
    return mpsu_frame_begins(frame, bytes, count) && (count <= state + 1 || bytes[state + 1] == 0);
}

static bool has_right_size(const struct mpsu_framing *framing, const struct mpsu_request *request,
                           size_t data_size)
{
    if (request->reply_size == MPSU_ANY_SIZE) {
        return true;
    }
    return framing->reply_size == MPSU_REPLY_AT_LEAST ? data_size >= (size_t)request->reply_size
                                                      : data_size == (size_t)request->reply_size;
}

static bool read_header(const struct mpsu_framing *framing, const struct mpsu_request *request,
                        const uint8_t *header, struct mpsu_reply *reply)
{
    size_t counted = framing->size_rule == MPSU_SIZE_WITH_HEADER ? MPSU_HEADER_SIZE : 0;
    reply->size_field = bytes_le16(header + 2);
    if (reply->size_field < counted ||
        reply->size_field - counted + MPSU_HEADER_SIZE > MPSU_MAX_REPLY) {
        return false;
    }
    reply->data = header + MPSU_HEADER_SIZE;
    reply->data_size = reply->size_field - counted;
    return header[0] == MPSU_STATE_FAILED || has_right_size(framing, request, reply->data_size);
}

static enum mpsu_result judge_body(const struct mpsu_request *request, uint8_t state,
                                   const uint8_t *data)
{
    if (state == MPSU_STATE_FAILED) {
        return MPSU_REFUSED;
    }
    for (int at = 0; request->reply_is_analog && at < request->reply_size; at += 2) {
        if (!mpsu_analog_is_valid(bytes_le16(data + at))) {
            return MPSU_BAD_DATA;
        }
    }
    return MPSU_DONE;
}

struct mpsu_reply mpsu_reply_parse(const struct mpsu_framing *framing,
                                   const struct mpsu_request *request, const uint8_t *bytes,
                                   size_t count)
{
    const struct mpsu_frame frame = mpsu_reply_frame(framing);
    struct mpsu_reply reply = {.result = MPSU_BAD_DATA};
    size_t start = mpsu_frame_head_size(&frame);
    enum mpsu_fit fit = MPSU_FITS;
    if (!begins_well(&frame, bytes, count)) {
        return reply;
    }
    if (count >= start + MPSU_HEADER_SIZE) {
        reply.has_header = read_header(framing, request, bytes + start, &reply);
        fit = mpsu_frame_judge(&frame, MPSU_HEADER_SIZE + reply.data_size, bytes, count);
        if (!reply.has_header || fit == MPSU_WRONG_FRAME) {
            return reply;
        }
    }
    size_t whole = mpsu_frame_overhead(&frame) + MPSU_HEADER_SIZE + reply.data_size;
    if (count < whole) {
        reply.result = MPSU_IN_PROGRESS;
        reply.missing = whole - count;
        reply.lacks_only_service =
            reply.has_header && count >= start + MPSU_HEADER_SIZE + reply.data_size;
    } else if (count == whole && reply.has_header) {
        reply.result =
            fit == MPSU_FITS ? judge_body(request, bytes[start], reply.data) : MPSU_NO_SERVICE_BYTE;
    }
    return reply;
}
