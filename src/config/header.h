/* The header of a signal list: where it is, what separates its cells, and what each column means.
 */
#ifndef CONFIG_HEADER_H
#define CONFIG_HEADER_H

#include "document.h"
#include "rows.h"

struct column {
    const char *heading;   /* the document's; NULL if it is empty */
    const struct key *key; /* NULL for the name, and for a column that is ignored */
};

struct header {
    char separator;
    unsigned row;
    struct column *columns;
    size_t count;
    size_t name; /* indexes of columns */
    size_t source;
    bool is_partial; /* a column has been left out because of a fault */
};

/* The place names the file. The caller frees the columns, after a fault too. */
bool config_find_header(struct document *document, struct place place, const char *text,
                        struct header *header);

#endif
