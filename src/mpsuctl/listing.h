/* A command whose answer is rows for a sheet. */
#ifndef MPSUCTL_LISTING_H
#define MPSUCTL_LISTING_H

#include "client.h"
#include "sheet.h"

/* Takes over the request, and closes the sheet. `add` is sheet_add, or ends in it. The daemon may
 * say that rows are missing, which is CTL_BAD_DATA. */
enum ctl_exit ctl_list(const struct ctl_options *options, json_t *request, struct sheet *sheet,
                       bool (*add)(void *sheet, json_t *row));

#endif
