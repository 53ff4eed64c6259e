/* What a sample counts for depends on those that were recorded next to it, whatever their times. So
 * samples are followed by their ids, once for each time that the clock passed through the grid. */
#include "feed.h"

#include "base/memory.h"

/* Longer than a tag that is being recorded goes without a sample. */
#define NEAR (25 * 3600 * SECOND)

/* Two, since the latest may only be the gap that closes an old unit. */
enum { SAMPLES_BEFORE = 2 };

struct feed {
    struct archive_reader *reader;
    struct archive_lane *lane;
    usec_t start;
    usec_t end; /* included, since a sample may close a period */
    bool has_left;
};

usec_t archive_last_commit(struct archive_reader *reader)
{
    return reader->has_tables
               ? archive_utc(archive_sql_run(&reader->sql, "SELECT alive FROM state"))
               : 0;
}

size_t archive_list_units(struct archive_reader *reader, const struct archive_table_tag *tag,
                          struct archive_column *columns, size_t room)
{
    size_t count = 0;
    sqlite3_stmt *select = archive_sql_prepare(
        &reader->sql,
        reader->has_tables
            ? "SELECT unit FROM series WHERE tag = ? ORDER BY gap_id IS NULL, gap_id, id"
            : "SELECT ? WHERE 0");
    sqlite3_bind_text(select, 1, tag->name, -1, SQLITE_STATIC);
    while (count < room && archive_sql_step(&reader->sql, select)) {
        const unsigned char *unit = sqlite3_column_text(select, 0);
        columns[count++] =
            (struct archive_column){tag->name, memory_copy_text(unit ? (const char *)unit : "")};
    }
    sqlite3_finalize(select);
    if (count == 0) {
        columns[count++] = (struct archive_column){tag->name, memory_copy_text(tag->unit)};
    }
    return count;
}

static bool note_id(void *id, const struct archive_sample *sample)
{
    *(int64_t *)id = sample->id;
    return false;
}

/* The id of the first sample within those times that comes after the id; 0 if there is none. */
static int64_t find(const struct feed *feed, int64_t after_id, usec_t from, usec_t to)
{
    struct archive_filter filter = {&feed->lane->tag->name, 1, .from = from, .to = to,
                                    .after_id = after_id};
    int64_t id = 0;
    archive_select_samples(feed->reader, &filter, note_id, &id);
    return id;
}

static bool take_any(void *lane, const struct archive_sample *sample)
{
    archive_lane_take(lane, sample);
    return true;
}

static bool take_until_outside(void *context, const struct archive_sample *sample)
{
    struct feed *feed = context;
    archive_lane_take(feed->lane, sample);
    feed->has_left =
        feed->lane->held.id == sample->id && (sample->utc < feed->start || sample->utc > feed->end);
    return !feed->has_left;
}

/* Skips the samples that lie before the grid, and takes those that follow until one lies outside
 * it. False if the samples ran out. */
static bool pass_through(struct feed *feed, int64_t after_id)
{
    struct archive_lane *lane = feed->lane;
    const char *const *name = &lane->tag->name;
    int64_t first = find(feed, after_id, feed->start, 0);
    /* Without a first, a sample that has been committed meanwhile must not pass for one before. */
    struct archive_filter before = {name,
                                    1,
                                    .to = first != 0 ? 0 : usec_max(feed->start, 1),
                                    .before_id = first,
                                    .limit = SAMPLES_BEFORE,
                                    .latest = true};
    before.after_id = lane->held.id;
    archive_select_samples(feed->reader, &before, take_any, lane);
    feed->has_left = false;
    if (first != 0) {
        struct archive_filter onwards = {name, 1, .after_id = first - 1};
        archive_select_samples(feed->reader, &onwards, take_until_outside, feed);
    }
    return feed->has_left;
}

bool archive_feed_lane(struct archive_reader *reader, struct archive_lane *lane, usec_t known_until)
{
    const struct archive_grid *grid = lane->grid;
    struct feed feed = {reader, lane, grid->edges[0], grid->edges[grid->row_count], false};
    lane->held = (struct archive_held){0};
    for (int64_t after_id = 0; pass_through(&feed, after_id);) {
        after_id = lane->held.id;
        if (lane->held.utc > feed.end) {
            /* Not from afar, where a board without a clock of its own begins at each start. */
            int64_t back = find(&feed, after_id, usec_max(feed.start - NEAR, 0), feed.end + 1);
            if (back == 0) {
                return false;
            }
            after_id = back - 1;
        }
    }
    archive_lane_end(lane, known_until);
    return lane->held.id != 0;
}
