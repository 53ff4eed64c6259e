/* What a module's type was when its outputs or totals were stored. The file can redefine a type,
 * and a word that meant relays must never go out as volts. Pure. */
#ifndef RACK_STAMP_H
#define RACK_STAMP_H

#include "mpsu/types.h"

enum stamp_side { STAMP_INPUTS, STAMP_OUTPUTS };

struct stamp {
    enum channel_kind kind; /* CHANNEL_NONE fits no type */
    uint8_t channels;
    char operation;
    uint16_t name_check;
};

/* The type may be NULL. */
struct stamp stamp_of(const struct mpsu_type *type, enum stamp_side side);
/* Whether what was stored for the type's index means the same now. A new name, another number of
 * channels or a longer request does not change that. */
bool stamp_fits(struct stamp stamp, const struct mpsu_types *types, const struct mpsu_type *type,
                enum stamp_side side);
unsigned stamp_words(struct stamp stamp);

#endif
