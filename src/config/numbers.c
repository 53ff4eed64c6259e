#include "numbers.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"

/* As in mask = 00000101. Five digits are left alone: 00100 is how Modbus addresses are printed. */
static bool looks_binary(const char *digits)
{
    size_t count = strlen(digits);
    return count >= 4 && count != 5 && digits[0] == '0' && strspn(digits, "01") == count &&
           strspn(digits, "0") + 1 < count;
}

bool config_parse_whole(const char *text, uint32_t least, uint32_t most, uint32_t *number,
                        struct error *error)
{
    bool is_hex = strncasecmp(text, "0x", 2) == 0;
    const char *digits = is_hex ? text + 2 : text + config_is_among(text[0], "+-");
    size_t count = strspn(digits, is_hex ? HEX_DIGITS : DIGITS);
    if (count == 0 || digits[count] != '\0') {
        return error_set(error, "\"%s\" is not a whole number from %" PRIu32 " to %" PRIu32,
                         config_excerpt(text).text, least, most);
    }
    if (!is_hex && looks_binary(digits)) {
        return error_set(error,
                         "%s is ambiguous: it looks like bits. Write hexadecimal with 0x, "
                         "or decimal without leading zeros",
                         config_excerpt(text).text);
    }
    long long value = strtoll(text, NULL, is_hex ? 16 : 10);
    if (value < least || value > most) {
        return error_set(error, "%s is out of range: it must be from %" PRIu32 " to %" PRIu32,
                         config_excerpt(text).text, least, most);
    }
    *number = (uint32_t)value;
    return true;
}

bool config_parse_real(const char *text, bool may_be_large, double *number, struct error *error)
{
    if (may_be_large && number_might_mark_thousands(text)) {
        int before = (int)strcspn(text, ",");
        const char *after = text + before + 1;
        return error_set(error, "the comma in %s is ambiguous; write %.*s.%s or %.*s%s", text,
                         before, text, after, before, text, after);
    }
    char *copy = memory_copy_text(text);
    char *comma = strchr(copy, ',');
    if (comma != NULL) {
        *comma = '.';
    }
    /* No program here sets a locale, so strtod takes the point. */
    char *end;
    *number = strtod(copy, &end);
    bool ok = end != copy && *end == '\0' && copy[strspn(copy, DIGITS "+-.eE")] == '\0';
    free(copy);
    if (!ok) {
        return error_set(error, "\"%s\" is not a number such as 2.5", config_excerpt(text).text);
    }
    return isfinite(*number) || error_set(error, "%s is out of range", config_excerpt(text).text);
}

static bool is_between_digits(const char *text, size_t at)
{
    return at > 0 && config_is_among(text[at - 1], DIGITS) && config_is_among(text[at + 1], DIGITS);
}

enum commas { COMMAS_SEPARATE, COMMAS_DECIMAL, COMMAS_AMBIGUOUS };

/* What the commas between two digits mean. Any other comma separates items. */
static enum commas judge_commas(const char *text, size_t length)
{
    size_t tight = 0;
    size_t others = 0;
    size_t in_item = 0;
    bool crowded = false;
    for (size_t at = 0; text[at] != '\0'; at++) {
        if (text[at] == ',' && is_between_digits(text, at)) {
            tight++;
            crowded |= ++in_item > 1;
        } else if (config_is_among(text[at], LIST_SEPARATORS)) {
            others += text[at] == ',';
            in_item = 0;
        }
    }
    bool has_points = strchr(text, '.') != NULL;
    bool has_blanks = strpbrk(text, BLANKS) != NULL;
    if (tight == 0 || (!has_blanks && (has_points || tight + others + 1 == length))) {
        return COMMAS_SEPARATE;
    }
    if (length > 0 && crowded) {
        return COMMAS_SEPARATE;
    }
    return !has_points && !crowded && (has_blanks || length > 0) ? COMMAS_DECIMAL
                                                                 : COMMAS_AMBIGUOUS;
}

bool config_real_items(const char *text, size_t length, struct items *items, struct error *error)
{
    *items = (struct items){0};
    if (config_list_has_gap(text, error)) {
        return false;
    }
    enum commas commas = judge_commas(text, length);
    if (commas == COMMAS_AMBIGUOUS) {
        return error_set(error,
                         "\"%s\" is ambiguous: a comma may be a decimal comma or may separate "
                         "numbers. Write decimal points, and a space after each comma: -2.5, 2.5",
                         config_excerpt(text).text);
    }
    char *spaced = memory_copy_text(text);
    for (size_t at = 0; text[at] != '\0'; at++) {
        if (text[at] == ',' && (commas == COMMAS_SEPARATE || !is_between_digits(text, at))) {
            spaced[at] = ' ';
        }
    }
    bool ok = config_items(spaced, BLANKS "\"'", items, error);
    free(spaced);
    return ok;
}
