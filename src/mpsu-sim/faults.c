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
            !mpsu_same_id(fault.target, (struct mpsu_id){request[0], request[1]})) {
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

struct frame fault_frame(struct fault fault, const struct mpsu_framing *framing,
                         struct model_reply reply)
{
    static const uint8_t noise[] = {0xFF, 0x55, 0xAA};
    enum fault_kind kind = fault.kind;
    struct frame frame = {0};
    if (kind == FAULT_DEAF || kind == FAULT_SILENT) {
        return frame;
    }
    reply.size += kind == FAULT_SIZE ? 2 : 0;
    reply.data[1] |= kind == FAULT_RANGE ? 0x78 : 0;
    if (kind == FAULT_FLIP && fault.bit / 8U < reply.size) {
        reply.data[fault.bit / 8] ^= (uint8_t)(1U << fault.bit % 8);
    }
    uint8_t header[MPSU_HEADER_SIZE];
    bytes_put_le16(header, kind == FAULT_STATE ? 7
                           : reply.failed      ? MPSU_STATE_FAILED
                                               : MPSU_STATE_DONE);
    size_t counted = framing->size_rule == MPSU_SIZE_WITH_HEADER ? sizeof header : 0;
    bytes_put_le16(header + 2, (uint16_t)(reply.size + counted));

    append(&frame, noise, kind == FAULT_NOISE ? sizeof noise : 0);
    append(&frame, framing->reply_prefix.bytes, framing->reply_prefix.size);
    append(&frame, header, sizeof header);
    append(&frame, reply.data, reply.size);
    append(&frame, &framing->service_byte,
           framing->service_rule == MPSU_SERVICE_FIXED && kind != FAULT_NO_SERVICE);
    append(&frame, noise, kind == FAULT_LONG ? sizeof noise : 0);
    append(&frame, frame.bytes, kind == FAULT_REPEAT ? frame.size : 0);
    frame.size /= kind == FAULT_CUT ? 2 : 1;
    return frame;
}
