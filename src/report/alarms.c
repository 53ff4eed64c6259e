#include "report/alarms.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "reading.h"
#include "report/json.h"
#include "report/tags.h"

struct counting {
    struct device *device;
    struct report_tally tally;
};

struct alarm {
    const struct map_unit *unit;
    const struct config_tag *tag;
    struct tag_reading reading;
    size_t place; /* in the configuration */
};

struct gathering {
    const struct map_unit *unit;
    struct alarm *alarms;
    size_t count;
    size_t without_data;
};

static bool lacks_data(struct tag_reading reading)
{
    return reading.status == TAG_SOURCE_BAD && !tag_is_alarm(reading);
}

static void count_in_module(struct counting *counting, const struct channel *source)
{
    struct report_tally *tally = &counting->tally;
    size_t at = 0;
    while (at < tally->module_count && !module_same(tally->modules[at].id, source->module)) {
        at++;
    }
    if (at == REPORT_MAX_MODULES) {
        return;
    }
    if (at == tally->module_count) {
        tally->modules[tally->module_count++].id = source->module;
        device_has(counting->device, source, &tally->modules[at].name);
    }
    tally->modules[at].count++;
}

static void count_tag(void *context, const struct config_tag *tag, struct tag_reading reading)
{
    struct counting *counting = context;
    struct report_tally *tally = &counting->tally;
    tally->out_of_range += reading.status == TAG_BELOW || reading.status == TAG_ABOVE;
    tally->bad += reading.status == TAG_SOURCE_BAD;
    tally->without_data += lacks_data(reading);
    if (tag_is_alarm(reading)) {
        tally->alarms++;
        count_in_module(counting, &tag->source);
    }
}

struct report_tally report_tally(const struct map_unit *unit)
{
    struct counting counting = {.device = unit->device};
    report_each_tag(unit, count_tag, &counting);
    return counting.tally;
}

size_t report_alarms_of(const struct report_tally *tally, const char *module)
{
    for (size_t i = 0; i < tally->module_count; i++) {
        if (strcmp(tally->modules[i].name.text, module) == 0) {
            return tally->modules[i].count;
        }
    }
    return 0;
}

static void gather(void *context, const struct config_tag *tag, struct tag_reading reading)
{
    struct gathering *found = context;
    found->without_data += lacks_data(reading);
    if (tag_is_alarm(reading)) {
        found->alarms[found->count] = (struct alarm){found->unit, tag, reading, found->count};
        found->count++;
    }
}

static int newest_first(const void *first, const void *second)
{
    const struct alarm *a = first;
    const struct alarm *b = second;
    if (a->reading.alarm_since != b->reading.alarm_since) {
        return a->reading.alarm_since > b->reading.alarm_since ? -1 : 1;
    }
    return (a->place > b->place) - (a->place < b->place);
}

/* In the signal's mA or V. It tells a broken wire from a short circuit. */
static double signal_level(const struct alarm *alarm)
{
    const struct config_tag *tag = alarm->tag;
    device_lock(alarm->unit->device);
    struct channel_value volts = device_value(alarm->unit->device, &tag->source, clock_now());
    device_unlock(alarm->unit->device);
    bool is_known = tag->scale.signal.kind != SIGNAL_NONE && volts.quality == QUALITY_GOOD;
    return is_known ? volts.value / config_signal_volts(&tag->scale, 1) : NAN;
}

static json_t *alarm_view(const struct alarm *alarm)
{
    const char *cause = "signal_fault";
    double limit = NAN;
    if (alarm->reading.status == TAG_BELOW) {
        cause = "below";
        limit = alarm->tag->min;
    } else if (alarm->reading.status == TAG_ABOVE) {
        cause = "above";
        limit = alarm->tag->max;
    }
    json_t *view = report_tag(alarm->unit, alarm->tag, alarm->reading);
    report_put(view, "cause", json_string(cause));
    report_put(view, "limit", report_number(limit));
    report_put(view, "signal_level", report_number(signal_level(alarm)));
    return view;
}

json_t *report_alarms(const struct map *map, const struct map_unit *unit, size_t offset,
                      size_t limit)
{
    size_t most = 0;
    for (size_t i = 0; i < map->unit_count; i++) {
        most += tag_set_config(map->units[i].tags)->tag_count;
    }
    struct gathering found = {.alarms = memory_new(most + 1, sizeof *found.alarms)};
    for (size_t i = 0; i < map->unit_count; i++) {
        found.unit = &map->units[i];
        if (unit == NULL || unit == found.unit) {
            report_each_tag(found.unit, gather, &found);
        }
    }
    qsort(found.alarms, found.count, sizeof *found.alarms, newest_first);
    json_t *page = json_array();
    for (size_t i = offset; i < found.count && i - offset < limit; i++) {
        json_array_append_new(page, alarm_view(&found.alarms[i]));
    }
    free(found.alarms);
    return json_pack("{sososo}", "total", report_count(found.count), "tags_without_data",
                     report_count(found.without_data), "alarms", page);
}
