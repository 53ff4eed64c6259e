/* State files that no configured rack would open, as after a rack has been renamed. */
#include <dirent.h>
#include <string.h>

#include "rack/files.h"

#define SUFFIX ".outputs"

static bool is_configured(const struct config *config, const char *name, size_t length)
{
    for (size_t i = 0; i < config->rack_count; i++) {
        if (strlen(config->racks[i].device.name) == length &&
            strncmp(config->racks[i].device.name, name, length) == 0) {
            return true;
        }
    }
    return false;
}

void rack_files_warn_of_strays(const struct config *config,
                               void (*warn)(void *context, const char *text), void *context)
{
    const char *path = config->gateway.state_dir;
    DIR *directory = path != NULL ? opendir(path) : NULL;
    if (directory == NULL) {
        return;
    }
    /* cppcheck-suppress readdirCalled ; no other thread has this stream */
    for (const struct dirent *entry; (entry = readdir(directory)) != NULL;) {
        const char *name = entry->d_name;
        int length = (int)strcspn(name, ".");
        if (strcmp(name + length, SUFFIX) == 0 && !is_configured(config, name, (size_t)length)) {
            struct error line;
            error_set(&line,
                      "%s holds the outputs and totals of a rack \"%.*s\" that is not configured. "
                      "If it was renamed, keep them: stop mpsud, and rename %.*s.totals, %.*s.run "
                      "and, unless outputs have been written since, %.*s.outputs after the new "
                      "name. Otherwise delete these files",
                      path, length, name, length, name, length, name, length, name);
            warn(context, line.text);
        }
    }
    closedir(directory);
}
