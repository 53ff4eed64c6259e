/* Values in words, for a terminal. */
#ifndef MPSUCTL_TEXT_H
#define MPSUCTL_TEXT_H

#include <jansson.h>
#include <stdio.h>

#include "base/error.h"

struct ctl_words {
    char text[48];
};

/* Replaces control characters, so that nobody's text can steer the terminal or forge a line. */
void ctl_put_text(FILE *out, const char *text);
/* The same, for a whole line. */
void ctl_put_line(FILE *out, const char *format, ...) PRINTF_LIKE(2, 3);
size_t ctl_text_width(const char *text);
/* Compact is one line. */
void ctl_put_json(FILE *out, const json_t *value, bool compact);
/* A line for each, after the lead. */
void ctl_put_figures(FILE *out, const char *lead, const json_t *figures);
/* The noun of a device's view, to begin a line with. */
struct ctl_words ctl_heading(const json_t *device);

/* Each of these is "-" for null. */
struct ctl_words ctl_number(const json_t *number);
/* "35 ms", "4.2 s", "12 min", "3 h", "9 d" */
struct ctl_words ctl_duration(const json_t *milliseconds);
/* A row's value, or in brackets the last that was known. */
struct ctl_words ctl_value(const json_t *row);

#endif
