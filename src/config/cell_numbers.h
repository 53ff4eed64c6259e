/* Numbers as spreadsheets show them: "2,5", "1 250", "1,250.50" or "100.0". */
#ifndef CONFIG_CELL_NUMBERS_H
#define CONFIG_CELL_NUMBERS_H

#include "config/config.h"

enum { PLAIN_NUMBER_SIZE = 64 };

/* What one file has shown of its way with numbers. */
struct number_style {
    bool has_decimal_points;
    bool has_decimal_commas;
    char grouping;       /* a point or a comma that has surely stood between thousands; or NUL */
    bool has_semicolons; /* between cells, as wherever the comma is the decimal mark */
};

void config_learn_style(struct number_style *style, const char *cell);
/* The number at the cell's start, with a decimal point or none; `rest` is what follows it. Without
 * a number there, `plain` is empty. False if the number has two readings; where only a whole one
 * fits, it has fewer. */
bool config_plain_number(const struct number_style *style, const char *cell, bool is_whole,
                         char plain[PLAIN_NUMBER_SIZE], const char **rest, struct error *error);

#endif
