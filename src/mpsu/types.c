#include "mpsu/types.h"

#include <string.h>

#include "mpsu/analog.h"

enum { NUMBERS_PER_BANK = 10, BANKS = 3, BANK_SIZE = 20000 };

/* Each side is {kind, channels, operation, request size}. */
static const struct mpsu_types builtin = {
    MPSU_BUILTIN_TYPES,
    {
        {"M101", "16 discrete inputs", 8, 1000, .inputs = {CHANNEL_BITS, 16, 'D', 4}},
        {"M102", "16 discrete outputs", 1, 2000, .outputs = {CHANNEL_BITS, 16, 'C', 6}},
        {"M103", "16 relays", 2, 3000, .outputs = {CHANNEL_BITS, 16, 'C', 6}},
        {"M113", "8 analog inputs", 9, 4000, MPSU_READ_BY_CHANNEL, .has_mask = true,
         .inputs = {CHANNEL_ANALOG, 8, 'U', 4}},
        {"M201", "32 discrete inputs", 3, 5000, .inputs = {CHANNEL_BITS, 32, 'D', 4}},
        {"M202", "8 discrete outputs", 4, 6000, .outputs = {CHANNEL_BITS, 8, 'C', 6}},
        {"M203", "32 discrete outputs", 5, 7000, .outputs = {CHANNEL_BITS, 32, 'C', 6}},
        {"M204", "8 analog inputs", 6, 8000, MPSU_READ_BY_MASK, .has_mask = true,
         .inputs = {CHANNEL_ANALOG, 8, 'U', 6}},
        {"M210", "16 analog outputs", 11, 9000, .outputs = {CHANNEL_ANALOG, 16, 'V', 8}},
        {"M230", "32 counters", 15, 10000, .inputs = {CHANNEL_COUNTERS, 32, 'D', 4},
         .outputs = {CHANNEL_COUNTERS, 32, 'C', 6}},
        {"MY01", "user module", 28, 11000, .inputs = {CHANNEL_WORDS, 1, 'D', 4},
         .outputs = {CHANNEL_WORDS, 2, 'C', 6}},
    },
};

const struct mpsu_types *mpsu_builtin_types(void)
{
    return &builtin;
}

const struct mpsu_type *mpsu_type_at(const struct mpsu_types *types, size_t row)
{
    return row < types->count ? &types->rows[row] : NULL;
}

const struct mpsu_type *mpsu_type_of(const struct mpsu_types *types, uint8_t index)
{
    for (size_t row = 0; row < types->count; row++) {
        if (types->rows[row].index == index) {
            return &types->rows[row];
        }
    }
    return NULL;
}

const struct mpsu_type *mpsu_type_named(const struct mpsu_types *types, const char *name)
{
    for (size_t row = 0; row < types->count; row++) {
        if (strcmp(types->rows[row].name, name) == 0) {
            return &types->rows[row];
        }
    }
    return NULL;
}

bool mpsu_same_side(const struct mpsu_side *a, const struct mpsu_side *b)
{
    return a->kind == b->kind && a->channels == b->channels && a->operation == b->operation &&
           a->request_size == b->request_size;
}

unsigned mpsu_side_words(const struct mpsu_side *side)
{
    if (side->kind == CHANNEL_BITS) {
        return (side->channels + MPSU_BITS_PER_WORD - 1U) / MPSU_BITS_PER_WORD;
    }
    return side->channels;
}

uint32_t mpsu_side_word_mask(const struct mpsu_side *side)
{
    return (uint32_t)((UINT64_C(1) << mpsu_side_words(side)) - 1);
}

uint16_t mpsu_side_bits_of(const struct mpsu_side *side, unsigned word)
{
    unsigned left = side->channels - word * MPSU_BITS_PER_WORD;
    bool is_partial = side->kind == CHANNEL_BITS && left < MPSU_BITS_PER_WORD;
    return (uint16_t)(is_partial ? (1U << left) - 1 : UINT16_MAX);
}

unsigned mpsu_word_of(enum channel_kind kind, unsigned channel)
{
    return kind == CHANNEL_BITS ? channel / MPSU_BITS_PER_WORD : channel;
}

double mpsu_value_of(enum channel_kind kind, const uint16_t *words, unsigned channel)
{
    uint16_t word = words[mpsu_word_of(kind, channel)];
    if (kind == CHANNEL_BITS) {
        return word >> channel % MPSU_BITS_PER_WORD & 1;
    }
    return kind == CHANNEL_ANALOG ? mpsu_analog_volts(word) : word;
}

struct channel mpsu_channel_of(const struct mpsu_type *type, uint8_t module, bool is_output,
                               unsigned number)
{
    return (struct channel){{type->index, module},
                            is_output,
                            (uint8_t)number,
                            .kind = is_output ? type->outputs.kind : type->inputs.kind};
}

bool mpsu_mask_fits(const struct mpsu_type *type, unsigned mask)
{
    return mask <= MPSU_FULL_MASK && (mask & mpsu_side_word_mask(&type->inputs)) != 0;
}

bool mpsu_holds_outputs(const struct mpsu_type *type)
{
    return type->outputs.kind != CHANNEL_NONE && type->outputs.kind != CHANNEL_COUNTERS;
}

uint16_t mpsu_default_base(const struct mpsu_type *type, uint8_t number)
{
    int bank = number / NUMBERS_PER_BANK;
    int base = type->base + MPSU_BLOCK_SIZE * (number % NUMBERS_PER_BANK) + BANK_SIZE * bank;
    return type->base != 0 && bank < BANKS && base <= MPSU_LAST_BASE ? (uint16_t)base : 0;
}

uint16_t mpsu_shared_base(const struct mpsu_type *a, const struct mpsu_type *b)
{
    for (uint8_t i = 0; mpsu_default_base(a, i) != 0; i++) {
        for (uint8_t k = 0; mpsu_default_base(b, k) != 0; k++) {
            if (mpsu_default_base(a, i) == mpsu_default_base(b, k)) {
                return mpsu_default_base(a, i);
            }
        }
    }
    return 0;
}

uint16_t mpsu_free_base(const struct mpsu_types *types)
{
    struct mpsu_type further = {.base = MPSU_FIRST_BASE};
    for (; further.base <= MPSU_LAST_TYPE_BASE;
         further.base += NUMBERS_PER_BANK * MPSU_BLOCK_SIZE) {
        size_t row = 0;
        while (row < types->count && mpsu_shared_base(&further, &types->rows[row]) == 0) {
            row++;
        }
        if (row == types->count) {
            return further.base;
        }
    }
    return 0;
}
