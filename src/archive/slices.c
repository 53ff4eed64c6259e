#include "slices.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

struct archive_slices *archive_slices_open(struct archive_reader *reader,
                                           const struct archive_chart_query *query,
                                           struct error *error)
{
    if (query->count < 1 || query->count > ARCHIVE_MAX_POINTS) {
        error_set(error, "a trend has from 1 to %d points", ARCHIVE_MAX_POINTS);
        return NULL;
    }
    if (query->from < 0 || query->to <= query->from) {
        error_set(error, "a trend must end after it begins, and begin in 1970 or later");
        return NULL;
    }
    struct archive_slices *slices = memory_new(1, sizeof *slices);
    usec_t span = query->to - query->from;
    usec_t count = (usec_t)query->count;
    for (usec_t i = 0; i <= count; i++) {
        slices->edges[i] = query->from + span / count * i + span % count * i / count;
    }
    /* A failure stays in the reader. */
    archive_leaps_load(reader, query->from, &slices->leaps, error);
    size_t units =
        archive_list_units(reader, &query->tag, slices->columns, COUNT_OF(slices->columns));
    slices->grid = (struct archive_grid){slices->edges, query->count, ARCHIVE_MEAN, &slices->leaps};
    slices->lane =
        (struct archive_lane){&query->tag, slices->columns, units, .grid = &slices->grid};
    return slices;
}

void archive_slices_clear(const struct archive_slices *slices, struct archive_point *points)
{
    for (size_t i = 0; i < slices->grid.row_count; i++) {
        points[i] = (struct archive_point){slices->edges[i], NAN, NAN, NAN, 0, false};
    }
}

void archive_slices_close(struct archive_slices *slices)
{
    for (size_t i = 0; i < slices->lane.column_count; i++) {
        free(slices->columns[i].unit);
    }
    free(slices);
}
