/* The client's side of a telnet session in binary mode, with or without RFC 2217. No I/O. */
#ifndef PORT_TELNET_H
#define PORT_TELNET_H

#include "port/port.h"

/* The most that may wait to be sent. A server that asks for more answers at once has failed. */
enum { PORT_TELNET_OUTPUT_SIZE = 1024 };

enum port_telnet_state { PORT_TELNET_NEGOTIATING, PORT_TELNET_READY, PORT_TELNET_FAILED };

struct port_telnet;

/* Sets the server's line to `line`, unless that is NULL. Its first requests are in the output. */
struct port_telnet *port_telnet_new(const struct port_settings *line);
void port_telnet_free(struct port_telnet *telnet);

/* Unless it is ready, the error says what has failed, or what is still missing. */
enum port_telnet_state port_telnet_state(const struct port_telnet *telnet, struct error *error);
/* Leaves only the data in what has come, and returns its size. Answers go to the output. */
size_t port_telnet_decode(struct port_telnet *telnet, uint8_t *bytes, size_t size);
/* Adds data to the output, and returns how much of it there was room for. */
size_t port_telnet_encode(struct port_telnet *telnet, const uint8_t *bytes, size_t size);
/* Empties the output. The bytes last until the next call that adds to it. */
size_t port_telnet_take_output(struct port_telnet *telnet, const uint8_t **bytes);

#endif
