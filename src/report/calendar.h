/* Dates and times of day, with no zone and no time_t, which on some targets ends in 2038. */
#ifndef REPORT_CALENDAR_H
#define REPORT_CALENDAR_H

#include <stdbool.h>

#include "base/clock.h"

#define MINUTE (60 * SECOND)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)

struct calendar_date {
    int year;
    int month; /* from 1 */
    int day;   /* from 1 */
};

/* The start of the day. A day or a month past the last runs on into the next. */
usec_t calendar_midnight(struct calendar_date date);
struct calendar_date calendar_date_of(usec_t time);
bool calendar_has(struct calendar_date date);

/* Rounds down, before 1970 too. */
static inline usec_t calendar_floor(usec_t time, usec_t unit)
{
    return time - (time % unit + unit) % unit;
}

/* Reads from `fewest` to `most` digits, and fails if more follow. Moves on only if it succeeds. */
bool calendar_take_number(const char **at, int fewest, int most, int *number);
/* Moves on past the text if it comes next. */
bool calendar_take(const char **at, const char *text);

#endif
