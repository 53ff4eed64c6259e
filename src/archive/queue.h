/* Records on their way to the disk. Any thread fills one batch while the recorder's thread commits
 * the other, and the lock is never held across I/O. */
#ifndef ARCHIVE_QUEUE_H
#define ARCHIVE_QUEUE_H

#include "base/thread.h"
#include "batch.h"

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
void archive_queue_review(struct archive_queue *queue, struct archive_series *series,
                          const char *channel, const double *calibration, const double *alternative,
                          usec_t utc);
/* Ends an eager wait, or the next. */
void archive_queue_call(struct archive_queue *queue);
struct archive_losses archive_queue_losses(struct archive_queue *queue);
void archive_queue_close(struct archive_queue *queue);

enum archive_wake { ARCHIVE_CLOSED, ARCHIVE_DUE, ARCHIVE_CALLED };

/* Waits until the time or, if eager, until a call or until the batch is half full. */
enum archive_wake archive_queue_wait(struct archive_queue *queue, usec_t until, bool eager);
/* What has been queued. The batch taken before is given up. */
const struct archive_batch *archive_queue_take(struct archive_queue *queue, usec_t utc);

#endif
