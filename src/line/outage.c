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
    outage->awaits_reply = false;
    outage->heard_at = now;
}

void outage_hear_part(struct outage *outage, usec_t now)
{
    outage->heard_at = now;
}

void outage_hear_tables(struct outage *outage, unsigned count, usec_t now)
{
    if (count == 0) {
        return;
    }
    if (outage->asks > 0) {
        bool is_all_answered = !outage->awaits_reply && count >= outage->asks;
        outage->has_happened |=
            !is_all_answered && outage->asked_at - outage->heard_at >= outage->limit;
        outage->awaits_reply = false;
        outage->asks = 0;
    }
    outage->heard_at = now;
}

void outage_declare(struct outage *outage)
{
    outage->has_happened = true;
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
    bool is_waiting = outage->awaits_reply || outage->asks > 0;
    return outage->has_happened || (is_waiting && now - outage->heard_at >= outage->limit);
}

bool outage_end(struct outage *outage)
{
    bool has_happened = outage->has_happened;
    outage->has_happened = false;
    return has_happened;
}
