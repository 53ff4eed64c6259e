#include <event2/buffer.h>
#include <string.h>

#include "assets.h"
#include "base/memory.h"
#include "metrics.h"
#include "recorded.h"
#include "report/csv.h"
#include "report/json.h"
#include "report/map.h"
#include "report/values.h"

enum { DEFAULT_ROWS = 100 };

struct map_download {
    struct evbuffer *body;
    enum report_csv_style style;
    size_t rows;
};

static void serve_status(struct call *call)
{
    call_reply_json(call, report_status(call->services->report));
}

static void serve_metrics(struct call *call)
{
    json_t *status = report_status(call->services->report);
    metrics_write_status(call->body, status);
    json_decref(status);
    metrics_write_tags(call->body, call->services->map);
    call_reply(call, HTTP_OK, "text/plain; version=0.0.4; charset=utf-8");
}

static void serve_health(struct call *call)
{
    const struct map *map = call->services->map;
    for (size_t i = 0; i < map->unit_count; i++) {
        struct rack *rack = map->units[i].rack;
        struct rack_image image;
        rack_snapshot(rack, &image);
        const char *trouble = report_rack_trouble(&image);
        if (trouble != NULL) {
            evbuffer_add_printf(call->body, "%s: %s\n", rack_name(rack), trouble);
        }
    }
    bool healthy = evbuffer_get_length(call->body) == 0;
    evbuffer_add_printf(call->body, "%s", healthy ? "ok\n" : "");
    call_reply(call, healthy ? HTTP_OK : HTTP_SERVUNAVAIL, CALL_TEXT);
}

/* Refuses the call if it names a rack that does not exist. Naming none gives NULL. */
static bool take_rack(struct call *call, const struct map_unit **unit)
{
    const char *name = call_text(call, "rack");
    struct error error;
    *unit = *name != '\0' ? report_find_rack(call->services->map, name, &error) : NULL;
    if (*name != '\0' && *unit == NULL) {
        call_refuse(call, HTTP_NOTFOUND, error.text);
        return false;
    }
    return true;
}

static void serve_values(struct call *call)
{
    const char *name = call_text(call, "name");
    const char *rack = call_text(call, "rack");
    if ((*name == '\0') == (*rack == '\0')) {
        call_refuse(call, HTTP_BADREQUEST, "give either name or rack");
        return;
    }
    const struct map *map = call->services->map;
    struct report_target target = {.kind = REPORT_RACK};
    struct error error;
    bool is_found = *name != '\0' ? report_find_target(map, name, &target, &error)
                                  : (target.unit = report_find_rack(map, rack, &error)) != NULL;
    json_t *values = json_array();
    if (is_found && report_values(&target, clock_now(), values, &error)) {
        call_reply_json(call, json_pack("{sO}", "values", values));
    } else {
        call_refuse(call, HTTP_NOTFOUND, error.text);
    }
    json_decref(values);
}

static void serve_tags(struct call *call)
{
    uint64_t offset = 0;
    uint64_t limit = DEFAULT_ROWS;
    uint64_t abnormal = 0;
    uint64_t recorded = 0;
    const struct map_unit *unit;
    struct error error;
    if (!call_number(call, "offset", 0, CONFIG_MAX_TAGS, &offset, &error) ||
        !call_number(call, "limit", 1, REPORT_MAX_TAGS_PER_PAGE, &limit, &error) ||
        !call_number(call, "abnormal", 0, 1, &abnormal, &error) ||
        !call_number(call, "recorded", 0, 1, &recorded, &error)) {
        call_refuse(call, HTTP_BADREQUEST, error.text);
    } else if (take_rack(call, &unit)) {
        const struct report_tag_filter filter = {unit,           call_text(call, "search"),
                                                 abnormal != 0,  recorded != 0,
                                                 (size_t)offset, (size_t)limit};
        call_reply_json(call, report_tags(call->services->map, &filter));
    }
}

static void append_json_row(void *context, json_t *row)
{
    struct map_download *download = context;
    evbuffer_add(download->body, ",\n", download->rows++ > 0 ? 2 : 0);
    report_append(download->body, row);
}

static void serve_map(struct call *call)
{
    const struct map_unit *unit;
    if (!take_rack(call, &unit)) {
        return;
    }
    struct map_download download = {.body = call->body};
    struct error gap;
    evbuffer_add_printf(call->body, "{\"map\":[");
    bool complete = report_map(call->services->map, unit, append_json_row, &download, &gap);
    evbuffer_add_printf(call->body, "],\"complete\":%s}\n", complete ? "true" : "false");
    call_reply(call, HTTP_OK, CALL_JSON);
}

static void append_csv_row(void *context, json_t *row)
{
    const struct map_download *download = context;
    report_csv_row(download->body, download->style, report_map_keys, row);
}

static void serve_map_csv(struct call *call)
{
    const struct map_unit *unit;
    uint64_t semicolon = 0;
    struct error error;
    if (!call_number(call, "semicolon", 0, 1, &semicolon, &error)) {
        call_refuse(call, HTTP_BADREQUEST, error.text);
    } else if (take_rack(call, &unit)) {
        struct map_download download = {
            call->body, semicolon != 0 ? REPORT_CSV_SEMICOLON : REPORT_CSV_COMMA, 0};
        report_csv_header(call->body, download.style, report_map_keys);
        bool complete = report_map(call->services->map, unit, append_csv_row, &download, &error);
        evhttp_add_header(evhttp_request_get_output_headers(call->request), "Content-Disposition",
                          complete ? "attachment; filename=mpsu-map.csv"
                                   : "attachment; filename=mpsu-map-incomplete.csv");
        call_reply(call, HTTP_OK, "text/csv; charset=utf-8");
    }
}

void call_route(struct call *call, const char *path)
{
    static const struct {
        const char *path;
        void (*serve)(struct call *call);
    } routes[] = {
        {"/healthz", serve_health},
        {"/metrics", serve_metrics},
        {"/api/v1/status", serve_status},
        {"/api/v1/values", serve_values},
        {"/api/v1/tags", serve_tags},
        {"/api/v1/map", serve_map},
        {"/api/v1/map.csv", serve_map_csv},
        {"/api/v1/history", recorded_serve_history},
        {"/api/v1/events", recorded_serve_events},
        {"/api/v1/trend", recorded_serve_trend},
        {"/api/v1/table.csv", recorded_serve_table},
    };
    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        if (strcmp(path, routes[i].path) == 0) {
            routes[i].serve(call);
            return;
        }
    }
    const struct asset *asset = asset_find(path);
    if (asset == NULL) {
        call_refuse(call, HTTP_NOTFOUND, "there is no such page");
        return;
    }
    evbuffer_add_reference(call->body, asset->text, strlen(asset->text), NULL, NULL);
    call_reply(call, HTTP_OK, asset->content_type);
}
