/* What other threads call. None of it waits for the disk, but for the close. */
#include "archive/archive.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/memory.h"
#include "recorder.h"

struct archive {
    struct log *log;
    struct archive_queue *queue;
    struct archive_streams *streams;
    struct archive_recorder *recorder;
    atomic_bool has_refused_series;
};

struct archive *archive_open(const char *state_dir, const struct config_recorder *config,
                             struct log *log)
{
    struct archive *archive = memory_new(1, sizeof *archive);
    archive->log = log;
    archive->queue = archive_queue_new();
    archive->streams = archive_streams_new(archive->queue);
    archive->recorder =
        archive_recorder_start(state_dir, config, log, archive->queue, archive->streams);
    return archive;
}

void archive_close(struct archive *archive)
{
    archive_recorder_finish(archive->recorder);
    archive_streams_free(archive->streams);
    archive_queue_free(archive->queue);
    free(archive);
}

static void queue_event(void *queue, const struct journal_entry *entry)
{
    archive_queue_event(queue, entry, clock_utc());
}

struct journal archive_journal(struct archive *archive)
{
    return (struct journal){queue_event, archive->queue};
}

struct archive_health archive_health(struct archive *archive)
{
    struct archive_health health = archive_recorder_health(archive->recorder);
    struct archive_losses losses = archive_queue_losses(archive->queue);
    health.samples_lost = losses.samples;
    health.events_lost = losses.events;
    return health;
}

struct archive_series *archive_series(struct archive *archive, const char *name, const char *unit)
{
    struct archive_series *series = archive_queue_series(archive->queue, name, unit);
    if (series == NULL && !atomic_exchange(&archive->has_refused_series, true)) {
        log_say(archive->log, LEVEL_ERROR,
                "recorder: reloads have brought more than %d tag names; %s and further new tags "
                "are not recorded until a restart",
                ARCHIVE_MAX_SERIES, name);
    }
    return series;
}

void archive_put(struct archive *archive, struct archive_series *series,
                 struct archive_reading reading)
{
    archive_queue_sample(archive->queue, series, reading);
}

void archive_back_series(struct archive *archive, struct archive_series *series,
                         const char *channel, const double *calibration)
{
    archive_queue_link(archive->queue, series, channel, calibration, clock_utc());
}

void archive_review_series(struct archive *archive, struct archive_series *series,
                           const char *channel, const double *calibration,
                           const double *alternative)
{
    archive_queue_review(archive->queue, series, channel, calibration, alternative, clock_utc());
}

struct archive_stream *archive_stream_open(struct archive *archive, const char *name,
                                           struct archive_waker waker)
{
    return archive_streams_open(archive->streams, name, waker);
}
