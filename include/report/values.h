/* Channels and tags, as JSON. A value that is not good is null, and the last known stands apart. */
#ifndef REPORT_VALUES_H
#define REPORT_VALUES_H

#include <jansson.h>

#include "report/tags.h"
#include "report/target.h"

/* The slots of the target's modules that are read only when somebody asks. */
uint64_t report_unscanned_slots(const struct report_target *target);
/* Appends the target's values. `now` is as for a device's value.
 * Fails for what the device has never listed, and for a device that is not discovered. */
bool report_values(const struct report_target *target, usec_t now, json_t *values,
                   struct error *error);
/* The same, and each channel lists its tags. */
bool report_values_with_tags(const struct report_target *target, usec_t now, json_t *values,
                             struct error *error);
/* Whether the device has the module, the channel or the tag's source now. */
bool report_is_present(const struct report_target *target, struct error *error);

#endif
