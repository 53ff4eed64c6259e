/* Lines on a port: requests out, and whatever comes in. It keeps no account of which is whose. */
#ifndef SVR188_WIRE_H
#define SVR188_WIRE_H

#include "port/source.h"
#include "svr188/codec.h"

/* Set the settings and the source, and zero the rest. */
struct svr188_wire {
    const struct port_settings *settings;
    struct port_source *source;
    struct port *port;
    struct error fault; /* after a call has returned false */
    uint64_t bytes_moved;

    struct svr188_cutter cutter;
    struct svr188_line sent;
    usec_t received_at;
    usec_t busy_since; /* the first byte of the line that is coming in */
    size_t count;
    size_t taken;
    uint8_t input[512];
};

bool svr188_wire_open(struct svr188_wire *wire, usec_t timeout);
void svr188_wire_close(struct svr188_wire *wire);

/* Drops the line that was coming in, if any. */
bool svr188_wire_send(struct svr188_wire *wire, const struct svr188_line *line);
/* Waits for input until that time, or until the descriptor, which may be -1, is readable. */
bool svr188_wire_receive(struct svr188_wire *wire, usec_t until, int wake_fd);
/* The next whole line that has been received. An echo of the last request is left out. */
bool svr188_wire_take(struct svr188_wire *wire, struct svr188_line *line);
/* Nothing should be sent before, since a line is coming in. */
usec_t svr188_wire_free_at(const struct svr188_wire *wire);

#endif
