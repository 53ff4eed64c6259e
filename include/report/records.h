/* What the recorder has kept, as rows of JSON. These read the disk, and may run on any thread. */
#ifndef REPORT_RECORDS_H
#define REPORT_RECORDS_H

#include <jansson.h>

#include "archive/chart.h"

/* The members of a row in order, ending with NULL. */
extern const char *const report_sample_keys[];
extern const char *const report_event_keys[];

/* A row lasts for its visit, which returns false to end the query. */
struct report_visitor {
    bool (*visit)(void *context, json_t *row);
    void *context;
};

bool report_samples(struct archive_reader *reader, const struct archive_filter *filter,
                    struct report_visitor visitor, struct error *error);
bool report_events(struct archive_reader *reader, const struct archive_filter *filter,
                   struct report_visitor visitor, struct error *error);
/* Of the filter's one tag and its time range, in `limit` slices. */
bool report_trend(struct archive_reader *reader, const struct archive_filter *filter,
                  struct report_visitor visitor, struct error *error);
/* A row for each unit, with "unit" and "points". The visitor cannot end it early. */
bool report_chart(struct archive_reader *reader, const struct archive_chart_query *query,
                  struct report_visitor visitor, struct error *error);

/* Whether events can be of that kind; if not, the error lists the kinds. */
bool report_check_event_kind(const char *kind, struct error *error);

#endif
