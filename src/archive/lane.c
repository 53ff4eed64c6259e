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

void archive_cell_add(struct archive_cell *cell, enum archive_method method,
                      const struct archive_share *share)
{
    double value = share->value;
    if (cell->weight == 0 || method == ARCHIVE_LAST) {
        cell->value = value;
    } else if (method == ARCHIVE_MEAN) {
        /* A running mean, which unlike a sum gives a steady value back exactly. */
        cell->value += (value - cell->value) *
                       ((double)share->weight / (double)(cell->weight + share->weight));
    } else {
        cell->value = method == ARCHIVE_MIN ? fmin(cell->value, value) : fmax(cell->value, value);
    }
    cell->weight += share->weight;
}

void archive_lane_spread(const struct archive_lane *lane, struct archive_share share, usec_t from,
                         usec_t to)
{
    const struct archive_grid *grid = lane->grid;
    if (from >= to) {
        return;
    }
    for (size_t row = row_at(grid, from); row < grid->row_count && grid->edges[row] < to; row++) {
        usec_t weight = usec_min(to, grid->edges[row + 1]) - usec_max(from, grid->edges[row]);
        lane->take(lane->context,
                   &(struct archive_share){row, share.column, share.value, weight,
                                           share.is_first && grid->edges[row] <= from});
    }
}

/* The held value, or NaN for a gap, counts for that time. */
static void spread(const struct archive_lane *lane, double value, usec_t from, usec_t to)
{
    if (isnan(value) || lane->held.column != lane->column_count) {
        archive_lane_spread(
            lane,
            (struct archive_share){.column = lane->held.column, .value = value, .is_first = true},
            from, to);
    }
}

/* Returns the time up to which the held sample has been counted. */
static usec_t hold(const struct archive_lane *lane, usec_t until)
{
    const struct archive_held *held = &lane->held;
    if (held->id == 0 || held->looks_back) {
        return held->id == 0 ? until : held->utc;
    }
    if (held->has_value) {
        until -= archive_leaps_between(lane->grid->leaps, held->utc, until);
    }
    /* A sample counts even if nothing is known of the time after it. */
    until = usec_max(until, held->utc + 1);
    spread(lane, held->has_value ? held->value : NAN, held->utc, until);
    return until;
}

static void offer_gap(struct archive_lane *lane, struct archive_gap gap)
{
    const struct archive_grid *grid = lane->grid;
    gap.from = usec_max(usec_max(gap.from, lane->reached), grid->edges[0]);
    gap.to = usec_min(gap.to, grid->edges[grid->row_count]);
    gap.opened_by = lane->held.id;
    gap.known_until = lane->held.id != 0 ? gap.known_until : 0;
    if (gap.from < gap.to) {
        lane->fill(lane, &gap);
        lane->reached = gap.to;
    }
}

/* Counts the time from the held sample to the next, whose own time begins at `start`. */
static void lead_up_to(struct archive_lane *lane, const struct archive_sample *next, usec_t start)
{
    if (lane->fill == NULL) {
        spread(lane, NAN, hold(lane, next->utc), start);
        return;
    }
    usec_t from = lane->held.has_value ? hold(lane, next->utc) : lane->held.utc;
    offer_gap(lane, (struct archive_gap){from, start, NEVER, .closed_by = next->id});
    if (next->utc <= lane->grid->edges[lane->grid->row_count]) {
        lane->reached = usec_max(lane->reached, next->utc);
    }
}

void archive_lane_end(struct archive_lane *lane, usec_t until)
{
    if (lane->fill == NULL) {
        hold(lane, until);
    } else if (lane->held.has_value) {
        usec_t from = usec_max(hold(lane, usec_min(until, lane->cut_off)), lane->cut_off);
        offer_gap(lane, (struct archive_gap){from, NEVER, .closed_by = INT64_MAX});
    } else {
        offer_gap(lane, (struct archive_gap){lane->held.utc, NEVER, until, .closed_by = INT64_MAX});
    }
}

size_t archive_lane_column(const struct archive_lane *lane, const char *unit)
{
    size_t column = 0;
    while (column < lane->column_count && strcmp(lane->columns[column].unit, unit) != 0) {
        column++;
    }
    return column;
}

/* The length of the period that a sample ends, which need not be that of today's configuration.
 * Periods are counted from 1970, so 0 tells that the tag was recorded by change at the time. */
static usec_t period_ended(const struct archive_lane *lane, usec_t utc)
{
    const struct archive_table_tag *tag = lane->tag;
    if (tag->record != RECORD_LAST && tag->record != RECORD_MEAN) {
        return 0;
    }
    usec_t since = utc - lane->held.utc;
    if (lane->held.has_value && since > 0 && utc % since == 0 &&
        archive_leaps_between(lane->grid->leaps, lane->held.utc, utc) == 0) {
        return since;
    }
    return utc % tag->period == 0 ? tag->period : 0;
}

/* The first mean after a gap, or after the clock was set back, covers a time that is not recorded.
 * It is kept to the step in which its period ends, since any earlier one may have been all gap. */
static usec_t start_of_mean(const struct archive_lane *lane, usec_t end, usec_t period)
{
    const struct archive_held *before = &lane->held;
    usec_t start = end - period;
    if (!before->has_value || before->utc >= end) {
        start = usec_max(start, lane->grid->edges[row_at(lane->grid, end - 1)]);
    }
    return before->utc < end ? usec_max(start, before->utc) : start;
}

void archive_lane_take(struct archive_lane *lane, const struct archive_sample *sample)
{
    size_t column = archive_lane_column(lane, sample->unit);
    bool has_value = sample->quality == ARCHIVE_GOOD;
    /* The gap that closes an old unit may come after the first value in the new one. */
    if (!has_value && lane->held.has_value && column != lane->held.column) {
        return;
    }
    usec_t period = has_value ? period_ended(lane, sample->utc) : 0;
    bool looks_back = period > 0 && lane->tag->record == RECORD_MEAN;
    usec_t start = looks_back ? start_of_mean(lane, sample->utc, period) : sample->utc;
    lead_up_to(lane, sample, start);
    lane->held = (struct archive_held){sample->id, sample->utc, sample->value,
                                       has_value,  looks_back,  column};
    if (looks_back) {
        spread(lane, sample->value, start, sample->utc);
    } else if (period > 0 && lane->grid->method == ARCHIVE_LAST) {
        /* The last reading of a period is also the last of a step that ends with it. */
        spread(lane, sample->value, sample->utc - 1, sample->utc);
    }
}
