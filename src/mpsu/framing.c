#include "mpsu/framing.h"

#include <stdio.h>
#include <string.h>

static void add_affix(struct mpsu_frame *frame, const struct mpsu_affix *affix)
{
    for (size_t i = 0; i < affix->size; i++) {
        mpsu_frame_add(frame, MPSU_ITEM_BYTE, affix->bytes[i]);
    }
}

struct mpsu_frame mpsu_request_frame(const struct mpsu_framing *framing)
{
    if (mpsu_frame_is_given(&framing->request_frame)) {
        return framing->request_frame;
    }
    struct mpsu_frame frame = {0};
    add_affix(&frame, &framing->request_prefix);
    mpsu_frame_add(&frame, MPSU_ITEM_BODY, 0);
    add_affix(&frame, &framing->request_suffix);
    return frame;
}

struct mpsu_frame mpsu_reply_frame(const struct mpsu_framing *framing)
{
    if (mpsu_frame_is_given(&framing->reply_frame)) {
        return framing->reply_frame;
    }
    struct mpsu_frame frame = {0};
    add_affix(&frame, &framing->reply_prefix);
    mpsu_frame_add(&frame, MPSU_ITEM_BODY, 0);
    if (framing->service_rule == MPSU_SERVICE_FIXED) {
        mpsu_frame_add(&frame, MPSU_ITEM_BYTE, framing->service_byte);
    } else if (framing->service_rule != MPSU_SERVICE_NONE) {
        mpsu_frame_add(&frame, MPSU_ITEM_ANY, 0);
    }
    return frame;
}

bool mpsu_is_table_request(const struct mpsu_request *request)
{
    return request->bytes[0] == MPSU_SUPERVISOR && request->bytes[2] == MPSU_OPERATION_TABLE;
}

size_t mpsu_request_size(const struct mpsu_framing *framing, const struct mpsu_request *request)
{
    bool is_long =
        framing->table_request == MPSU_TABLE_REQUEST_LONG && mpsu_is_table_request(request);
    return is_long ? MPSU_LONG_REQUEST : request->size;
}

static void append(struct mpsu_framing_text *description, const char *one, const char *other)
{
    size_t used = strlen(description->text);
    snprintf(description->text + used, sizeof description->text - used, "%s%s", one, other);
}

struct mpsu_framing_text mpsu_framing_describe(const struct mpsu_framing *framing)
{
    static const char *const sizes[] = {
        [MPSU_SIZE_AUTO] = "size rule not known",
        [MPSU_SIZE_DATA] = "size counts data only",
        [MPSU_SIZE_WITH_HEADER] = "size counts the header",
    };
    static const char *const services[] = {
        [MPSU_SERVICE_AUTO] = ", service byte not known",
        [MPSU_SERVICE_NONE] = ", no service byte",
        [MPSU_SERVICE_ANY] = ", service byte of any value",
        [MPSU_SERVICE_FIXED] = ", service byte",
    };
    char value[8] = "";
    if (framing->service_rule == MPSU_SERVICE_FIXED) {
        snprintf(value, sizeof value, " 0x%02X", framing->service_byte);
    }
    struct mpsu_framing_text description = {""};
    append(&description, sizes[framing->size_rule], "");
    if (mpsu_frame_is_given(&framing->request_frame)) {
        append(&description, ", requests as ",
               mpsu_frame_format(&framing->request_frame, MPSU_TO_RACK).text);
    }
    if (mpsu_frame_is_given(&framing->reply_frame)) {
        append(&description, ", replies as ",
               mpsu_frame_format(&framing->reply_frame, MPSU_FROM_RACK).text);
    } else {
        append(&description, services[framing->service_rule], value);
    }
    return description;
}
