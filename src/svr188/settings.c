#include "settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { FARTHEST_ZONE_HOURS = 14 };

_Static_assert(sizeof(struct svr188_label) <= CHANNEL_LABEL_SIZE, "a channel can hold any label");

unsigned svr188_slot_of(const struct svr188_slots *slots, const char *label)
{
    unsigned slot = 0;
    while (slot < SVR188_SLOTS && strcmp(slots->labels[slot].text, label) != 0) {
        slot++;
    }
    return slot;
}

static bool check_label(const char *text, struct error *error)
{
    return svr188_is_label(text) ||
           error_set(error,
                     "\"%.64s\" is no channel's name, which has 1 to %d characters and no space",
                     text, SVR188_MAX_NAME);
}

static bool parse_channels(char *const *items, size_t count, void *field, struct error *error)
{
    struct svr188_slots *slots = field;
    if (count == 0 || count > SVR188_SLOTS) {
        return error_set(error, "it takes from 1 to %d names, not %zu", SVR188_SLOTS, count);
    }
    for (size_t slot = 0; slot < count; slot++) {
        if (!check_label(items[slot], error)) {
            return false;
        }
        if (svr188_slot_of(slots, items[slot]) != SVR188_NO_SLOT) {
            return error_set(error, "%s is listed twice", items[slot]);
        }
        snprintf(slots->labels[slot].text, sizeof slots->labels[slot].text, "%s", items[slot]);
    }
    return true;
}

/* "+03:00", "-3:30" or "5". */
static bool parse_utc_offset(char *const *items, size_t count, void *field, struct error *error)
{
    const char *text = count == 1 ? items[0] : "";
    const char *digits = text + (*text == '+' || *text == '-');
    size_t length = strspn(digits, "0123456789");
    const char *rest = digits + length;
    bool has_minutes = *rest == ':' && strlen(rest) == 3 && strspn(rest + 1, "0123456789") == 2;
    long hours = strtol(digits, NULL, 10);
    long minutes = has_minutes ? strtol(rest + 1, NULL, 10) : 0;
    if (length == 0 || length > 2 || (*rest != '\0' && !has_minutes) ||
        hours > FARTHEST_ZONE_HOURS || minutes > 59) {
        return error_set(error, "write how far the unit's zone is ahead of UTC, such as +03:00");
    }
    *(int32_t *)field = (int32_t)((*text == '-' ? -60 : 60) * (hours * 60 + minutes));
    return true;
}

#define OWN(field) FIELD(SECTION_OF(svr188), svr188_config, #field, field)

static const struct key keys[] = {
    CONFIG_DEVICE_KEYS(svr188),
    {OWN(address), WHOLE(1, UINT8_MAX)},
    {OWN(checksum), .kind = VALUE_FLAG},
    {OWN(channels), .kind = VALUE_ITEMS, .parse = parse_channels},
    {OWN(stale_ms), WHOLE(0, DAY_MS), .reloads = true},
    {OWN(collect), .kind = VALUE_FLAG},
    {OWN(set_clock), .kind = VALUE_FLAG},
    {OWN(utc_offset), .kind = VALUE_ITEMS, .parse = parse_utc_offset},
};

static bool parse_channel(const struct config_device *device, const char *text,
                          struct channel *channel, struct error *error)
{
    (void)device;
    *channel = (struct channel){.kind = CHANNEL_REAL};
    snprintf(channel->label, sizeof channel->label, "%s", text);
    return check_label(text, error);
}

static struct channel_name name_channel(const struct config_device *device,
                                        const struct channel *channel)
{
    (void)device;
    struct channel_name name;
    memcpy(name.text, channel->label, sizeof name.text);
    return name;
}

static const char *clash_on_port(const struct config_device *a, const struct config_device *b)
{
    return svr188_config_of(a)->address == svr188_config_of(b)->address ? "address" : NULL;
}

const char *svr188_config_warning(const struct config *config, const struct svr188_config *unit)
{
    if (unit->collect && (!config->recorder.enabled || config->gateway.state_dir == NULL)) {
        return "collect does nothing while the recorder is off; it needs state_dir, and enabled = "
               "yes";
    }
    return config->gateway.state_dir == NULL && !svr188_fixes_slots(unit)
               ? "without state_dir, a channel may get other addresses at the next start; list "
                 "the names in channels"
               : NULL;
}

static void warn(const struct config *config, const struct config_device *device,
                 void (*say)(void *context, const char *text), void *context)
{
    const char *warning = svr188_config_warning(config, svr188_config_of(device));
    if (warning != NULL) {
        say(context, warning);
    }
}

const struct config_kind svr188_kind = {
    .rule = {"svr188", CONFIG_MAX_DEVICES, CONFIG_MAX_NAME, NULL},
    .section = SECTION_OF(svr188),
    .noun = "SVR188",
    .missing_advice = "create the channel",
    .name_example = "NAME.VALVE",
    .keys = keys,
    .key_count = COUNT_OF(keys),
    .size = sizeof(struct svr188_config),
    .defaults = &(const struct svr188_config){.address = 1},
    .parse_channel = parse_channel,
    .name_channel = name_channel,
    .clash_on_port = clash_on_port,
    .warn = warn,
};
