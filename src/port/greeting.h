/* Knows a telnet server by the first bytes of a connection that was meant to be raw. Pure. */
#ifndef PORT_GREETING_H
#define PORT_GREETING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { GREETING_OFFER_SIZE = 3 };

/* Starts as all zeros. The members are private. */
struct greeting {
    uint8_t bytes[2 * GREETING_OFFER_SIZE];
    size_t count;
    bool may_be_reply;
};

void greeting_note_request(struct greeting *greeting);
/* Takes each piece of input in turn. */
bool greeting_is_telnet(struct greeting *greeting, const uint8_t *bytes, size_t size);

#endif
