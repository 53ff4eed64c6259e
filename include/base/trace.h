/* A ring of recent frames from every line, filled only while somebody watches. */
#ifndef BASE_TRACE_H
#define BASE_TRACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/clock.h"

enum { TRACE_MAX_BYTES = 513, TRACE_RING_FRAMES = 4096 };

enum trace_protocol { TRACE_DEVICE, TRACE_MODBUS_MBAP, TRACE_MODBUS_RTU, TRACE_MODBUS_ASCII };

struct trace_frame {
    enum trace_protocol protocol;
    bool is_reply;
    usec_t utc;     /* set by trace_put */
    usec_t elapsed; /* of a reply: since its request */
    char peer[72];  /* the device's name, or the master's */
    uint8_t result; /* of an MPSU reply: its enum mpsu_result */
    /* Of an MPSU frame: the request without its service bytes, so a reply decodes on its own. */
    uint8_t request[8];
    uint16_t size;
    uint16_t after_data; /* of an MPSU reply: how many of its last bytes are padding or frame */
    uint8_t bytes[TRACE_MAX_BYTES]; /* as on the wire */
};

struct trace;

struct trace *trace_new(void);
void trace_free(struct trace *trace);

/* Any thread. Ask first: it costs one atomic load. A NULL trace is never watched. */
bool trace_is_watched(const struct trace *trace);
/* Any thread. Never waits for a watcher: the oldest frame is overwritten. */
void trace_put(struct trace *trace, const struct trace_frame *frame);

/* Returns the watcher's first position. */
uint64_t trace_watch(struct trace *trace);
void trace_unwatch(struct trace *trace);
/* Copies the frame at *position and advances. Adds to *lost the frames overwritten unread. */
bool trace_next(struct trace *trace, uint64_t *position, struct trace_frame *frame, uint64_t *lost);

#endif
