/* A tag's limits, with their hysteresis and their delay. */
#ifndef TAGS_ALARM_H
#define TAGS_ALARM_H

#include "tags/tags.h"

/* All zeros is a tag in range. */
struct tag_alarm {
    enum tag_status status;  /* of the last good reading */
    enum tag_status pending; /* the limit that the value is beyond, until the delay is over */
    usec_t pending_since;
    usec_t began_utc; /* the caller's to set */
};

/* The status for a good value, without letting any time pass. */
enum tag_status tag_alarm_status(const struct tag_alarm *alarm, const struct config_tag *tag,
                                 double value);
void tag_alarm_follow(struct tag_alarm *alarm, const struct config_tag *tag, double value,
                      usec_t now);
/* The delay starts again. An alarm that has been raised is remembered. */
void tag_alarm_interrupt(struct tag_alarm *alarm);
/* When the delay is over; NEVER if none is running. */
usec_t tag_alarm_due(const struct tag_alarm *alarm, const struct config_tag *tag);

#endif
