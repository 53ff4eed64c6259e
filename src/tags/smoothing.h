/* A first-order filter that goes by the time between readings. It also keeps the last good value.
 */
#ifndef TAGS_SMOOTHING_H
#define TAGS_SMOOTHING_H

#include <stdbool.h>

#include "base/clock.h"

/* All zeros is a filter that has had no reading. */
struct tag_smoothing {
    double value;
    usec_t at;       /* of the last reading; 0 if there has been none */
    double distance; /* the furthest that it has lagged since it last caught up */
    bool is_running; /* or else the next reading is taken as it is */
};

/* A reading that is no newer than the last adds nothing, unless the time constant is 0. */
void tag_smoothing_add(struct tag_smoothing *filter, usec_t time_constant, double value, usec_t at);

#endif
