#include "recorded.h"

#include <event2/buffer.h>

#include "download.h"
#include "librarian.h"
#include "report/catalogue.h"
#include "report/json.h"
#include "report/target.h"

#define DEFAULT_TREND_SPAN (3600 * SECOND)

enum { DEFAULT_ROWS = 100, MOST_RECORDS = 5000, DEFAULT_POINTS = 300 };

struct listing {
    struct evbuffer *body;
    size_t rows;
};

static bool append_row(void *context, json_t *row)
{
    struct listing *listing = context;
    evbuffer_add(listing->body, ",", listing->rows++ > 0);
    report_append(listing->body, row);
    return true;
}

static int list_rows(struct call *call, struct librarian_query *query,
                     struct archive_reader *reader, struct error *error)
{
    if (query->is_absent_tag && !archive_knows_tag(reader, query->name)) {
        error_set(error, "no tag is named \"%s\"", query->name);
        return HTTP_NOTFOUND;
    }
    query->filter.names = &query->name;
    query->filter.name_count = *query->name != '\0';
    struct listing listing = {call->body, 0};
    evbuffer_add_printf(call->body, "{\"%s\":[", query->key);
    bool is_read =
        query->read(reader, &query->filter, (struct report_visitor){append_row, &listing}, error);
    evbuffer_add_printf(call->body, "]}\n");
    return is_read ? HTTP_OK : HTTP_SERVUNAVAIL;
}

/* A collector pages forward with `after`; anybody else wants the latest. */
static void serve_records(struct call *call, struct librarian_query query)
{
    struct archive_filter *filter = &query.filter;
    usec_t now = clock_utc();
    uint64_t after = 0;
    uint64_t limit = DEFAULT_ROWS;
    struct error error;
    if (!call_moment(call, "from", now, &filter->from, &error) ||
        !call_moment(call, "to", now, &filter->to, &error) ||
        !call_number(call, "after", 0, INT64_MAX, &after, &error) ||
        !call_number(call, "limit", 1, MOST_RECORDS, &limit, &error) ||
        (filter->kind != NULL && !report_check_event_kind(filter->kind, &error))) {
        call_refuse(call, HTTP_BADREQUEST, error.text);
        return;
    }
    filter->after_id = (int64_t)after;
    filter->limit = (uint32_t)limit;
    filter->latest = *call_text(call, "after") == '\0';
    librarian_ask(call, &query);
}

static bool names_absent_tag(const struct call *call)
{
    const char *name = call_text(call, "tag");
    struct report_target target;
    struct error unused;
    return *name != '\0' && !(report_find_target(call->services->map, name, &target, &unused) &&
                              target.kind == REPORT_TAG);
}

void recorded_serve_history(struct call *call)
{
    serve_records(call, (struct librarian_query){list_rows, .read = report_samples, "samples",
                                                 call_text(call, "tag"),
                                                 .is_absent_tag = names_absent_tag(call)});
}

void recorded_serve_events(struct call *call)
{
    const char *kind = call_text(call, "kind");
    serve_records(call, (struct librarian_query){list_rows, .read = report_events, "events",
                                                 call_text(call, "subject"),
                                                 .filter.kind = *kind != '\0' ? kind : NULL});
}

void recorded_serve_trend(struct call *call)
{
    usec_t now = clock_utc();
    struct librarian_query query = {list_rows,
                                    .read = report_trend,
                                    "points",
                                    call_text(call, "tag"),
                                    {.from = usec_max(now - DEFAULT_TREND_SPAN, 1), .to = now},
                                    .is_absent_tag = names_absent_tag(call)};
    struct archive_filter *filter = &query.filter;
    uint64_t points = DEFAULT_POINTS;
    struct error error;
    if (!call_moment(call, "from", now, &filter->from, &error) ||
        !call_moment(call, "to", now, &filter->to, &error) ||
        !call_number(call, "points", 1, ARCHIVE_MAX_POINTS, &points, &error)) {
        call_refuse(call, HTTP_BADREQUEST, error.text);
        return;
    }
    filter->to = usec_min(filter->to, now);
    filter->limit = (uint32_t)points;
    if (*query.name == '\0' || filter->from >= filter->to) {
        call_refuse(call, HTTP_BADREQUEST, "a trend needs a tag, and from before to");
    } else {
        librarian_ask(call, &query);
    }
}

void recorded_serve_table(struct call *call)
{
    const struct map *map = call->services->map;
    json_t *catalogue = json_object();
    for (size_t i = 0; i < map->unit_count; i++) {
        report_catalogue_rack(catalogue, tag_set_config(map->units[i].tags));
    }
    librarian_ask(call, &(struct librarian_query){download_table, .catalogue = catalogue});
}
