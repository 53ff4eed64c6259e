/* Baud rates as numbers, which <termios.h> cannot carry. */
#ifndef PORT_BAUD_H
#define PORT_BAUD_H

#include <stdint.h>

#include "base/error.h"

/* Whether characters at the two rates could be understood at all. Divisors are seldom exact. */
bool baud_is_near(uint32_t actual, uint32_t wanted);
/* For a rate that has no constant of its own. */
bool baud_set(int fd, const char *device, uint32_t baud, struct error *error);
/* A driver may keep its old rate and report success. One that does not tell its rate passes. */
bool baud_check(int fd, const char *device, uint32_t baud, struct error *error);

#endif
