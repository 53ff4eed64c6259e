/* Whole numbers in text. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* The whole text must be decimal digits: no sign, no space, and no more than max. */
bool number_parse(const char *text, uint64_t max, uint64_t *number);
/* As in 1,000 and -12,500, but not in 0,125 or 1250,125. */
bool number_might_mark_thousands(const char *text);

#endif
