/* The SVR188s' turns on the wire. It carries one frame at a time, so frames never collide. */
#include <string.h>

#include "sim.h"

/* The station whose reply is ready first, or NULL. */
static struct svr_station *next_speaker(const struct svr_bus *bus)
{
    struct svr_station *first = NULL;
    for (size_t i = 0; i < bus->count; i++) {
        struct svr_station *station = bus->stations[i];
        if (station->is_replying && (first == NULL || station->busy_until < first->busy_until)) {
            first = station;
        }
    }
    return first;
}

/* A reply is timed from when it was due, so that a late wake-up does not slow the line. */
static bool begin_due_reply(struct sim *sim, usec_t now)
{
    struct svr_bus *bus = &sim->bus;
    struct svr_station *station = next_speaker(bus);
    if (station == NULL || station->busy_until > usec_max(now, bus->free_at)) {
        return false;
    }
    usec_t starts_at = usec_max(station->busy_until, bus->free_at);
    sim_begin_reply(sim, station->reply, starts_at);
    bus->free_at = starts_at + sim_wire_time(sim, station->reply.size);
    station->busy_until = bus->free_at;
    station->is_replying = false;
    sim->is_answering = sim->reply.size > 0;
    if (sim->is_answering) {
        sim_log_bytes(sim, '<', sim->reply.bytes, sim->reply.size, NULL, bus->free_at);
    }
    return true;
}

/* False if there is nothing to do until more comes. */
static bool take_request(struct sim *sim, usec_t now)
{
    const uint8_t *end = memchr(sim->input, '\r', sim->input_size);
    if (end == NULL) {
        if (now >= sim->input_at + PART_REQUEST_LIMIT) {
            sim->input_size = 0;
        }
        return false;
    }
    struct svr_bus *bus = &sim->bus;
    size_t size = (size_t)(end - sim->input) + 1;
    bus->free_at = usec_max(bus->free_at, sim->input_at) + sim_wire_time(sim, size);
    const uint8_t *line = memchr(sim->input, '$', size);
    size_t length = line != NULL ? (size_t)(end - line) : 0;
    struct svr_station *station = svr_bus_find(bus, svr_line_address(line, length));
    enum svr_fault_kind fault =
        station != NULL ? svr_station_hear(station, &bus->faults, line, length, bus->free_at)
                        : SVR_FAULT_NONE;
    sim_log_bytes(sim, '>', sim->input, size, svr_fault_name(fault), now);
    sim_take_from_input(sim, 0, size);
    return true;
}

static usec_t next_event(const struct sim *sim)
{
    usec_t next = sim->input_size > 0 ? sim->input_at + PART_REQUEST_LIMIT : NEVER;
    for (size_t i = 0; i < sim->bus.count; i++) {
        const struct svr_station *station = sim->bus.stations[i];
        if (station->is_replying || station->is_stalled) {
            next = usec_min(next, station->busy_until);
        }
    }
    return next;
}

usec_t svr_line_work(struct sim *sim, usec_t now)
{
    do {
        usec_t next = sim_go_on_replying(sim, now);
        if (next != NEVER) {
            return next;
        }
        for (size_t i = 0; i < sim->bus.count; i++) {
            svr_station_work(sim->bus.stations[i], sim->delay, now);
        }
    } while (begin_due_reply(sim, now) || take_request(sim, now));
    return next_event(sim);
}
