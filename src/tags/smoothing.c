#include "smoothing.h"

#include <math.h>

/* The curve never arrives by itself, so a steady input would be recorded as changing for ever. */
static const double caught_up = 1e-6;

void tag_smoothing_add(struct tag_smoothing *filter, usec_t time_constant, double value, usec_t at)
{
    if (time_constant > 0 && at <= filter->at) {
        return;
    }
    double lag = 0;
    if (time_constant > 0 && filter->is_running) {
        lag = (filter->value - value) * exp(-(double)(at - filter->at) / (double)time_constant);
    }
    double distance = fmax(filter->distance, fabs(lag));
    bool has_arrived = fabs(lag) <= caught_up * distance;
    *filter = (struct tag_smoothing){has_arrived ? value : value + lag, at,
                                     has_arrived ? 0 : distance, true};
}
