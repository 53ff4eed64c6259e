#include "streams.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

struct archive_stream {
    struct archive_streams *owner;
    struct archive_waker waker;
    struct archive_parcel parcel; /* the recorder thread's; others read its mark while ready */

    /* Under the owner's lock. */
    struct archive_stream *next;
    struct archive_late_record *put;
    bool is_ready;
    bool is_closed; /* written under both locks */
};

struct archive_streams {
    struct archive_queue *queue;
    pthread_mutex_t wake_lock; /* apart, so that a waker may ask whether its stream is ready */
    pthread_mutex_t lock;
    struct archive_stream *first; /* in the order of opening */
};

struct archive_streams *archive_streams_new(struct archive_queue *queue)
{
    struct archive_streams *streams = memory_new(1, sizeof *streams);
    streams->queue = queue;
    pthread_mutex_init(&streams->wake_lock, NULL);
    pthread_mutex_init(&streams->lock, NULL);
    return streams;
}

static void free_record(struct archive_late_record *record)
{
    if (record != NULL) {
        free(record->series);
        free(record->who);
        free(record->text);
        free(record);
    }
}

static void remove_stream(struct archive_stream **at)
{
    struct archive_stream *stream = *at;
    *at = stream->next;
    free_record(stream->put);
    free_record(stream->parcel.record);
    free(stream->parcel.name);
    free(stream);
}

void archive_streams_free(struct archive_streams *streams)
{
    while (streams->first != NULL) {
        remove_stream(&streams->first);
    }
    pthread_mutex_destroy(&streams->lock);
    pthread_mutex_destroy(&streams->wake_lock);
    free(streams);
}

struct archive_stream *archive_streams_open(struct archive_streams *streams, const char *name,
                                            struct archive_waker waker)
{
    struct archive_stream *stream = memory_new(1, sizeof *stream);
    *stream = (struct archive_stream){streams, waker, .parcel.name = memory_copy_text(name)};
    pthread_mutex_lock(&streams->lock);
    struct archive_stream **end = &streams->first;
    while (*end != NULL) {
        end = &(*end)->next;
    }
    *end = stream;
    pthread_mutex_unlock(&streams->lock);
    archive_queue_call(streams->queue);
    return stream;
}

void archive_stream_close(struct archive_stream *stream)
{
    struct archive_streams *streams = stream->owner;
    pthread_mutex_lock(&streams->wake_lock);
    pthread_mutex_lock(&streams->lock);
    stream->is_closed = true;
    pthread_mutex_unlock(&streams->lock);
    pthread_mutex_unlock(&streams->wake_lock);
    archive_queue_call(streams->queue);
}

bool archive_stream_is_ready(struct archive_stream *stream, struct archive_mark *mark)
{
    pthread_mutex_lock(&stream->owner->lock);
    bool is_ready = stream->is_ready;
    if (is_ready) {
        *mark = stream->parcel.mark;
    }
    pthread_mutex_unlock(&stream->owner->lock);
    return is_ready;
}

static void put(struct archive_stream *stream, struct archive_late_record record)
{
    struct archive_streams *streams = stream->owner;
    struct archive_late_record *copy = memory_new(1, sizeof *copy);
    *copy = record;
    copy->mark.text[sizeof copy->mark.text - 1] = '\0';
    pthread_mutex_lock(&streams->lock);
    if (stream->is_ready) {
        stream->is_ready = false;
        stream->put = copy;
        copy = NULL;
    }
    pthread_mutex_unlock(&streams->lock);
    free_record(copy);
    archive_queue_call(streams->queue);
}

void archive_stream_put_sample(struct archive_stream *stream, const struct archive_mark *mark,
                               const char *channel, usec_t utc, double value)
{
    put(stream,
        (struct archive_late_record){*mark, utc, memory_copy_text(channel), .value = value});
}

void archive_stream_put_event(struct archive_stream *stream, const struct archive_mark *mark,
                              const struct journal_entry *entry, usec_t utc)
{
    put(stream, (struct archive_late_record){*mark, utc, memory_copy_text(entry->subject),
                                             .who = memory_copy_text(entry->who),
                                             .text = memory_copy_text(entry->text)});
}

/* While an earlier stream of the same name is open, the mark may still move. */
static bool must_wait(const struct archive_streams *streams, const struct archive_stream *stream)
{
    const struct archive_stream *other = stream->parcel.has_mark ? stream : streams->first;
    while (other != stream &&
           (other->is_closed || strcmp(other->parcel.name, stream->parcel.name) != 0)) {
        other = other->next;
    }
    return other != stream;
}

static void load_parcel(struct archive_stream *stream)
{
    if (stream->put != NULL) {
        stream->parcel.record = stream->put;
        stream->parcel.mark = stream->put->mark;
        stream->parcel.serial++;
        stream->put = NULL;
    }
}

struct archive_parcel *archive_streams_take(struct archive_streams *streams, bool with_idle)
{
    struct archive_parcel *parcels = NULL;
    struct archive_parcel **end = &parcels;
    pthread_mutex_lock(&streams->lock);
    for (struct archive_stream **at = &streams->first; *at != NULL;) {
        struct archive_stream *stream = *at;
        load_parcel(stream);
        if (stream->is_closed && stream->parcel.record == NULL) {
            remove_stream(at);
            continue;
        }
        if ((with_idle || !stream->is_ready) && !must_wait(streams, stream)) {
            *end = &stream->parcel;
            end = &stream->parcel.next;
        }
        at = &stream->next;
    }
    pthread_mutex_unlock(&streams->lock);
    *end = NULL;
    return parcels;
}

void archive_streams_settle(struct archive_streams *streams, struct archive_parcel *parcels)
{
    pthread_mutex_lock(&streams->wake_lock);
    for (struct archive_parcel *parcel = parcels; parcel != NULL; parcel = parcel->next) {
        struct archive_stream *stream = CONTAINER_OF(parcel, struct archive_stream, parcel);
        if (parcel->has_mark && parcel->record == NULL) {
            continue;
        }
        free_record(parcel->record);
        parcel->record = NULL;
        parcel->has_mark = true;
        pthread_mutex_lock(&streams->lock);
        stream->is_ready = true;
        pthread_mutex_unlock(&streams->lock);
        if (!stream->is_closed && stream->waker.wake != NULL) {
            stream->waker.wake(stream->waker.context);
        }
    }
    pthread_mutex_unlock(&streams->wake_lock);
}
