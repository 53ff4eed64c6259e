/* The output words of a rack's modules, and which debt comes next. Pure: it knows nothing of the
 * line or of threads. The rules for each word are in word.h. */
#ifndef RACK_OUTPUTS_H
#define RACK_OUTPUTS_H

#include "rack/image.h"
#include "word.h"

struct output_place {
    size_t slot;
    uint8_t word;
};

struct output_debt {
    enum word_urgency urgency; /* URGENCY_NONE if there is none */
    struct output_place place;
    enum word_cause cause;
};

struct outputs;

struct outputs *outputs_new(struct word_policy policy);
void outputs_free(struct outputs *outputs);

/* Takes the place of whatever had the slot. The type is NULL if unknown. It may have more
 * channels or fewer than were stored. */
void outputs_add(struct outputs *outputs, size_t slot, const struct mpsu_type *type,
                 const struct config_module *configured, const struct word_memory *stored,
                 unsigned stored_count);
/* For looking only. The word must exist. */
const struct word *outputs_word(const struct outputs *outputs, struct output_place place);

void outputs_claim(struct outputs *outputs, struct output_place place, uint16_t keep,
                   usec_t arrived_at);
uint16_t outputs_begin(struct outputs *outputs, struct output_place place, struct word_write write);
void outputs_end(struct outputs *outputs, struct output_place place, uint16_t sent,
                 enum word_ending ending);

void outputs_skip(struct outputs *outputs, struct output_place place);
void outputs_unsettle(struct outputs *outputs, size_t slot);

void outputs_doubt(struct outputs *outputs, size_t slot, unsigned doubts);
void outputs_trip(struct outputs *outputs);
/* From now on each debt gets only a few tries. */
void outputs_stop(struct outputs *outputs, bool goes_safe);
void outputs_restart(struct outputs *outputs);

/* Sets of slots. */
uint64_t outputs_in_debt(const struct outputs *outputs);
uint64_t outputs_owed_safe(const struct outputs *outputs);
uint64_t outputs_skipped(const struct outputs *outputs);
/* Those whose memory may have changed since the last call, or would have if they had any. */
uint64_t outputs_take_changed(struct outputs *outputs);

/* The most urgent among the slots; and of equals, the one that has failed least. */
struct output_debt outputs_next_debt(const struct outputs *outputs, uint64_t slots);

/* The skipped word that follows the last one taken, round and round. There must be one. */
struct output_place outputs_take_skipped(struct outputs *outputs);

void outputs_publish(const struct outputs *outputs, size_t slot, struct rack_module *module);
/* Fills MPSU_MAX_WORDS items. */
void outputs_remember(const struct outputs *outputs, size_t slot, struct word_memory *memories);

#endif
