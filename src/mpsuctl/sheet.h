/* Rows of JSON, printed as they come: as a table, as CSV or as a JSON array. */
#ifndef MPSUCTL_SHEET_H
#define MPSUCTL_SHEET_H

#include <jansson.h>

#include "options.h"

enum { SHEET_MAX_COLUMNS = 12 };

enum sheet_cell {
    SHEET_TEXT,
    SHEET_NUMBER,
    SHEET_DURATION,
    SHEET_YES_NO,
    SHEET_DIRECTION, /* of whether it is an output */
    SHEET_VALUE,     /* the row's value; no key */
    SHEET_QUALITY,   /* with what else the row says of its value; no key */
};

/* A list of columns ends with one whose heading is NULL. */
struct sheet_column {
    const char *heading;
    const char *key;
    enum sheet_cell cell;
};

struct sheet;

/* The keys are those of CSV, and may be NULL for a command without it. */
struct sheet *sheet_open(const struct ctl_options *options, const struct sheet_column *columns,
                         const char *const *keys);
/* False once standard output has failed. */
bool sheet_add(void *sheet, json_t *row);
/* A sheet that is not complete is left unfinished, so that no script takes it for the whole. */
void sheet_close(struct sheet *sheet, bool is_complete);
void sheet_print(const struct ctl_options *options, const struct sheet_column *columns,
                 const json_t *rows);
/* The same after an empty line; nothing without rows. */
void sheet_print_apart(const struct ctl_options *options, const struct sheet_column *columns,
                       const json_t *rows);

/* "good", "good, above max" or "good, assumed". */
void sheet_quality(const json_t *row, char *text, size_t size);

#endif
