#include "queue.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

struct archive_queue {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool closed;
    bool is_called;
    struct archive_batch filling;
    struct archive_batch taken;
    struct archive_series *held;
    usec_t full_since; /* UTC, while any series is held */
    struct archive_losses losses;

    pthread_mutex_t series_lock; /* apart, so that a reload does not delay the scan */
    void *series;                /* a tsearch tree */
    size_t series_count;
};

/* Full size from the start, so that queueing never allocates. Pages cost memory only once used. */
static struct archive_batch new_batch(void)
{
    return (struct archive_batch){
        .samples = memory_new(ARCHIVE_QUEUE_SAMPLES, sizeof(struct archive_queued_sample)),
        .events = memory_new(ARCHIVE_QUEUE_EVENT_BYTES, 1),
    };
}

struct archive_queue *archive_queue_new(void)
{
    struct archive_queue *queue = memory_new(1, sizeof *queue);
    pthread_mutex_init(&queue->lock, NULL);
    pthread_mutex_init(&queue->series_lock, NULL);
    thread_condition_init(&queue->changed);
    queue->filling = new_batch();
    queue->taken = new_batch();
    return queue;
}

static void free_series(void *node)
{
    struct archive_series *series = node;
    free(series->name);
    free(series->unit);
    free(series);
}

void archive_queue_free(struct archive_queue *queue)
{
    archive_batch_free_links(&queue->filling);
    archive_batch_free_links(&queue->taken);
    tdestroy(queue->series, free_series);
    free(queue->filling.samples);
    free(queue->filling.events);
    free(queue->taken.samples);
    free(queue->taken.events);
    pthread_cond_destroy(&queue->changed);
    pthread_mutex_destroy(&queue->series_lock);
    pthread_mutex_destroy(&queue->lock);
    free(queue);
}

static int compare_series(const void *left, const void *right)
{
    const struct archive_series *a = left;
    const struct archive_series *b = right;
    int order = strcmp(a->name, b->name);
    return order != 0 ? order : strcmp(a->unit, b->unit);
}

struct archive_series *archive_queue_series(struct archive_queue *queue, const char *name,
                                            const char *unit)
{
    struct archive_series *wanted = memory_new(1, sizeof *wanted);
    wanted->name = memory_copy_text(name);
    wanted->unit = memory_copy_text(unit);

    pthread_mutex_lock(&queue->series_lock);
    struct archive_series **node = queue->series_count < ARCHIVE_MAX_SERIES
                                       ? tsearch(wanted, &queue->series, compare_series)
                                       : tfind(wanted, &queue->series, compare_series);
    struct archive_series *series = node != NULL ? *node : NULL;
    queue->series_count += series == wanted;
    pthread_mutex_unlock(&queue->series_lock);

    if (series != wanted) {
        free_series(wanted);
    }
    return series;
}

static bool is_half_full(const struct archive_batch *batch)
{
    return batch->sample_count >= ARCHIVE_QUEUE_SAMPLES / 2 ||
           batch->event_bytes >= ARCHIVE_QUEUE_EVENT_BYTES / 2;
}

static void append(struct archive_batch *batch, struct archive_series *series,
                   struct archive_reading reading)
{
    batch->samples[batch->sample_count++] = (struct archive_queued_sample){series, reading};
}

/* The newest reading must survive: for a tag that records changes, no other may ever come. */
static void hold(struct archive_queue *queue, struct archive_series *series,
                 struct archive_reading reading)
{
    if (series->is_held) {
        queue->losses.samples++;
        series->lost_since = series->has_lost ? series->lost_since : series->held.utc;
        series->has_lost = true;
    } else {
        queue->full_since = queue->held != NULL ? queue->full_since : reading.utc;
        series->is_held = true;
        series->next_held = queue->held;
        queue->held = series;
    }
    series->held = reading;
}

static void release_held(struct archive_queue *queue)
{
    while (queue->held != NULL && queue->filling.sample_count + 2 <= ARCHIVE_QUEUE_SAMPLES) {
        struct archive_series *series = queue->held;
        if (series->has_lost) {
            append(
                &queue->filling, series,
                (struct archive_reading){series->lost_since, 0, ARCHIVE_LOST, ARCHIVE_GAP_STATUS});
        }
        append(&queue->filling, series, series->held);
        series->is_held = false;
        series->has_lost = false;
        queue->held = series->next_held;
    }
}

