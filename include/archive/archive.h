/* The recorder: samples and events, queued in memory and committed to SQLite by its own thread. */
#ifndef ARCHIVE_ARCHIVE_H
#define ARCHIVE_ARCHIVE_H

#include <stdbool.h>
#include <stdint.h>

#include "archive/query.h"
#include "base/journal.h"
#include "base/log.h"
#include "config/config.h"

enum {
    ARCHIVE_QUEUE_SAMPLES = 250000,           /* between two commits */
    ARCHIVE_QUEUE_EVENT_BYTES = 4 << 20,      /* likewise */
    ARCHIVE_MAX_SERIES = 4 * CONFIG_MAX_TAGS, /* over all the reloads of one run */
};

struct archive;
/* The records of one tag in one unit. */
struct archive_series;

struct archive_reading {
    usec_t utc;
    double value;    /* finite; ignored in a gap */
    uint8_t quality; /* see enum archive_quality */
    uint8_t status;
};

struct archive_health {
    bool working;
    char fault[256]; /* while not working */
    uint64_t samples_kept;
    uint64_t samples_lost;
    uint64_t events_kept;
    uint64_t events_lost;
    uint64_t size_bytes;
    usec_t idle; /* UTC: up to then nothing had come since the last commit; 0 if not known */
};

/* Never fails and never waits for the disk: trouble is logged, counted and retried. */
struct archive *archive_open(const char *state_dir, const struct config_recorder *config,
                             struct log *log);
/* Commits what is queued, and opens a gap in every series. */
void archive_close(struct archive *archive);

/* Any thread; none of these waits for the disk. */
struct journal archive_journal(struct archive *archive);
struct archive_health archive_health(struct archive *archive);
/* The same name and unit give the same series, which lasts as long as the archive. NULL, with a
 * line in the log, past ARCHIVE_MAX_SERIES. */
struct archive_series *archive_series(struct archive *archive, const char *name, const char *unit);
/* While the queue is full only each series' newest reading is kept, and a gap stands for the rest.
 */
void archive_put(struct archive *archive, struct archive_series *series,
                 struct archive_reading reading);

#endif
