#include "wait.h"

#include <errno.h>

#define HOOK_INTERVAL (20 * MILLISECOND)

bool wait_for_any(struct pollfd *watches, nfds_t count, usec_t until)
{
    int ready;
    do {
        struct timespec limit = clock_timespec(usec_min(until - clock_now(), 3600 * SECOND));
        ready = ppoll(watches, count, &limit, NULL);
    } while (ready < 0 && errno == EINTR);
    return ready > 0;
}

bool wait_for(int fd, short event, usec_t until)
{
    return wait_for_any(&(struct pollfd){.fd = fd, .events = event}, 1, until);
}

bool opening_goes_on(struct opening *opening, usec_t until)
{
    const struct port_hooks *hooks = opening->hooks;
    usec_t now = clock_now();
    if (!opening->is_given_up && now >= opening->hook_at) {
        opening->hook_at = now + HOOK_INTERVAL;
        opening->is_given_up =
            hooks->keep_opening != NULL && !hooks->keep_opening(hooks->context, opening->began_at);
    }
    return !opening->is_given_up && now < until;
}

bool opening_wait(struct opening *opening, int fd, short event, usec_t until)
{
    while (opening_goes_on(opening, until)) {
        if (wait_for(fd, event, usec_min(until, opening->hook_at))) {
            return true;
        }
    }
    return false;
}
