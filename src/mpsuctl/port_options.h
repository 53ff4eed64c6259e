/* What the probe and the tap take from the command line about their ports. */
#ifndef MPSUCTL_PORT_OPTIONS_H
#define MPSUCTL_PORT_OPTIONS_H

#include <limits.h>

#include "options.h"
#include "port/port.h"

/* As a configuration must name it, since the daemon runs elsewhere. */
bool ctl_take_port(const char *given, char *port, size_t size, struct error *error);
/* None, if the option is absent. */
bool ctl_take_parity(const struct ctl_options *options, enum port_parity *parity,
                     struct error *error);
/* Who may dial in. The list is empty if the option is absent, and otherwise points to `room`. */
bool ctl_take_caller(const struct ctl_options *options, struct net_network *room,
                     struct net_list *allow, struct error *error);

/* A probe's port. It points into itself, so it cannot be copied. */
struct ctl_probe_port {
    struct port_settings settings;
    char path[PATH_MAX]; /* for ctl_take_port to fill */
    struct net_network caller;
    uint64_t baud; /* these two are 0 if not given */
    uint64_t timeout_ms;
};

bool ctl_take_probe_port(const struct ctl_options *options, struct ctl_probe_port *port,
                         struct error *error);
/* The rates to try, the likeliest first; 0 after the last. */
uint32_t ctl_probe_baud(const struct ctl_probe_port *port, size_t index);

#endif
