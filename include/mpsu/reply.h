/* Whether some bytes are a reply. */
#ifndef MPSU_REPLY_H
#define MPSU_REPLY_H

#include "mpsu/codes.h"
#include "mpsu/framing.h"

enum {
    MPSU_HEADER_SIZE = 4,
    MPSU_MAX_REPLY = MPSU_MAX_BODY,
    MPSU_STATE_DONE = 1,
    MPSU_STATE_FAILED = 2,
};

struct mpsu_reply {
    /* MPSU_IN_PROGRESS while the bytes are a good beginning. */
    enum mpsu_result result;
    bool has_header;         /* and it is right for the request */
    bool lacks_only_service; /* all has come but what closes the frame */
    size_t missing;          /* bytes still to come, at least */
    uint16_t size_field;
    const uint8_t *data; /* into the bytes given */
    size_t data_size;    /* may be more than was asked for, with MPSU_REPLY_AT_LEAST */
};

/* Judges all that has arrived since the request. Nothing in the framing may be AUTO. */
struct mpsu_reply mpsu_reply_parse(const struct mpsu_framing *framing,
                                   const struct mpsu_request *request, const uint8_t *bytes,
                                   size_t count);
/* Bytes on the wire around a reply's data. */
size_t mpsu_reply_overhead(const struct mpsu_framing *framing);

#endif
