/* Failing modules: what is said of them, and how they are kept from starving the rest. It owns each
 * module's fault, last result and counts of errors in the image. */
#ifndef RACK_HEALTH_H
#define RACK_HEALTH_H

#include "notices.h"

struct health_failure {
    enum mpsu_result result;
    usec_t cost;      /* to the line, with the recovery */
    bool is_unsafe;   /* the module is owed safe values */
    unsigned retries; /* how many such failures in a row leave its data good */
};

struct health;

struct health *health_new(struct rack_image *image, const struct notices *notices);
void health_free(struct health *health);

/* For a module that is new in its slot, or has been away. */
void health_reset(struct health *health, size_t slot);
void health_succeeded(struct health *health, size_t slot, usec_t elapsed);
/* Returns whether the module is spared, and is to be tried again without a pause. */
bool health_failed(struct health *health, size_t slot, struct health_failure failure, usec_t now);
/* A whole reading has been published. */
void health_read(struct health *health, size_t slot, bool has_rejected, usec_t now);
/* A write that had been answered as queued never went out. */
void health_count_unsent(struct health *health, size_t slot, enum mpsu_result result);
void health_note_link_down(struct health *health);
/* The rack has just listed the module. */
void health_listed(struct health *health, size_t slot, usec_t now);
/* After a recovery: whether the module that last timed out did answer in the end. */
void health_note_late_reply(struct health *health, bool had_one);
/* The modules get their next try at once, as if they had not been silent. */
void health_hurry(struct health *health, uint64_t slots);

unsigned health_failures(const struct health *health, size_t slot); /* in a row */
usec_t health_retry_at(const struct health *health, size_t slot);
/* Whether it has gone unanswered twice since it was hurried. */
bool health_is_hopeless(const struct health *health, size_t slot);
bool health_refuses_writes(const struct health *health, size_t slot, usec_t now);
/* Whether the scan should have a cycle before the next write: three silences in a row could hold
 * the line for long enough to make the other modules stale. */
bool health_defers_writes(const struct health *health, size_t slot, usec_t now);
/* For a line that waits out each time-out: a shorter one for a module that is dead silent. */
usec_t health_shorten_timeout(const struct health *health, size_t slot, bool is_write, usec_t full);
/* When the table is needed, to learn whether a failing module is still there. */
usec_t health_listing_due(const struct health *health);

#endif
