/* Keeps the file within its size and age, oldest records first. */
#ifndef ARCHIVE_PRUNE_H
#define ARCHIVE_PRUNE_H

#include "base/clock.h"
#include "sql.h"

/* How exactly the age of a record is known. */
#define ARCHIVE_AGE_STEP (3600 * SECOND)

struct archive_bounds {
    int64_t bytes;
    usec_t age; /* 0: no limit */
};

int64_t archive_used_pages(struct archive_sql *sql);

/* Inside a transaction that has brought the state table up to date. Does a limited amount of work,
 * and returns true if more is left. */
bool archive_prune(struct archive_sql *sql, struct archive_bounds bounds);

#endif
