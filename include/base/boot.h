/* A moment in the life of the host, by which a later process can tell what happened since. */
#ifndef BASE_BOOT_H
#define BASE_BOOT_H

#include <stdbool.h>

#include "base/clock.h"

enum { BOOT_ID_SIZE = 32 };

struct boot_mark {
    char id[BOOT_ID_SIZE]; /* the kernel's boot id without its dashes; zeros if it is hidden */
    usec_t uptime;
    usec_t utc;
};

/* The id is $MPSU_BOOT_ID if that is set: the service's sandbox hides the kernel's own. */
struct boot_mark boot_mark_now(void);
/* The same, without reading the id again. */
void boot_mark_advance(struct boot_mark *mark);
bool boot_is_same(const struct boot_mark *earlier, const struct boot_mark *later);

#endif
