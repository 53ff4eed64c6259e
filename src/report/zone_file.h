/* The TZif format of RFC 8536, from version 2 on. */
#ifndef REPORT_ZONE_FILE_H
#define REPORT_ZONE_FILE_H

#include <stddef.h>

#include "zone_rule.h"

struct zone_change {
    int64_t second; /* since 1970, UTC */
    usec_t offset;  /* from then on */
};

struct zone_history {
    usec_t first_offset;
    struct zone_change *changes; /* in order; to be freed, after a failure too */
    size_t count;
    struct zone_rule rule; /* from the last change on */
};

bool zone_file_decode(const uint8_t *bytes, size_t size, struct zone_history *history);

#endif
