#include "stale.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MARK_MODE = 0640 };

struct places {
    char beside[NAME_MAX + 1];
    char elsewhere[PATH_MAX]; /* empty if there is no such place */
};

static struct places places_of(const char *name)
{
    struct places places = {0};
    const char *runtime = getenv("RUNTIME_DIRECTORY");
    snprintf(places.beside, sizeof places.beside, "%s.stale", name);
    if (runtime != NULL && runtime[0] == '/') {
        snprintf(places.elsewhere, sizeof places.elsewhere, "%s/%s.stale", runtime, name);
    }
    return places;
}

static bool create(int directory, const char *path)
{
    int fd = openat(directory, path, O_WRONLY | O_CREAT | O_CLOEXEC, MARK_MODE);
    if (fd >= 0) {
        close(fd);
    }
    return fd >= 0;
}

bool stale_mark(int directory, const char *name)
{
    const struct places places = places_of(name);
    if (create(directory, places.beside)) {
        fsync(directory);
        return true;
    }
    create(directory, places.elsewhere);
    return false;
}

bool stale_is_marked(int directory, const char *name)
{
    const struct places places = places_of(name);
    return faccessat(directory, places.beside, F_OK, 0) == 0 ||
           faccessat(directory, places.elsewhere, F_OK, 0) == 0;
}

void stale_unmark(int directory, const char *name)
{
    const struct places places = places_of(name);
    unlinkat(directory, places.beside, 0);
    unlinkat(directory, places.elsewhere, 0);
}
