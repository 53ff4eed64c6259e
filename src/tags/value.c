/* From a channel to a tag's value and status, and from a written value back to the channel. */
#include <float.h>
#include <math.h>

#include "calibration.h"
#include "set.h"

/* Half the step to which the rack's outputs are rounded. */
static double half_step(struct mpsu_channel channel)
{
    return channel.kind == MPSU_ANALOG ? 0.0025 : 0.5;
}

/* An output set to its limit may be rounded to just beyond it. It reads as the limit, so that it
 * raises no alarm and a master can write back what it has read. */
static double output_value(const struct config_tag *tag, double raw)
{
    double value = tag_uncalibrate(tag->calibration, raw, tag->min, tag->max);
    if (value < tag->min || value > tag->max) {
        double limit = value < tag->min ? tag->min : tag->max;
        double miss = fabs(tag_calibrate(tag->calibration, limit) - raw);
        return miss <= half_step(tag->source) * (1 + 1e-9) ? limit : value;
    }
    return value;
}

struct rack_value tag_measure(const struct config_tag *tag, const struct rack_image *image,
                              usec_t now)
{
    struct rack_value source = rack_channel_value(image, tag->source, now);
    if (tag->source.is_output) {
        source.value = output_value(tag, source.value);
        return source;
    }
    if (tag->mode != TAG_VALUE && !isnan(source.value) && tag->source.kind == MPSU_COUNTERS) {
        const struct rack_module *module = rack_find_module(image, tag->source.module);
        source.value = (double)module->totals[tag->source.number];
    }
    source.value = tag_calibrate(tag->calibration, source.value);
    return source;
}

static enum tag_status next_status(const struct config_tag *tag, enum tag_status status,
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

struct tag_reading tag_judge(const struct config_tag *tag, const struct tag_state *state,
                             struct rack_value measured)
{
    struct tag_reading reading = {.source = measured, .status = TAG_SOURCE_BAD};
    bool is_known = !isnan(measured.value);
    if (state != NULL && state->rate != NULL) {
        reading.source.value = state->rate->per_second;
        reading.source.at = state->rate->at;
        is_known = is_known && state->rate->is_good;
    }
    if (measured.quality == QUALITY_GOOD && !is_known) {
        reading.source.quality = QUALITY_NOT_READ;
    }
    if (reading.source.quality == QUALITY_GOOD) {
        reading.status =
            next_status(tag, state != NULL ? state->status : TAG_IN_RANGE, reading.source.value);
    }
    return reading;
}

struct tag_reading tag_read(const struct tag_set *set, const struct config_tag *tag,
                            const struct rack_image *image, usec_t now)
{
    return tag_judge(tag, set->state_of[tag - set->config->tags], tag_measure(tag, image, now));
}

/* A master cannot write 0.1 as a float32, only the nearest that there is. */
static double as_written(const struct config_tag *tag, double limit)
{
    return tag->type == TAG_FLOAT32 && fabs(limit) <= FLT_MAX ? (double)(float)limit : limit;
}

bool tag_write_action(const struct config_tag *tag, double value, struct rack_action *action)
{
    if (!tag->source.is_output || !isfinite(value) ||
        value < fmin(tag->min, as_written(tag, tag->min)) ||
        value > fmax(tag->max, as_written(tag, tag->max))) {
        return false;
    }
    double within = fmin(fmax(value, tag->min), tag->max);
    return rack_action_for_channel(tag->source, tag_calibrate(tag->calibration, within), action);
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
