/* Readings on their way to the image. It knows nothing of the line or of masters. A reading may
 * take several exchanges, and goes on while any word of it must be read again. Once complete, it is
 * held until nothing is seen to trail its last reply. */
#ifndef RACK_INPUTS_H
#define RACK_INPUTS_H

#include "counters.h"
#include "mpsu/request.h"

struct inputs_reading {
    size_t slot; /* RACK_NO_SLOT if there is none */
    usec_t started_at;
    usec_t line_time;
    bool is_repeated;  /* some word of it was read more than once */
    bool has_rejected; /* one of those readings */
};

struct inputs;

struct inputs *inputs_new(struct rack_image *image, const struct counters *counters);
void inputs_free(struct inputs *inputs);

/* The next request of the reading under way, or else of a new one of that slot. */
struct mpsu_request inputs_request(struct inputs *inputs, size_t slot, usec_t now);
/* The data that answers it. Returns whether the reading is now complete, and held. */
bool inputs_take(struct inputs *inputs, const uint8_t *data, usec_t asked_at, usec_t now);
/* Drops the reading under way, if it is that slot's. */
void inputs_fail(struct inputs *inputs, size_t slot);
/* A counter has been preset, so what a reading under way has seen of it no longer holds. */
void inputs_preset(struct inputs *inputs, size_t slot, unsigned word, uint16_t count);
/* Puts the held reading into the image. */
struct inputs_reading inputs_publish(struct inputs *inputs);
/* The line is out of step. Returns the slots whose readings are dropped. */
uint64_t inputs_abandon(struct inputs *inputs);
/* What was read before does not become good again. */
void inputs_outdate(struct inputs *inputs, size_t slot);
/* Before the module's mask changes. */
void inputs_change_mask(struct inputs *inputs, size_t slot, uint8_t mask);

size_t inputs_under_way(const struct inputs *inputs);
/* The most that the reading under way can take of the line, if it is being repeated; or 0. */
usec_t inputs_longest_time(const struct inputs *inputs);
size_t inputs_held(const struct inputs *inputs);
/* Whether bytes may have trailed its last reply. */
bool inputs_is_suspect(const struct inputs *inputs, size_t slot);

#endif
