/* Between what a channel carries and a tag's unit, by its signal or else by its calibration. */
#ifndef TAGS_SCALE_H
#define TAGS_SCALE_H

#include "tags/tags.h"

static inline bool tag_has_signal(const struct config_tag *tag)
{
    return tag->scale.signal.kind != SIGNAL_NONE;
}

/* From volts, a count or bits. Both are finite, unless they are given NaN. */
double tag_input_value(const struct config_tag *tag, double raw);
double tag_output_value(const struct config_tag *tag, double raw);
/* What an output's channel must carry for the value. */
double tag_output_raw(const struct config_tag *tag, double value);

bool tag_same_scale(const struct config_tag *a, const struct config_tag *b);

#endif
