/* What 16-bit counters add up to, and what they tell of the rack's power. It owns the totals in the
 * image. In doubt, a total takes the lower figure. */
#ifndef RACK_COUNTERS_H
#define RACK_COUNTERS_H

#include "rack/image.h"
#include "verify.h"

/* What outlives the daemon, for one module. */
struct counters_memory {
    uint32_t started;  /* a bit for each channel that has a total */
    uint32_t followed; /* and for each whose last count is known to be where the counter stood */
    uint16_t last[MPSU_MAX_WORDS];
    uint64_t totals[MPSU_MAX_WORDS];
};

struct counters;

struct counters *counters_new(struct rack_image *image);
void counters_free(struct counters *counters);

/* For any module that is new in its slot. */
void counters_add(struct counters *counters, size_t slot, const struct counters_memory *stored);
struct verify_outlook counters_outlook(const struct counters *counters, size_t slot,
                                       unsigned channel, usec_t now);
/* The image has a new reading of the module, which need not have counters. */
void counters_advance(struct counters *counters, size_t slot);
void counters_set_total(struct counters *counters, size_t slot, unsigned channel, uint64_t total);
/* The modules may have been without power for a moment, so a lower count need not be a wrap. */
void counters_doubt(struct counters *counters, uint64_t slots, enum reading_gap gap);

/* Before a preset or a restart, so that a crash cannot count the jump as pulses. */
void counters_may_jump(struct counters *counters, size_t slot, uint32_t channels);
/* After it: the channels are where they were, or nobody knows, or one stands at that count. */
void counters_stayed(struct counters *counters, size_t slot);
void counters_lose(struct counters *counters, size_t slot, uint32_t channels);
void counters_preset(struct counters *counters, size_t slot, unsigned channel, uint16_t count);

/* After an outage, each module with a count above 0 is a witness until it has been read. */
void counters_call_witnesses(struct counters *counters);
uint64_t counters_witnesses(const struct counters *counters);
/* True once, if witnesses have been read and every such count has fallen back. */
bool counters_take_power_loss(struct counters *counters);

/* Whether the module's memory is due to be stored by then. If so, it is taken as stored. */
bool counters_take_memory(struct counters *counters, size_t slot, usec_t by,
                          struct counters_memory *memory);

#endif
