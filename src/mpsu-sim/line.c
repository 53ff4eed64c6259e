/* A pty has no baud rate, so the time that bytes would spend on a wire is spent here. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/bytes.h"
#include "sim.h"

#define PART_REQUEST_LIMIT (200 * MILLISECOND)
/* At high rates bytes go in small groups, as from a UART's FIFO. The last is always on time. */
#define SHORTEST_PAUSE MILLISECOND
/* Where a character is hardly longer than this, the last moments of a reply are polled through. */
#define TIMER_LATENESS ((usec_t)50)

enum { BITS_PER_CHARACTER = 10, REQUEST_HEADER = 4 };

static usec_t wire_time(const struct sim *sim, size_t characters)
{
    return sim->baud == 0 ? 0 : (usec_t)characters * BITS_PER_CHARACTER * SECOND / sim->baud;
}

static void log_bytes(const struct sim *sim, char direction, const uint8_t *bytes, size_t size,
                      enum fault_kind fault, usec_t at)
{
    if (sim->log == NULL) {
        return;
    }
    char text[3 * FRAME_SIZE];
    fprintf(sim->log, "%.6f %c %s%s%s\n", (double)(at - sim->started_at) / (double)SECOND,
            direction, bytes_hex(bytes, size, text, sizeof text), fault != FAULT_NONE ? " # " : "",
            fault != FAULT_NONE ? fault_name(fault) : "");
    fflush(sim->log);
}

void line_forget(struct sim *sim)
{
    sim->input_size = 0;
    sim->reply.size = 0;
    sim->reply_sent = 0;
}

void line_receive(struct sim *sim, usec_t now)
{
    if (sim->input_size == SIM_INPUT_SIZE) {
        sim->input_size = 0; /* an overrun */
    }
    ssize_t count =
        read(sim->cable.fd, sim->input + sim->input_size, SIM_INPUT_SIZE - sim->input_size);
    if (count > 0 && sim->powered) {
        sim->input_size += (size_t)count;
        sim->input_at = now;
    } else if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        cable_drop(&sim->cable);
        line_forget(sim);
    }
}

static bool has_affix(const uint8_t *bytes, const struct mpsu_affix *affix)
{
    return memcmp(bytes, affix->bytes, affix->size) == 0;
}

static void serve(struct sim *sim, const uint8_t *request, size_t size_on_wire, usec_t now)
{
    struct fault fault = faults_take(&sim->faults, request);
    struct model_reply reply = {.failed = true};
    if (fault.kind != FAULT_DEAF && fault.kind != FAULT_REFUSE) {
        reply = model_serve(&sim->model, request, now);
    }
    sim->reply = fault_frame(fault, &sim->framing, reply);
    sim->reply_sent = 0;
    sim->reply_starts_at = now + wire_time(sim, size_on_wire) + sim->delay + fault.delay;
    sim->wire_bytes += size_on_wire;
    log_bytes(sim, '>', sim->input, size_on_wire, fault.kind, now);
    if (sim->reply.size > 0) {
        log_bytes(sim, '<', sim->reply.bytes, sim->reply.size, FAULT_NONE,
                  sim->reply_starts_at + wire_time(sim, sim->reply.size));
    }
}

static bool take_request(struct sim *sim, usec_t now)
{
    const struct mpsu_affix *prefix = &sim->framing.request_prefix;
    const struct mpsu_affix *suffix = &sim->framing.request_suffix;
    const uint8_t *request = sim->input + prefix->size;
    bool has_header = sim->input_size >= (size_t)prefix->size + REQUEST_HEADER;
    size_t size = has_header ? prefix->size + model_request_size(request) + suffix->size : SIZE_MAX;
    if (sim->input_size < size) {
        sim->input_size = now < sim->input_at + PART_REQUEST_LIMIT ? sim->input_size : 0;
        return false;
    }
    if (has_affix(sim->input, prefix) && has_affix(sim->input + size - suffix->size, suffix)) {
        serve(sim, request, size, now);
    }
    sim->input_size -= size;
    memmove(sim->input, sim->input + size, sim->input_size);
    return true;
}

static usec_t send_due_bytes(struct sim *sim, usec_t now)
{
    size_t due = sim->reply_sent;
    while (due < sim->reply.size && sim->reply_starts_at + wire_time(sim, due + 1) <= now) {
        due++;
    }
    /* A wire loses what nobody reads, so a failed write is no error. */
    if (due > sim->reply_sent &&
        write(sim->cable.fd, sim->reply.bytes + sim->reply_sent, due - sim->reply_sent) < 0) {
        due = sim->reply.size;
    }
    sim->wire_bytes += due - sim->reply_sent;
    sim->reply_sent = due;
    usec_t next = usec_max(sim->reply_starts_at + wire_time(sim, due + 1), now + SHORTEST_PAUSE);
    usec_t lead = wire_time(sim, 1) < 4 * TIMER_LATENESS ? TIMER_LATENESS : 0;
    return usec_min(next, sim->reply_starts_at + wire_time(sim, sim->reply.size) - lead);
}

usec_t line_work(struct sim *sim, usec_t now)
{
    do {
        usec_t next = send_due_bytes(sim, now);
        if (sim->reply_sent < sim->reply.size) {
            return next;
        }
    } while (take_request(sim, now));
    return sim->input_size > 0 ? sim->input_at + PART_REQUEST_LIMIT : NEVER;
}
