#include "map/encoding.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define QUIET_NAN UINT32_C(0x7FC00000)

static uint32_t float_bits(double value)
{
    if (isnan(value)) {
        return QUIET_NAN;
    }
    float narrow = fabs(value) <= FLT_MAX ? (float)value : (float)copysign(FLT_MAX, value);
    uint32_t bits;
    memcpy(&bits, &narrow, sizeof bits);
    return bits;
}

static uint32_t integer_bits(enum config_tag_type type, double value)
{
    static const struct {
        double least;
        double most;
    } spans[] = {
        [TAG_BIT] = {0, 1},
        [TAG_INT16] = {INT16_MIN, INT16_MAX},
        [TAG_UINT16] = {0, UINT16_MAX},
        [TAG_INT32] = {INT32_MIN, INT32_MAX},
        [TAG_UINT32] = {0, UINT32_MAX},
    };
    /* fmax takes the number if its other argument is NaN. */
    return (uint32_t)llround(fmin(fmax(value, spans[type].least), spans[type].most));
}

static size_t high_word_at(enum config_word_order order)
{
    return order == CONFIG_HIGH_FIRST || order == CONFIG_HIGH_FIRST_SWAPPED ? 0 : 1;
}

/* Half of a 32-bit value, on its way to the wire or from it. */
static uint16_t order_bytes(enum config_word_order order, uint16_t half)
{
    bool is_swapped = order == CONFIG_HIGH_FIRST_SWAPPED || order == CONFIG_LOW_FIRST_SWAPPED;
    return (uint16_t)(is_swapped ? half << 8 | half >> 8 : half);
}

void encoding_put(enum config_tag_type type, enum config_word_order order, double value,
                  uint16_t *registers)
{
    uint32_t bits = type == TAG_FLOAT32 ? float_bits(value) : integer_bits(type, value);
    if (config_tag_width(type) == 1) {
        registers[0] = (uint16_t)bits;
        return;
    }
    size_t high = high_word_at(order);
    registers[high] = order_bytes(order, (uint16_t)(bits >> 16));
    registers[1 - high] = order_bytes(order, (uint16_t)bits);
}

double encoding_get(enum config_tag_type type, enum config_word_order order,
                    const uint16_t *registers)
{
    if (config_tag_width(type) == 1) {
        return type == TAG_INT16 ? (int16_t)registers[0] : registers[0];
    }
    size_t high = high_word_at(order);
    uint32_t bits = (uint32_t)order_bytes(order, registers[high]) << 16 |
                    order_bytes(order, registers[1 - high]);
    if (type == TAG_FLOAT32) {
        float narrow;
        memcpy(&narrow, &bits, sizeof narrow);
        return narrow;
    }
    return type == TAG_INT32 ? (double)(int32_t)bits : (double)bits;
}

double encoding_marker(enum config_tag_type type)
{
    static const double markers[] = {
        [TAG_BIT] = NAN,         [TAG_INT16] = INT16_MIN,   [TAG_UINT16] = UINT16_MAX,
        [TAG_INT32] = INT32_MIN, [TAG_UINT32] = UINT32_MAX, [TAG_FLOAT32] = NAN,
    };
    return markers[type];
}

double encoding_avoid_marker(enum config_tag_type type, double value)
{
    double marker = encoding_marker(type);
    bool is_beyond = marker < 0 ? value < marker : value > marker;
    return is_beyond ? marker - copysign(1, marker) : value;
}
