/* Requests that have arrived on a connection and wait for their turn, each with its time. */
#ifndef MODBUS_INBOX_H
#define MODBUS_INBOX_H

#include "adu.h"

/* About a thousand short requests, or a hundred of the longest. Past that, TCP holds a master back.
 */
enum { INBOX_BYTES = 32 * 1024 };

struct inbox_item;

/* Starts as all zeros, and takes memory only while it holds something. */
struct inbox {
    struct inbox_item *first;
    struct inbox_item *last;
    size_t bytes;
};

bool inbox_is_empty(const struct inbox *inbox);
bool inbox_is_full(const struct inbox *inbox);
void inbox_put(struct inbox *inbox, const struct adu *request, usec_t arrived_at);
/* Returns when it arrived. There must be one. */
usec_t inbox_take(struct inbox *inbox, struct adu *request);
void inbox_clear(struct inbox *inbox);

#endif
