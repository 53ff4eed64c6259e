/* A capture as the host's bytes and the rack's, without any echo. */
#ifndef TAP_STREAMS_H
#define TAP_STREAMS_H

#include "tap/capture.h"

struct stream {
    size_t size;
    uint8_t *bytes;
    usec_t *at;
    uint32_t *order; /* among the bytes of both streams */
};

/* A long silence of both, by the places of the bytes that follow it. If the host is the one to end
 * it, an exchange begins there. */
struct idle {
    uint32_t host;
    uint32_t rack;
    bool is_certain; /* otherwise the lag hides who spoke first */
};

struct streams {
    struct stream host;
    struct stream rack;
    usec_t lag; /* by how much the two streams' times may disagree; 0 if the order is exact */
    bool echoes;
    size_t idle_count;
    struct idle *idles; /* those that the host may have ended */
};

struct streams tap_streams_new(const struct tap_capture *capture, enum tap_side host_side);
void tap_streams_free(struct streams *streams);
/* The place of the first of the rack's bytes that was heard after that byte of the host's. */
size_t tap_streams_rack_after(const struct streams *streams, size_t host_place);
/* Whether nearly all that came from that side came straight back from the other. */
bool tap_is_echoed(const struct tap_capture *capture, enum tap_side side);

#endif
