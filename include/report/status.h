/* The state of the whole gateway, as JSON. All calls belong to the service thread. */
#ifndef REPORT_STATUS_H
#define REPORT_STATUS_H

#include <jansson.h>

#include "archive/archive.h"
#include "map/map.h"
#include "modbus/server.h"

enum { REPORT_MAX_MASTERS = 256 };

/* Each must outlive the report. */
struct report_sources {
    struct event_base *loop;
    struct map *map;
    struct server *server;
    struct mailbox *server_mailbox;
    struct archive *archive;     /* NULL if the recorder is off */
    const struct config *config; /* the one that the daemon started with */
    /* Fills in the trouble and the expiries of a zeroed entry. NULL if the monitor is off. */
    void (*describe_monitor)(void *context, struct server_listener *listener);
    void *monitor_context;
};

struct report;

struct report *report_new(const struct report_sources *sources);
void report_free(struct report *report);

/* As in struct archive_health; 0 if the recorder is off. */
usec_t report_recorder_idle(const struct report *report);

json_t *report_status(const struct report *report);
/* What makes the gateway unhealthy: an array of "DEVICE: trouble" and then "SECTION: trouble" for
 * listeners, without line ends. */
json_t *report_troubles(const struct report *report);
json_t *report_device(const struct report *report, const struct map_unit *unit);
struct device_summary report_summary(struct device *device);

#endif
