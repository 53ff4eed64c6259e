#include "outage.h"

void outage_ask_module(struct outage *outage)
{
    outage->awaits_reply = true;
    outage->asks = 0;
}

void outage_ask_table(struct outage *outage, usec_t now)
{
    outage->asks++;
    outage->asked_at = now;
}

void outage_hear_reply(struct outage *outage, usec_t now)
{
    /* After a fault of the port, what looks like the late reply may be anything. */
    if (!outage->has_lost_sight) {
        outage->awaits_reply = outage->is_limit_waived = false;
        outage->heard_at = now;
    }
}

void outage_hear_part(struct outage *outage, usec_t now)
{
    outage->heard_at = now;
}

static bool is_too_long(const struct outage *outage, usec_t until)
{
    return outage->is_limit_waived || until - outage->heard_at >= outage->limit;
}

void outage_hear_tables(struct outage *outage, unsigned count, usec_t now)
{
    if (count == 0) {
        return;
    }
    if (outage->asks > 0) {
        bool is_all_answered =
            !outage->awaits_reply && !outage->has_lost_sight && count >= outage->asks;
        outage->has_ignored_ask |= count < outage->asks;
        outage->has_happened |= !is_all_answered && is_too_long(outage, outage->asked_at);
        outage->awaits_reply = outage->has_lost_sight = outage->is_limit_waived = false;
        outage->asks = 0;
    }
    outage->heard_at = now;
}

void outage_go_down(struct outage *outage, bool is_silence, bool counts)
{
    outage->has_lost_sight |= !is_silence;
    outage->is_limit_waived |= counts;
}

unsigned outage_unanswered_requests(const struct outage *outage)
{
    return outage->asks + outage->awaits_reply;
}

unsigned outage_unanswered_asks(const struct outage *outage)
{
    return outage->asks;
}

usec_t outage_last_chance(const struct outage *outage)
{
    return outage->heard_at + outage->limit - outage->limit / 10;
}

bool outage_has_happened(const struct outage *outage)
{
    return outage->has_happened;
}

bool outage_is_feared(const struct outage *outage, usec_t now)
{
    bool is_waiting = outage->awaits_reply || outage->asks > 0 || outage->has_lost_sight;
    return outage->has_happened || (is_waiting && is_too_long(outage, now));
}

bool outage_take_ignored_ask(struct outage *outage)
{
    bool has_ignored_ask = outage->has_ignored_ask;
    outage->has_ignored_ask = false;
    return has_ignored_ask;
}

bool outage_end(struct outage *outage)
{
    bool has_happened = outage->has_happened;
    outage->has_happened = false;
    return has_happened;
}
