#include "wire.h"

#include <poll.h>
#include <string.h>

#define SHORTEST_PAUSE (20 * MILLISECOND)
#define SEND_ALLOWANCE SECOND

bool svr188_wire_open(struct svr188_wire *wire, usec_t timeout)
{
    wire->port = port_source_open(wire->source, timeout, &wire->fault);
    wire->cutter = (struct svr188_cutter){0};
    wire->count = wire->taken = 0;
    return wire->port != NULL;
}

void svr188_wire_close(struct svr188_wire *wire)
{
    if (wire->port != NULL) {
        port_close(wire->port);
        wire->port = NULL;
    }
}

/* This long without a byte, and a line has been cut short. */
static usec_t pause_time(const struct svr188_wire *wire)
{
    return SHORTEST_PAUSE + port_wire_time(wire->settings, PORT_FIFO_CHARACTERS);
}

usec_t svr188_wire_free_at(const struct svr188_wire *wire)
{
    if (!svr188_is_midline(&wire->cutter)) {
        return 0;
    }
    /* Noise that never ends must not stop all requests. */
    return usec_min(wire->received_at,
                    wire->busy_since + port_wire_time(wire->settings, SVR188_MAX_LINE)) +
           pause_time(wire);
}

bool svr188_wire_send(struct svr188_wire *wire, const struct svr188_line *line)
{
    wire->cutter = (struct svr188_cutter){0};
    wire->sent = *line;
    wire->bytes_moved += line->size;
    usec_t until = clock_now() + port_wire_time(wire->settings, line->size) + SEND_ALLOWANCE;
    ssize_t sent = port_write(wire->port, line->bytes, line->size, until, &wire->fault);
    return sent == (ssize_t)line->size ||
           (sent >= 0 && error_set(&wire->fault, "the port takes no more bytes"));
}

static bool read_input(struct svr188_wire *wire)
{
    ssize_t count = port_read(wire->port, wire->input, sizeof wire->input, 0, &wire->fault);
    wire->count = count > 0 ? (size_t)count : 0;
    wire->taken = 0;
    if (count > 0) {
        usec_t now = clock_now();
        bool begins_reply = wire->input[0] == '!' || wire->input[0] == '?';
        if (begins_reply && now - wire->received_at > pause_time(wire)) {
            wire->cutter = (struct svr188_cutter){0};
        }
        wire->received_at = now;
    }
    return count >= 0;
}

bool svr188_wire_receive(struct svr188_wire *wire, usec_t until, int wake_fd)
{
    struct pollfd sources[] = {{.fd = port_fd(wire->port), .events = POLLIN},
                               {.fd = wake_fd, .events = POLLIN}};
    const struct timespec wait = clock_timespec(usec_max(until - clock_now(), 0));
    ppoll(sources, 2, &wait, NULL);
    return read_input(wire);
}

static bool is_echo(const struct svr188_wire *wire, const struct svr188_line *line)
{
    return line->size + 1 == wire->sent.size &&
           memcmp(line->bytes, wire->sent.bytes, line->size) == 0;
}

bool svr188_wire_take(struct svr188_wire *wire, struct svr188_line *line)
{
    while (wire->taken < wire->count) {
        if (!svr188_is_midline(&wire->cutter)) {
            wire->busy_since = wire->received_at;
        }
        if (svr188_cut(&wire->cutter, wire->input[wire->taken++], line) && !is_echo(wire, line)) {
            wire->bytes_moved += line->size + 1;
            return true;
        }
    }
    return false;
}
