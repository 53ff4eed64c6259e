/* What each byte around the bodies is: fixed, a length, a check or, in a reply, anything.
 *
 * These frames hold one sender's bytes, so the other's handshakes are missing and its own are fixed
 * bytes. A len16 is "len 00". */
#ifndef TAP_FIELDS_H
#define TAP_FIELDS_H

#include "samples.h"

struct fields {
    struct mpsu_frame frame;
    uint32_t steady; /* a bit for each item that could as well be the fixed byte that it holds */
    struct mpsu_frame rival; /* as good, but different on the wire; it has no items if none is */
};

/* False if no frame fits. */
bool tap_find_fields(const struct samples *samples, enum mpsu_direction direction,
                     struct fields *fields);
/* Whether each `any` mostly changes while the body stays the same, as no check would. */
bool tap_anys_vary_freely(const struct samples *samples, const struct mpsu_frame *frame);
size_t tap_count_items(const struct mpsu_frame *frame, enum mpsu_item_kind kind);

#endif
