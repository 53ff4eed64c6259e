/* The reply parser, fed a byte at a time. Four bytes choose the framing and the request. */
#include <stdlib.h>

#include "mpsu/reply.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition) {
        abort();
    }
}

static struct mpsu_request request_for(uint8_t row, uint8_t parameter)
{
    const struct mpsu_type *type = mpsu_type_at(mpsu_builtin_types(), row % 16);
    if (type == NULL) {
        return mpsu_request_table();
    }
    return type->inputs.kind != CHANNEL_NONE ? mpsu_request_read(type, 0, parameter)
                                             : mpsu_request_write(type, 0, 0, parameter);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 4) {
        return 0;
    }
    const struct mpsu_framing framing = {
        .size_rule = (data[0] & 1) != 0 ? MPSU_SIZE_DATA : MPSU_SIZE_WITH_HEADER,
        .service_rule = (enum mpsu_service_rule)(MPSU_SERVICE_NONE + (data[0] >> 1) % 3),
        .service_byte = data[1],
        .reply_prefix = {{0x10, 0x02}, data[0] >> 6},
    };
    const struct mpsu_request request = request_for(data[2], data[3]);
    const uint8_t *bytes = data + 4;
    bool settled = false;
    for (size_t count = 0; count <= size - 4 && count < 300; count++) {
        struct mpsu_reply reply = mpsu_reply_parse(&framing, &request, bytes, count);
        /* Once a reply is whole or spoiled, a further byte can only spoil it. */
        require(!settled || reply.result == MPSU_BAD_DATA);
        settled = reply.result != MPSU_IN_PROGRESS;
        require(settled || (reply.missing > 0 && count + reply.missing <= MPSU_MAX_REPLY + 4));
        if (reply.result == MPSU_DONE) {
            require(count == mpsu_reply_overhead(&framing) + reply.data_size);
            require(reply.data > bytes && reply.data + reply.data_size <= bytes + count);
            require(request.reply_size == MPSU_ANY_SIZE ||
                    reply.data_size == (size_t)request.reply_size);
        }
    }
    return 0;
}
