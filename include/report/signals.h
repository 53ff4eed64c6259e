/* The tags as the rows of a signal list, in JSON. The members are the columns of config/columns.h.
 */
#ifndef REPORT_SIGNALS_H
#define REPORT_SIGNALS_H

#include <jansson.h>

#include "map/map.h"

/* A row lasts for its visit. With blanks, each channel without a tag gets a row too, with a name
 * and an address that no tag has; then it returns false, and says so, if a device has not been
 * discovered. */
bool report_signals(const struct map *map, bool with_blanks,
                    void (*visit)(void *context, json_t *row), void *context, struct error *error);

#endif
