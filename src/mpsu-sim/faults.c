#include "faults.h"

#include <string.h>

#include "base/bytes.h"

static const struct {
    const char *name;
    const char *meaning;
} kinds[FAULT_KINDS] = {
    {"none", "clear every fault"},
    {"deaf", "the request is ignored"},
    {"silent", "the request is carried out, but not answered"},
    {"late", "the reply comes after ms=N milliseconds (4000)"},
    {"refuse", "state 2, and nothing is done"},
    {"cut", "only the first half of the reply comes"},
    {"long", "three more bytes follow the reply"},
    {"repeat", "the reply comes twice"},
    {"size", "the reply has a word too many, and says so"},
    {"state", "the state word is 7"},
    {"no-service", "the closing service byte is left out"},
    {"noise", "three bytes precede the reply"},
    {"range", "the first data word gets the undefined analog range 15"},
    {"flip", "bit=N of the data is flipped (0); word 1 begins with bit 16"},
};

const char *fault_name(enum fault_kind kind)
{
    return kinds[kind].name;
}

const char *fault_meaning(enum fault_kind kind)
{
    return kinds[kind].meaning;
}

struct fault faults_take(struct faults *faults, const uint8_t *request)
{
    for (size_t i = 0; i < faults->count; i++) {
        struct fault fault = faults->list[i];
        if (fault.has_target &&
            !module_same(fault.target, (struct module_id){request[0], request[1]})) {
            continue;
        }
        if (--faults->list[i].times == 0) {
            faults->count--;
            memmove(&faults->list[i], &faults->list[i + 1], (faults->count - i) * sizeof fault);
        }
        return fault;
    }
    return (struct fault){.kind = FAULT_NONE};
}

static void append(struct frame *frame, const uint8_t *bytes, size_t size)
{
    memcpy(frame->bytes + frame->size, bytes, size);
    frame->size += size;
}

/* Returns the body's size. */
static size_t make_body(enum fault_kind kind, const struct mpsu_framing *framing,
                        struct model_reply reply, uint8_t body[MPSU_MAX_BODY])
{
    size_t size = reply.size + (kind == FAULT_SIZE ? 2 : 0);
    size = size < MPSU_MAX_BODY - MPSU_HEADER_SIZE ? size : MPSU_MAX_BODY - MPSU_HEADER_SIZE;
    reply.data[1] |= kind == FAULT_RANGE ? 0x78 : 0;
    bytes_put_le16(body, kind == FAULT_STATE ? 7
                         : reply.failed      ? MPSU_STATE_FAILED
                                             : MPSU_STATE_DONE);
    size_t counted = framing->size_rule == MPSU_SIZE_WITH_HEADER ? MPSU_HEADER_SIZE : 0;
    bytes_put_le16(body + 2, (uint16_t)(size + counted));
    memcpy(body + MPSU_HEADER_SIZE, reply.data, size);
    return MPSU_HEADER_SIZE + size;
}

struct frame fault_frame(struct fault fault, const struct mpsu_framing *framing,
                         struct model_reply reply, uint8_t filler)
{
    static const uint8_t noise[] = {0xFF, 0x55, 0xAA};
    enum fault_kind kind = fault.kind;
    struct frame frame = {0};
    if (kind == FAULT_DEAF || kind == FAULT_SILENT) {
        return frame;
    }
    const struct mpsu_frame layout = mpsu_reply_frame(framing);
    uint8_t body[MPSU_MAX_BODY];
    size_t size = make_body(kind, framing, reply, body);
    struct mpsu_framed framed = mpsu_frame_wrap(&layout, body, size, filler);
    size_t head = mpsu_frame_head_size(&layout);
    /* It is the cable that flips a bit, after the rack has worked out its check. */
    if (kind == FAULT_FLIP && fault.bit / 8U < size - MPSU_HEADER_SIZE) {
        framed.bytes[head + MPSU_HEADER_SIZE + fault.bit / 8] ^= (uint8_t)(1U << fault.bit % 8);
    }
    framed.size -= kind == FAULT_NO_SERVICE && framed.size > head + size;

    append(&frame, noise, kind == FAULT_NOISE ? sizeof noise : 0);
    frame.handshakes = mpsu_frame_handshakes(&layout, size);
    for (size_t i = 0; i < frame.handshakes.count; i++) {
        frame.handshakes.at[i].after = (uint16_t)(frame.handshakes.at[i].after + frame.size);
    }
    append(&frame, framed.bytes, framed.size);
    append(&frame, noise, kind == FAULT_LONG ? sizeof noise : 0);
    append(&frame, frame.bytes, kind == FAULT_REPEAT ? frame.size : 0);
    frame.size /= kind == FAULT_CUT ? 2 : 1;
    return frame;
}
