#include "lane.h"

#include <math.h>
#include <string.h>

/* The first row that ends after the time; row_count if none does. */
static size_t row_at(const struct archive_grid *grid, usec_t utc)
{
    size_t low = 0;
    for (size_t high = grid->row_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (grid->edges[middle + 1] <= utc) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static void add(struct archive_cell *cell, enum archive_method method, double value, usec_t weight)
{
    if (cell->weight == 0 || method == ARCHIVE_LAST) {
        cell->value = value;
    } else if (method == ARCHIVE_MEAN) {
        /* A running mean, which unlike a sum gives a steady value back exactly. */
        cell->value += (value - cell->value) * ((double)weight / (double)(cell->weight + weight));
    } else {
        cell->value = method == ARCHIVE_MIN ? fmin(cell->value, value) : fmax(cell->value, value);
    }
    cell->weight += weight;
}

/* The held value counts for that time. */
static void spread(struct archive_lane *lane, usec_t from, usec_t to)
{
    const struct archive_grid *grid = lane->grid;
    if (lane->held.column == lane->column_count) {
        return;
    }
    struct archive_cell *cells = lane->cells + lane->held.column * grid->row_count;
    for (size_t row = row_at(grid, from); row < grid->row_count && grid->edges[row] < to; row++) {
        usec_t weight = usec_min(to, grid->edges[row + 1]) - usec_max(from, grid->edges[row]);
        add(&cells[row], grid->method, lane->held.value, weight);
    }
}

void archive_lane_end(struct archive_lane *lane, usec_t until)
{
    if (lane->held.has_value && !lane->held.looks_back) {
        until -= archive_leaps_between(lane->grid->leaps, lane->held.utc, until);
        /* A reading counts even if nothing is known of the time after it. */
        spread(lane, lane->held.utc, usec_max(until, lane->held.utc + 1));
    }
}

static size_t column_of(const struct archive_lane *lane, const char *unit)
{
    size_t column = 0;
    while (column < lane->column_count && strcmp(lane->columns[column].unit, unit) != 0) {
        column++;
    }
    return column;
}

/* The length of the period that a sample ends, which need not be that of today's configuration.
 * Periods are counted from 1970, so 0 tells that the tag was recorded by change at the time. */
static usec_t period_ended(const struct archive_table_tag *tag, const struct archive_held *before,
                           usec_t utc)
{
    if (tag->record != RECORD_LAST && tag->record != RECORD_MEAN) {
        return 0;
    }
    usec_t since = utc - before->utc;
    if (before->has_value && since > 0 && utc % since == 0) {
        return since;
    }
    return utc % tag->period == 0 ? tag->period : 0;
}

/* The first mean after a gap covers only the time since the gap ended, which is not recorded. It
 * is kept to the step in which its period ends, since any earlier one may have been all gap. */
static usec_t start_of_mean(const struct archive_lane *lane, const struct archive_held *before,
                            usec_t period)
{
    usec_t end = lane->held.utc;
    usec_t start = end - period;
    if (!before->has_value) {
        start = usec_max(start, lane->grid->edges[row_at(lane->grid, end - 1)]);
    }
    return before->utc < end ? usec_max(start, before->utc) : start;
}

void archive_lane_take(struct archive_lane *lane, const struct archive_sample *sample)
{
    /* What seemed to come before was recorded later, by a clock that had been set back. */
    if (sample->id < lane->held.id) {
        lane->held = (struct archive_held){0};
    }
    const struct archive_held before = lane->held;
    size_t column = column_of(lane, sample->unit);
    bool has_value = sample->quality == ARCHIVE_GOOD;
    /* The gap that closes an old unit may come after the first value in the new one. */
    if (!has_value && before.has_value && column != before.column) {
        return;
    }
    archive_lane_end(lane, sample->utc);
    usec_t period = has_value ? period_ended(lane->tag, &before, sample->utc) : 0;
    bool looks_back = period > 0 && lane->tag->record == RECORD_MEAN;
    lane->held = (struct archive_held){sample->id, sample->utc, sample->value,
                                       has_value,  looks_back,  column};
    if (looks_back) {
        spread(lane, start_of_mean(lane, &before, period), sample->utc);
    } else if (period > 0 && before.has_value && lane->grid->method == ARCHIVE_LAST) {
        /* The last reading of a period is also the last of a step that ends with it. */
        spread(lane, sample->utc - 1, sample->utc);
    }
}
