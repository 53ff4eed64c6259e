#include "prune.h"

#include <inttypes.h>

#include "schema.h"

enum { IDS_PER_STEP = 512, MAX_STEPS = 128, MAX_PAGES_RELEASED = 1024, MAX_SPARE_PAGES = 256 };

/* The next id, if there is no record. */
static int64_t oldest_id(struct archive_sql *sql)
{
    return archive_sql_run(sql,
                           "SELECT min(id) FROM (SELECT min(id) AS id FROM samples UNION ALL"
                           " SELECT min(id) FROM events UNION ALL SELECT next_id FROM state%s)",
                           archive_schema_has_late(sql)
                               ? " UNION ALL SELECT min(id) FROM late_samples"
                                 " UNION ALL SELECT min(id) FROM late_events"
                               : "");
}

static void delete_below(struct archive_sql *sql, int64_t id)
{
    archive_sql_run(sql,
                    "DELETE FROM samples WHERE id < %" PRId64 ";"
                    "DELETE FROM events WHERE id < %" PRId64 ";"
                    "DELETE FROM ages WHERE next_id < %" PRId64 ";"
                    "DELETE FROM blocks WHERE id < %" PRId64,
                    id, id, id, id / ARCHIVE_BLOCK_IDS);
    if (archive_schema_has_late(sql)) {
        archive_sql_run(sql,
                        "DELETE FROM late_samples WHERE id < %" PRId64 ";"
                        "DELETE FROM late_events WHERE id < %" PRId64,
                        id, id);
    }
}

static void delete_idle_names(struct archive_sql *sql)
{
    archive_sql_run(sql, "DELETE FROM series WHERE gap_id < %" PRId64, oldest_id(sql));
    if (archive_schema_has_late(sql)) {
        archive_sql_run(sql, "DELETE FROM channels WHERE NOT EXISTS"
                             " (SELECT 1 FROM late_samples WHERE channel = channels.id)");
    }
}

/* Age is the time that the recorder has run since, never a difference of dates: one wrong date
 * would otherwise wipe the history. A row of `ages` says that lower ids existed at that running
 * time. */
static bool mark_age(struct archive_sql *sql)
{
    archive_sql_run(sql,
                    "INSERT OR IGNORE INTO ages SELECT next_id, runtime FROM state WHERE runtime >="
                    " %" PRId64 " + coalesce("
                    "(SELECT runtime FROM ages ORDER BY next_id DESC LIMIT 1), 0)",
                    ARCHIVE_AGE_STEP / MILLISECOND);
    return sqlite3_changes(sql->db) > 0;
}

/* Ids below the result are too old. */
static int64_t age_horizon(struct archive_sql *sql, usec_t age)
{
    if (age == 0) {
        return 0;
    }
    return archive_sql_run(sql,
                           "SELECT max(next_id) FROM ages"
                           " WHERE runtime <= (SELECT runtime FROM state) - %" PRId64,
                           age / MILLISECOND);
}

int64_t archive_used_pages(struct archive_sql *sql)
{
    return archive_sql_run(sql, "PRAGMA page_count") -
           archive_sql_run(sql, "PRAGMA freelist_count");
}

static bool delete_oldest(struct archive_sql *sql, int64_t max_pages, int64_t horizon)
{
    int64_t next_id = archive_sql_run(sql, "SELECT next_id FROM state");
    int64_t deleted_below = 1;
    for (int step = 0; step < MAX_STEPS; step++) {
        int64_t end = archive_used_pages(sql) > max_pages ? next_id : horizon;
        int64_t oldest = oldest_id(sql);
        if (oldest < deleted_below) {
            return archive_sql_fail(sql, SQLITE_CORRUPT, "its record ids are out of order");
        }
        if (oldest >= end) {
            return false;
        }
        deleted_below = oldest + archive_smaller(IDS_PER_STEP, end - oldest);
        delete_below(sql, deleted_below);
    }
    return true;
}

/* Free pages within the bound are left for the next commits to use. */
static bool shrink_file(struct archive_sql *sql, int64_t max_pages)
{
    int64_t excess = archive_smaller(archive_sql_run(sql, "PRAGMA page_count") - max_pages,
                                     archive_sql_run(sql, "PRAGMA freelist_count"));
    if (excess > 0) {
        archive_sql_run(sql, "PRAGMA incremental_vacuum(%" PRId64 ")",
                        archive_smaller(excess, MAX_PAGES_RELEASED));
    }
    /* A file that has been vacuumed by hand into another mode cannot shrink. */
    return excess > MAX_PAGES_RELEASED && archive_sql_run(sql, "PRAGMA auto_vacuum") != 0;
}

bool archive_prune(struct archive_sql *sql, struct archive_bounds bounds)
{
    int64_t page_size = archive_sql_run(sql, "PRAGMA page_size");
    if (page_size == 0) {
        return false;
    }
    int64_t max_pages = bounds.bytes / page_size;
    int64_t spare_pages = archive_smaller(max_pages / 16, MAX_SPARE_PAGES);
    bool is_marked = mark_age(sql);
    bool has_more = delete_oldest(sql, max_pages - spare_pages, age_horizon(sql, bounds.age));
    if (is_marked) {
        delete_idle_names(sql);
    }
    return has_more || shrink_file(sql, max_pages);
}
