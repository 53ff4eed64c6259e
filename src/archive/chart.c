#include "archive/chart.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "slices.h"

/* The slices of one unit. */
struct pen {
    struct archive_point points[ARCHIVE_MAX_POINTS];
    struct archive_cell means[ARCHIVE_MAX_POINTS];
};

struct chart {
    struct archive_slices *slices;
    struct pen *pens[ARCHIVE_MAX_TABLE_COLUMNS]; /* for each column; NULL until it is needed */
    size_t pen_count;
    bool has_too_many;
    bool gaps[ARCHIVE_MAX_POINTS];
};

static struct pen *pen_for(struct chart *chart, size_t column)
{
    if (chart->pens[column] == NULL && chart->pen_count < ARCHIVE_MAX_CHART_UNITS) {
        chart->pens[column] = memory_new(1, sizeof(struct pen));
        chart->pen_count++;
        archive_slices_clear(chart->slices, chart->pens[column]->points);
    }
    chart->has_too_many |= chart->pens[column] == NULL;
    return chart->pens[column];
}

static void take_share(void *context, const struct archive_share *share)
{
    struct chart *chart = context;
    if (isnan(share->value)) {
        chart->gaps[share->row] = true;
        return;
    }
    struct pen *pen = pen_for(chart, share->column);
    if (pen != NULL) {
        struct archive_point *point = &pen->points[share->row];
        archive_cell_add(&pen->means[share->row], ARCHIVE_MEAN, share);
        point->mean = pen->means[share->row].value;
        point->min = fmin(point->min, share->value);
        point->max = fmax(point->max, share->value);
    }
}

bool archive_read_chart(struct archive_reader *reader, const struct archive_chart_query *query,
                        void (*take)(void *context, const char *unit,
                                     const struct archive_point *points, size_t count),
                        void *context, struct error *error)
{
    struct archive_slices *slices = archive_slices_open(reader, query, error);
    if (slices == NULL) {
        return false;
    }
    struct chart *chart = memory_new(1, sizeof *chart);
    struct archive_lane *lane = &slices->lane;
    chart->slices = slices;
    lane->take = take_share;
    lane->context = chart;
    pen_for(chart, lane->column_count - 1);
    archive_feed_lane(reader, lane, usec_max(archive_last_commit(reader), query->idle));
    bool is_read = archive_reader_end(reader, error) &&
                   (!chart->has_too_many ||
                    error_set(error,
                              "a chart takes at most %d units of a tag; ask for a shorter "
                              "time range",
                              ARCHIVE_MAX_CHART_UNITS));
    for (size_t column = 0; column < lane->column_count; column++) {
        struct pen *pen = chart->pens[column];
        if (is_read && pen != NULL) {
            for (size_t i = 0; i < query->count; i++) {
                pen->points[i].has_gap = chart->gaps[i];
            }
            take(context, lane->columns[column].unit, pen->points, query->count);
        }
        free(pen);
    }
    free(chart);
    archive_slices_close(slices);
    return is_read;
}
