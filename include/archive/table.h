/* The history as a table: a row for each step of time, and a column for each tag and unit. */
#ifndef ARCHIVE_TABLE_H
#define ARCHIVE_TABLE_H

#include "archive/query.h"
#include "config/config.h"

enum { ARCHIVE_MAX_TABLE_COLUMNS = 2000 };

enum archive_method { ARCHIVE_MEAN, ARCHIVE_LAST, ARCHIVE_MIN, ARCHIVE_MAX };

/* The file does not say what a sample's time means, so the configuration must. */
struct archive_table_tag {
    const char *name;
    const char *unit;          /* for a tag of which the file knows nothing yet */
    enum config_record record; /* RECORD_OFF if it is not known: each value holds until the next */
    usec_t period;             /* above 0 with RECORD_LAST and RECORD_MEAN */
};

struct archive_table_query {
    const struct archive_table_tag *tags; /* no name twice */
    size_t tag_count;
    const usec_t *edges; /* UTC and ascending; one more than there are rows */
    size_t row_count;
    enum archive_method method;
    usec_t now;
};

struct archive_column {
    const char *tag;
    char *unit;
};

struct archive_table;

/* The reader and all that the query points to must outlast the table. The reader's time limit is
 * for the whole table. */
struct archive_table *archive_table_open(struct archive_reader *reader,
                                         const struct archive_table_query *query,
                                         struct error *error);
/* In the order of the tags. A tag has one for each unit in which it has values within the rows. */
const struct archive_column *archive_table_columns(const struct archive_table *table,
                                                   size_t *count);
/* A value for each column, or NaN where none is known; valid until the next call. NULL after the
 * last row, and after a failure. No read is left open, so the caller may take its time. */
const double *archive_table_next_row(struct archive_table *table);
/* Whether all has gone well. */
bool archive_table_close(struct archive_table *table, struct error *error);

#endif
