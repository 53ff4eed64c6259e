/* Time zones. The C library knows only one at a time, for all threads, so these read the system's
 * zone files themselves. A "wall" time is what the zone's clocks show, counted as if it were UTC.
 */
#ifndef REPORT_ZONE_H
#define REPORT_ZONE_H

#include <stddef.h>

#include "base/clock.h"
#include "base/error.h"

struct zone;

/* "Europe/Moscow", "UTC", "+03:00" or "UTC+3"; NULL for the process's own zone, from TZ or
 * /etc/localtime. May read the disk. */
struct zone *zone_open(const char *name, struct error *error);
/* From the bytes of a TZif file. NULL if they are none. */
struct zone *zone_decode(const char *name, const uint8_t *bytes, size_t size);
void zone_close(struct zone *zone);

const char *zone_name(const struct zone *zone);
/* Wall time less UTC; less than a day either way. */
usec_t zone_offset(const struct zone *zone, usec_t utc);
/* The first moment at which the clocks show that time, or jump past it. */
usec_t zone_utc(const struct zone *zone, usec_t wall);

static inline usec_t zone_wall(const struct zone *zone, usec_t utc)
{
    return utc + zone_offset(zone, utc);
}

/* "Z", "UTC", "+03:00", "+0300", "-5" or "GMT+3", in which + is east of Greenwich. */
bool zone_parse_offset(const char *text, usec_t *offset);

#endif
