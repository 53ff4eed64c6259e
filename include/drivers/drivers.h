/* The drivers of the kinds in config/registry.h. */
#ifndef DRIVERS_DRIVERS_H
#define DRIVERS_DRIVERS_H

#include "device/device.h"

const struct device_driver *drivers_find(const struct config_kind *kind);
/* Of stored state that no device in the configuration would open. Only lists the directory. */
void drivers_warn_of_strays(const struct config *config,
                            void (*warn)(void *context, const char *text), void *context);

#endif
