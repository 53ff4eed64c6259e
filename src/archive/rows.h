/* Adds records to the open transaction, with their ids, their series and their blocks' time spans.
 */
#ifndef ARCHIVE_ROWS_H
#define ARCHIVE_ROWS_H

#include "queue.h"
#include "sql.h"

struct archive_rows {
    struct archive_sql *sql;
    uint64_t connection; /* counts up, which voids what the series remember of the last one */
    sqlite3_stmt *add_sample;
    sqlite3_stmt *add_event;
    sqlite3_stmt *set_series;
    sqlite3_stmt *widen_block;
    int64_t next_id;
    bool has_span; /* of the records added to the last block, and not yet stored */
    int64_t earliest;
    int64_t latest;
};

/* Once for each connection. */
void archive_rows_prepare(struct archive_rows *rows, struct archive_sql *sql);

void archive_rows_begin(struct archive_rows *rows, int64_t lowest_id, bool has_late);
void archive_rows_add_batch(struct archive_rows *rows, const struct archive_batch *batch);
/* Opens a gap in each series whose last record is a value. */
void archive_rows_end_series(struct archive_rows *rows, usec_t utc);
void archive_rows_finish(struct archive_rows *rows);

#endif
