/* The present alarms: their list, and the counts that agree with it. */
#ifndef REPORT_ALARMS_H
#define REPORT_ALARMS_H

#include <jansson.h>

#include "map/map.h"

enum { REPORT_MAX_MODULES = 64 }; /* that a device has at one time */

struct report_module_alarms {
    struct module_id id;
    struct channel_name name;
    size_t count;
};

struct report_tally {
    size_t out_of_range;
    size_t bad;
    size_t alarms;
    size_t without_data; /* bad and no alarm: nobody knows whether these are within their limits */
    size_t module_count;
    struct report_module_alarms modules[REPORT_MAX_MODULES];
};

struct report_tally report_tally(const struct map_unit *unit);
size_t report_alarms_of(const struct report_tally *tally, const char *module);
/* One page of the alarms of a unit, or of all if it is NULL, with the newest first. */
json_t *report_alarms(const struct map *map, const struct map_unit *unit, size_t offset,
                      size_t limit);

#endif
