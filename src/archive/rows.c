#include "rows.h"

#include <inttypes.h>

#include "schema.h"

void archive_rows_prepare(struct archive_rows *rows, struct archive_sql *sql)
{
    rows->sql = sql;
    rows->connection++;
    rows->add_sample = archive_sql_prepare(sql, "INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?)");
    rows->add_event = archive_sql_prepare(sql, "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)");
    rows->set_series = archive_sql_prepare(
        sql, "INSERT INTO series (tag, unit, gap_id) VALUES (?1, ?2, nullif(?3, 0))"
             " ON CONFLICT DO UPDATE SET gap_id = excluded.gap_id RETURNING id");
    rows->widen_block =
        archive_sql_prepare(sql, "INSERT INTO blocks VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE"
                                 " SET earliest = min(earliest, ?2), latest = max(latest, ?3)");
}

void archive_rows_begin(struct archive_rows *rows, int64_t lowest_id, bool has_late)
{
    rows->next_id = archive_schema_next_id(rows->sql, has_late);
    rows->has_span = false;
    if (rows->next_id < 1 || rows->next_id > INT64_MAX / 2) {
        archive_sql_fail(rows->sql, SQLITE_CORRUPT, "the next record id is impossible");
        rows->next_id = 1;
    }
    rows->next_id = rows->next_id > lowest_id ? rows->next_id : lowest_id;
}

static void store_span(struct archive_rows *rows)
{
    if (rows->has_span) {
        sqlite3_bind_int64(rows->widen_block, 1, (rows->next_id - 1) / ARCHIVE_BLOCK_IDS);
        sqlite3_bind_int64(rows->widen_block, 2, rows->earliest);
        sqlite3_bind_int64(rows->widen_block, 3, rows->latest);
        archive_sql_finish(rows->sql, rows->widen_block);
        rows->has_span = false;
    }
}

/* Both kinds of record begin with an id and a time; the caller has bound the rest. */
static void add_record(struct archive_rows *rows, sqlite3_stmt *insert, usec_t utc)
{
    int64_t time = utc / MILLISECOND;
    sqlite3_bind_int64(insert, 1, rows->next_id++);
    sqlite3_bind_int64(insert, 2, time);
    archive_sql_finish(rows->sql, insert);

    rows->earliest = rows->has_span && rows->earliest < time ? rows->earliest : time;
    rows->latest = rows->has_span && rows->latest > time ? rows->latest : time;
    rows->has_span = true;
    if (rows->next_id % ARCHIVE_BLOCK_IDS == 0) {
        store_span(rows);
    }
}

static void add_sample(struct archive_rows *rows, int64_t series, struct archive_reading reading)
{
    sqlite3_bind_int64(rows->add_sample, 3, series);
    if (reading.quality == ARCHIVE_GOOD) {
        sqlite3_bind_double(rows->add_sample, 4, reading.value);
    } else {
        sqlite3_bind_null(rows->add_sample, 4);
    }
    sqlite3_bind_int(rows->add_sample, 5, reading.quality);
    sqlite3_bind_int(rows->add_sample, 6, reading.status);
    add_record(rows, rows->add_sample, reading.utc);
}

/* The series' row is written only where a gap begins or ends. One in a gap may have been pruned, so
 * its row is not remembered. */
static int64_t series_row(struct archive_rows *rows, struct archive_series *series, bool is_gap)
{
    if (is_gap || series->connection != rows->connection) {
        sqlite3_bind_text(rows->set_series, 1, series->name, -1, SQLITE_STATIC);
        sqlite3_bind_text(rows->set_series, 2, series->unit, -1, SQLITE_STATIC);
        sqlite3_bind_int64(rows->set_series, 3, is_gap ? rows->next_id : 0);
        series->row = archive_sql_finish(rows->sql, rows->set_series);
        series->connection = is_gap ? 0 : rows->connection;
    }
    return series->row;
}

static void add_event(struct archive_rows *rows, const struct journal_entry *entry, usec_t utc)
{
    sqlite3_bind_text(rows->add_event, 3, journal_kind_name(entry->kind), -1, SQLITE_STATIC);
    sqlite3_bind_text(rows->add_event, 4, entry->subject, -1, SQLITE_STATIC);
    sqlite3_bind_text(rows->add_event, 5, entry->who, -1, SQLITE_STATIC);
    sqlite3_bind_text(rows->add_event, 6, entry->text, -1, SQLITE_STATIC);
    add_record(rows, rows->add_event, utc);
}

void archive_rows_add_batch(struct archive_rows *rows, const struct archive_batch *batch)
{
    for (size_t i = 0; i < batch->sample_count && archive_sql_ok(rows->sql); i++) {
        const struct archive_queued_sample *sample = &batch->samples[i];
        bool is_gap = sample->reading.quality != ARCHIVE_GOOD;
        add_sample(rows, series_row(rows, sample->series, is_gap), sample->reading);
    }
    /* Last, so that a batch too large for the file loses its samples to pruning first. */
    struct journal_entry entry;
    usec_t utc;
    for (size_t offset = 0; archive_batch_event(batch, &offset, &entry, &utc);) {
        add_event(rows, &entry, utc);
    }
}

void archive_rows_end_series(struct archive_rows *rows, usec_t utc)
{
    struct archive_reading gap = {utc, 0, ARCHIVE_NOT_RECORDING, ARCHIVE_GAP_STATUS};
    sqlite3_stmt *open_series =
        archive_sql_prepare(rows->sql, "SELECT id FROM series WHERE gap_id IS NULL");
    while (archive_sql_step(rows->sql, open_series)) {
        add_sample(rows, sqlite3_column_int64(open_series, 0), gap);
    }
    sqlite3_finalize(open_series);
    archive_sql_run(rows->sql, "UPDATE series SET gap_id = %" PRId64 " WHERE gap_id IS NULL",
                    rows->next_id - 1);
    rows->connection++;
}

void archive_rows_finish(struct archive_rows *rows)
{
    store_span(rows);
    archive_sql_run(rows->sql, "UPDATE state SET next_id = %" PRId64, rows->next_id);
}
