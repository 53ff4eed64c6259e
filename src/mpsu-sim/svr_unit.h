/*
 * What one simulated SVR188 holds, and what it does by itself as time passes. No I/O.
 * The svr_ files share no code with the gateway's codec, so that each checks the other.
 */
#ifndef SIM_SVR_UNIT_H
#define SIM_SVR_UNIT_H

#include <stdbool.h>

#include "base/clock.h"
#include "svr_archive.h"

/* The unit counts seconds from 2000, which is this many after 1970. */
#define SVR_EPOCH INT64_C(946684800)

enum { SVR_MOST_CHANNELS = 63 };
enum { SVR_NORMAL = 0, SVR_BELOW = -1, SVR_ABOVE = -2, SVR_INACTIVE = -3 };
enum svr_polling { SVR_POLL_OFF, SVR_POLL_PERIODIC, SVR_POLL_CONTINUOUS, SVR_POLL_KEPT };
enum svr_recording { SVR_RECORD_OFF, SVR_RECORD_LAST, SVR_RECORD_MEAN };

struct svr_channel {
    struct svr_name name;
    bool is_output;
    bool is_deleted;
    enum svr_polling polling;
    uint32_t period;
    enum svr_recording recording;
    uint32_t recording_period;
    double least, most, hysteresis;

    double value;
    bool moves;
    int status;
    bool is_status_held;
    uint64_t writes;
    struct {
        uint32_t count;
        double values;
        uint64_t times;
    } sums; /* of the polls since the last record */
};

struct svr_unit {
    size_t channel_count; /* deleted ones too */
    struct svr_channel channels[SVR_MOST_CHANNELS];
    struct svr_archive samples;
    struct svr_archive messages;
    usec_t clock_error;
    uint32_t time; /* up to which it has polled and recorded */
    uint64_t writes;
};

void svr_unit_open(struct svr_unit *unit);
void svr_unit_close(struct svr_unit *unit);
void svr_unit_add_examples(struct svr_unit *unit, bool values_move);

/* NULL if there is none, or it has been deleted. */
struct svr_channel *svr_unit_find(struct svr_unit *unit, const char *name);
/* Adds the channel, or replaces the one of that name. False if there is no room. */
bool svr_unit_put(struct svr_unit *unit, struct svr_channel channel);
/* Works the status out again after a change, unless it is held. */
void svr_unit_judge(struct svr_unit *unit, struct svr_channel *channel);
void svr_unit_set_status(struct svr_unit *unit, struct svr_channel *channel, int status);

/* Brings the unit's time up to the present. One that is not running misses what lay between. */
void svr_unit_advance(struct svr_unit *unit, bool is_running);
void svr_unit_set_clock_error(struct svr_unit *unit, usec_t error);
void svr_unit_lose_power(struct svr_unit *unit);
void svr_unit_start(struct svr_unit *unit);

#endif
