/* The mark that a state file has missed a change: an empty file NAME.stale, which needs no space.
 * It lies beside the file or, if that directory takes nothing, in $RUNTIME_DIRECTORY. */
#ifndef STORE_STALE_H
#define STORE_STALE_H

#include <stdbool.h>

/* False unless the mark lies beside the file. */
bool stale_mark(int directory, const char *name);
bool stale_is_marked(int directory, const char *name);
void stale_unmark(int directory, const char *name);

#endif
