/* Values into the fields that the table of keys names. */
#ifndef CONFIG_VALUES_H
#define CONFIG_VALUES_H

#include "document.h"

/* Stores each key of the section in the target, which is the section's struct, and marks those that
 * are faulty. True if the section is whole and sound. */
bool config_fill(struct document *document, const struct section *section, void *target);
/* "any", "none", or addresses and networks. Replaces the list. */
bool config_parse_networks(const char *text, struct net_list *list, struct error *error);
bool config_parse_endpoint(const char *text, struct net_endpoint *endpoint, struct error *error);

#endif
