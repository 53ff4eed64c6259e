#include "alarm.h"

#include "calibration.h"

static enum tag_status undelayed_status(const struct config_tag *tag, enum tag_status status,
                                        double value)
{
    if (tag_exceeds(value, tag->max)) {
        return TAG_ABOVE;
    }
    if (tag_exceeds(tag->min, value)) {
        return TAG_BELOW;
    }
    bool is_held = (status == TAG_ABOVE && tag_exceeds(value + tag->hysteresis, tag->max)) ||
                   (status == TAG_BELOW && tag_exceeds(tag->min + tag->hysteresis, value));
    return is_held ? status : TAG_IN_RANGE;
}

enum tag_status tag_alarm_status(const struct tag_alarm *alarm, const struct config_tag *tag,
                                 double value)
{
    enum tag_status status = undelayed_status(tag, alarm->status, value);
    return status == alarm->status || tag->alarm_delay_ms == 0 ? status : TAG_IN_RANGE;
}

void tag_alarm_follow(struct tag_alarm *alarm, const struct config_tag *tag, double value,
                      usec_t now)
{
    enum tag_status wanted = undelayed_status(tag, alarm->status, value);
    alarm->status = tag_alarm_status(alarm, tag, value);
    if (wanted != alarm->pending) {
        alarm->pending = wanted;
        alarm->pending_since = now;
    }
    if (wanted == alarm->status || now >= tag_alarm_due(alarm, tag)) {
        alarm->status = wanted;
        tag_alarm_interrupt(alarm);
    }
}

void tag_alarm_interrupt(struct tag_alarm *alarm)
{
    alarm->pending = TAG_IN_RANGE;
}

usec_t tag_alarm_due(const struct tag_alarm *alarm, const struct config_tag *tag)
{
    return alarm->pending != TAG_IN_RANGE ? alarm->pending_since + tag->alarm_delay_ms * MILLISECOND
                                          : NEVER;
}
