/* Which of a tag's readings become records. */
#ifndef TAGS_RECORDING_H
#define TAGS_RECORDING_H

#include "tags/tags.h"

/* A value that does not change is recorded again this often, so that pruning never leaves a tag
 * without one. */
#define TAG_REPEAT_INTERVAL (3600 * SECOND)

/* One moment on both clocks. */
struct tag_time {
    usec_t now;
    usec_t utc;
};

/* What the history has been told of whose samples fill the tag's gaps. */
enum tag_backing { TAG_BACKING_UNTOLD, TAG_BACKING_REVIEWED, TAG_BACKING_TOLD };

struct tag_recording {
    struct archive *archive;
    struct archive_series *series; /* NULL if the tag is not recorded */
    enum tag_backing backing;
    bool has_record;
    struct archive_reading recorded; /* the last */

    usec_t due;    /* UTC of the period's end, or of the repeat; 0 while the source is bad */
    usec_t offset; /* between the clocks, when `due` was set */

    /* The latest reading, which holds until the next. */
    double value;
    enum tag_status status;
    usec_t since;
    double mean; /* of the period up to `since` */
    usec_t weight;
};

/* Lets the samples that a device has kept of the tag's channel fill the tag's gaps. That takes a
 * good reading, which shows whether the channel is an output. Any other ends the filling from an
 * earlier source or calibration. */
void tag_recording_back(struct tag_recording *recording, const struct config_tag *tag,
                        const char *device, struct channel_value reading);
void tag_recording_feed(struct tag_recording *recording, const struct config_tag *tag,
                        struct tag_reading reading, struct tag_time time);
/* Opens a gap, unless there is no record for it to follow. The period under way is dropped. */
void tag_recording_interrupt(struct tag_recording *recording, enum archive_quality cause,
                             usec_t utc);

/* Whether two differences between UTC and the monotonic clock show a step, and not mere jitter. */
bool tag_clock_stepped(usec_t offset, usec_t other);

#endif
