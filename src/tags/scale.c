#include "scale.h"

#include <math.h>

#include "calibration.h"

/* Far more than a rack resolves, and few enough to drop the noise of the arithmetic. */
enum { KEPT_DIGITS = 12 };
static const double least_share = 1e-12;

static double volts_at(const struct config_scale *scale, double share)
{
    const struct config_signal *signal = &scale->signal;
    return config_signal_volts(scale, signal->from + share * (signal->to - signal->from));
}

/* So that a value that should equal a limit, or zero, does. */
static double without_noise(const struct config_scale *scale, double value)
{
    double magnitude = fmax(fabs(scale->low), fabs(scale->high));
    double power = pow(10, KEPT_DIGITS - ceil(log10(magnitude)));
    double clean = round(value * power) / power;
    return (isfinite(clean) ? clean : value) + 0.0;
}

static double scaled(const struct config_scale *scale, double volts)
{
    double zero = volts_at(scale, 0);
    double share = (volts - zero) / (volts_at(scale, 1) - zero);
    if (fabs(share) < least_share || (scale->curve == CURVE_SQRT && share < 0)) {
        return scale->low;
    }
    if (fabs(share - 1) < least_share) {
        return scale->high;
    }
    share = scale->curve == CURVE_SQRT ? sqrt(share) : share;
    return without_noise(scale, tag_finite(scale->low + share * (scale->high - scale->low)));
}

double tag_input_value(const struct config_tag *tag, double raw)
{
    return tag_has_signal(tag) ? scaled(&tag->scale, raw) : tag_calibrate(tag->calibration, raw);
}

double tag_output_raw(const struct config_tag *tag, double value)
{
    if (!tag_has_signal(tag)) {
        return tag_calibrate(tag->calibration, value);
    }
    const struct config_scale *scale = &tag->scale;
    double share = (value - scale->low) / (scale->high - scale->low);
    return volts_at(scale, scale->curve == CURVE_SQRT ? share * fabs(share) : share);
}

/* A real is taken to come back with six digits. */
static double half_step(enum channel_kind kind, double raw)
{
    return kind == CHANNEL_ANALOG ? 0.0025 : kind == CHANNEL_REAL ? fabs(raw) * 5e-6 : 0.5;
}

/* Whether writing the value would give what the channel carries, once rounded to the device's step.
 */
static bool goes_out_as(const struct config_tag *tag, double value, double raw)
{
    return fabs(tag_output_raw(tag, value) - raw) <= half_step(tag->source.kind, raw) * (1 + 1e-9);
}

static double signal_output_value(const struct config_tag *tag, double volts)
{
    const struct config_scale *scale = &tag->scale;
    if (goes_out_as(tag, scale->low, volts)) {
        return scale->low;
    }
    return goes_out_as(tag, scale->high, volts) ? scale->high : scaled(scale, volts);
}

/* An output set to its limit may be rounded to just beyond it. It reads as the limit, so that it
 * raises no alarm and a master can write back what it has read. */
double tag_output_value(const struct config_tag *tag, double raw)
{
    double value = tag_has_signal(tag) ? signal_output_value(tag, raw)
                                       : tag_uncalibrate(tag->calibration, raw, tag->min, tag->max);
    if (value < tag->min || value > tag->max) {
        double limit = value < tag->min ? tag->min : tag->max;
        return goes_out_as(tag, limit, raw) ? limit : value;
    }
    return value;
}

struct tag_range tag_range_of(const struct config_tag *tag)
{
    const struct config_scale *scale = &tag->scale;
    return tag_has_signal(tag)
               ? (struct tag_range){fmin(scale->low, scale->high), fmax(scale->low, scale->high)}
               : (struct tag_range){-INFINITY, INFINITY};
}

bool tag_same_scale(const struct config_tag *a, const struct config_tag *b)
{
    for (size_t i = 0; i < CONFIG_CALIBRATION_TERMS; i++) {
        if (a->calibration[i] != b->calibration[i]) {
            return false;
        }
    }
    if (!tag_has_signal(a) || !tag_has_signal(b)) {
        return tag_has_signal(a) == tag_has_signal(b);
    }
    const struct config_scale *one = &a->scale;
    const struct config_scale *other = &b->scale;
    return volts_at(one, 0) == volts_at(other, 0) && volts_at(one, 1) == volts_at(other, 1) &&
           one->low == other->low && one->high == other->high && one->curve == other->curve;
}
