#include "metrics.h"

#include <event2/buffer.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "report/json.h"
#include "report/tags.h"

#define PREFIX "mpsud_"

enum scope { GATEWAY, MODBUS, RECORDER, RACK, MODULE, LISTENER, CERTIFICATE, CHANNEL, FIGURE };

/* Where the status keeps the scopes that have many views: in a list, or in lists within that. */
static const struct nesting {
    const char *list;
    const char *label;
    const char *inner_list;
    const char *inner_label;
    const char *inner_key; /* of the label's text */
} nestings[] = {
    [RACK] = {"racks", "rack", NULL, NULL, NULL},
    [MODULE] = {"racks", "rack", "modules", "module", "name"},
    [LISTENER] = {"listeners", "listener", NULL, NULL, NULL},
    [CERTIFICATE] = {"listeners", "listener", "certificates", "item", "item"},
    [CHANNEL] = {"racks", "rack", "channels", "channel", "name"},
    [FIGURE] = {"racks", "rack", "figures", "figure", "name"},
};

/* Those in use come first. */
struct labels {
    struct {
        const char *name;
        const char *text;
    } of[2];
};

/* A name in _total is a counter. A key in _ms is given in seconds. */
static const struct metric {
    enum scope scope;
    const char *key;
    const char *name;
    const char *help;
} metrics[] = {
    {GATEWAY, "uptime_ms", "uptime_seconds", "Time since the daemon started."},
    {GATEWAY, "healthy", "healthy",
     "1 while every rack is discovered with its link up, and every listener listens."},
    {GATEWAY, "alarms", "alarms", "Tags below min, above max or with a signal fault."},
    {MODBUS, "master_count", "modbus_masters", "TCP connections and serial slave ports."},
    {MODBUS, "requests", "modbus_requests_total", "Requests from masters."},
    {MODBUS, "exceptions", "modbus_exceptions_total", "Requests answered with an exception."},
    {MODBUS, "bad_frames", "modbus_bad_frames_total", "Frames that could not be understood."},
    {MODBUS, "connections_accepted", "modbus_connections_accepted_total", "Connections accepted."},
    {MODBUS, "connections_refused", "modbus_connections_refused_total", "Connections refused."},
    {MODBUS, "connections_dropped", "modbus_connections_dropped_total",
     "Connections that the gateway closed."},
    {MODBUS, "handshakes_refused", "modbus_handshakes_refused_total",
     "TLS handshakes that failed or were turned away."},
    {RECORDER, "working", "recorder_up", "1 while the recorder can write."},
    {RECORDER, "samples_kept", "recorder_samples_total", "Samples committed."},
    {RECORDER, "samples_lost", "recorder_samples_lost_total", "Samples that could not be kept."},
    {RECORDER, "events_kept", "recorder_events_total", "Events committed."},
    {RECORDER, "events_lost", "recorder_events_lost_total", "Events that could not be kept."},
    {RECORDER, "size_bytes", "recorder_size_bytes", "Size of the recorder's file."},
    {RACK, "link_up", "rack_link_up", "1 while the rack answers."},
    {RACK, "state", "rack_state", "As in input register 0; 0 is in order."},
    {RACK, "scan_stopped", "rack_scan_stopped", "1 while the scan is stopped by a command."},
    {RACK, "wrong_rack", "rack_wrong_rack", "1 while another rack answers on the port."},
    {RACK, "outages", "rack_outages_total", "Times that the rack may have been without power."},
    {RACK, "store_fault", "rack_store_fault", "As in input register 9; 0 is in order."},
    {RACK, "watchdog_armed", "rack_watchdog_armed", "1 while the watchdog must be fed."},
    {RACK, "watchdog_tripped", "rack_watchdog_tripped", "1 once the watchdog has tripped."},
    {RACK, "scan_cycle_ms", "rack_scan_cycle_seconds", "Length of the last scan cycle."},
    {RACK, "scan_cycles", "rack_scan_cycles_total", "Scan cycles."},
    {RACK, "exchanges", "rack_exchanges_total", "Requests sent to the rack."},
    {RACK, "failed_exchanges", "rack_failed_exchanges_total", "Exchanges that failed."},
    {RACK, "rejected_readings", "rack_rejected_readings_total",
     "Readings that the next did not bear out."},
    {RACK, "wire_time_ms", "rack_line_busy_seconds_total", "Time that bytes were on the line."},
    {RACK, "writes_waiting", "rack_writes_waiting", "Writes in the queue."},
    {RACK, "tags", "rack_tags", "Tags whose source is in the rack."},
    {RACK, "tags_out_of_range", "rack_tags_out_of_range", "Tags below min or above max."},
    {RACK, "tags_bad", "rack_tags_bad", "Tags whose source is bad."},
    {RACK, "tags_without_data", "rack_tags_without_data", "Bad tags that are not alarms."},
    {RACK, "alarms", "rack_alarms", "The rack's tags that are in alarm."},
    {MODULE, "alarms", "module_alarms", "The module's tags that are in alarm."},
    {MODULE, "quality", "module_quality", "As in the module's status register; 0 is good."},
    {MODULE, "age_ms", "module_data_age_seconds", "Time since the last reading or write."},
    {MODULE, "errors", "module_errors_total", "Failed exchanges with the module."},
    {MODULE, "rejected_readings", "module_rejected_readings_total",
     "Readings of the module that the next did not bear out."},
    {CHANNEL, "quality", "channel_quality", "As in the channel's quality register; 0 is good."},
    {CHANNEL, "age_ms", "channel_data_age_seconds", "Time since the last reading or write."},
    {CHANNEL, "errors", "channel_errors_total", "Failed exchanges for the channel."},
    {FIGURE, "value", "device_figure", "A number that the device's driver reports."},
    {LISTENER, "listening", "listener_up", "1 while it listens on its address."},
    {CERTIFICATE, "left_ms", "certificate_expiry_seconds",
     "Time left until it expires; negative afterwards."},
};

