/* A channel's value, and how far it can be trusted. */
#ifndef DEVICE_VALUE_H
#define DEVICE_VALUE_H

#include "base/channel.h"
#include "base/clock.h"

/* Masters read these numbers, so they never change. */
enum quality {
    QUALITY_GOOD = 0,
    QUALITY_NOT_READ = 1,
    QUALITY_NO_ANSWER = 2,
    QUALITY_MODULE_ERROR = 3,
    QUALITY_SCAN_STOPPED = 4,
    QUALITY_GONE = 5,
    QUALITY_STALE = 6,
    QUALITY_TEST_FAILED = 7,
    QUALITY_SIGNAL_FAULT = 8, /* of a tag, and never of a module */
};

/* One channel at one moment. */
struct channel_value {
    double
        value; /* 0 or 1, volts, a count or a real. The last known if bad; NaN if there is none */
    double total; /* of a counter's input: its counts, accumulated across wraps */
    usec_t at;    /* when it was read or confirmed; 0 if never */
    enum quality quality;
    bool is_output;
    bool assumed; /* an output that the device has not confirmed */
    bool unset; /* an output that nobody has set, as far as is known: it reads as after power-on */
};

const char *quality_text(enum quality quality);

#endif
