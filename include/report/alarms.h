/* The present alarms: their list, and the counts that agree with it. */
#ifndef REPORT_ALARMS_H
#define REPORT_ALARMS_H

#include <jansson.h>

#include "map/map.h"

struct report_tally {
    size_t out_of_range;
    size_t bad;
    size_t alarms;
    size_t without_data; /* bad and no alarm: nobody knows whether these are within their limits */
    size_t slot_alarms[RACK_SLOTS];
};

/* The image is a snapshot of the unit's rack, and gives the slots. */
struct report_tally report_tally(const struct map_unit *unit, const struct rack_image *image);
/* One page of the alarms of a unit, or of all if it is NULL, with the newest first. */
json_t *report_alarms(const struct map *map, const struct map_unit *unit, size_t offset,
                      size_t limit);

#endif
