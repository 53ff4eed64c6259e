/* A small SVR188 with no faults and no clock: a request goes in, and its reply comes out.
 *
 * Its channels are C0, C1 and so on, and the last two are outputs. The first three hold numbers
 * that could pass for a status. Every other value tells its unit and its channel. */
#ifndef SUPPORT_SVR188_MODEL_H
#define SUPPORT_SVR188_MODEL_H

#include "base/clock.h"
#include "svr188/codec.h"

struct model_channel {
    unsigned period_s;
    int status;
    double value;
    unsigned reads; /* of its status, which ends a reading */
};

/* Samples, or messages. It stands in for their stream into the history too. */
struct model_archive {
    unsigned count;
    unsigned pointer;
    unsigned stored;
    usec_t ready_at;
    char mark[160];
};

struct model_unit {
    unsigned address;
    bool has_checksum;
    unsigned channel_count;
    struct model_channel channels[SVR188_MAX_CHANNELS];
    struct model_archive archives[2];
    unsigned next_name;
};

struct model_record {
    unsigned channel;
    unsigned number; /* its time, and its value or code */
    bool is_unreadable;
};

struct model_unit model_new(unsigned address, bool has_checksum, unsigned channel_count);
/* What the channel holds at first. Writes keep it but for whole thousands. */
double model_value(unsigned address, unsigned channel);
/* Some are twins of the one before, and some cannot be read. */
struct model_record model_record_at(unsigned index);

/* Fails the test on an advance past a record that is not on the disk. */
struct svr188_line model_answer(struct model_unit *unit, const char *request, usec_t now);
struct svr188_line model_refusal(const struct model_unit *unit);

#endif
