#include "cell_numbers.h"

#include <stdio.h>
#include <string.h>

#include "text.h"

#define EN_DASH "–"

enum { GROUP = 3 };
enum reading { DECIMALS, THOUSANDS, AMBIGUOUS };

struct number {
    bool is_negative;
    char digits[PLAIN_NUMBER_SIZE - 2]; /* with the decimal mark, but none between thousands */
    char mark;                          /* the decimal one, or NUL */
    char grouping;                      /* the one between thousands, or NUL */
    bool is_doubtful;                   /* the mark may just as well stand between thousands */
    const char *end;
};

static bool is_group(const char *text, char mark)
{
    return *text == mark && strspn(text + 1, DIGITS) == GROUP;
}

/* The mark between thousands, if the digits after the first few leave no doubt; or NUL. */
static char grouping_mark(const char *text)
{
    char mark = *text;
    if (!config_is_among(mark, " .,") || !is_group(text, mark)) {
        return '\0';
    }
    const char *next = text + 1 + GROUP;
    bool goes_on = config_is_among(*next, ".,") && config_is_among(next[1], DIGITS) &&
                   (*next != mark || is_group(next, mark));
    return (char)(mark == ' ' || goes_on ? mark : '\0');
}

static void append(struct number *number, const char **text, size_t size)
{
    size_t used = strlen(number->digits);
    if (used + size < sizeof number->digits) {
        memcpy(number->digits + used, *text, size);
        *text += size;
    }
}

static struct number scan(const char *text)
{
    struct number number = {.is_negative = *text == '-'};
    if (strncmp(text, EN_DASH, strlen(EN_DASH)) == 0) {
        number.is_negative = true;
        text += strlen(EN_DASH);
    } else {
        text += config_is_among(*text, "+-");
    }
    size_t whole = strspn(text, DIGITS);
    bool may_be_grouped = whole >= 1 && whole <= GROUP && *text != '0';
    append(&number, &text, whole);
    char grouping = (char)(may_be_grouped ? grouping_mark(text) : '\0');
    for (const char *digits = text + 1; grouping != '\0' && is_group(text, grouping);
         digits = text + 1) {
        append(&number, &digits, GROUP);
        if (digits == text + 1) {
            break;
        }
        text = digits;
    }
    if (config_is_among(*text, ".,") && *text != grouping && config_is_among(text[1], DIGITS)) {
        number.mark = *text;
        number.is_doubtful = may_be_grouped && grouping == '\0' && is_group(text, *text);
        append(&number, &text, 1 + strspn(text + 1, DIGITS));
    }
    if (config_is_among(*text, "eE")) {
        size_t sign = config_is_among(text[1], "+-");
        size_t digits = strspn(text + 1 + sign, DIGITS);
        number.is_doubtful &= digits == 0;
        append(&number, &text, digits > 0 ? 1 + sign + digits : 0);
    }
    number.grouping = grouping;
    number.end = text;
    return number;
}

void config_learn_style(struct number_style *style, const char *cell)
{
    struct number number = scan(cell);
    if (*number.end == '\0' && !number.is_doubtful) {
        style->has_decimal_points |= number.mark == '.';
        style->has_decimal_commas |= number.mark == ',';
        if (config_is_among(number.grouping, ".,")) {
            style->grouping = number.grouping;
        }
    }
}

/* Of "1,500" or "1.125". The file's other numbers tell; or else its separator does, but a
 * spreadsheet writes a last zero only where its cell has a format, which may be one of thousands.
 */
static enum reading reading_of(const struct number_style *style, const struct number *number,
                               bool is_whole)
{
    bool is_comma = number->mark == ',';
    bool has_same = is_comma ? style->has_decimal_commas : style->has_decimal_points;
    bool has_other = is_comma ? style->has_decimal_points : style->has_decimal_commas;
    bool has_grouped = style->grouping == number->mark;
    if (has_other || has_grouped) {
        return (is_whole || has_grouped) && !has_same ? THOUSANDS : AMBIGUOUS;
    }
    bool is_likely = style->has_semicolons ? number->end[-1] != '0' : !is_comma;
    return has_same || (is_likely && !is_whole) ? DECIMALS : AMBIGUOUS;
}

bool config_plain_number(const struct number_style *style, const char *cell, bool is_whole,
                         char plain[PLAIN_NUMBER_SIZE], const char **rest, struct error *error)
{
    struct number number = scan(cell);
    plain[0] = '\0';
    *rest = cell;
    if (!config_is_among(number.digits[0], DIGITS ".,")) {
        return true;
    }
    const char *sign = number.is_negative ? "-" : "";
    int whole = (int)strspn(number.digits, DIGITS);
    enum reading reading = number.is_doubtful ? reading_of(style, &number, is_whole) : DECIMALS;
    const char *after = number.digits + whole + 1;
    if (reading == AMBIGUOUS) {
        return error_set(error,
                         "the %s in %s is ambiguous: it may mark decimals or thousands; give the "
                         "column the General format, or write "
                         "%s%s0 or %s%.*s%s",
                         number.mark == ',' ? "comma" : "point", config_excerpt(cell).text, sign,
                         number.digits, sign, whole, number.digits, after);
    }
    if (reading == THOUSANDS) {
        memmove(number.digits + whole, after, GROUP + 1);
    } else if (number.mark != '\0' && number.digits[whole] == number.mark) {
        number.digits[whole] = '.';
    }
    snprintf(plain, PLAIN_NUMBER_SIZE, "%s%s", sign, number.digits);
    *rest = number.end + strspn(number.end, BLANKS);
    return true;
}
