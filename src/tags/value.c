/* From a channel to a tag's value and status, and from a written value back to the channel. */
#include <float.h>
#include <math.h>

#include "calibration.h"
#include "scale.h"
#include "set.h"

/* A module's inputs are published together, so the bits are of one reading. */
static struct channel_value read_source(const struct config_tag *tag, const struct device *device,
                                        usec_t now)
{
    struct channel_value source = device_value(device, &tag->source, now);
    for (unsigned bit = 1; bit < tag->bits; bit++) {
        struct channel next = tag->source;
        next.number = (uint8_t)(next.number + bit);
        source.value += device_value(device, &next, now).value * (1U << bit);
    }
    if (tag->mode != TAG_VALUE && !isnan(source.value) && tag->source.kind == CHANNEL_COUNTERS) {
        source.value = source.total;
    }
    return source;
}

struct channel_value tag_measure(const struct config_tag *tag, const struct device *device,
                                 usec_t now)
{
    struct channel_value source = read_source(tag, device, now);
    if (source.is_output) {
        source.value = tag_output_value(tag, source.value);
    } else if (tag_loop_is_fault(tag_loop_level(tag, source.value))) {
        source.quality = source.quality == QUALITY_GOOD ? QUALITY_SIGNAL_FAULT : source.quality;
        source = (struct channel_value){.value = NAN, .quality = source.quality};
    } else {
        source.value = tag_input_value(tag, source.value);
    }
    return source;
}

struct channel_value tag_derive(const struct tag_state *state, struct channel_value measured)
{
    struct channel_value derived = measured;
    bool is_known = !isnan(measured.value);
    if (state != NULL && state->rate != NULL) {
        derived.value = state->rate->per_second;
        derived.at = state->rate->at;
        is_known = is_known && state->rate->is_good;
    }
    if (measured.quality == QUALITY_GOOD && !is_known) {
        derived.quality = QUALITY_NOT_READ;
    }
    return derived;
}

/* A good reading that the filter has not had is newer than the filter, and stands as it is. */
static bool reads_from_filter(const struct tag_state *state, struct channel_value derived)
{
    bool is_smoothed = state->tag->smoothing_ms > 0;
    if (derived.quality == QUALITY_GOOD) {
        return is_smoothed && state->smoothing.at == derived.at;
    }
    return state->smoothing.at != 0 && (is_smoothed || tag_has_live_zero(state->tag));
}

struct tag_reading tag_judge(const struct tag_state *state, struct channel_value derived)
{
    bool is_good = derived.quality == QUALITY_GOOD;
    struct tag_reading reading = {derived, is_good ? TAG_IN_RANGE : TAG_SOURCE_BAD, 0};
    if (state == NULL) {
        return reading;
    }
    if (reads_from_filter(state, derived)) {
        reading.source.value = state->smoothing.value;
        reading.source.at = state->smoothing.at;
    }
    if (is_good && !derived.unset) {
        reading.status = tag_alarm_status(&state->alarm, state->tag, reading.source.value);
    }
    return reading;
}

/* An alarm that only this reader has seen so far begins now. */
static usec_t alarm_since(const struct tag_set *set, const struct tag_state *state,
                          struct tag_reading reading)
{
    if (reading.source.quality == QUALITY_SIGNAL_FAULT && state->loop.is_faulty) {
        return state->loop.began_utc;
    }
    return reading.status == state->alarm.status ? state->alarm.began_utc
                                                 : set->now + set->utc_offset;
}

struct tag_reading tag_read(const struct tag_set *set, const struct config_tag *tag, usec_t now)
{
    const struct tag_state *state = set->state_of[tag - set->config->tags];
    struct tag_reading reading =
        tag_judge(state, tag_derive(state, tag_measure(tag, set->device, now)));
    if (state != NULL && tag_is_alarm(reading)) {
        reading.alarm_since = alarm_since(set, state, reading);
    }
    return reading;
}

/* A master cannot write 0.1 as a float32, only the nearest that there is. */
static double as_written(const struct config_tag *tag, double limit)
{
    return tag->type == TAG_FLOAT32 && fabs(limit) <= FLT_MAX ? (double)(float)limit : limit;
}

bool tag_write_action(const struct tag_set *set, const struct config_tag *tag, double value,
                      struct device_action *action)
{
    const struct tag_range range = tag_range_of(tag);
    double least = fmax(tag->min, range.least);
    double most = fmin(tag->max, range.most);
    if (!channel_may_be_output(&tag->source) || !isfinite(value) ||
        value < fmin(least, as_written(tag, least)) || value > fmax(most, as_written(tag, most))) {
        return false;
    }
    double within = fmin(fmax(value, least), most);
    return set->device->driver->channels->plan_write(set->device, &tag->source,
                                                     tag_output_raw(tag, within), action);
}

double tag_pulses_for(const struct config_tag *tag, double value)
{
    double pulses = tag_uncalibrate(tag->calibration, value, 0, INFINITY);
    double below = tag_calibrate(tag->calibration, pulses - 1);
    double above = tag_calibrate(tag->calibration, pulses + 1);
    return value >= fmin(below, above) && value <= fmax(below, above) ? pulses : NAN;
}

const char *tag_status_text(enum tag_status status)
{
    static const char *const texts[] = {
        [TAG_IN_RANGE] = "in range",
        [TAG_BELOW] = "below",
        [TAG_ABOVE] = "above",
        [TAG_SOURCE_BAD] = "source bad",
    };
    return texts[status];
}

const char *tag_quality_text(unsigned quality)
{
    if (quality <= QUALITY_SIGNAL_FAULT) {
        return quality_text((enum quality)quality);
    }
    if (quality == ARCHIVE_NOT_RECORDING) {
        return "not recording";
    }
    return quality == ARCHIVE_LOST ? "samples lost" : "unknown";
}
