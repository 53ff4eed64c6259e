/* One port with its units: a thread that owns the port, and a lock that guards them all.
 *
 * Each unit has one request out at most. The last to be asked has the line to itself for as long as
 * its replies usually take. After that others may use it, and a late reply still finds its unit by
 * the address. So a dead unit costs the rest a short wait, and never a whole time-out. */
#ifndef SVR188_BUS_H
#define SVR188_BUS_H

#include "unit.h"

struct svr188_bus;

/* The section gives the port, and must outlive the bus. */
struct svr188_bus *svr188_bus_new(const struct config_device *section,
                                  const struct device_services *services);
/* Before the start. The unit must last until the thread has ended. */
void svr188_bus_add(struct svr188_bus *bus, struct svr188_unit *unit);

/* Each of these four may be called more than once. */
void svr188_bus_start(struct svr188_bus *bus);
void svr188_bus_request_stop(struct svr188_bus *bus);
bool svr188_bus_has_stopped(struct svr188_bus *bus);
void svr188_bus_join(struct svr188_bus *bus);
/* Frees the bus along with the last unit's hold on it. */
void svr188_bus_release(struct svr188_bus *bus);

bool svr188_bus_is_alive(struct svr188_bus *bus, usec_t now);
void svr188_bus_lock(struct svr188_bus *bus);
void svr188_bus_unlock(struct svr188_bus *bus);
/* Any thread, with or without the lock: there may be new work. */
void svr188_bus_wake(void *bus);

/* With the lock held. */
bool svr188_bus_is_stopping(const struct svr188_bus *bus);
usec_t svr188_bus_wire_time(const struct svr188_bus *bus);

#endif
