/* What the probe and the tap take from the command line about their ports. */
#ifndef MPSUCTL_PORT_OPTIONS_H
#define MPSUCTL_PORT_OPTIONS_H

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

#endif
