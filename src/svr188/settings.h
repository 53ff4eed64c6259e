/* A [svr188] section. */
#ifndef SVR188_SETTINGS_H
#define SVR188_SETTINGS_H

#include "config/kind.h"
#include "svr188/codec.h"

enum { SVR188_SLOTS = 100, SVR188_NO_SLOT = SVR188_SLOTS };

/* Whose each slot is. An empty label is a free slot. */
struct svr188_slots {
    struct svr188_label labels[SVR188_SLOTS];
};

struct svr188_config {
    struct config_device device;
    uint8_t address;
    bool checksum;
    bool collect;
    bool set_clock;
    uint32_t stale_ms;  /* 0: derived from each period, and the load on the line */
    int32_t utc_offset; /* seconds by which the unit's zone is ahead of UTC */
    struct svr188_slots channels;
};

extern const struct config_kind svr188_kind;

static inline const struct svr188_config *svr188_config_of(const struct config_device *device)
{
    return (const struct svr188_config *)(const void *)device;
}

static inline bool svr188_fixes_slots(const struct svr188_config *config)
{
    return config->channels.labels[0].text[0] != '\0';
}

/* SVR188_NO_SLOT if it has none. The empty label gives the first that is free. */
unsigned svr188_slot_of(const struct svr188_slots *slots, const char *label);
/* Something that its owner should put right, or NULL. */
const char *svr188_config_warning(const struct config *config, const struct svr188_config *unit);

#endif
