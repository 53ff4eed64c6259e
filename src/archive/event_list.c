/* A list of events: the recorder's own, and the messages that were collected from devices. */
#include <string.h>

#include "base/journal.h"
#include "merge.h"

enum { ID, TIME, SUBJECT, WHO, TEXT };

struct list {
    bool (*take)(void *context, const struct archive_event *event);
    void *context;
};

static bool pour(void *sink, const struct archive_event *event)
{
    const struct archive_sink *into = sink;
    return into->take(into->context, (struct archive_record){event->id, event->utc, event});
}

static void read_own(struct archive_reader *reader, const struct archive_filter *filter,
                     struct archive_sink sink)
{
    archive_select_events(reader, filter, pour, &sink);
}

static bool prepare(void *context, struct archive_filter *filter)
{
    (void)context;
    return filter->kind == NULL || strcmp(filter->kind, journal_kind_name(JOURNAL_MESSAGE)) == 0;
}

static bool expand(void *context, sqlite3_value **row, struct archive_sink sink)
{
    (void)context;
    return pour(&sink, &(struct archive_event){
                           .id = sqlite3_value_int64(row[ID]),
                           .utc = archive_utc(sqlite3_value_int64(row[TIME])),
                           .kind = journal_kind_name(JOURNAL_MESSAGE),
                           .subject = archive_sql_text(row[SUBJECT]),
                           .who = archive_sql_text(row[WHO]),
                           .text = archive_sql_text(row[TEXT]),
                       });
}

static bool deliver(void *context, struct archive_record record)
{
    const struct list *list = context;
    return list->take(list->context, record.whole);
}

static const struct archive_book events = {
    {"r.id, r.time, r.subject, r.who, r.text", "late_events", "late_events_by_time",
     ARCHIVE_SUBJECT_MATCHES},
    read_own,
    prepare,
    expand,
};

bool archive_read_events(struct archive_reader *reader, const struct archive_filter *filter,
                         bool (*take)(void *context, const struct archive_event *event),
                         void *context, struct error *error)
{
    archive_reader_begin(reader);
    archive_merge(reader, &events, NULL, filter,
                  (struct archive_sink){deliver, &(struct list){take, context}});
    return archive_reader_end(reader, error);
}
