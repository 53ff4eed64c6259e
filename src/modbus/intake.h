/* A connection's input: reading it, noting when each request arrived, and handing them out in turn.
 */
#ifndef MODBUS_INTAKE_H
#define MODBUS_INTAKE_H

#include "connection.h"

/* Reads all that there is room for. False if the connection has failed. */
bool intake_read(struct connection *connection, bool has_stalled);
/* Moves the whole requests that have been read into the inbox. */
void intake_read_ahead(struct connection *connection);
/* With FRAMER_REQUEST, the session has the next request, and knows when it arrived. */
enum framer_event intake_next(struct connection *connection);
/* Watches the socket, or stops doing so, as there is room. False if that fails. */
bool intake_watch(struct connection *connection);

#endif
