/* The scan's rota: which module is read next, by its period, and how long a cycle takes. */
#ifndef RACK_ROTA_H
#define RACK_ROTA_H

#include "health.h"

struct rota;

struct rota *rota_new(struct rack_image *image, const struct health *health,
                      const struct port_settings *port, usec_t gap);
void rota_free(struct rota *rota);

/* The `wanted` slots are due at once, scanned or not. RACK_NO_SLOT if none is due. */
size_t rota_choose(const struct rota *rota, uint64_t wanted, usec_t now);
usec_t rota_next_due(const struct rota *rota, uint64_t wanted);

void rota_take_turn(struct rota *rota, size_t slot, usec_t now);
void rota_end_cycle(struct rota *rota, usec_t now);
void rota_make_due(struct rota *rota, uint64_t slots);
/* What one whole reading takes of the line, with its repeats; 0 if that is not known. */
void rota_note_read_time(struct rota *rota, size_t slot, usec_t time, bool is_repeated);
/* After a change of the modules or their settings. */
void rota_estimate_cycle(struct rota *rota);

#endif
