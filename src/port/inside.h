/* What port.c offers to source.c. */
#ifndef PORT_INSIDE_H
#define PORT_INSIDE_H

#include "tunnel.h"

/* The port takes the tunnel over. NULL for NULL. */
struct port *port_of_tunnel(struct tunnel *tunnel);

#endif
