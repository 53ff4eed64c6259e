#include "image.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { STALE_AFTER_PERIODS = 4, STALE_AFTER_ROUNDS = 2 };

const struct svr188_entry *svr188_find(const struct svr188_image *image, const char *label)
{
    for (size_t i = 0; i < image->count; i++) {
        if (strcmp(image->entries[i].label.text, label) == 0) {
            return &image->entries[i];
        }
    }
    return NULL;
}

const struct svr188_entry *svr188_in_slot(const struct svr188_image *image, unsigned slot)
{
    unsigned owner = slot < SVR188_SLOTS ? image->slot_owner[slot] : 0;
    return owner > 0 ? &image->entries[owner - 1] : NULL;
}

/* Once all are taken, one that has neither a slot nor a place in the list is certain to be there.
 */
static size_t spare_entry(struct svr188_image *image)
{
    if (image->count < SVR188_ENTRIES) {
        return image->count++;
    }
    size_t at = 0;
    while (at + 1 < SVR188_ENTRIES &&
           (image->entries[at].is_listed || image->entries[at].slot != SVR188_NO_SLOT)) {
        at++;
    }
    return at;
}

struct svr188_entry *svr188_enter(struct svr188_image *image, const char *label, unsigned slot)
{
    const struct svr188_entry *known = svr188_find(image, label);
    if (known != NULL) {
        return &image->entries[known - image->entries];
    }
    size_t at = spare_entry(image);
    struct svr188_entry *entry = &image->entries[at];
    *entry = (struct svr188_entry){.serial = (uint16_t)(entry->serial + 1),
                                   .slot = (uint8_t)slot,
                                   .fault = QUALITY_NOT_READ,
                                   .value = NAN,
                                   .written = NAN};
    snprintf(entry->label.text, sizeof entry->label.text, "%s", label);
    if (slot != SVR188_NO_SLOT) {
        image->slot_owner[slot] = (uint8_t)(at + 1);
    }
    return entry;
}

void svr188_forget_reading(struct svr188_entry *entry, enum quality cause)
{
    entry->fault = cause;
    entry->has_status = false;
    entry->due = 0;
}

size_t svr188_listed_count(const struct svr188_image *image)
{
    size_t count = 0;
    for (size_t i = 0; i < image->count; i++) {
        count += image->entries[i].is_listed;
    }
    return count;
}

struct channel svr188_channel_of(const struct svr188_entry *entry)
{
    struct channel channel = {.is_output = entry->description.is_output, .kind = CHANNEL_REAL};
    memcpy(channel.label, entry->label.text, sizeof entry->label.text);
    return channel;
}

static enum quality presence(const struct svr188_image *image, const struct svr188_entry *entry)
{
    if (!image->has_list) {
        return QUALITY_NOT_READ;
    }
    if (entry == NULL || !entry->is_listed) {
        return QUALITY_GONE;
    }
    return image->link_up ? QUALITY_GOOD : QUALITY_NO_ANSWER;
}

usec_t svr188_stale_after(const struct svr188_image *image, const struct svr188_entry *entry)
{
    usec_t period = entry->description.period_s * SECOND;
    if (image->most_overdue != 0) {
        return period + image->most_overdue;
    }
    return usec_max(STALE_AFTER_PERIODS * period, period + STALE_AFTER_ROUNDS * image->round_time);
}

const struct svr188_entry *svr188_find_laggard(const struct svr188_image *image)
{
    for (size_t i = 0; i < image->count && image->most_overdue == 0; i++) {
        const struct svr188_entry *entry = &image->entries[i];
        if (svr188_is_polled(entry) &&
            svr188_stale_after(image, entry) >
                STALE_AFTER_PERIODS * SECOND * entry->description.period_s) {
            return entry;
        }
    }
    return NULL;
}

static enum quality freshness(const struct svr188_image *image, const struct svr188_entry *entry,
                              usec_t at, usec_t now)
{
    bool is_old = now - at > svr188_stale_after(image, entry);
    if (image->scan_stopped && (is_old || at < image->scan_stopped_at)) {
        return QUALITY_SCAN_STOPPED;
    }
    return is_old ? QUALITY_STALE : QUALITY_GOOD;
}

struct channel_value svr188_value(const struct svr188_image *image,
                                  const struct svr188_entry *entry, usec_t now)
{
    struct channel_value value = {
        .value = NAN, .quality = presence(image, entry), .is_output = svr188_is_output(entry)};
    if (entry == NULL) {
        return value;
    }
    value.value = entry->value;
    value.at = entry->value_at;
    if (value.quality == QUALITY_GOOD) {
        value.quality =
            entry->fault != QUALITY_GOOD ? entry->fault : freshness(image, entry, value.at, now);
    }
    return value;
}

bool svr188_fresh_status(const struct svr188_image *image, const struct svr188_entry *entry,
                         usec_t now, int16_t *status)
{
    if (entry == NULL || presence(image, entry) != QUALITY_GOOD || !entry->has_status ||
        freshness(image, entry, entry->polled_at, now) != QUALITY_GOOD) {
        return false;
    }
    *status = entry->status;
    return true;
}
