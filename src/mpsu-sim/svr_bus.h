/* The SVR188s that share the line, and how options and commands name them. */
#ifndef SIM_SVR_BUS_H
#define SIM_SVR_BUS_H

#include "svr_station.h"

enum { SVR_MOST_UNITS = 32 };

struct svr_bus {
    size_t count; /* 0 if the simulator is a rack */
    struct svr_station *stations[SVR_MOST_UNITS];
    struct svr_faults faults;
    usec_t free_at; /* when the wire has carried all that has been put on it */
};

/* A run of the bus's stations. */
struct svr_selection {
    struct svr_station *const *stations;
    size_t count; /* 0 after an error */
};

/* Takes a list such as "1,2,17:checksum". */
bool svr_bus_add(struct svr_bus *bus, const char *list, struct error *error);
void svr_bus_close(struct svr_bus *bus);
struct svr_station *svr_bus_find(const struct svr_bus *bus, uint8_t address);

/* By a decimal address. */
struct svr_station *svr_bus_named(const struct svr_bus *bus, const char *word, struct error *error);
/* By a decimal address, or "all". */
struct svr_selection svr_bus_select(const struct svr_bus *bus, const char *word,
                                    struct error *error);
/* By ADDRESS.NAME, whether or not there is such a channel. */
struct svr_station *svr_bus_place(const struct svr_bus *bus, const char *word,
                                  struct svr_name *name, struct error *error);
/* %HH in the text stands for a byte. */
bool svr_name_read(const char *text, struct svr_name *name, struct error *error);

#endif
