/* How a channel of any device is named. */
#ifndef BASE_CHANNEL_H
#define BASE_CHANNEL_H

#include <stdbool.h>
#include <stdint.h>

enum { CHANNEL_LABEL_SIZE = 28 };

/* These are stored, so the numbers never change. */
enum channel_kind {
    CHANNEL_NONE,
    CHANNEL_BITS,     /* sixteen channels to a word */
    CHANNEL_ANALOG,   /* an analog word for each channel */
    CHANNEL_WORDS,    /* a plain word for each channel */
    CHANNEL_COUNTERS, /* a wrapping word for each channel; written, it is a preset and no state */
    CHANNEL_REAL,     /* a number that is already in physical units */
};

/* A group of channels that are read together. A device without modules has one, of all zeros. */
struct module_id {
    uint8_t index;
    uint8_t number;
};

struct channel {
    struct module_id module;
    bool is_output;
    uint8_t number;
    enum channel_kind kind;
    /* Empty, or the name that the device has for it. That stands in place of the number, and only
     * the running device can say whether it is an output. */
    char label[CHANNEL_LABEL_SIZE];
};

/* Without its device: "M204_00.3", or a label. */
struct channel_name {
    char text[CHANNEL_LABEL_SIZE];
};

static inline bool module_same(struct module_id a, struct module_id b)
{
    return a.index == b.index && a.number == b.number;
}

static inline bool channel_has_label(const struct channel *channel)
{
    return channel->label[0] != '\0';
}

static inline bool channel_may_be_output(const struct channel *channel)
{
    return channel->is_output || channel_has_label(channel);
}

/* Orders for sorting. Channels go by their module first. */
int module_compare(struct module_id a, struct module_id b);
int channel_compare(const struct channel *a, const struct channel *b);

#endif
