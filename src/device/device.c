#include "device/device.h"

uint64_t device_unscanned(const struct device *device, const struct module_id *module)
{
    const struct device_channels *channels = device->driver->channels;
    return channels->unscanned != NULL ? channels->unscanned(device, module) : 0;
}

struct device_status device_status(struct device *device)
{
    device_lock(device);
    const struct device_status status = device->driver->channels->status(device);
    device_unlock(device);
    return status;
}

bool device_has(struct device *device, const struct channel *channel, struct channel_name *part)
{
    device_lock(device);
    bool has = device->driver->channels->has(device, channel, part);
    device_unlock(device);
    return has;
}

bool device_is_output(struct device *device, const struct channel *channel)
{
    if (!channel_has_label(channel)) {
        return channel->is_output;
    }
    device_lock(device);
    bool is_output = device_value(device, channel, 0).is_output;
    device_unlock(device);
    return is_output;
}

enum device_outcome device_submit(struct device *device, const struct device_plan *plan,
                                  const struct device_origin *origin, struct device_ticket *ticket)
{
    return device->driver->jobs->submit(device, plan, origin, ticket);
}

enum device_outcome device_await_writes(struct device *device, const struct device_origin *origin,
                                        struct device_ticket *ticket)
{
    return device->driver->jobs->await_writes(device, origin, ticket);
}

enum device_outcome device_demand(struct device *device, uint64_t slots,
                                  const struct device_origin *origin, struct device_ticket *ticket)
{
    return device->driver->jobs->demand(device, slots, origin, ticket);
}

void device_announce(struct device *device, const struct device_plan *plan,
                     const struct device_origin *origin)
{
    if (device->driver->jobs->announce != NULL) {
        device->driver->jobs->announce(device, plan, origin);
    }
}

void device_excuse(struct device *device, const struct device_origin *origin, bool is_waiting)
{
    if (device->driver->jobs->excuse != NULL) {
        device->driver->jobs->excuse(device, origin, is_waiting);
    }
}
