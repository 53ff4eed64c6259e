/* What is known of one unit's channels, and how fresh it is. */
#ifndef SVR188_IMAGE_H
#define SVR188_IMAGE_H

#include "device/value.h"
#include "settings.h"

/* Each slot's, and a whole unit's worth that have none. */
enum { SVR188_ENTRIES = SVR188_SLOTS + SVR188_MAX_CHANNELS };

struct svr188_entry {
    struct svr188_label label;
    struct svr188_name name;
    uint16_t serial; /* tells it from a channel that had this entry before */
    uint8_t slot;
    bool is_listed;
    bool is_reachable; /* its name can be sent */
    bool is_described;
    struct svr188_description description;

    /* Of the last attempt to read it. */
    enum quality fault;
    bool has_status;
    int16_t status;
    usec_t polled_at;

    double value; /* the last good one, or NaN */
    usec_t value_at;
    double written; /* the last value that the unit has confirmed, or NaN */
    uint64_t errors;
    usec_t due;
    usec_t claimed_at; /* the arrival of the latest write that has begun, or has been answered */
};

struct svr188_image {
    bool link_up;
    bool has_list;
    bool discovered; /* each channel in the list has been asked about */
    bool channels_changed;
    bool scan_stopped;
    usec_t scan_stopped_at;
    usec_t most_overdue; /* that a reading may be, and yet be fresh; 0 if the file does not say */
    usec_t round_time;   /* that the line takes to read every channel on it once */

    size_t count;
    struct svr188_entry entries[SVR188_ENTRIES];
    uint8_t slot_owner[SVR188_SLOTS]; /* the entry + 1, or 0 */
};

/* Each returns NULL if there is none. */
const struct svr188_entry *svr188_find(const struct svr188_image *image, const char *label);
const struct svr188_entry *svr188_in_slot(const struct svr188_image *image, unsigned slot);

/* The entry of that label, which is made if need be. The slot is that of a new one. */
struct svr188_entry *svr188_enter(struct svr188_image *image, const char *label, unsigned slot);
/* Whatever has been read no longer counts, and the channel is due. */
void svr188_forget_reading(struct svr188_entry *entry, enum quality cause);

static inline bool svr188_is_polled(const struct svr188_entry *entry)
{
    return entry->is_listed && entry->is_described;
}

static inline bool svr188_is_output(const struct svr188_entry *entry)
{
    return entry != NULL && entry->description.is_output;
}

size_t svr188_listed_count(const struct svr188_image *image);
struct channel svr188_channel_of(const struct svr188_entry *entry);

/* Freshness is decided here and nowhere else. The entry may be NULL. */
struct channel_value svr188_value(const struct svr188_image *image,
                                  const struct svr188_entry *entry, usec_t now);
/* The age up to which its value is fresh. */
usec_t svr188_stale_after(const struct svr188_image *image, const struct svr188_entry *entry);
/* A channel that is allowed to grow older than usual, since the line is full; or NULL. */
const struct svr188_entry *svr188_find_laggard(const struct svr188_image *image);
/* False unless the unit's own status of the channel is known, and fresh. */
bool svr188_fresh_status(const struct svr188_image *image, const struct svr188_entry *entry,
                         usec_t now, int16_t *status);

#endif
