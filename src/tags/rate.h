/* Change per second over a sliding window, in fixed memory. */
#ifndef TAGS_RATE_H
#define TAGS_RATE_H

#include <stdbool.h>
#include <stddef.h>

#include "base/clock.h"

/* The window slides in steps of this fraction of itself. */
enum { TAG_RATE_STEPS = 8 };

struct tag_rate_point {
    usec_t at;
    double value;
};

struct tag_rate {
    size_t count;
    struct tag_rate_point points[TAG_RATE_STEPS + 2]; /* oldest first */
    struct tag_rate_point latest;
    bool is_good;      /* a whole window has been seen */
    double per_second; /* the last known; NaN if none */
    usec_t at;
};

struct tag_rate tag_rate_new(void);
/* A reading no newer than the last adds nothing. If it is the last with another value, as when a
 * total has been set, that is no flow: the rate goes on from the new value. */
void tag_rate_add(struct tag_rate *rate, usec_t window, struct tag_rate_point reading);
/* After bad data. The last rate is kept, for masters that want it held. */
void tag_rate_restart(struct tag_rate *rate);

#endif
