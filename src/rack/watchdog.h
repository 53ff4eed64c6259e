/* The watchdog: armed, fed, tripped, latched. Pure: it knows nothing of the line or of outputs.
 * Each master that feeds it has a deadline of its own, and it trips when the last has passed. */
#ifndef RACK_WATCHDOG_H
#define RACK_WATCHDOG_H

#include <stdbool.h>
#include <stddef.h>

#include "base/clock.h"

/* Past this many, the master whose deadline is nearest is forgotten, which changes no deadline. */
enum { WATCHDOG_FEEDERS = 8 };

struct watchdog_settings {
    usec_t period; /* 0: off */
    bool latches;
};

/* What outlives the daemon. */
struct watchdog_memory {
    bool is_armed;
    bool is_tripped; /* until acknowledged */
    bool owes_safe;  /* until the trip has been handed to the outputs */
};

struct watchdog_feeder {
    uint64_t master;
    usec_t deadline;      /* 0: the place is free */
    usec_t waiting_since; /* 0: not waiting */
    usec_t allowance;     /* of waiting for anything but a write, until the next feed */
    bool waits_for_write;
};

/* The members are private. It is a plain value, so that a test can search its states. */
struct watchdog {
    struct watchdog_settings settings;
    struct watchdog_memory memory;
    usec_t grace_until;
    usec_t refuses_before;
    struct watchdog_feeder feeders[WATCHDOG_FEEDERS];
};

struct watchdog watchdog_new(struct watchdog_settings settings, struct watchdog_memory memory,
                             usec_t now);
struct watchdog_memory watchdog_memory(const struct watchdog *watchdog);

/* A write has arrived. One that cannot be passed on feeds the watchdog, but does not arm it. */
void watchdog_feed(struct watchdog *watchdog, uint64_t master, usec_t arrived_at, bool arms);
/* A master's only outstanding request waits for the rack, and its clock stands still meanwhile. */
void watchdog_begin_wait(struct watchdog *watchdog, uint64_t master, bool for_write, usec_t now);
void watchdog_end_wait(struct watchdog *watchdog, uint64_t master, usec_t now);

usec_t watchdog_due_at(const struct watchdog *watchdog);
/* Returns whether it trips now. */
bool watchdog_watch(struct watchdog *watchdog, usec_t now);
/* Returns whether a trip has yet to be handed to the outputs, and takes that as done. */
bool watchdog_take_trip(struct watchdog *watchdog);
/* Returns whether there was a trip to acknowledge. */
bool watchdog_acknowledge(struct watchdog *watchdog, usec_t arrived_at);

/* Whether a request that arrived then is older than a trip, and must not be carried out. */
bool watchdog_refuses(const struct watchdog *watchdog, usec_t arrived_at);
bool watchdog_is_latched(const struct watchdog *watchdog);

#endif
