#include "report/status.h"

#include <event2/event.h>
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "listeners.h"
#include "masters.h"
#include "report/alarms.h"
#include "report/json.h"
#include "report/moment.h"
#include "report/views.h"

#define MARK_PERIOD (5 * SECOND)

struct line_mark {
    usec_t at;
    usec_t wire_time;
};

/* Line use is measured from the older mark, so over the last one to two periods. */
struct line_meter {
    struct line_mark older;
    struct line_mark newer;
};

struct report {
    struct report_sources sources;
    usec_t started_at;
    struct event *marker;
    struct line_meter meters[CONFIG_MAX_DEVICES];
};

static void mark_lines(evutil_socket_t fd, short events, void *argument)
{
    (void)fd;
    (void)events;
    struct report *report = argument;
    for (size_t i = 0; i < report->sources.map->unit_count; i++) {
        struct device *device = report->sources.map->units[i].device;
        struct line_meter *meter = &report->meters[i];
        meter->older = meter->newer;
        meter->newer = (struct line_mark){clock_now(), device_status(device).wire_time};
    }
}

struct report *report_new(const struct report_sources *sources)
{
    struct report *report = memory_new(1, sizeof *report);
    report->sources = *sources;
    report->started_at = clock_now();
    for (size_t i = 0; i < COUNT_OF(report->meters); i++) {
        report->meters[i].older.at = report->meters[i].newer.at = report->started_at;
    }
    const struct timeval period = clock_timeval(MARK_PERIOD);
    report->marker = event_new(sources->loop, -1, EV_PERSIST, mark_lines, report);
    event_add(report->marker, &period);
    return report;
}

void report_free(struct report *report)
{
    event_free(report->marker);
    free(report);
}

/* A pty or a device server can outrun the configured baud rate. */
static double line_use(struct line_mark since, const struct device_status *status, usec_t now)
{
    double share = (double)(status->wire_time - since.wire_time) / (double)(now - since.at + 1);
    return round(fmin(share, 1) * 1000) / 1000;
}

static void put_tag_counts(json_t *view, const struct map_unit *unit,
                           const struct report_tally *tally)
{
    report_put(view, "tags", report_count(tag_set_config(unit->tags)->tag_count));
    report_put(view, "tags_out_of_range", report_count(tally->out_of_range));
    report_put(view, "tags_bad", report_count(tally->bad));
    report_put(view, "tags_without_data", report_count(tally->without_data));
    report_put(view, "alarms", report_count(tally->alarms));
}

static void put_line(json_t *view, const struct device_status *status, double use)
{
    report_put(view, "scan_cycle_ms", report_ms(status->last_cycle));
    report_put(view, "scan_cycles", report_count(status->scan_cycles));
    report_put(view, "line_use", report_number(use));
    report_put(view, "wire_time_ms", report_ms(status->wire_time));
    report_put(view, "exchanges", report_count(status->exchanges));
    report_put(view, "failed_exchanges", report_count(status->failed_exchanges));
    report_put(view, "rejected_readings", report_count(status->rejected_readings));
    report_put_code(view, "last_result", status->last_result,
                    mpsu_result_text(status->last_result));
    report_put(view, "writes_waiting", report_count(status->writes_waiting));
}

static json_t *text_or_null(const struct error *text)
{
    return text->text[0] != '\0' ? report_text(text->text) : json_null();
}

static void put_condition(json_t *view, const struct device_summary *summary)
{
    const struct device_status *status = &summary->status;
    report_put(view, "link_up", json_boolean(status->link_up));
    report_put(view, "trouble", text_or_null(&summary->trouble));
    report_put_code(view, "state", status->state, summary->state_text);
    report_put(view, "scan_stopped", json_boolean(status->scan_stopped));
    report_put_code(view, "store_fault", status->store, summary->store_text);
    report_put(view, "warning", text_or_null(&summary->warning));
}

static void put_module_alarms(json_t *modules, const struct report_tally *tally)
{
    for (size_t i = 0; i < json_array_size(modules); i++) {
        json_t *module = json_array_get(modules, i);
        report_put(module, "alarms",
                   report_count(report_alarms_of(tally, report_text_of(module, "name"))));
    }
}

struct device_summary report_summary(struct device *device)
{
    struct device_summary summary;
    device->driver->views->summarize(device, &summary, NULL);
    return summary;
}