struct tag_lines {
    struct evbuffer *values;
    struct evbuffer *statuses;
    struct evbuffer *alarms;
    const char *rack;
    size_t count;
};

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

static void put_heading(struct evbuffer *out, const char *name, const char *help)
{
    evbuffer_add_printf(out, "# HELP " PREFIX "%s %s\n# TYPE " PREFIX "%s %s\n", name, help, name,
                        ends_with(name, "_total") ? "counter" : "gauge");
}

static void put_label(struct evbuffer *out, char opener, const char *label, const char *text)
{
    evbuffer_add_printf(out, "%c%s=\"", opener, label);
    while (*text != '\0') {
        size_t plain = strcspn(text, "\\\"\n");
        evbuffer_add(out, text, plain);
        text += plain;
        if (*text != '\0') {
            evbuffer_add_printf(out, "\\%c", *text == '\n' ? 'n' : *text);
            text++;
        }
    }
    evbuffer_add(out, "\"", 1);
}

static void put_sample(struct evbuffer *out, const char *name, struct labels labels, double value)
{
    evbuffer_add_printf(out, PREFIX "%s", name);
    for (size_t i = 0; i < COUNT_OF(labels.of) && labels.of[i].name != NULL; i++) {
        put_label(out, i == 0 ? '{' : ',', labels.of[i].name, labels.of[i].text);
    }
    evbuffer_add_printf(out, "%s %.15g\n", labels.of[0].name != NULL ? "}" : "", value);
}

static void put_member(struct evbuffer *out, const struct metric *metric, const json_t *view,
                       struct labels labels)
{
    const json_t *member = json_object_get(view, metric->key);
    if (json_is_number(member) || json_is_boolean(member)) {
        double value = json_is_true(member) ? 1 : json_number_value(member);
        put_sample(out, metric->name, labels, ends_with(metric->key, "_ms") ? value / 1000 : value);
    }
}

static void put_nested(struct evbuffer *out, const struct metric *metric, const json_t *status)
{
    const struct nesting *nesting = &nestings[metric->scope];
    const json_t *list = json_object_get(status, nesting->list);
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *view = json_array_get(list, i);
        struct labels labels = {
            {{nesting->label, report_text_of(view, "name")}, {nesting->inner_label, NULL}}};
        if (nesting->inner_list == NULL) {
            put_member(out, metric, view, labels);
            continue;
        }
        const json_t *inner_list = json_object_get(view, nesting->inner_list);
        for (size_t k = 0; k < json_array_size(inner_list); k++) {
            const json_t *inner = json_array_get(inner_list, k);
            labels.of[1].text = report_text_of(inner, nesting->inner_key);
            put_member(out, metric, inner, labels);
        }
    }
}

void metrics_write_status(struct evbuffer *out, const json_t *status)
{
    const json_t *views[] = {[GATEWAY] = status,
                             [MODBUS] = json_object_get(status, "modbus"),
                             [RECORDER] = json_object_get(status, "recorder")};
    put_heading(out, "build_info", "The daemon's version, as a label.");
    evbuffer_add_printf(out, PREFIX "build_info{version=\"" MPSU_VERSION "\"} 1\n");
    struct evbuffer *samples = evbuffer_new();
    for (const struct metric *metric = metrics; metric < metrics + COUNT_OF(metrics); metric++) {
        if (metric->scope < RACK) {
            put_member(samples, metric, views[metric->scope], (struct labels){0});
        } else {
            put_nested(samples, metric, status);
        }
        /* A gateway without TLS says nothing of certificates, nor one of racks of channels. */
        if (metric->scope < CERTIFICATE || evbuffer_get_length(samples) > 0) {
            put_heading(out, metric->name, metric->help);
            evbuffer_add_buffer(out, samples);
        }
    }
    evbuffer_free(samples);
}

static void put_tag(void *context, const struct config_tag *tag, struct tag_reading reading)
{
    struct tag_lines *lines = context;
    if (lines->count++ >= METRICS_MAX_TAGS) {
        return;
    }
    const struct labels labels = {{{"rack", lines->rack}, {"tag", tag->name}}};
    if (reading.source.quality == QUALITY_GOOD && isfinite(reading.source.value)) {
        put_sample(lines->values, "tag_value", labels, reading.source.value);
    }
    put_sample(lines->statuses, "tag_status", labels, reading.status);
    put_sample(lines->alarms, "tag_alarm", labels, tag_is_alarm(reading));
}

void metrics_write_tags(struct evbuffer *out, const struct map *map)
{
    struct tag_lines lines = {.values = out, .statuses = evbuffer_new(), .alarms = evbuffer_new()};
    put_heading(out, "tag_value", "In engineering units; absent while the source is bad.");
    put_heading(lines.statuses, "tag_status", "0 in range, 1 below, 2 above, 3 source bad.");
    put_heading(lines.alarms, "tag_alarm", "1 below min, above max or with a signal fault.");
    for (size_t i = 0; i < map->unit_count; i++) {
        lines.rack = device_name(map->units[i].device);
        report_each_tag(&map->units[i], put_tag, &lines);
    }
    evbuffer_add_buffer(out, lines.statuses);
    evbuffer_add_buffer(out, lines.alarms);
    evbuffer_free(lines.statuses);
    evbuffer_free(lines.alarms);
    put_heading(out, "tags_omitted", "Tags beyond the most that are listed here.");
    put_sample(out, "tags_omitted", (struct labels){0},
               lines.count > METRICS_MAX_TAGS ? (double)(lines.count - METRICS_MAX_TAGS) : 0);
}
