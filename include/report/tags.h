/* Going through a device's tags, and lists of them as JSON. */
#ifndef REPORT_TAGS_H
#define REPORT_TAGS_H

#include <jansson.h>

#include "map/map.h"

enum { REPORT_MAX_TAGS_PER_PAGE = 1000 };

struct report_tag_filter {
    const struct map_unit *unit; /* NULL for all */
    const char *text;            /* in the name or the description, in any case; empty for all */
    bool only_abnormal;
    bool only_recorded;
    size_t offset;
    size_t limit;
};

/* {"total": how many match, "tags": one page of them} */
json_t *report_tags(const struct map *map, const struct report_tag_filter *filter);
/* Takes the device's lock for a few tags at a time, and never holds it during a visit. */
void report_each_tag(const struct map_unit *unit,
                     void (*visit)(void *context, const struct config_tag *tag,
                                   struct tag_reading reading),
                     void *context);

#endif
