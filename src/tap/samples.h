/* A bounded choice of whole frames: some of every sort, and some from all over the capture. */
#ifndef TAP_SAMPLES_H
#define TAP_SAMPLES_H

#include "bodies.h"

enum { MOST_SAMPLES = 768 };

struct sample {
    const uint8_t *body; /* the overhead may be read on either side of it, up to the neighbours */
    size_t size;
};

struct samples {
    size_t overhead;
    size_t count;
    struct sample list[MOST_SAMPLES];
    size_t sorts;   /* by size and, for requests, by type and operation */
    size_t variety; /* different bodies, counted only as far as ENOUGH_VARIETY */
};

enum { ENOUGH_VARIETY = 3 };

void tap_take_samples(const struct bodies *bodies, enum mpsu_direction direction,
                      struct samples *samples);
bool tap_same_body(struct sample a, struct sample b);

#endif
