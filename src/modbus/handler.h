/* Carries out one master's requests against the map, one at a time. It knows no transport. */
#ifndef MODBUS_HANDLER_H
#define MODBUS_HANDLER_H

#include "adu.h"
#include "diagnostics.h"

struct handler {
    /* The owner's to fill. */
    const struct map *map;
    struct diagnostics *diagnostics;
    enum config_framing framing;
    bool may_write;
    bool is_overdue; /* the request has waited out the write deadline behind another */
    struct map_caller caller;
    struct adu request;

    struct map_unit *unit; /* NULL if the request was turned away for its unit or its function */
    struct pdu_ranges ranges;
    bool is_writing;
    bool has_broadcast;
};

/* Large, and only as much of it is filled as the request needs. */
struct handler_answer {
    enum map_answer code;
    struct pdu encoded; /* the whole reply, for a function that libmodbus cannot build; or empty */
    struct map_range range;
    uint16_t values[PDU_MAX_VALUES]; /* of the range, if the request reads */
};

/* Such a request is carried out without waiting, and its answer must not be sent. */
bool handler_is_broadcast(const struct handler *handler);
/* For a request that has arrived but must wait behind another: if it writes, its master is alive.
 */
void handler_announce(const struct handler *handler, const struct adu *request, usec_t arrived_at);
/* A digest of what the addresses that the request writes hold now, and of their quality. It is 0
 * where an answer does not say that they have changed: for a broadcast, and a queued write. */
uint64_t handler_outputs_digest(const struct handler *handler, const struct adu *request);
/* After MAP_PENDING the caller's ticket is told, and handler_resume takes its outcome. */
void handler_start(struct handler *handler, struct handler_answer *answer);
void handler_resume(struct handler *handler, enum device_outcome outcome,
                    struct handler_answer *answer);

#endif
