/* Reading what the recorder has committed. Needs no daemon, and never holds up a running one. */
#ifndef ARCHIVE_QUERY_H
#define ARCHIVE_QUERY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/clock.h"
#include "base/error.h"

enum {
    ARCHIVE_MAX_NAMES = 100,
    ARCHIVE_MAX_POINTS = 2000,
    ARCHIVE_GAP_STATUS = 3, /* TAG_SOURCE_BAD */
};

/* A record's quality is its source's (0 good, 1 to 8 bad), or one of these. They are stored, so
 * they never change. */
enum archive_quality {
    ARCHIVE_GOOD = 0,
    ARCHIVE_NOT_RECORDING = 100, /* the daemon was not running, or the tag was not recorded */
    ARCHIVE_LOST = 101,          /* the recorder could not keep the samples */
};

/* Any quality but ARCHIVE_GOOD opens a gap, which lasts until the tag's next record. */
struct archive_sample {
    int64_t id;
    usec_t utc; /* whole milliseconds */
    const char *tag;
    const char *unit;
    double value; /* NaN in a gap, and otherwise finite */
    uint8_t quality;
    uint8_t status; /* an enum tag_status */
};

struct archive_event {
    int64_t id;
    usec_t utc;
    const char *kind; /* a journal_kind_name */
    const char *subject;
    const char *who;
    const char *text;
};

/* All zeros selects everything. Unless is_by_time, records come in the order of their ids, which is
 * the order in which they were stored. For the next page, set after_id to the last id seen. */
struct archive_filter {
    /* Tags; or events' subjects, where "boiler" also takes "boiler.M203_00.17". None: all. */
    const char *const *names;
    size_t name_count;
    const char *kind; /* of events; NULL: all */
    usec_t from;      /* UTC, included; 0: no bound */
    usec_t to;        /* UTC, left out; 0: no bound */
    int64_t after_id;
    uint32_t limit;    /* 0: none */
    bool latest;       /* the last `limit` records that match, and not the first */
    int64_t before_id; /* 0: no bound */
    /* Late records (see archive/collect.h) go to their place in time among the rest, and `latest`
     * goes by that order. Not for paging. */
    bool is_by_time;
};

/* One of the equal slices of a trend. A value holds until the tag's next record. */
struct archive_point {
    usec_t utc; /* the slice's start */
    double min; /* these three are NaN if the tag had no value in the slice */
    double max;
    double mean;    /* of the slice's records; without any, the value that held */
    uint32_t count; /* records with a value */
    bool has_gap;
};

/* For one thread at a time. Cheap to open: open one for each request, since the recorder may
 * replace a damaged file. */
struct archive_reader;

/* Each query fails once it has taken time_limit; NEVER for none. */
struct archive_reader *archive_reader_open(const char *state_dir, usec_t time_limit,
                                           struct error *error);
void archive_reader_close(struct archive_reader *reader);

/* A record's texts are never NULL, and last until the callback returns. A callback may take its
 * time, and returns false to end the query early, which is no failure. A tag that has never been
 * recorded simply has no records. A collected sample that fills the gaps of several named tags
 * comes once for each, with one id, and a limit does not part them. */
bool archive_read_samples(struct archive_reader *reader, const struct archive_filter *filter,
                          bool (*take)(void *context, const struct archive_sample *sample),
                          void *context, struct error *error);
bool archive_read_events(struct archive_reader *reader, const struct archive_filter *filter,
                         bool (*take)(void *context, const struct archive_event *event),
                         void *context, struct error *error);
/* By the records in each slice; archive/chart.h goes by time, as a table does. Fills `count`
 * points, from 1 to ARCHIVE_MAX_POINTS. `to` should not lie in the future. */
bool archive_read_trend(struct archive_reader *reader, const char *tag, usec_t from, usec_t to,
                        struct archive_point *points, size_t count, struct error *error);
/* Whether the tag has ever been recorded: tells a misspelt name from an empty range. */
bool archive_knows_tag(struct archive_reader *reader, const char *tag);
/* Each tag or channel that has been recorded, once. The callback must not wait for anything. */
bool archive_list_tags(struct archive_reader *reader, void (*take)(void *context, const char *tag),
                       void *context, struct error *error);
/* No record is older; 0 if there is none. */
usec_t archive_oldest_time(struct archive_reader *reader);

#endif
