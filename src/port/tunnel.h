/* One TCP connection to a device server, raw or in telnet. Nothing of it passes to the next. */
#ifndef PORT_TUNNEL_H
#define PORT_TUNNEL_H

#include "callers.h"

struct tunnel;

/* Takes the socket over, even if it fails, and negotiates what the scheme calls for. */
struct tunnel *tunnel_open(int fd, const struct port_settings *settings, struct opening *opening,
                           struct error *error);
void tunnel_close(struct tunnel *tunnel);
/* From now on a read attends to the callers, and fails once one of them is waiting. */
void tunnel_yield_to(struct tunnel *tunnel, struct callers *callers);

/* As port_fd, port_read and port_write. */
int tunnel_fd(const struct tunnel *tunnel);
ssize_t tunnel_read(struct tunnel *tunnel, uint8_t *bytes, size_t size, usec_t until,
                    struct error *error);
ssize_t tunnel_write(struct tunnel *tunnel, const uint8_t *bytes, size_t size, usec_t until,
                     struct error *error);

#endif
