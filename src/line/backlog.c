#include "backlog.h"

/* Beyond the time-out: how long the rack may take to work off tables that it owes. */
#define TABLE_LIFETIME (3 * SECOND)

/* A rack without power has heard none of the many requests, and each would cost a table later. */
enum { MOST_TABLES = 12 };

void backlog_settle(struct backlog *backlog, usec_t timeout, usec_t now)
{
    if (backlog->tables != backlog->tables_at_rest) {
        backlog->changed_at = now;
    }
    if (now - backlog->changed_at > timeout + TABLE_LIFETIME) {
        backlog->tables = 0;
    }
    backlog->tables = backlog->tables < MOST_TABLES ? backlog->tables : MOST_TABLES;
    backlog->tables_at_rest = backlog->tables;
}

void backlog_expect_reply(struct backlog *backlog)
{
    backlog->owes_reply = true;
    backlog->tables_ahead = backlog->tables;
}

void backlog_expect_table(struct backlog *backlog)
{
    backlog->tables++;
}

void backlog_take_reply(struct backlog *backlog, bool could_be_table)
{
    backlog->tables -= could_be_table ? 0 : backlog->tables_ahead;
    backlog->tables_ahead = 0;
    backlog->owes_reply = false;
}

void backlog_take_tables(struct backlog *backlog, unsigned count)
{
    for (; count > 0 && backlog->tables > 0; count--) {
        backlog->tables--;
        if (backlog->tables_ahead > 0) {
            backlog->tables_ahead--;
        } else {
            backlog->owes_reply = false;
        }
    }
}

bool backlog_owes_reply(const struct backlog *backlog)
{
    return backlog->owes_reply;
}

unsigned backlog_tables(const struct backlog *backlog)
{
    return backlog->tables;
}
