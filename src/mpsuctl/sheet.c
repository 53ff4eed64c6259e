#include "sheet.h"

#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "report/csv.h"
#include "report/json.h"
#include "tags/tags.h"
#include "text.h"

/* Widths are worked out for this many rows at a time, so that any number of rows can be printed. */
enum { ROWS_PER_BATCH = 5000, CELL_SIZE = 4096, GAP = 2 };

enum format { TABLE, CSV, JSON };

struct sheet {
    enum format format;
    enum report_csv_style style;
    const struct sheet_column *columns;
    const char *const *keys;
    size_t printed;
    json_t *batch;
    size_t widths[SHEET_MAX_COLUMNS];
};

void sheet_quality(const json_t *row, char *text, size_t size)
{
    double status = report_number_of(row, "status");
    const char *above = status == TAG_ABOVE ? ", above max" : "";
    snprintf(text, size, "%s%s%s", report_text_of(row, "quality_text"),
             status == TAG_BELOW ? ", below min" : above,
             report_is_set(row, "assumed") ? ", assumed" : "");
}

/* Without a row, the heading. */
static void format_cell(const struct sheet_column *column, const json_t *row, char text[CELL_SIZE])
{
    const json_t *member = json_object_get(row, column->key);
    if (row == NULL) {
        snprintf(text, CELL_SIZE, "%s", column->heading);
    } else if (column->cell == SHEET_QUALITY) {
        sheet_quality(row, text, CELL_SIZE);
    } else if (column->cell == SHEET_TEXT) {
        snprintf(text, CELL_SIZE, "%s", report_text_of(row, column->key));
    } else if (column->cell == SHEET_YES_NO) {
        snprintf(text, CELL_SIZE, "%s", json_is_true(member) ? "yes" : "no");
    } else if (column->cell == SHEET_DIRECTION) {
        snprintf(text, CELL_SIZE, "%s", json_is_true(member) ? "output" : "input");
    } else {
        struct ctl_words words = column->cell == SHEET_VALUE    ? ctl_value(row)
                                 : column->cell == SHEET_NUMBER ? ctl_number(member)
                                                                : ctl_duration(member);
        snprintf(text, CELL_SIZE, "%s", words.text);
    }
}

static void measure_row(struct sheet *sheet, const json_t *row)
{
    for (size_t i = 0; sheet->columns[i].heading != NULL; i++) {
        char text[CELL_SIZE];
        format_cell(&sheet->columns[i], row, text);
        size_t width = ctl_text_width(text);
        sheet->widths[i] = width > sheet->widths[i] ? width : sheet->widths[i];
    }
}

static void print_row(const struct sheet *sheet, const json_t *row)
{
    size_t owed = 0; /* spaces, which are printed only before more text */
    for (size_t i = 0; sheet->columns[i].heading != NULL; i++) {
        char text[CELL_SIZE];
        format_cell(&sheet->columns[i], row, text);
        enum sheet_cell cell = sheet->columns[i].cell;
        bool is_numeric = cell == SHEET_NUMBER || cell == SHEET_DURATION || cell == SHEET_VALUE;
        size_t padding = sheet->widths[i] - ctl_text_width(text);
        owed += is_numeric ? padding : 0;
        if (*text != '\0') {
            printf("%*s", (int)owed, "");
            ctl_put_text(stdout, text);
            owed = 0;
        }
        owed += GAP + (is_numeric ? 0 : padding);
    }
    putchar('\n');
}

static void print_batch(struct sheet *sheet)
{
    size_t count = json_array_size(sheet->batch);
    measure_row(sheet, NULL);
    for (size_t i = 0; i < count; i++) {
        measure_row(sheet, json_array_get(sheet->batch, i));
    }
    if (sheet->printed == 0) {
        print_row(sheet, NULL);
    }
    for (size_t i = 0; i < count; i++) {
        print_row(sheet, json_array_get(sheet->batch, i));
    }
    sheet->printed += count;
    json_array_clear(sheet->batch);
}

/* Without a row, only a header that is still due. */
static void print_csv(const struct sheet *sheet, const json_t *row)
{
    struct evbuffer *line = evbuffer_new();
    if (sheet->printed == 0) {
        report_csv_header(line, sheet->style, sheet->keys);
    }
    if (row != NULL) {
        report_csv_row(line, sheet->style, sheet->keys, row);
    }
    if (evbuffer_get_length(line) > 0) {
        fwrite(evbuffer_pullup(line, -1), 1, evbuffer_get_length(line), stdout);
    }
    evbuffer_free(line);
}

struct sheet *sheet_open(const struct ctl_options *options, const struct sheet_column *columns,
                         const char *const *keys)
{
    bool semicolon = ctl_has(options, CTL_SEMICOLON);
    struct sheet *sheet = memory_new(1, sizeof *sheet);
    *sheet = (struct sheet){.format = ctl_has(options, CTL_JSON) ? JSON : TABLE,
                            .style = semicolon ? REPORT_CSV_SEMICOLON : REPORT_CSV_COMMA,
                            .columns = columns,
                            .keys = keys,
                            .batch = json_array()};
    if (semicolon || ctl_has(options, CTL_CSV)) {
        sheet->format = CSV;
    }
    return sheet;
}

bool sheet_add(void *argument, json_t *row)
{
    struct sheet *sheet = argument;
    if (sheet->format == TABLE) {
        json_array_append(sheet->batch, row);
        if (json_array_size(sheet->batch) == ROWS_PER_BATCH) {
            print_batch(sheet);
        }
        return !ferror(stdout);
    }
    if (sheet->format == CSV) {
        print_csv(sheet, row);
    } else {
        fputs(sheet->printed == 0 ? "[\n" : ",\n", stdout);
        json_dumpf(row, stdout, REPORT_JSON_FLAGS);
    }
    sheet->printed++;
    return !ferror(stdout);
}

void sheet_close(struct sheet *sheet, bool is_complete)
{
    if (sheet->format == TABLE && (is_complete || json_array_size(sheet->batch) > 0)) {
        print_batch(sheet);
    } else if (sheet->format == CSV && is_complete) {
        print_csv(sheet, NULL);
    } else if (sheet->format == JSON && is_complete) {
        puts(sheet->printed == 0 ? "[]" : "\n]");
    }
    json_decref(sheet->batch);
    free(sheet);
}

void sheet_print(const struct ctl_options *options, const struct sheet_column *columns,
                 const json_t *rows)
{
    struct sheet *sheet = sheet_open(options, columns, NULL);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        sheet_add(sheet, json_array_get(rows, i));
    }
    sheet_close(sheet, true);
}

void sheet_print_apart(const struct ctl_options *options, const struct sheet_column *columns,
                       const json_t *rows)
{
    if (json_array_size(rows) > 0) {
        putchar('\n');
        sheet_print(options, columns, rows);
    }
}