json_t *report_device(const struct report *report, const struct map_unit *unit)
{
    const struct config_device *config = unit->device->config;
    const struct line_meter *meter = &report->meters[unit - report->sources.map->units];
    json_t *own = json_pack("{s[]}", "modules");
    struct device_summary summary;
    unit->device->driver->views->summarize(unit->device, &summary, own);
    json_t *view = json_object();
    report_put(view, "name", report_text(config->name));
    report_put(view, "kind", json_string(config->kind->rule.word));
    report_put(view, "noun", json_string(config->kind->noun));
    report_put(view, "unit_id", json_integer(unit->id));
    report_put(view, "port", report_text(config->port.path));
    report_put(view, "baud", json_integer(config->port.baud));
    put_condition(view, &summary);
    put_line(view, &summary.status, line_use(meter->older, &summary.status, clock_now()));
    const struct report_tally tally = report_tally(unit);
    put_tag_counts(view, unit, &tally);
    if (!report_has_modules(unit->device)) {
        json_object_del(view, "rejected_readings"); /* only modules are read twice */
    }
    put_module_alarms(json_object_get(own, "modules"), &tally);
    json_object_update(view, own);
    json_decref(own);
    return view;
}

usec_t report_recorder_idle(const struct report *report)
{
    return report->sources.archive != NULL ? archive_health(report->sources.archive).idle : 0;
}

static json_t *recorder_view(const struct report_sources *sources)
{
    if (sources->archive == NULL) {
        return json_null();
    }
    struct archive_health health = archive_health(sources->archive);
    json_t *view = json_object();
    report_put(view, "state_dir", report_text(sources->config->gateway.state_dir));
    report_put(view, "working", json_boolean(health.working));
    report_put(view, "fault", health.working ? json_null() : report_text(health.fault));
    report_put(view, "samples_kept", report_count(health.samples_kept));
    report_put(view, "samples_lost", report_count(health.samples_lost));
    report_put(view, "events_kept", report_count(health.events_kept));
    report_put(view, "events_lost", report_count(health.events_lost));
    report_put(view, "size_bytes", report_count(health.size_bytes));
    return view;
}

static bool are_untroubled(const json_t *views)
{
    for (size_t i = 0; i < json_array_size(views); i++) {
        if (!json_is_null(json_object_get(json_array_get(views, i), "trouble"))) {
            return false;
        }
    }
    return true;
}

json_t *report_status(const struct report *report)
{
    const struct map *map = report->sources.map;
    json_t *racks = json_array();
    double alarms = 0;
    double without_data = 0;
    for (size_t i = 0; i < map->unit_count; i++) {
        json_t *rack = report_device(report, &map->units[i]);
        alarms += report_number_of(rack, "alarms");
        without_data += report_number_of(rack, "tags_without_data");
        json_array_append_new(racks, rack);
    }
    json_t *listeners = listeners_view(&report->sources);
    json_t *view = json_object();
    report_put(view, "version", json_string(MPSU_VERSION));
    report_put(view, "time", report_moment(clock_utc()));
    report_put(view, "uptime_ms", report_age(report->started_at, clock_now()));
    report_put(view, "healthy", json_boolean(are_untroubled(racks) && are_untroubled(listeners)));
    report_put(view, "alarms", report_number(alarms));
    report_put(view, "tags_without_data", report_number(without_data));
    report_put(view, "racks", racks);
    report_put(view, "listeners", listeners);
    report_put(view, "modbus", masters_view(&report->sources));
    report_put(view, "recorder", recorder_view(&report->sources));
    return view;
}

static void add_trouble(json_t *lines, const char *owner, const char *trouble)
{
    if (trouble != NULL && trouble[0] != '\0') {
        struct error line;
        error_set(&line, "%s: %s", owner, trouble);
        json_array_append_new(lines, report_text(line.text));
    }
}

json_t *report_troubles(const struct report *report)
{
    const struct map *map = report->sources.map;
    json_t *lines = json_array();
    for (size_t i = 0; i < map->unit_count; i++) {
        struct device *device = map->units[i].device;
        const struct device_summary summary = report_summary(device);
        add_trouble(lines, device_name(device), summary.trouble.text);
    }
    json_t *listeners = listeners_view(&report->sources);
    for (size_t i = 0; i < json_array_size(listeners); i++) {
        const json_t *listener = json_array_get(listeners, i);
        add_trouble(lines, report_text_of(listener, "name"),
                    json_string_value(json_object_get(listener, "trouble")));
    }
    json_decref(listeners);
    return lines;
}
