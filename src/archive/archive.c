#include "archive/archive.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "file.h"
#include "leaps.h"
#include "prune.h"
#include "queue.h"
#include "schema.h"
#include "streams.h"

#define RETRY_INTERVAL SECOND
#define MAX_RETRY_INTERVAL (10 * SECOND)
#define SMALLEST_CLOCK_STEP (2 * SECOND)

/* A commit of late records alone prunes nothing, so a full one is due after this many. */
enum { MOST_LATE_COMMITS = 1000 };

struct archive {
    struct log *log;
    struct archive_queue *queue;
    struct archive_streams *streams;
    usec_t commit_interval;
    pthread_t thread;

    pthread_mutex_t lock;
    struct archive_health health; /* but for the losses, which the queue counts */
    bool has_refused_series;

    /* The rest is the thread's own. */
    struct archive_file *file;
    const struct archive_batch *batch; /* kept until it has been committed */
    enum archive_outcome outcome;
    usec_t retry_interval;
    usec_t heartbeat_due;
    unsigned late_commits; /* since the last full one */
    usec_t clock_offset;
    struct archive_losses reported;
    struct error fault; /* empty while working */
};

static void report(struct archive *archive, enum log_level level, const char *text)
{
    log_say(archive->log, level, "recorder: %s", text);
    archive_queue_event(archive->queue, &(struct journal_entry){JOURNAL_RECORDER, "", "", text},
                        clock_utc());
}

static void report_clock_step(struct archive *archive)
{
    usec_t before = clock_now();
    usec_t offset = clock_utc() - before;
    if (clock_now() - before > SMALLEST_CLOCK_STEP / 4) {
        return; /* held up between the two clocks */
    }
    usec_t step = offset - archive->clock_offset;
    archive->clock_offset = offset;
    if (llabs(step) >= SMALLEST_CLOCK_STEP) {
        struct error note;
        error_set(&note, ARCHIVE_CLOCK_STEP_TEXT "%+.0f s", (double)step / SECOND);
        report(archive, LEVEL_WARNING, note.text);
    }
}

static void report_losses(struct archive *archive)
{
    struct archive_losses losses = archive_queue_losses(archive->queue);
    uint64_t samples = losses.samples - archive->reported.samples;
    uint64_t events = losses.events - archive->reported.events;
    archive->reported = losses;
    if (samples > 0 || events > 0) {
        struct error note;
        error_set(&note, "%" PRIu64 " samples and %" PRIu64 " events could not be kept", samples,
                  events);
        report(archive, LEVEL_WARNING, note.text);
    }
}

static void publish_health(struct archive *archive, size_t samples, size_t events)
{
    uint64_t size = archive_file_size(archive->file);
    struct archive_health *health = &archive->health;
    pthread_mutex_lock(&archive->lock);
    health->working = archive->fault.text[0] == '\0';
    snprintf(health->fault, sizeof health->fault, "%.*s", (int)sizeof health->fault - 1,
             archive->fault.text);
    health->samples_kept += samples;
    health->events_kept += events;
    health->size_bytes = size;
    health->idle = 0;
    pthread_mutex_unlock(&archive->lock);
}

static void note_idle(struct archive *archive)
{
    pthread_mutex_lock(&archive->lock);
    archive->health.idle = archive->batch->complete_until;
    pthread_mutex_unlock(&archive->lock);
    archive->batch = NULL;
}

static void note_failure(struct archive *archive, const struct error *fault)
{
    if (strcmp(fault->text, archive->fault.text) != 0) {
        log_say(archive->log, LEVEL_ERROR, "recorder: %s", fault->text);
    }
    archive->fault = *fault;
    archive->retry_interval =
        usec_min(archive->retry_interval + RETRY_INTERVAL, MAX_RETRY_INTERVAL);
    publish_health(archive, 0, 0);
}

static void note_success(struct archive *archive, usec_t now)
{
    if (archive->fault.text[0] != '\0') {
        error_set(&archive->fault, "working again after this fault: %s", archive->fault.text);
        report(archive, LEVEL_INFO, archive->fault.text);
        archive->fault.text[0] = '\0';
    }
    publish_health(archive, archive->batch->sample_count, archive->batch->event_count);
    archive->batch = NULL;
    archive->retry_interval = 0;
    archive->late_commits = 0;
    /* With no tag to vouch for, only the records' age needs an idle commit. */
    archive->heartbeat_due =
        now + (archive->health.samples_kept > 0 ? ARCHIVE_HEARTBEAT : ARCHIVE_AGE_STEP);
}

static bool is_empty(const struct archive_batch *batch)
{
    return batch->sample_count == 0 && batch->event_count == 0 && batch->link_count == 0;
}

static void take_batch(struct archive *archive)
{
    if (archive->batch == NULL) {
        archive->batch = archive_queue_take(archive->queue, clock_utc());
        report_losses(archive); /* after the swap, which has made room for the report */
    }
}

static void settle(struct archive *archive, struct archive_parcel *parcels)
{
    pthread_mutex_lock(&archive->lock);
    for (const struct archive_parcel *parcel = parcels; parcel != NULL; parcel = parcel->next) {
        if (parcel->record != NULL && !parcel->is_repeat) {
            archive->health.samples_kept += parcel->record->text == NULL;
            archive->health.events_kept += parcel->record->text != NULL;
        }
    }
    pthread_mutex_unlock(&archive->lock);
    archive_streams_settle(archive->streams, parcels);
}

