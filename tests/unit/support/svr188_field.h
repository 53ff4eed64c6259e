/* The real driver's units and traffic, on a virtual line of 115200 baud with modelled SVR188s. */
#ifndef SUPPORT_SVR188_FIELD_H
#define SUPPORT_SVR188_FIELD_H

#include "../../../src/svr188/traffic.h"
#include "svr188_model.h"

enum field_fault {
    FAULT_NONE,
    FAULT_DEAF,
    FAULT_SILENT,
    FAULT_LATE,
    FAULT_REFUSED,
    FAULT_CUT,
    FAULT_SPOILED,
    FAULT_REPEATED,
    FAULT_OVERTAKEN, /* late, and later replies do not wait for it */
    FAULT_KINDS
};

struct field_unit {
    struct model_unit model;
    struct svr188_unit *driver;
    bool is_dead;
    enum field_fault next_fault; /* strikes once */
    usec_t delay;                /* of a reply that is late or overtaken */
    usec_t busy_until;
};

struct field_reply {
    usec_t at;
    struct svr188_line line;
};

struct field {
    usec_t now;
    struct config *config;
    struct svr188_traffic traffic;
    size_t count;
    struct field_unit units[CONFIG_MAX_DEVICES];
    size_t reply_count;
    struct field_reply replies[256]; /* in order of arrival */
    struct svr188_cutter cutter;
    usec_t received_at;
    uint32_t seed;
    usec_t time_on[128]; /* that exchanges have taken, by their command's letter */

    /* Each may be NULL. The request is without its head and its checksum. */
    void (*before_request)(struct field *field, struct field_unit *unit, const char *request);
    void (*after_event)(struct field *field);
};

/* Units at addresses from 1, which collect from their models' archives. */
void field_open(struct field *field, size_t units, unsigned channels, bool has_checksums);
void field_close(struct field *field);
void field_run(struct field *field, usec_t duration);
unsigned field_draw(struct field *field, unsigned bound);
struct channel_value field_value(const struct field *field, const struct field_unit *unit,
                                 unsigned channel);

#endif
