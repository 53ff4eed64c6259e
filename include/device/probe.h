/* Finding devices on a bus with no daemon, for a driver that can. */
#ifndef DEVICE_PROBE_H
#define DEVICE_PROBE_H

#include <jansson.h>

#include "port/port.h"

struct device_search {
    const struct port_settings *port;
    unsigned first_address;
    unsigned last_address;
    usec_t wait; /* for a reply to begin; 0 leaves it to the driver */
    void (*tell)(const char *progress);
};

enum device_search_end {
    DEVICE_SEARCH_DONE,
    DEVICE_SEARCH_GARBLED, /* done, and some of what came was not understood */
    DEVICE_SEARCH_NO_PORT, /* it cannot be opened with these settings */
    DEVICE_SEARCH_FAILED,
};

struct device_probe {
    unsigned first_address;
    unsigned last_address;
    /* Only reads. Appends an object for each address that answered, as docs/mpsuctl.md has them. */
    enum device_search_end (*search)(const struct device_search *search, json_t *finds,
                                     struct error *error);
};

#endif
