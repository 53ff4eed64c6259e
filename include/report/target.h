/* What a name that somebody typed stands for. Valid until the next reload. */
#ifndef REPORT_TARGET_H
#define REPORT_TARGET_H

#include "map/map.h"

enum report_target_kind { REPORT_DEVICE, REPORT_MODULE, REPORT_CHANNEL, REPORT_TAG };

struct report_target {
    enum report_target_kind kind;
    struct map_unit *unit;
    struct channel channel;       /* of a module, only .module; of a tag, its source */
    const struct config_tag *tag; /* NULL unless it is one */
};

/* What to call them all: "rack" while each has modules, and otherwise "device". */
const char *report_common_noun(const struct map *map);
/* An empty name means the first device, if it is the only one of its kind. */
struct map_unit *report_find_device(const struct map *map, const char *name, struct error *error);
/* A tag, or DEVICE[.MODULE][.CHANNEL], in which that device's name may be left out. Whether the
 * device holds the module is not looked at. */
bool report_find_target(const struct map *map, const char *name, struct report_target *target,
                        struct error *error);

#endif
