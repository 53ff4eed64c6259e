#include "rate.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "calibration.h"

struct tag_rate tag_rate_new(void)
{
    return (struct tag_rate){.per_second = NAN};
}

void tag_rate_restart(struct tag_rate *rate)
{
    rate->count = 0;
    rate->is_good = false;
}

void tag_rate_add(struct tag_rate *rate, usec_t window, struct tag_rate_point reading)
{
    struct tag_rate_point *points = rate->points;
    if (rate->count > 0 && reading.at == rate->latest.at) {
        for (size_t i = 0; i < rate->count; i++) {
            points[i].value += reading.value - rate->latest.value;
        }
        rate->latest = reading;
    }
    if (rate->count > 0 && reading.at <= rate->latest.at) {
        return;
    }
    rate->latest = reading;
    while (rate->count > 1 && reading.at - points[1].at >= window) {
        memmove(points, points + 1, --rate->count * sizeof *points);
    }
    if (rate->count > 0 && reading.at - points[0].at >= window) {
        double seconds = (double)(reading.at - points[0].at) / SECOND;
        rate->per_second = tag_finite((reading.value - points[0].value) / seconds);
        rate->at = reading.at;
        rate->is_good = true;
    }
    if (rate->count == 0 || (rate->count < COUNT_OF(rate->points) &&
                             reading.at - points[rate->count - 1].at >= window / TAG_RATE_STEPS)) {
        points[rate->count++] = reading;
    }
}
