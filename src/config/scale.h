/* How a tag's value follows from its channel: a calibration or a signal, its own or a [sensor]'s.
 */
#ifndef CONFIG_SCALE_H
#define CONFIG_SCALE_H

#include "document.h"

struct sensor;

struct sensors {
    struct sensor *items; /* by name */
    size_t count;
};

struct sensors config_build_sensors(struct document *document);
void config_sensors_free(struct sensors *sensors);

/* For a tag that has been filled in: applies its sensor and the defaults. False if the scale is not
 * known, which a fault has explained. */
bool config_settle_scale(struct document *document, const struct sensors *sensors,
                         const struct section *section, struct config_tag *tag);

#endif
