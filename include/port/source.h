/* A port that is opened again and again. It keeps what must outlive a connection: a device server's
 * last good address, a lookup that is still running, or the socket at which it dials in. Only one
 * thread comes here, and the hooks are called on that thread. */
#ifndef PORT_SOURCE_H
#define PORT_SOURCE_H

#include "port/port.h"

/* Either function may be NULL. */
struct port_hooks {
    /* Called every 20 ms while an opening waits. Returning false makes that opening fail. */
    bool (*keep_opening)(void *context, usec_t began_at);
    /* For what people should know though nothing has failed. At most once a minute. */
    void (*warn)(void *context, const char *text);
    void *context;
};

struct port_source;

/* Opens nothing yet. The settings must outlive the source, but for `allow`, which is copied. */
struct port_source *port_source_new(const struct port_settings *settings, struct port_hooks hooks);
/* After its port has been closed. Does not wait for a lookup. */
void port_source_free(struct port_source *source);

/* As port_open, for one port at a time. The time-out, or a second if that is longer, is allowed for
 * a name that has never been resolved, for each address, for a caller, and twice for telnet's
 * negotiation. With listen://, port_read also attends to callers, and fails once there is a new
 * one, which the next opening takes. */
struct port *port_source_open(struct port_source *source, usec_t timeout, struct error *error);

#endif
