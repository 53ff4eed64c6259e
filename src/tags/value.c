/* From a channel to a tag's value and status, and from a written value back to the channel. */
#include <float.h>
#include <math.h>

#include "calibration.h"
#include "scale.h"
#include "set.h"

/* A module's inputs are published together, so the bits are of one reading. */
static struct rack_value read_input(const struct config_tag *tag, const struct rack_image *image,
                                    usec_t now)
{
    struct mpsu_channel channel = tag->source;
    struct rack_value source = rack_channel_value(image, channel, now);
    for (unsigned bit = 1; bit < tag->bits; bit++) {
        channel.number++;
        source.value += rack_channel_value(image, channel, now).value * (1U << bit);
    }
    if (tag->mode != TAG_VALUE && !isnan(source.value) && channel.kind == MPSU_COUNTERS) {
        source.value = (double)rack_find_module(image, channel.module)->totals[channel.number];
    }
    return source;
}

struct rack_value tag_measure(const struct config_tag *tag, const struct rack_image *image,
                              usec_t now)
{
    if (tag->source.is_output) {
        struct rack_value output = rack_channel_value(image, tag->source, now);
        output.value = tag_output_value(tag, output.value);
        return output;
    }
    struct rack_value input = read_input(tag, image, now);
    if (tag_loop_is_fault(tag_loop_level(tag, input.value))) {
        input.quality = input.quality == QUALITY_GOOD ? QUALITY_SIGNAL_FAULT : input.quality;
        return (struct rack_value){.value = NAN, .quality = input.quality};
    }
    input.value = tag_input_value(tag, input.value);
    return input;
}

struct rack_value tag_derive(const struct tag_state *state, struct rack_value measured)
{
    struct rack_value derived = measured;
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
static bool reads_from_filter(const struct tag_state *state, struct rack_value derived)
{
    bool is_smoothed = state->tag->smoothing_ms > 0;
    if (derived.quality == QUALITY_GOOD) {
        return is_smoothed && state->smoothing.at == derived.at;
    }
    return state->smoothing.at != 0 && (is_smoothed || tag_has_live_zero(state->tag));
}

struct tag_reading tag_judge(const struct tag_state *state, struct rack_value derived)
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

struct tag_reading tag_read(const struct tag_set *set, const struct config_tag *tag,
                            const struct rack_image *image, usec_t now)
{
    const struct tag_state *state = set->state_of[tag - set->config->tags];
    struct tag_reading reading = tag_judge(state, tag_derive(state, tag_measure(tag, image, now)));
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

bool tag_write_action(const struct config_tag *tag, double value, struct rack_action *action)
{
    const struct tag_range range = tag_range_of(tag);
    double least = fmax(tag->min, range.least);
    double most = fmin(tag->max, range.most);
    if (!tag->source.is_output || !isfinite(value) || value < fmin(least, as_written(tag, least)) ||
        value > fmax(most, as_written(tag, most))) {
        return false;
    }
    double within = fmin(fmax(value, least), most);
    return rack_action_for_channel(tag->source, tag_output_raw(tag, within), action);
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
        return rack_quality_text((enum rack_quality)quality);
    }
    if (quality == ARCHIVE_NOT_RECORDING) {
        return "not recording";
    }
    return quality == ARCHIVE_LOST ? "samples lost" : "unknown";
}
