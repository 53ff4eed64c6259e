/* The faults and the warnings of one reading, each with its place. */
#ifndef CONFIG_NOTES_H
#define CONFIG_NOTES_H

#include "config/config.h"

struct place {
    const char *file;
    unsigned file_number; /* 0 is the configuration itself, and its signal lists follow */
    unsigned line;
    unsigned row;        /* as a spreadsheet counts them; 0 if it is no row */
    unsigned column;     /* from 1; 0 if it is no cell */
    const char *heading; /* of the column, as typed; NULL if it has none */
};

struct note {
    struct place place;
    char *text; /* with the place before it */
};

struct notes {
    struct note items[CONFIG_MAX_NOTES]; /* in the order in which they were found */
    size_t count;
    bool has_more;
};

/* "A" to "XFD". */
struct column_name {
    char text[8];
};
struct column_name config_column_name(unsigned column);

void config_notes_add(struct notes *notes, struct place place, const char *cause);
/* Into the order of their places. */
void config_notes_sort(struct notes *notes);
void config_notes_free(struct notes *notes);

#endif
