/* What the bytes of a frame mean. Any bytes may be given. */
#include <event2/buffer.h>

#include "base/bytes.h"
#include "mpsu/analog.h"
#include "mpsu/names.h"
#include "mpsu/resources.h"
#include "rack-driver/driver.h"

/* The fields of a request. */
struct asked {
    struct module_id module;
    const struct mpsu_type *type;
    char operation;
    uint8_t parameter;
    uint16_t word;
};

static bool is_read(const struct asked *asked)
{
    return asked->type != NULL && asked->type->inputs.kind != CHANNEL_NONE &&
           asked->operation == asked->type->inputs.operation;
}

static bool is_write(const struct asked *asked)
{
    return asked->type != NULL && asked->type->outputs.kind != CHANNEL_NONE &&
           asked->operation == asked->type->outputs.operation;
}

static void put_word(enum channel_kind kind, uint16_t word, struct evbuffer *out)
{
    if (kind == CHANNEL_ANALOG && mpsu_analog_is_valid(word)) {
        evbuffer_add_printf(out, " %g V", mpsu_analog_volts(word));
    } else if (kind == CHANNEL_ANALOG || kind == CHANNEL_BITS) {
        evbuffer_add_printf(out, " 0x%04X", word);
    } else {
        evbuffer_add_printf(out, " %u", word);
    }
}

static void put_request(const struct mpsu_types *types, const struct asked *asked,
                        struct evbuffer *out)
{
    const struct channel_name name = mpsu_module_name(types, asked->module);
    bool is_supervisor = asked->module.index == MPSU_SUPERVISOR;
    if (is_supervisor && asked->operation == MPSU_OPERATION_TABLE) {
        evbuffer_add_printf(out, "resource table");
    } else if (is_supervisor && asked->operation == MPSU_OPERATION_RESTART) {
        evbuffer_add_printf(out, "restart");
    } else if (asked->operation == MPSU_OPERATION_TEST) {
        evbuffer_add_printf(out, "test %s", name.text);
    } else if (is_read(asked)) {
        evbuffer_add_printf(out, "read %s", name.text);
        if (asked->type->read_style == MPSU_READ_BY_MASK) {
            evbuffer_add_printf(out, " mask 0x%02X", asked->parameter);
        } else if (asked->type->read_style == MPSU_READ_BY_CHANNEL) {
            evbuffer_add_printf(out, ".%u", asked->parameter);
        }
    } else if (is_write(asked)) {
        enum channel_kind kind = asked->type->outputs.kind;
        evbuffer_add_printf(out, "write %s %s %u =", name.text,
                            kind == CHANNEL_BITS ? "word" : "channel", asked->parameter);
        put_word(kind, asked->word, out);
    } else {
        evbuffer_add_printf(out, "operation 0x%02X on %s", (uint8_t)asked->operation, name.text);
    }
}

/* The reply starts at its header. A lone service byte after the data makes no word. */
static void put_data(const struct asked *asked, const uint8_t *reply, size_t size,
                     struct evbuffer *out)
{
    uint16_t size_field = bytes_le16(reply + 2);
    if (asked->module.index == MPSU_SUPERVISOR && asked->operation == MPSU_OPERATION_TABLE &&
        size_field >= MPSU_EMPTY_TABLE_SIZE) {
        int modules = (size_field - MPSU_EMPTY_TABLE_SIZE) / MPSU_RECORD_SIZE;
        evbuffer_add_printf(out, " %d module%s", modules, modules == 1 ? "" : "s");
    } else if (asked->operation == MPSU_OPERATION_TEST && size >= MPSU_HEADER_SIZE + 2) {
        evbuffer_add_printf(out, " %s", mpsu_test_text(bytes_le16(reply + MPSU_HEADER_SIZE)));
    } else if (is_read(asked)) {
        for (size_t at = MPSU_HEADER_SIZE; at + 2 <= size; at += 2) {
            put_word(asked->type->inputs.kind, bytes_le16(reply + at), out);
        }
    } else {
        evbuffer_add_printf(out, " done");
    }
}

void rack_decode_frame(const struct mpsu_types *types, const struct trace_frame *frame,
                       size_t reply_prefix, struct evbuffer *out)
{
    const uint8_t *request = frame->request;
    const struct asked asked = {{request[0], request[1]},
                                mpsu_type_of(types, request[0]),
                                (char)request[2],
                                request[3],
                                bytes_le16(request + 4)};
    put_request(types, &asked, out);
    if (!frame->is_reply) {
        return;
    }
    evbuffer_add_printf(out, ":");
    size_t around = reply_prefix + frame->after_data;
    if (frame->result == MPSU_DONE && frame->size >= around + MPSU_HEADER_SIZE) {
        put_data(&asked, frame->bytes + reply_prefix, frame->size - around, out);
    } else {
        evbuffer_add_printf(out, " %s", mpsu_result_text((enum mpsu_result)frame->result));
    }
}
