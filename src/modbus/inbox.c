#include "inbox.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

struct inbox_item {
    struct inbox_item *next;
    usec_t arrived_at;
    uint16_t transaction;
    uint8_t unit;
    uint8_t size;
    uint8_t pdu[];
};

bool inbox_is_empty(const struct inbox *inbox)
{
    return inbox->first == NULL;
}

bool inbox_is_full(const struct inbox *inbox)
{
    return inbox->bytes >= INBOX_BYTES;
}

void inbox_put(struct inbox *inbox, const struct adu *request, usec_t arrived_at)
{
    struct inbox_item *item = memory_new(1, sizeof *item + request->pdu.size);
    item->arrived_at = arrived_at;
    item->transaction = request->transaction;
    item->unit = request->unit;
    item->size = (uint8_t)request->pdu.size;
    memcpy(item->pdu, request->pdu.bytes, item->size);
    *(inbox->first == NULL ? &inbox->first : &inbox->last->next) = item;
    inbox->last = item;
    inbox->bytes += sizeof *item + item->size;
}

usec_t inbox_take(struct inbox *inbox, struct adu *request)
{
    struct inbox_item *item = inbox->first;
    usec_t arrived_at = item->arrived_at;
    request->transaction = item->transaction;
    request->unit = item->unit;
    request->pdu.size = item->size;
    memcpy(request->pdu.bytes, item->pdu, item->size);
    inbox->first = item->next;
    inbox->bytes -= sizeof *item + item->size;
    free(item);
    return arrived_at;
}

void inbox_clear(struct inbox *inbox)
{
    struct adu request;
    while (!inbox_is_empty(inbox)) {
        inbox_take(inbox, &request);
    }
}
