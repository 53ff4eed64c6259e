/* A unit's image as the channels of a device. */
#include "base/memory.h"
#include "bus.h"
#include "driver.h"

static const struct svr188_image *image_of(const struct device *device)
{
    return &svr188_unit_of(device)->image;
}

static enum device_state state_of(const struct svr188_image *image)
{
    if (!image->discovered) {
        return DEVICE_NOT_DISCOVERED;
    }
    return image->channels_changed ? DEVICE_MODULES_CHANGED : DEVICE_IN_ORDER;
}

static enum device_store_state store_of(const struct svr188_unit *unit)
{
    if (unit->stored.is_in_doubt) {
        return DEVICE_STORE_WAS_LOST;
    }
    return unit->store_is_failing || unit->has_no_directory ? DEVICE_STORE_FAILING
                                                            : DEVICE_STORE_IN_ORDER;
}

static struct device_status status(const struct device *device)
{
    const struct svr188_unit *unit = svr188_unit_of(device);
    return (struct device_status){
        .state = state_of(&unit->image),
        .store = store_of(unit),
        .last_result = unit->last_result,
        .discovered = unit->image.discovered,
        .link_up = unit->image.link_up,
        .scan_stopped = unit->image.scan_stopped,
        .parts = (uint32_t)svr188_listed_count(&unit->image),
        .writes_waiting = unit->writes.queue.length,
        .timeout_ms = (uint32_t)(unit->timeout / MILLISECOND),
        .exchanges = unit->exchanges,
        .failed_exchanges = unit->failed_exchanges,
        .scan_cycles = unit->polling.cycles,
        .discoveries = unit->survey.completed,
        .discovery_time = 20 * unit->image.round_time,
        .started_at = unit->started_at,
        .last_cycle = unit->polling.last_cycle,
        .wire_time = svr188_bus_wire_time(unit->bus),
    };
}

static struct channel_value value(const struct device *device, const struct channel *channel,
                                  usec_t now)
{
    return svr188_value(image_of(device), svr188_find(image_of(device), channel->label), now);
}

/* Between words to the observer, a channel can only go from good to stale, or back. */
static uint64_t outlook(const struct device *device, struct module_id module, usec_t now)
{
    (void)module;
    const struct svr188_image *image = image_of(device);
    uint64_t stale = 0;
    for (size_t i = 0; i < image->count; i++) {
        if (image->entries[i].is_listed) {
            stale =
                stale << 1 | (svr188_value(image, &image->entries[i], now).quality != QUALITY_GOOD);
        }
    }
    return stale;
}

static bool has(const struct device *device, const struct channel *channel,
                struct channel_name *part)
{
    *part = config_channel_name(device->config, channel);
    return value(device, channel, 0).quality != QUALITY_GONE;
}

static bool as_output(const struct device *device, struct channel *channel)
{
    const struct svr188_entry *entry = svr188_find(image_of(device), channel->label);
    channel->is_output = entry == NULL || !entry->is_described || svr188_is_output(entry);
    return channel->is_output;
}

static bool plan_write(const struct device *device, const struct channel *output, double number,
                       struct device_action *action)
{
    const struct svr188_image *image = image_of(device);
    return svr188_plan_write(image, svr188_find(image, output->label), number, action);
}

const struct device_channels svr188_channels = {status,    value,      outlook, has,
                                                as_output, plan_write, NULL};

struct svr188_image *svr188_snapshot(struct device *device)
{
    struct svr188_image *copy = memory_new(1, sizeof *copy);
    device_lock(device);
    *copy = *image_of(device);
    device_unlock(device);
    return copy;
}
