/* CSV that a spreadsheet opens as UTF-8, and in which no text can become a formula. */
#ifndef REPORT_CSV_H
#define REPORT_CSV_H

#include <jansson.h>
#include <stdbool.h>

struct evbuffer;

enum report_csv_style {
    REPORT_CSV_COMMA,
    REPORT_CSV_SEMICOLON, /* with a decimal comma, as spreadsheets expect in much of Europe */
};

/* The keys end with NULL. */
void report_csv_header(struct evbuffer *out, enum report_csv_style style, const char *const *keys);
void report_csv_row(struct evbuffer *out, enum report_csv_style style, const char *const *keys,
                    const json_t *row);

/* For a row that is written cell by cell. The number's text has a decimal point, and may be
 * changed.
 */
void report_csv_number(struct evbuffer *out, enum report_csv_style style, char *text);
void report_csv_end_cell(struct evbuffer *out, enum report_csv_style style, bool is_last);

#endif
