/* A device of any kind: named channels with values and qualities, and a way to submit a write.
 * These are short ways to call its driver; device/driver.h says what each does. */
#ifndef DEVICE_DEVICE_H
#define DEVICE_DEVICE_H

#include "config/kind.h"
#include "device/driver.h"

static inline const char *device_name(const struct device *device)
{
    return device->config->name;
}

static inline const char *device_noun(const struct device *device)
{
    return device->config->kind->noun;
}

static inline void device_lock(struct device *device)
{
    device->driver->jobs->lock(device);
}

static inline void device_unlock(struct device *device)
{
    device->driver->jobs->unlock(device);
}

static inline bool device_takes(const struct device *device, enum device_verb verb)
{
    return (device->driver->jobs->verbs >> verb & 1U) != 0;
}

/* These two need the lock. */
static inline struct channel_value device_value(const struct device *device,
                                                const struct channel *channel, usec_t now)
{
    return device->driver->channels->value(device, channel, now);
}

uint64_t device_unscanned(const struct device *device, const struct module_id *module);

/* The rest take the lock themselves. */
struct device_status device_status(struct device *device);
/* These two go by what is known now. */
bool device_has(struct device *device, const struct channel *channel, struct channel_name *part);
bool device_is_output(struct device *device, const struct channel *channel);

enum device_outcome device_submit(struct device *device, const struct device_plan *plan,
                                  const struct device_origin *origin, struct device_ticket *ticket);
enum device_outcome device_await_writes(struct device *device, const struct device_origin *origin,
                                        struct device_ticket *ticket);
enum device_outcome device_demand(struct device *device, uint64_t slots,
                                  const struct device_origin *origin, struct device_ticket *ticket);
void device_announce(struct device *device, const struct device_plan *plan,
                     const struct device_origin *origin);
void device_excuse(struct device *device, const struct device_origin *origin, bool is_waiting);

#endif
