/* A time range, cut into steps by a zone's clocks. */
#ifndef REPORT_STEPS_H
#define REPORT_STEPS_H

#include "report/zone.h"

/* "10s", "15m", "1h" or "1d": whole seconds up to a day, or whole days up to 366. */
bool report_parse_step(const char *text, usec_t *step, struct error *error);
/* The shortest round step that cuts the span into about that many at most. */
usec_t report_choose_step(usec_t span, size_t most);

struct report_step_text {
    char text[24];
};

struct report_step_text report_step_text(usec_t step);

/* Where a range must begin to have `count` steps, one or more; but not before `earliest`. */
usec_t report_steps_back(const struct zone *zone, usec_t earliest, usec_t to, usec_t step,
                         size_t count);

struct report_steps {
    usec_t *edges; /* UTC, one more than there are steps; to be freed */
    size_t count;
};

/* The whole steps that cover the range, which must not be empty. Those shorter than a day are
 * counted from each midnight. False, with nothing to free, if there would be more than `most`. */
bool report_cut_steps(const struct zone *zone, usec_t from, usec_t to, usec_t step, size_t most,
                      struct report_steps *steps);

#endif
