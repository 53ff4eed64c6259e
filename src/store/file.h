/* One state file, as its directory sees it. */
#ifndef STORE_FILE_H
#define STORE_FILE_H

#include "store/store.h"

struct store_place {
    char *path;
    int directory;
    struct log *log;
};

/* The place must outlive the file. */
struct store_file *file_open(const struct store_place *place, const char *name,
                             const struct store_format *format);
/* From the thread that syncs. */
void file_sync(struct store_file *file, bool even_if_early);
void file_close(struct store_file *file);

#endif
