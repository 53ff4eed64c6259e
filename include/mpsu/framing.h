/* How one rack puts requests and replies on the wire. */
#ifndef MPSU_FRAMING_H
#define MPSU_FRAMING_H

#include "mpsu/frame.h"
#include "mpsu/request.h"

enum { MPSU_MAX_AFFIX = 8 };

enum mpsu_size_rule { MPSU_SIZE_AUTO, MPSU_SIZE_DATA, MPSU_SIZE_WITH_HEADER };
enum mpsu_service_rule {
    MPSU_SERVICE_AUTO,
    MPSU_SERVICE_NONE,
    MPSU_SERVICE_ANY,
    MPSU_SERVICE_FIXED
};
enum mpsu_reply_size { MPSU_REPLY_EXACT, MPSU_REPLY_AT_LEAST };
enum mpsu_table_request { MPSU_TABLE_REQUEST_SHORT, MPSU_TABLE_REQUEST_LONG };

struct mpsu_affix {
    uint8_t bytes[MPSU_MAX_AFFIX];
    uint8_t size;
};

/* All zeros means: learn everything, and expect no service bytes but the closing one. */
struct mpsu_framing {
    enum mpsu_size_rule size_rule;
    enum mpsu_service_rule service_rule;
    uint8_t service_byte;
    struct mpsu_affix request_prefix;
    struct mpsu_affix request_suffix;
    struct mpsu_affix reply_prefix;
    /* One with more than the body takes the place of the affixes and the service byte. */
    struct mpsu_frame request_frame;
    struct mpsu_frame reply_frame;
    enum mpsu_reply_size reply_size;
    enum mpsu_table_request table_request;
};

static inline bool mpsu_frame_is_given(const struct mpsu_frame *frame)
{
    return frame->count > 1;
}

/* The frames in force, from whichever form was given. */
struct mpsu_frame mpsu_request_frame(const struct mpsu_framing *framing);
struct mpsu_frame mpsu_reply_frame(const struct mpsu_framing *framing);
bool mpsu_is_table_request(const struct mpsu_request *request);
/* The bytes of the request that go inside the frame. */
size_t mpsu_request_size(const struct mpsu_framing *framing, const struct mpsu_request *request);

struct mpsu_framing_text {
    char text[2 * sizeof(struct mpsu_frame_text) + 96];
};

/* "size counts data only, service byte 0x16" */
struct mpsu_framing_text mpsu_framing_describe(const struct mpsu_framing *framing);

#endif
