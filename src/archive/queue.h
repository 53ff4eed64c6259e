/* Records on their way to the disk. Any thread fills one batch while the recorder's thread commits
 * the other, and the lock is never held across I/O. */
#ifndef ARCHIVE_QUEUE_H
#define ARCHIVE_QUEUE_H

#include "archive/archive.h"
#include "base/thread.h"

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

struct archive_losses {
    uint64_t samples;
    uint64_t events;
};

struct archive_queue;

struct archive_queue *archive_queue_new(void);
void archive_queue_free(struct archive_queue *queue);

/* Any thread. */
struct archive_series *archive_queue_series(struct archive_queue *queue, const char *name,
                                            const char *unit);
void archive_queue_sample(struct archive_queue *queue, struct archive_series *series,
                          struct archive_reading reading);
void archive_queue_event(struct archive_queue *queue, const struct journal_entry *entry,
                         usec_t utc);
void archive_queue_link(struct archive_queue *queue, struct archive_series *series,
                        const char *channel, const double *calibration, usec_t utc);
/* Ends an eager wait, or the next. */
void archive_queue_call(struct archive_queue *queue);
struct archive_losses archive_queue_losses(struct archive_queue *queue);
void archive_queue_close(struct archive_queue *queue);

enum archive_wake { ARCHIVE_CLOSED, ARCHIVE_DUE, ARCHIVE_CALLED };

/* Waits until the time or, if eager, until a call or until the batch is half full. */
enum archive_wake archive_queue_wait(struct archive_queue *queue, usec_t until, bool eager);
/* What has been queued. The batch taken before is given up. */
const struct archive_batch *archive_queue_take(struct archive_queue *queue, usec_t utc);

/* Reads the event at *offset, which starts at 0, and advances. False at the end. */
bool archive_batch_event(const struct archive_batch *batch, size_t *offset,
                         struct journal_entry *entry, usec_t *utc);

#endif
