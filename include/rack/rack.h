/* One rack: a thread that owns its port, an image to read, and a queue to write through. */
#ifndef RACK_RACK_H
#define RACK_RACK_H

#include "base/journal.h"
#include "base/log.h"
#include "base/trace.h"
#include "config/config.h"
#include "rack/image.h"
#include "rack/job.h"

struct lineups;
struct rack;
struct store;

/* Each may be NULL or empty, and must outlive the rack. */
struct rack_services {
    struct log *log;
    struct trace *trace;
    struct store *store;
    struct journal journal;
    struct lineups *lineups; /* shared by the gateway's racks */
};

/* Told under the rack's lock. Each call may be NULL. */
struct rack_observer {
    /* After each reading, confirmed write or fault of a module. */
    void (*module_changed)(void *context, const struct rack_image *image,
                           const struct rack_module *module, usec_t now);
    /* Along with the channel's own event. The value is as in struct rack_value. */
    void (*output_set)(void *context, struct mpsu_channel output, double value, const char *who);
    /* Likewise, in pulses, and before the module changes. */
    void (*total_set)(void *context, struct mpsu_channel counter, uint64_t was, uint64_t total,
                      const char *who);
    void *context;
};

/* Copies what it needs of the configuration, and loads the stored state. Touches no port. */
struct rack *rack_new(const struct config_gateway *gateway, const struct config_rack *config,
                      const struct rack_services *services);
void rack_start(struct rack *rack);
/* Refuses what is queued. The thread finishes a write that has begun, applies on_stop, and ends. */
void rack_request_stop(struct rack *rack);
bool rack_has_stopped(struct rack *rack);
void rack_free(struct rack *rack);

const char *rack_name(const struct rack *rack);
/* The table that the rack was made with. No reload changes it. */
const struct mpsu_types *rack_types(const struct rack *rack);
/* Whether the thread has been seen working or waiting lately. A silent rack counts as alive. */
bool rack_is_alive(struct rack *rack, usec_t now);

/* Hold the lock for microseconds: no I/O, and no other rack_ call that takes a struct rack. */
const struct rack_image *rack_lock(struct rack *rack);
void rack_unlock(struct rack *rack);
void rack_snapshot(struct rack *rack, struct rack_image *copy);
/* With the lock held. */
void rack_observe(struct rack *rack, struct rack_observer observer);

/* Any thread. On RACK_PENDING the ticket is told later. Without a ticket a job that has been queued
 * counts as RACK_DONE, and a later failure goes to the log. */
enum rack_outcome rack_submit(struct rack *rack, const struct rack_plan *plan,
                              const struct rack_origin *origin, struct rack_ticket *ticket);
/* Feeds the watchdog as rack_submit would, for a request that has arrived but must wait its turn.
 */
void rack_announce(struct rack *rack, const struct rack_plan *plan,
                   const struct rack_origin *origin);
/* The master's only request waits for another rack, or no longer does. */
void rack_excuse_master(struct rack *rack, const struct rack_origin *origin, bool is_waiting);
/* Reads the modules whose slots have their bit set. Readers who wait together share one exchange.
 * Whatever the outcome, the image then tells the truth about them. */
enum rack_outcome rack_demand(struct rack *rack, uint64_t slots, const struct rack_origin *origin,
                              struct rack_ticket *ticket);
/* Pending until the master's writes that were submitted without a ticket have been settled. */
enum rack_outcome rack_await_writes(struct rack *rack, const struct rack_origin *origin,
                                    struct rack_ticket *ticket);

/* Sets a counter's total as of its last reading, which must be good. Pending until it is stored. */
enum rack_outcome rack_set_total(struct rack *rack, struct mpsu_channel counter, uint64_t total,
                                 const struct rack_origin *origin, struct rack_ticket *ticket);

/* Applies the keys that a reload may change, where they differ from those last configured. */
void rack_reconfigure(struct rack *rack, const struct config_rack *config);

#endif