static bool commit(struct archive *archive, bool is_last)
{
    struct error error;
    usec_t now = clock_now();
    /* Idle streams too, whose marks a new file would lack. */
    struct archive_parcel *parcels = archive_streams_take(archive->streams, true);
    archive->outcome =
        archive_file_commit_all(archive->file, archive->batch, parcels, now, is_last, &error);
    if (archive->outcome == ARCHIVE_SET_ASIDE) {
        report(archive, LEVEL_ERROR, error.text);
        archive->outcome =
            archive_file_commit_all(archive->file, archive->batch, parcels, now, is_last, &error);
    }
    if (archive->outcome == ARCHIVE_FAILED || archive->outcome == ARCHIVE_SET_ASIDE) {
        note_failure(archive, &error);
        return false;
    }
    note_success(archive, now);
    settle(archive, parcels);
    return true;
}

/* Returns when the next round is due. */
static usec_t run_round(struct archive *archive)
{
    usec_t began = clock_now();
    report_clock_step(archive);
    take_batch(archive);
    if (is_empty(archive->batch) && archive->outcome == ARCHIVE_COMMITTED &&
        began < archive->heartbeat_due) {
        note_idle(archive);
    } else if (!commit(archive, false)) {
        return clock_now() + archive->retry_interval;
    }
    return archive->outcome == ARCHIVE_PRUNING ? began : began + archive->commit_interval;
}

/* False if it takes a round, at once. */
static bool serve_streams(struct archive *archive)
{
    struct archive_parcel *parcels = archive_streams_take(archive->streams, false);
    if (parcels == NULL) {
        return true;
    }
    if (archive->late_commits++ >= MOST_LATE_COMMITS ||
        !archive_file_commit_late(archive->file, parcels)) {
        archive->heartbeat_due = 0;
        return false;
    }
    settle(archive, parcels);
    return true;
}

static void report_unsaved(struct archive *archive)
{
    struct archive_losses unsaved = {0};
    for (take_batch(archive); !is_empty(archive->batch); take_batch(archive)) {
        unsaved.samples += archive->batch->sample_count;
        unsaved.events += archive->batch->event_count;
        archive->batch = NULL;
    }
    log_say(archive->log, LEVEL_ERROR,
            "recorder: %" PRIu64 " samples and %" PRIu64 " events were still unsaved at the stop",
            unsaved.samples, unsaved.events);
}

static void drain(struct archive *archive)
{
    bool is_last = false;
    while (!is_last) {
        bool is_retry = archive->batch != NULL;
        take_batch(archive);
        is_last = !is_retry && is_empty(archive->batch);
        if (!commit(archive, is_last)) {
            archive->batch = is_empty(archive->batch) ? NULL : archive->batch;
            report_unsaved(archive);
            return;
        }
    }
}

static void *record(void *argument)
{
    struct archive *archive = argument;
    usec_t due = 0;
    for (enum archive_wake wake = ARCHIVE_DUE; wake != ARCHIVE_CLOSED;
         wake = archive_queue_wait(archive->queue, due, archive->batch == NULL)) {
        if (wake == ARCHIVE_DUE || !serve_streams(archive)) {
            due = run_round(archive);
        }
    }
    drain(archive);
    archive_file_free(archive->file);
    return NULL;
}

struct archive *archive_open(const char *state_dir, const struct config_recorder *config,
                             struct log *log)
{
    struct archive *archive = memory_new(1, sizeof *archive);
    archive->log = log;
    archive->queue = archive_queue_new();
    archive->streams = archive_streams_new(archive->queue);
    archive->commit_interval = config->commit_ms * MILLISECOND;
    archive->health.working = true;
    archive->file = archive_file_new(state_dir, config, clock_now());
    archive->clock_offset = clock_utc() - clock_now();
    pthread_mutex_init(&archive->lock, NULL);
    archive->thread = thread_start("recorder", record, archive);
    return archive;
}

void archive_close(struct archive *archive)
{
    archive_queue_close(archive->queue);
    pthread_join(archive->thread, NULL);
    archive_streams_free(archive->streams);
    archive_queue_free(archive->queue);
    pthread_mutex_destroy(&archive->lock);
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
    pthread_mutex_lock(&archive->lock);
    struct archive_health health = archive->health;
    pthread_mutex_unlock(&archive->lock);
    struct archive_losses losses = archive_queue_losses(archive->queue);
    health.samples_lost = losses.samples;
    health.events_lost = losses.events;
    return health;
}

struct archive_series *archive_series(struct archive *archive, const char *name, const char *unit)
{
    struct archive_series *series = archive_queue_series(archive->queue, name, unit);
    pthread_mutex_lock(&archive->lock);
    bool is_first_refusal = series == NULL && !archive->has_refused_series;
    archive->has_refused_series |= is_first_refusal;
    pthread_mutex_unlock(&archive->lock);
    if (is_first_refusal) {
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

struct archive_stream *archive_stream_open(struct archive *archive, const char *name,
                                           struct archive_waker waker)
{
    return archive_streams_open(archive->streams, name, waker);
}
