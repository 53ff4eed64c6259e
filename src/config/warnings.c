/* What is legal in a configuration, but probably not what a plant wants. */
#include "base/memory.h"
#include "config/config.h"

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
                   rack->timeout_ms >= rack->outage_ms
               ? "with patience = full, one lost reply is an outage and makes the outputs safe; "
                 "lower timeout_ms or raise outage_ms"
               : NULL;
}

void config_warnings(const struct config *config, void (*warn)(void *context, const char *text),
                     void *context)
{
    for (size_t i = 0; i < config->warning_count; i++) {
        warn(context, config->warnings[i]);
    }
    for (size_t i = 0; i < config->rack_count; i++) {
        const struct config_rack *rack = &config->racks[i];
        const char *warnings[] = {config_policy_warning(rack), watchdog_warning(config, rack),
                                  patience_warning(rack)};
        for (size_t k = 0; k < COUNT_OF(warnings); k++) {
            if (warnings[k] != NULL) {
                struct error line;
                error_set(&line, "[rack %s] %s", rack->name, warnings[k]);
                warn(context, line.text);
            }
        }
    }
}
