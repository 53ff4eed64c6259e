/* The analog word: a sign, a range from 0 to 8, and eleven bits of magnitude. */
#ifndef MPSU_ANALOG_H
#define MPSU_ANALOG_H

#include <stdbool.h>
#include <stdint.h>

/* In volts: the most that a word holds, either way, and its step in that range. */
#define MPSU_ANALOG_FULL_SCALE 10.235
#define MPSU_ANALOG_STEP 0.005

enum { MPSU_ANALOG_ZERO = 0x4000 };

bool mpsu_analog_is_valid(uint16_t word);
/* Of a valid word. Never negative zero. */
double mpsu_analog_volts(uint16_t word);
int16_t mpsu_analog_millivolts(uint16_t word);
/* Rounds to the nearest 5 mV. False beyond 10.235 V either way, and for NaN. */
bool mpsu_analog_encode(double volts, uint16_t *word);

#endif
