/* Waiting for descriptors. */
#ifndef PORT_WAIT_H
#define PORT_WAIT_H

#include <poll.h>

#include "port/source.h"

/* Whether any of them is ready by the given time, which may have passed. */
bool wait_for_any(struct pollfd *watches, nfds_t count, usec_t until);
bool wait_for(int fd, short event, usec_t until);

/* One attempt to reach a device server, which its owner may give up at any step. */
struct opening {
    const struct port_hooks *hooks;
    usec_t began_at;
    usec_t limit; /* for each step */
    usec_t hook_at;
    bool is_given_up;
};

/* Whether the time has not yet come, and the owner still wants the port. */
bool opening_goes_on(struct opening *opening, usec_t until);
/* False once the opening does not go on. A descriptor of -1 is never ready. */
bool opening_wait(struct opening *opening, int fd, short event, usec_t until);

#endif
