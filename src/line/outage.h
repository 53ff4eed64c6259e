/* Whether the rack may have been without power. Pure.
 *
 * A rack that answers a request, however late, has been up since that request went out. So an
 * outage is a request that is never answered, with too long a time between the last thing heard and
 * the first request that is answered. */
#ifndef LINE_OUTAGE_H
#define LINE_OUTAGE_H

#include <stdbool.h>

#include "base/clock.h"

/* Set the limit, and zero the rest, which is private. */
struct outage {
    usec_t limit;
    usec_t heard_at;
    bool awaits_reply;
    unsigned asks;   /* for the table, unanswered since then */
    usec_t asked_at; /* the last of them */
    bool has_lost_sight;
    bool is_limit_waived;
    bool has_happened;
    bool has_ignored_ask;
};

void outage_ask_module(struct outage *outage);
void outage_ask_table(struct outage *outage, usec_t now);
void outage_hear_reply(struct outage *outage, usec_t now);
/* A reply that is cut short. */
void outage_hear_part(struct outage *outage, usec_t now);
/* Unless every request is answered, only the latest is taken to be, which is the worst case. */
void outage_hear_tables(struct outage *outage, unsigned count, usec_t now);
/* Unless it is for mere silence, whatever was asked is lost. With `counts`, the limit is waived. */
void outage_go_down(struct outage *outage, bool is_silence, bool counts);

unsigned outage_unanswered_requests(const struct outage *outage);
unsigned outage_unanswered_asks(const struct outage *outage);
/* The last good moment for a request whose answer would still rule an outage out. */
usec_t outage_last_chance(const struct outage *outage);
bool outage_has_happened(const struct outage *outage);
bool outage_is_feared(const struct outage *outage, usec_t now);
/* Whether a request for the table has been left unanswered since the last call. */
bool outage_take_ignored_ask(struct outage *outage);
/* Returns whether there was one. */
bool outage_end(struct outage *outage);

#endif
