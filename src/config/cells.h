/* From a cell of a signal list to the value that its key would have in the configuration. */
#ifndef CONFIG_CELLS_H
#define CONFIG_CELLS_H

#include "cell_numbers.h"
#include "config/schema.h"

struct cell {
    char *text;            /* trimmed, and not empty; it may be changed */
    const struct key *key; /* NULL for the name */
    const struct number_style *style;
    const char *unit; /* the row's, which may follow a number */
};

/* Empty, or a dash that says so. */
bool config_cell_is_empty(const char *text);
/* For the caller to free; NULL after a fault. */
char *config_cell_value(struct cell cell, struct error *error);

#endif
