/* RFC 2217: the line's settings as telnet subnegotiations, and what the server makes of them. Pure.
 */
#ifndef PORT_COMPORT_H
#define PORT_COMPORT_H

#include "port/port.h"

enum {
    COMPORT_OPTION = 44,
    COMPORT_SETTINGS = 5,
    COMPORT_REQUESTS = COMPORT_SETTINGS + 1,
    COMPORT_REQUEST_SIZE = 5,
};

struct comport_setting {
    uint32_t wanted;
    uint32_t answer;
    bool is_answered;
};

/* The members are private. */
struct comport {
    struct comport_setting settings[COMPORT_SETTINGS];
    bool is_purged;
};

struct comport comport_new(const struct port_settings *line);
/* Returns the size. The requests are to be sent in order. */
size_t comport_request(const struct comport *comport, size_t index,
                       uint8_t bytes[COMPORT_REQUEST_SIZE]);
void comport_hear(struct comport *comport, const uint8_t *bytes, size_t size);

/* Whether the server's latest word on every setting is what was wanted. */
bool comport_is_set(const struct comport *comport, struct error *error);
/* Whether its word is final. Before that, it may only have announced its old settings. */
bool comport_has_answered(const struct comport *comport);

#endif
