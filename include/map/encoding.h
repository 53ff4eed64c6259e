/* Numbers in registers. By hand, since libmodbus 3.1.6 swaps the bytes of its floats. */
#ifndef MAP_ENCODING_H
#define MAP_ENCODING_H

#include "config/config.h"

/* Integers round and saturate. NaN becomes the least value of the type. The order applies
 * only to types of 32 bits. */
void encoding_put(enum config_tag_type type, enum config_word_order order, double value,
                  uint16_t *registers);
double encoding_get(enum config_tag_type type, enum config_word_order order,
                    const uint16_t *registers);

/* What stands for bad data: NaN, the least of a signed type, or the greatest of an unsigned one. */
double encoding_marker(enum config_tag_type type);
/* Makes a value that is beyond its type saturate one short of the marker. */
double encoding_avoid_marker(enum config_tag_type type, double value);

#endif
