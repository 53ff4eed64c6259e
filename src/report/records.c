#include "report/records.h"

#include <stdlib.h>
#include <string.h>

#include "base/journal.h"
#include "base/memory.h"
#include "report/json.h"
#include "report/moment.h"
#include "tags/tags.h"

const char *const report_sample_keys[] = {
    "id", "time", "tag", "value", "unit", "quality", "quality_text", "status", "status_text", NULL};
const char *const report_event_keys[] = {"id", "time", "kind", "subject", "who", "text", NULL};

static bool hand_over(const struct report_visitor *visitor, json_t *row)
{
    bool wants_more = visitor->visit(visitor->context, row);
    json_decref(row);
    return wants_more;
}

static bool take_sample(void *visitor, const struct archive_sample *sample)
{
    bool is_known = sample->status <= TAG_SOURCE_BAD;
    json_t *row = json_object();
    report_put(row, "id", json_integer(sample->id));
    report_put(row, "time", report_moment(sample->utc));
    report_put(row, "tag", report_text(sample->tag));
    report_put(row, "value", report_number(sample->value));
    report_put(row, "unit", report_text(sample->unit));
    report_put_code(row, "quality", sample->quality, tag_quality_text(sample->quality));
    report_put_code(row, "status", sample->status,
                    is_known ? tag_status_text((enum tag_status)sample->status) : "unknown");
    return hand_over(visitor, row);
}

static bool take_event(void *visitor, const struct archive_event *event)
{
    json_t *row = json_object();
    report_put(row, "id", json_integer(event->id));
    report_put(row, "time", report_moment(event->utc));
    report_put(row, "kind", report_text(event->kind));
    report_put(row, "subject", report_text(event->subject));
    report_put(row, "who", report_text(event->who));
    report_put(row, "text", report_text(event->text));
    return hand_over(visitor, row);
}

bool report_samples(struct archive_reader *reader, const struct archive_filter *filter,
                    struct report_visitor visitor, struct error *error)
{
    return archive_read_samples(reader, filter, take_sample, &visitor, error);
}

bool report_events(struct archive_reader *reader, const struct archive_filter *filter,
                   struct report_visitor visitor, struct error *error)
{
    return archive_read_events(reader, filter, take_event, &visitor, error);
}

static json_t *point_view(const struct archive_point *point, bool has_count)
{
    json_t *row = json_object();
    report_put(row, "time", report_moment(point->utc));
    report_put(row, "min", report_number(point->min));
    report_put(row, "mean", report_number(point->mean));
    report_put(row, "max", report_number(point->max));
    if (has_count) {
        report_put(row, "count", json_integer(point->count));
    }
    report_put(row, "gap", json_boolean(point->has_gap));
    return row;
}

bool report_trend(struct archive_reader *reader, const struct archive_filter *filter,
                  struct report_visitor visitor, struct error *error)
{
    struct archive_point *points = memory_new(filter->limit, sizeof *points);
    bool is_read = archive_read_trend(reader, filter->names[0], filter->from, filter->to, points,
                                      filter->limit, error);
    bool goes_on = is_read;
    for (size_t i = 0; goes_on && i < filter->limit; i++) {
        goes_on = hand_over(&visitor, point_view(&points[i], true));
    }
    free(points);
    return is_read;
}

static void take_unit(void *visitor, const char *unit, const struct archive_point *points,
                      size_t count)
{
    json_t *views = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(views, point_view(&points[i], false));
    }
    hand_over(visitor, json_pack("{soso}", "unit", report_text(unit), "points", views));
}

bool report_chart(struct archive_reader *reader, const struct archive_chart_query *query,
                  struct report_visitor visitor, struct error *error)
{
    return archive_read_chart(reader, query, take_unit, &visitor, error);
}

bool report_check_event_kind(const char *kind, struct error *error)
{
    error_set(error, "\"%s\" is no kind of event; the kinds are", kind);
    for (enum journal_kind known = JOURNAL_START; known < JOURNAL_KINDS; known++) {
        if (strcmp(kind, journal_kind_name(known)) == 0) {
            return true;
        }
        error_set(error, "%s%s %s", error->text, known > JOURNAL_START ? "," : "",
                  journal_kind_name(known));
    }
    return false;
}
