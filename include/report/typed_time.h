/* Times as people type them, in English or in Russian. */
#ifndef REPORT_TYPED_TIME_H
#define REPORT_TYPED_TIME_H

#include "report/zone.h"

/* The forms of report_parse_moment, and "21.12.2026 8:30", "08:30", "yesterday 8:00", "вчера",
 * "21 Dec 2026", "2 hours ago" and the like. Without an offset, each is in the zone. Never gives 0.
 */
bool report_parse_typed_time(const char *text, const struct zone *zone, usec_t now, usec_t *utc,
                             struct error *error);
/* The day in which a typed time lies, from midnight to midnight. */
bool report_parse_day(const char *text, const struct zone *zone, usec_t now, usec_t *from,
                      usec_t *to, struct error *error);
/* "90s", "15 min", "8h", "7 days" or "2 ч". */
bool report_parse_duration(const char *text, usec_t *duration);

#endif
