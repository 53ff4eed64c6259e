#include "batch.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* Followed by the subject, who and the text, each with its terminator. */
struct event_header {
    usec_t utc;
    enum journal_kind kind;
};

bool archive_batch_add_event(struct archive_batch *batch, const struct journal_entry *entry,
                             usec_t utc)
{
    struct event_header header = {utc, entry->kind};
    size_t size =
        sizeof header + strlen(entry->subject) + strlen(entry->who) + strlen(entry->text) + 3;
    if (size > ARCHIVE_QUEUE_EVENT_BYTES - batch->event_bytes) {
        return false;
    }
    char *at = mempcpy(batch->events + batch->event_bytes, &header, sizeof header);
    at = stpcpy(at, entry->subject) + 1;
    at = stpcpy(at, entry->who) + 1;
    stpcpy(at, entry->text);
    batch->event_bytes += size;
    batch->event_count++;
    return true;
}

bool archive_batch_event(const struct archive_batch *batch, size_t *offset,
                         struct journal_entry *entry, usec_t *utc)
{
    if (*offset == batch->event_bytes) {
        return false;
    }
    struct event_header header;
    memcpy(&header, batch->events + *offset, sizeof header);
    *utc = header.utc;
    entry->kind = header.kind;
    entry->subject = batch->events + *offset + sizeof header;
    entry->who = entry->subject + strlen(entry->subject) + 1;
    entry->text = entry->who + strlen(entry->who) + 1;
    *offset = (size_t)(entry->text - batch->events) + strlen(entry->text) + 1;
    return true;
}

static bool is_same_link(const struct archive_queued_link *a, const struct archive_queued_link *b)
{
    bool is_same = a->channel == NULL || b->channel == NULL ? a->channel == b->channel
                                                            : strcmp(a->channel, b->channel) == 0;
    for (size_t i = 0; i < CONFIG_CALIBRATION_TERMS; i++) {
        is_same = is_same && a->calibration[i] == b->calibration[i];
    }
    return is_same;
}

char *archive_batch_add_link(struct archive_batch *batch, struct archive_queued_link link)
{
    size_t count = batch->link_count;
    size_t place = link.series->link_place;
    if (place < count && batch->links[place].series == link.series) {
        struct archive_queued_link old = batch->links[place];
        if (old.is_review) { /* the tag has been as it is since then */
            link.utc = old.utc;
            link.position = old.position;
            link.follows_samples = old.follows_samples;
        } else if (is_same_link(&old, &link)) {
            return link.channel;
        }
        batch->links[place] = link;
        return old.channel;
    }
    if ((count & (count - 1)) == 0) { /* the room doubles at each power of two */
        batch->links = memory_resize(batch->links, 2 * count + 1, sizeof *batch->links);
    }
    link.series->link_place = (uint32_t)count;
    batch->links[batch->link_count++] = link;
    return NULL;
}

void archive_batch_free_links(const struct archive_batch *batch)
{
    for (size_t i = 0; i < batch->link_count; i++) {
        free(batch->links[i].channel);
    }
    free(batch->links);
}
