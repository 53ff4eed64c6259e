/* What one commit takes to the disk. */
#ifndef ARCHIVE_BATCH_H
#define ARCHIVE_BATCH_H

#include "archive/archive.h"

struct archive_series {
    char *name;
    char *unit;

    /* Under the queue's lock: what came while the queue was full. */
    bool is_held;
    bool has_lost;
    usec_t lost_since;
    struct archive_reading held;
    struct archive_series *next_held;
    /* Likewise. */
    bool has_samples;
    uint32_t link_place; /* among the filling batch's links, if it has one there */

    /* The recorder thread's: its row in the file, if known to be open on this connection. */
    int64_t row;
    uint64_t connection;
};

struct archive_queued_sample {
    struct archive_series *series;
    struct archive_reading reading;
};

struct archive_queued_link {
    struct archive_series *series;
    char *channel; /* NULL ends the link */
    double calibration[CONFIG_CALIBRATION_TERMS];
    usec_t utc;
    uint32_t position;    /* how many of the batch's samples came before it */
    bool follows_samples; /* of its series, in this run */

    /* A review makes no link. It ends the stored one, unless that has its channel, and its
     * calibration or the alternative. */
    bool is_review;
    double alternative[CONFIG_CALIBRATION_TERMS];
};

struct archive_batch {
    struct archive_queued_sample *samples;
    size_t sample_count;
    char *events; /* packed; read them with archive_batch_event */
    size_t event_bytes;
    size_t event_count;
    struct archive_queued_link *links; /* the latest for each series */
    size_t link_count;
    usec_t complete_until; /* UTC: no earlier reading is still to come */
};

/* False if there is no room. */
bool archive_batch_add_event(struct archive_batch *batch, const struct journal_entry *entry,
                             usec_t utc);
/* Reads the event at *offset, which starts at 0, and advances. False at the end. */
bool archive_batch_event(const struct archive_batch *batch, size_t *offset,
                         struct journal_entry *entry, usec_t *utc);

/* Takes over the link's channel. Returns one that is left over, to be freed. */
char *archive_batch_add_link(struct archive_batch *batch, struct archive_queued_link link);
void archive_batch_free_links(const struct archive_batch *batch);

#endif
