/* What a port's name says about the way to reach it. */
#ifndef PORT_SCHEME_H
#define PORT_SCHEME_H

#include <stdbool.h>

#include "base/error.h"

enum port_scheme { PORT_DEVICE, PORT_RAW, PORT_TELNET, PORT_RFC2217, PORT_LISTEN };

/* In either case of letters. */
enum port_scheme port_scheme(const char *path);
/* What follows "://"; for a device, the whole path. */
const char *port_address(const char *path);
/* Whether it is a device server of any kind. */
bool port_is_tcp(const char *path);
/* Whether opening it sets the baud rate, the parity and the stop bits. */
bool port_sets_its_line(const char *path);

/* For a PORT_DEVICE: false if there is no such file, and the name looks meant for the network. The
 * error calls it `shown`. */
bool port_check_device_name(const char *path, const char *shown, struct error *error);

#endif
