/* A tag's records, reduced to a fixed number of points. Each counts once, at its own time. */
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "slices.h"

struct trend {
    struct archive_point *points;
    size_t *columns; /* for each point, the unit of its values */
};

static void take_share(void *context, const struct archive_share *share)
{
    const struct trend *trend = context;
    struct archive_point *point = &trend->points[share->row];
    double value = share->value;
    if (isnan(value)) {
        point->has_gap = true;
    } else if (point->count == 0 ||
               (share->is_first && share->column != trend->columns[share->row])) {
        /* A record replaces the value that held, and any records in an earlier unit. */
        point->min = point->mean = point->max = value;
        point->count = share->is_first;
        trend->columns[share->row] = share->column;
    } else if (share->is_first) {
        point->count++;
        point->min = fmin(point->min, value);
        point->max = fmax(point->max, value);
        point->mean += (value - point->mean) / point->count;
    }
}

bool archive_read_trend(struct archive_reader *reader, const char *tag, usec_t from, usec_t to,
                        struct archive_point *points, size_t count, struct error *error)
{
    const struct archive_chart_query query = {{tag, "", RECORD_OFF, 0}, from, to, count, 0};
    struct archive_slices *slices = archive_slices_open(reader, &query, error);
    if (slices == NULL) {
        return false;
    }
    struct trend trend = {points, memory_new(count, sizeof *trend.columns)};
    archive_slices_clear(slices, points);
    slices->lane.take = take_share;
    slices->lane.context = &trend;
    /* A value is not drawn on once the recorder has fallen silent. */
    usec_t vouched_until = archive_last_commit(reader) + 2 * ARCHIVE_HEARTBEAT;
    bool is_open = archive_feed_lane(reader, &slices->lane, vouched_until);
    for (size_t i = 0; is_open && i < count; i++) {
        points[i].has_gap |= points[i].utc >= vouched_until && isnan(points[i].mean);
    }
    free(trend.columns);
    archive_slices_close(slices);
    return archive_reader_end(reader, error);
}
