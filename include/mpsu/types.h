/* The module table: everything that differs between module types is one row of it. A table is a
 * plain value: the built-in one, or a configuration's copy with its [type] sections applied. */
#ifndef MPSU_TYPES_H
#define MPSU_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/channel.h"

enum {
    MPSU_MAX_WORDS = 32, /* on either side of a module */
    MPSU_BITS_PER_WORD = 16,
    MPSU_MASK_CHANNELS = 8,
    MPSU_FULL_MASK = 255,
    MPSU_BLOCK_SIZE = 100, /* Modbus addresses of one module, in each table */
    MPSU_FIRST_BASE = 1000,
    MPSU_LAST_BASE = 51900,
    MPSU_LAST_TYPE_BASE = 51000, /* the last with room for ten modules */
    MPSU_BUILTIN_TYPES = 11,
    MPSU_MAX_ADDED_TYPES = 32,
    MPSU_MAX_TYPE_NAME = 15,
    MPSU_MAX_DESCRIPTION = 255, /* bytes */
};

enum mpsu_read_style {
    MPSU_READ_WHOLE,      /* one request returns every word */
    MPSU_READ_BY_MASK,    /* one request returns the words that its mask names */
    MPSU_READ_BY_CHANNEL, /* one request for each channel */
};

/* The inputs or the outputs of a module. */
struct mpsu_side {
    enum channel_kind kind;
    uint8_t channels;
    char operation;
    uint8_t request_size;
};

struct mpsu_type {
    char name[MPSU_MAX_TYPE_NAME + 1];
    char description[MPSU_MAX_DESCRIPTION + 1];
    uint8_t index;
    uint16_t base; /* 0: its modules have no addresses but those that are pinned */
    enum mpsu_read_style read_style;
    bool has_mask;           /* a user may leave inputs out, whether or not the module can */
    uint8_t whole_parameter; /* of the request, with MPSU_READ_WHOLE */
    struct mpsu_side inputs;
    struct mpsu_side outputs;
};

struct mpsu_types {
    size_t count;
    struct mpsu_type rows[MPSU_BUILTIN_TYPES + MPSU_MAX_ADDED_TYPES];
};

/* For code that has no configuration. */
const struct mpsu_types *mpsu_builtin_types(void);
/* The rows in order; NULL past the last. */
const struct mpsu_type *mpsu_type_at(const struct mpsu_types *types, size_t row);
/* Both return NULL for a type that the table lacks. The name is as the table spells it. */
const struct mpsu_type *mpsu_type_of(const struct mpsu_types *types, uint8_t index);
const struct mpsu_type *mpsu_type_named(const struct mpsu_types *types, const char *name);

bool mpsu_same_side(const struct mpsu_side *a, const struct mpsu_side *b);
unsigned mpsu_side_words(const struct mpsu_side *side);
/* A bit for each word. */
uint32_t mpsu_side_word_mask(const struct mpsu_side *side);
/* The bits of one of its words that belong to channels. */
uint16_t mpsu_side_bits_of(const struct mpsu_side *side, unsigned word);
unsigned mpsu_word_of(enum channel_kind kind, unsigned channel);
/* A channel's value among its side's words: 0 or 1, volts, or a count. */
double mpsu_value_of(enum channel_kind kind, const uint16_t *words, unsigned channel);
struct channel mpsu_channel_of(const struct mpsu_type *type, uint8_t module, bool is_output,
                               unsigned number);
/* Whether the mask is one that the type takes, and leaves something to read. */
bool mpsu_mask_fits(const struct mpsu_type *type, unsigned mask);
/* Whether the type has outputs that hold a state, which can be stored, restored and made safe. */
bool mpsu_holds_outputs(const struct mpsu_type *type);
/* 0 if the type has no base, or the number is too high to have one. */
uint16_t mpsu_default_base(const struct mpsu_type *type, uint8_t number);
/* The lowest address that modules of both types would get, or 0. */
uint16_t mpsu_shared_base(const struct mpsu_type *a, const struct mpsu_type *b);
/* The lowest round base that a further type could take, or 0. */
uint16_t mpsu_free_base(const struct mpsu_types *types);

#endif
