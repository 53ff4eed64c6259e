/* The replies that the rack may still send. Pure.
 *
 * Replies name no request, so a module must not be asked while another's reply may be on its way.
 * The rack answers in order, and a resource table is known by its content. So a reply that has not
 * come is gone for good once more tables have come than were owed when its request went out. */
#ifndef LINE_BACKLOG_H
#define LINE_BACKLOG_H

#include <stdbool.h>

#include "base/clock.h"

/* Starts as all zeros. The members are private. */
struct backlog {
    bool owes_reply;
    unsigned tables;       /* at most this many are still to come */
    unsigned tables_ahead; /* those of them that would come before the reply */
    unsigned tables_at_rest;
    usec_t changed_at;
};

/* Before a request, while no reply is owed. Tables that have long failed to come are given up. */
void backlog_settle(struct backlog *backlog, usec_t timeout, usec_t now);
/* A module has been asked, or what passed for its reply has turned out to be something else. */
void backlog_expect_reply(struct backlog *backlog);
void backlog_expect_table(struct backlog *backlog);
/* A reply that cannot be a spoiled table shows that the tables ahead of it will never come. */
void backlog_take_reply(struct backlog *backlog, bool could_be_table);
void backlog_take_tables(struct backlog *backlog, unsigned count);

bool backlog_owes_reply(const struct backlog *backlog);
unsigned backlog_tables(const struct backlog *backlog);

#endif
