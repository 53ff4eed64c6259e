/* The keys of [rack], the names of its channels, and the warnings about it. */
#include "base/memory.h"
#include "config/kind.h"
#include "mpsu/names.h"

enum { MAX_RETRIES = 1000, MAX_GAP_MS = 1000 };

#define RACK(field) FIELD(SECTION_OF(rack), config_rack, #field, field)
#define RACK_AS(key, field) FIELD(SECTION_OF(rack), config_rack, key, field)

static const struct key keys[] = {
    CONFIG_DEVICE_KEYS(rack),
    {RACK(silence_ms), WHOLE(1, MINUTE_MS)},
    {RACK(table_check_ms), WHOLE(0, DAY_MS), .reloads = true},
    {RACK(outage_ms), WHOLE(1, DAY_MS)},
    {RACK(patience), CHOICE("learn|full")},
    {RACK(watchdog_ms), WHOLE(0, DAY_MS)},
    {RACK(watchdog_feed), CHOICE("any|priority")},
    {RACK(watchdog_latch), .kind = VALUE_FLAG},
    {RACK(repeat_writes), CHOICE("send|skip"), .reloads = true},
    {RACK(verify), .kind = VALUE_FLAG, .reloads = true},
    {RACK(retries), WHOLE(0, MAX_RETRIES), .reloads = true},
    {RACK(on_reconnect), CHOICE("keep|restore|safe")},
    {RACK(on_start), CHOICE("keep|restore|safe")},
    {RACK(on_stop), CHOICE("keep||safe")},
    {RACK_AS("size_counts", framing.size_rule), CHOICE("auto|data|header")},
    {RACK_AS("service_byte", framing), .kind = VALUE_SERVICE_BYTE, .choices = "auto|none|any"},
    {RACK_AS("request_prefix", framing.request_prefix), .kind = VALUE_AFFIX},
    {RACK_AS("request_suffix", framing.request_suffix), .kind = VALUE_AFFIX},
    {RACK_AS("reply_prefix", framing.reply_prefix), .kind = VALUE_AFFIX},
    {RACK_AS("request_frame", framing.request_frame), .kind = VALUE_REQUEST_FRAME},
    {RACK_AS("reply_frame", framing.reply_frame), .kind = VALUE_REPLY_FRAME},
    {RACK_AS("reply_size", framing.reply_size), CHOICE("exact|at_least")},
    {RACK_AS("table_request_bytes", framing.table_request), CHOICE("4|6")},
    {RACK(gap_ms), WHOLE(0, MAX_GAP_MS)},
};

static bool parse_channel(const struct config_device *device, const char *text,
                          struct channel *channel, struct error *error)
{
    return mpsu_parse_channel(config_as_rack(device)->types, text, channel, error);
}

static struct channel_name name_channel(const struct config_device *device,
                                        const struct channel *channel)
{
    return mpsu_channel_name(config_as_rack(device)->types, *channel);
}

const char *config_policy_warning(const struct config_rack *rack)
{
    return rack->may_be_written && !rack->states_on_reconnect
               ? "on_reconnect is not stated, so after an outage the next write to a coil may "
                 "switch its neighbours on again; write on_reconnect = safe, restore or keep"
               : NULL;
}

static bool has_priority_masters(const struct config *config)
{
    bool found = false;
    for (size_t i = 0; i < config->tcp_count; i++) {
        found |= config->tcp[i].priority.count > 0;
    }
    for (size_t i = 0; i < config->rtu_count; i++) {
        found |= config->rtu[i].priority;
    }
    return found;
}

static const char *watchdog_warning(const struct config *config, const struct config_rack *rack)
{
    bool wants_priority = rack->watchdog_feed == CONFIG_FEED_PRIORITY;
    if (rack->watchdog_ms == 0) {
        return wants_priority || rack->watchdog_latch
                   ? "watchdog_feed and watchdog_latch do nothing without watchdog_ms"
                   : NULL;
    }
    return wants_priority && !has_priority_masters(config)
               ? "with watchdog_feed = priority and no priority master, nothing feeds the "
                 "watchdog; set priority in [tcp] or [rtu]"
               : NULL;
}

static const char *patience_warning(const struct config_rack *rack)
{
    return rack->patience == CONFIG_PATIENCE_FULL && rack->on_reconnect == CONFIG_OUTPUTS_SAFE &&
                   rack->device.timeout_ms >= rack->outage_ms
               ? "with patience = full, one lost reply is an outage and makes the outputs safe; "
                 "lower timeout_ms or raise outage_ms"
               : NULL;
}

static void warn(const struct config *config, const struct config_device *device,
                 void (*say)(void *context, const char *text), void *context)
{
    const struct config_rack *rack = config_as_rack(device);
    const char *warnings[] = {config_policy_warning(rack), watchdog_warning(config, rack),
                              patience_warning(rack)};
    for (size_t i = 0; i < COUNT_OF(warnings); i++) {
        if (warnings[i] != NULL) {
            say(context, warnings[i]);
        }
    }
}

const struct config_kind rack_kind = {
    .rule = {"rack", CONFIG_MAX_DEVICES, CONFIG_MAX_NAME, NULL},
    .section = SECTION_OF(rack),
    .noun = "rack",
    .missing_advice = "fit the module",
    .name_example = "M203_00.5",
    .keys = keys,
    .key_count = COUNT_OF(keys),
    .size = sizeof(struct config_rack),
    .parse_channel = parse_channel,
    .name_channel = name_channel,
    .warn = warn,
};
