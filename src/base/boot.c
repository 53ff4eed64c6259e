#include "base/boot.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Less than any reboot takes. */
#define CLOCK_TOLERANCE (5 * SECOND)

static void take_id(struct boot_mark *mark, const char *text)
{
    for (size_t size = 0; *text != '\0' && *text != '\n' && size < BOOT_ID_SIZE; text++) {
        if (*text != '-') {
            mark->id[size++] = *text;
        }
    }
}

static void read_kernel_id(struct boot_mark *mark)
{
    char text[2 * BOOT_ID_SIZE];
    FILE *file = fopen("/proc/sys/kernel/random/boot_id", "re");
    if (file == NULL) {
        return;
    }
    if (fgets(text, sizeof text, file) != NULL) {
        take_id(mark, text);
    }
    fclose(file);
}

struct boot_mark boot_mark_now(void)
{
    struct boot_mark mark = {0};
    const char *given = getenv("MPSU_BOOT_ID");
    if (given != NULL && given[0] != '\0') {
        take_id(&mark, given);
    } else {
        read_kernel_id(&mark);
    }
    boot_mark_advance(&mark);
    return mark;
}

void boot_mark_advance(struct boot_mark *mark)
{
    mark->uptime = clock_uptime();
    mark->utc = clock_utc();
}

bool boot_is_same(const struct boot_mark *earlier, const struct boot_mark *later)
{
    if (later->uptime < earlier->uptime) {
        return false;
    }
    if (earlier->id[0] != '\0' && later->id[0] != '\0') {
        return memcmp(earlier->id, later->id, BOOT_ID_SIZE) == 0;
    }
    /* Without ids, one boot is known by the date on which it began. */
    return llabs((later->utc - later->uptime) - (earlier->utc - earlier->uptime)) < CLOCK_TOLERANCE;
}
