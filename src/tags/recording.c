#include "recording.h"

#include <stdio.h>
#include <stdlib.h>

#include "archive/collect.h"
#include "calibration.h"

_Static_assert((int)ARCHIVE_GAP_STATUS == (int)TAG_SOURCE_BAD, "a gap has a bad source's status");
_Static_assert((int)ARCHIVE_GOOD == (int)QUALITY_GOOD, "records carry the device's qualities");

bool tag_clock_stepped(usec_t offset, usec_t other)
{
    return llabs(offset - other) > SECOND;
}

static void put(struct tag_recording *recording, struct archive_reading reading)
{
    archive_put(recording->archive, recording->series, reading);
    recording->recorded = reading;
    recording->has_record = true;
}

static void put_value(struct tag_recording *recording, usec_t utc, double value)
{
    put(recording, (struct archive_reading){utc, value, ARCHIVE_GOOD, (uint8_t)recording->status});
}

static void put_gap(struct tag_recording *recording, usec_t utc, uint8_t quality)
{
    recording->due = 0;
    if (!recording->has_record || recording->recorded.quality != quality) {
        put(recording, (struct archive_reading){utc, 0, quality, TAG_SOURCE_BAD});
    }
}

static bool has_value(const struct tag_recording *recording)
{
    return recording->has_record && recording->recorded.quality == ARCHIVE_GOOD;
}

void tag_recording_interrupt(struct tag_recording *recording, enum archive_quality cause,
                             usec_t utc)
{
    if (recording->has_record) {
        put_gap(recording, utc, (uint8_t)cause);
    }
    recording->due = 0;
}

/* A running mean, which unlike a sum gives a steady value back exactly. */
static void hold_until(struct tag_recording *recording, usec_t now)
{
    usec_t held = now - recording->since;
    if (held > 0) {
        recording->weight += held;
        recording->mean +=
            (recording->value - recording->mean) * ((double)held / (double)recording->weight);
        recording->since = now;
    }
}

static void begin_mean(struct tag_recording *recording)
{
    recording->mean = 0;
    recording->weight = 0;
}

/* Before the new reading is taken in, since it belongs to the next period. */
static void close_periods(struct tag_recording *recording, const struct config_tag *tag,
                          struct tag_time time)
{
    usec_t period = tag->record_period_ms * MILLISECOND;
    usec_t offset = time.utc - time.now;
    if (recording->due == 0) {
        recording->since = time.now;
        begin_mean(recording);
    }
    /* After a step the readings so far count towards the next period of the new clock. */
    if (recording->due == 0 || tag_clock_stepped(offset, recording->offset)) {
        recording->due = (time.utc / period + 1) * period;
    }
    recording->offset = offset;
    for (; recording->due <= time.utc; recording->due += period) {
        hold_until(recording, recording->due - offset);
        bool is_mean = tag->record == RECORD_MEAN && recording->weight > 0;
        put_value(recording, recording->due, is_mean ? recording->mean : recording->value);
        begin_mean(recording);
    }
    hold_until(recording, time.now);
}

static void note_change(struct tag_recording *recording, const struct config_tag *tag,
                        struct tag_time time)
{
    double last = recording->recorded.value;
    usec_t offset = time.utc - time.now;
    /* A delayed alarm comes with no change of the value. */
    bool has_new_status =
        tag->alarm_delay_ms > 0 && recording->status != recording->recorded.status;
    if (!has_value(recording) || has_new_status ||
        tag_exceeds(recording->value, last + tag->deadband) ||
        tag_exceeds(last, recording->value + tag->deadband) || time.utc >= recording->due ||
        tag_clock_stepped(offset, recording->offset)) {
        put_value(recording, time.utc, recording->value);
        recording->due = time.utc + TAG_REPEAT_INTERVAL;
    }
    recording->offset = offset;
}

void tag_recording_back(struct tag_recording *recording, const struct config_tag *tag,
                        const char *device, struct channel_value reading)
{
    bool may_be_backed = channel_has_label(&tag->source) && tag->mode == TAG_VALUE;
    bool is_known = !may_be_backed || reading.quality == QUALITY_GOOD;
    enum tag_backing stage = is_known ? TAG_BACKING_TOLD : TAG_BACKING_REVIEWED;
    if (recording->backing >= stage) {
        return;
    }
    recording->backing = stage;
    /* An output's calibration leads the other way, and only a straight one can be turned round. */
    const double *terms = tag->calibration;
    const double inverse[CONFIG_CALIBRATION_TERMS] = {-terms[0] / terms[1], 1 / terms[1]};
    bool is_straight = terms[1] != 0 && terms[2] == 0 && terms[3] == 0;
    bool is_backed = may_be_backed && (!reading.is_output || is_straight);
    char channel[CONFIG_MAX_NAME + 1 + CHANNEL_LABEL_SIZE];
    snprintf(channel, sizeof channel, "%s.%s", device, tag->source.label);
    if (is_known) {
        archive_back_series(recording->archive, recording->series, is_backed ? channel : NULL,
                            reading.is_output ? inverse : terms);
    } else {
        archive_review_series(recording->archive, recording->series, channel, terms,
                              is_straight ? inverse : terms);
    }
}

void tag_recording_feed(struct tag_recording *recording, const struct config_tag *tag,
                        struct tag_reading reading, struct tag_time time)
{
    enum quality quality = reading.source.quality;
    if (quality == QUALITY_NOT_READ && !has_value(recording)) {
        recording->due = 0; /* on the way out of a gap, which is no new cause for one */
        return;
    }
    if (quality != QUALITY_GOOD) {
        put_gap(recording, time.utc, (uint8_t)quality);
        return;
    }
    if (tag->record != RECORD_CHANGE) {
        close_periods(recording, tag, time);
    }
    recording->value = reading.source.value;
    recording->status = reading.status;
    if (tag->record == RECORD_CHANGE) {
        note_change(recording, tag, time);
    }
}
