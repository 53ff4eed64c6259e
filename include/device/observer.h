/* How tags hear of a device. */
#ifndef DEVICE_OBSERVER_H
#define DEVICE_OBSERVER_H

#include "base/channel.h"
#include "base/clock.h"

/* Told under the device's lock. Each call may be NULL. */
struct device_observer {
    /* After each reading, confirmed write or fault of a module. */
    void (*module_changed)(void *context, struct module_id module, usec_t now);
    /* Along with the channel's own event. The value is as in struct channel_value. */
    void (*output_set)(void *context, struct channel output, double value, const char *who);
    /* Likewise, in pulses, and before the module changes. */
    void (*total_set)(void *context, struct channel counter, uint64_t was, uint64_t total,
                      const char *who);
    void *context;
};

#endif
