/* Records that a device has kept by itself, and that reach the history late, with their own times.
 * Each is stored together with a mark, by which its collector knows it again after a crash. */
#ifndef ARCHIVE_COLLECT_H
#define ARCHIVE_COLLECT_H

#include "archive/archive.h"

/* Text that only the collector understands; empty if nothing has been stored. */
struct archive_mark {
    char text[160];
};

/* One archive of one device. Any thread; no call waits for the disk. */
struct archive_stream;

struct archive_waker {
    /* On the recorder's thread, whenever the stream has become ready. Must not block. */
    void (*wake)(void *context);
    void *context;
};

/* The name is what the mark is stored under. The stream does not become ready while an earlier one
 * of that name is open. */
struct archive_stream *archive_stream_open(struct archive *archive, const char *name,
                                           struct archive_waker waker);
/* Before the archive closes. No wake follows. A record that has been put is still stored. It
 * waits for a wake that is under way, so hold no lock that the waker takes. */
void archive_stream_close(struct archive_stream *stream);

/* True once the stored mark has been read, and the last record put would outlive a power cut. Then
 * it fills in that record's mark. While the disk fails, it stays false. */
bool archive_stream_is_ready(struct archive_stream *stream, struct archive_mark *mark);

/* Both need a ready stream, and copy their texts. The channel is DEVICE.CHANNEL, and the value is
 * finite. An event is stored as a JOURNAL_MESSAGE. Of a record that the file already has, only the
 * mark is stored. */
void archive_stream_put_sample(struct archive_stream *stream, const struct archive_mark *mark,
                               const char *channel, usec_t utc, double value);
void archive_stream_put_event(struct archive_stream *stream, const struct archive_mark *mark,
                              const struct journal_entry *entry, usec_t utc);

/* From now on the series' gaps are filled from the channel's collected samples, through the
 * calibration's CONFIG_CALIBRATION_TERMS. A NULL channel ends that. Saying the same again, in this
 * run or a later one, changes nothing and is cheap. Any thread, perhaps under a device's lock.
 * Call it before the series' first archive_put, or the time before that is not filled. */
void archive_back_series(struct archive *archive, struct archive_series *series,
                         const char *channel, const double *calibration);
/* For the time until the right calibration is known: ends the filling, unless it is already from
 * this channel through one of these two. */
void archive_review_series(struct archive *archive, struct archive_series *series,
                           const char *channel, const double *calibration,
                           const double *alternative);

#endif
