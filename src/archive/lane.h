/* One tag's part of a table: its samples go in, in the order of their ids, and each value is spread
 * over the steps in which it held. No I/O. */
#ifndef ARCHIVE_LANE_H
#define ARCHIVE_LANE_H

#include "archive/table.h"
#include "leaps.h"

struct archive_cell {
    double value;
    usec_t weight; /* how much of the step is known; 0 if none of it */
};

/* Some consecutive rows. */
struct archive_grid {
    const usec_t *edges;
    size_t row_count;
    enum archive_method method;
    const struct archive_leaps *leaps;
};

struct archive_lane {
    const struct archive_table_tag *tag;
    const struct archive_column *columns;
    size_t column_count;
    const struct archive_grid *grid;
    struct archive_cell *cells; /* the grid's rows, for one column after another */

    /* The latest sample. All zeros before the first. */
    struct archive_held {
        int64_t id;
        usec_t utc;
        double value;
        bool has_value;
        bool looks_back; /* it is the mean of a period that has ended, and so does not hold */
        size_t column;   /* column_count, if its unit has none */
    } held;
};

void archive_lane_take(struct archive_lane *lane, const struct archive_sample *sample);
/* For when no sample follows: the latest holds up to that time. */
void archive_lane_end(struct archive_lane *lane, usec_t until);

#endif