void archive_queue_sample(struct archive_queue *queue, struct archive_series *series,
                          struct archive_reading reading)
{
    pthread_mutex_lock(&queue->lock);
    series->has_samples = true;
    if (series->is_held || queue->filling.sample_count == ARCHIVE_QUEUE_SAMPLES) {
        hold(queue, series, reading);
    } else {
        append(&queue->filling, series, reading);
        if (queue->filling.sample_count == ARCHIVE_QUEUE_SAMPLES / 2) {
            pthread_cond_signal(&queue->changed);
        }
    }
    pthread_mutex_unlock(&queue->lock);
}

void archive_queue_event(struct archive_queue *queue, const struct journal_entry *entry, usec_t utc)
{
    pthread_mutex_lock(&queue->lock);
    if (!archive_batch_add_event(&queue->filling, entry, utc)) {
        queue->losses.events++;
    } else if (is_half_full(&queue->filling)) {
        pthread_cond_signal(&queue->changed);
    }
    pthread_mutex_unlock(&queue->lock);
}

static void add_link(struct archive_queue *queue, struct archive_queued_link link,
                     const char *channel, const double *calibration)
{
    if (channel != NULL) {
        link.channel = memory_copy_text(channel);
        memcpy(link.calibration, calibration, sizeof link.calibration);
    }
    pthread_mutex_lock(&queue->lock);
    link.position = (uint32_t)queue->filling.sample_count;
    link.follows_samples = link.series->has_samples;
    char *left_over = archive_batch_add_link(&queue->filling, link);
    pthread_mutex_unlock(&queue->lock);
    free(left_over);
}

void archive_queue_link(struct archive_queue *queue, struct archive_series *series,
                        const char *channel, const double *calibration, usec_t utc)
{
    add_link(queue, (struct archive_queued_link){series, .utc = utc}, channel, calibration);
}

void archive_queue_review(struct archive_queue *queue, struct archive_series *series,
                          const char *channel, const double *calibration, const double *alternative,
                          usec_t utc)
{
    struct archive_queued_link link = {series, .utc = utc, .is_review = true};
    memcpy(link.alternative, alternative, sizeof link.alternative);
    add_link(queue, link, channel, calibration);
}

void archive_queue_call(struct archive_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    queue->is_called = true;
    pthread_mutex_unlock(&queue->lock);
    pthread_cond_signal(&queue->changed);
}

struct archive_losses archive_queue_losses(struct archive_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    struct archive_losses losses = queue->losses;
    pthread_mutex_unlock(&queue->lock);
    return losses;
}

void archive_queue_close(struct archive_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    queue->closed = true;
    pthread_cond_signal(&queue->changed);
    pthread_mutex_unlock(&queue->lock);
}

enum archive_wake archive_queue_wait(struct archive_queue *queue, usec_t until, bool eager)
{
    pthread_mutex_lock(&queue->lock);
    while (!queue->closed && !(eager && (queue->is_called || is_half_full(&queue->filling))) &&
           thread_wait(&queue->changed, &queue->lock, until)) {
    }
    enum archive_wake wake = queue->closed ? ARCHIVE_CLOSED : ARCHIVE_DUE;
    if (wake == ARCHIVE_DUE && !is_half_full(&queue->filling) && clock_now() < until) {
        queue->is_called = false;
        wake = ARCHIVE_CALLED;
    }
    pthread_mutex_unlock(&queue->lock);
    return wake;
}

const struct archive_batch *archive_queue_take(struct archive_queue *queue, usec_t utc)
{
    struct archive_batch empty = {.samples = queue->taken.samples, .events = queue->taken.events};
    archive_batch_free_links(&queue->taken);
    pthread_mutex_lock(&queue->lock);
    queue->taken = queue->filling;
    queue->taken.complete_until = queue->held != NULL ? queue->full_since : utc;
    queue->filling = empty;
    release_held(queue);
    pthread_mutex_unlock(&queue->lock);
    return &queue->taken;
}
