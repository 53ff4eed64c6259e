/* One tag's history in equal slices, for drawing. It goes by the same rules as a table. */
#ifndef ARCHIVE_CHART_H
#define ARCHIVE_CHART_H

#include "archive/table.h"

enum { ARCHIVE_MAX_CHART_UNITS = 8 };

struct archive_chart_query {
    struct archive_table_tag tag;
    usec_t from;
    usec_t to;    /* should not lie in the future */
    size_t count; /* of slices, from 1 to ARCHIVE_MAX_POINTS */
    usec_t idle;  /* as in struct archive_health; 0 if it is not known */
};

/* Calls back for each unit in which the tag has values in the range, and last for its latest unit,
 * with values or without. A point's mean is weighted by time, and its count is 0. Time that the
 * recorder has yet to commit has no value, and is no gap. */
bool archive_read_chart(struct archive_reader *reader, const struct archive_chart_query *query,
                        void (*take)(void *context, const char *unit,
                                     const struct archive_point *points, size_t count),
                        void *context, struct error *error);

#endif
