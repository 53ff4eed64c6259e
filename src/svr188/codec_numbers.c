/* Numbers as text. The C library is only ever given digits and an exponent, as in 125e-1, which
 * read the same in every locale. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "codec_parts.h"

enum { HUGE_EXPONENT = 9999, EXPONENT_ROOM = 16, SHORT_TEXT = 32 };

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

static bool take_one_of(const char **at, const char *set)
{
    bool is_there = **at != '\0' && strchr(set, **at) != NULL;
    *at += is_there;
    return is_there;
}

static int take_sign(const char **at)
{
    bool is_negative = **at == '-';
    take_one_of(at, "+-");
    return is_negative ? -1 : 1;
}

static int take_digits(const char **at, char *digits)
{
    int count = 0;
    while (is_digit(**at)) {
        digits[count++] = *(*at)++;
    }
    return count;
}

static bool take_exponent(const char **at, int *exponent)
{
    int sign = take_sign(at);
    const char *first = *at;
    int size = 0;
    for (; is_digit(**at); ++*at) {
        size = size < HUGE_EXPONENT ? size * 10 + (**at - '0') : size;
    }
    *exponent = sign * size;
    return *at != first;
}

bool svr188_read_number(struct svr188_span field, double *number)
{
    char text[SVR188_MAX_LINE] = "";
    if (field.size >= sizeof text) {
        return false;
    }
    memcpy(text, field.start, field.size);

    char digits[sizeof text + EXPONENT_ROOM];
    const char *at = text;
    int sign = take_sign(&at);
    int before = take_digits(&at, digits);
    int after = take_one_of(&at, ".,") ? take_digits(&at, digits + before) : 0;
    int exponent = 0;
    if (before + after == 0 || (take_one_of(&at, "eE") && !take_exponent(&at, &exponent)) ||
        *at != '\0') {
        return false;
    }
    snprintf(digits + before + after, EXPONENT_ROOM, "e%d", exponent - after);
    double size = strtod(digits, NULL);
    if (!isfinite(size)) {
        return false;
    }
    *number = size == 0 ? 0 : sign * size;
    return true;
}

/* digits × 10^exponent */
struct decimal {
    uint32_t digits;
    int exponent;
};

static struct decimal round_to(float size, int digit_count)
{
    char text[SHORT_TEXT];
    snprintf(text, sizeof text, "%.*e", digit_count - 1, (double)size);
    const char *mark = strrchr(text, 'e');
    struct decimal decimal = {0, (int)strtol(mark + 1, NULL, 10) - (digit_count - 1)};
    for (const char *at = text; at < mark; at++) {
        if (is_digit(*at)) {
            decimal.digits = decimal.digits * 10 + (uint32_t)(*at - '0');
        }
    }
    return decimal;
}

static bool gives_back(struct decimal decimal, float size)
{
    char text[SHORT_TEXT];
    snprintf(text, sizeof text, "%ue%d", (unsigned)decimal.digits, decimal.exponent);
    return strtof(text, NULL) == size;
}

static struct decimal shortest(float size)
{
    for (int count = 1; count < FLT_DECIMAL_DIG; count++) {
        struct decimal nearest = round_to(size, count);
        if (gives_back(nearest, size)) {
            return nearest;
        }
        /* Floats lie twice as far apart above a power of two as below it. */
        struct decimal above = {nearest.digits + 1, nearest.exponent};
        if (gives_back(above, size)) {
            return above;
        }
    }
    return round_to(size, FLT_DECIMAL_DIG);
}

/* Returns the length that the text needs. */
static int print_plain(const char *sign, const char *digits, int exponent, char *text, size_t size)
{
    static const char zeros[] = "000000000000000000000000000000000000000000000";
    int before = (int)strlen(digits) + exponent;
    if (exponent >= 0) {
        return snprintf(text, size, "%s%s%.*s", sign, digits, exponent, zeros);
    }
    if (before > 0) {
        return snprintf(text, size, "%s%.*s.%s", sign, before, digits, digits + before);
    }
    return snprintf(text, size, "%s0.%.*s%s", sign, -before, zeros, digits);
}

void svr188_print_float(float value, char *text, size_t size)
{
    struct decimal decimal = shortest(fabsf(value));
    const char *sign = value < 0 ? "-" : "";
    char digits[SHORT_TEXT];
    int count = snprintf(digits, sizeof digits, "%u", (unsigned)decimal.digits);
    if ((size_t)print_plain(sign, digits, decimal.exponent, text, size) >= size) {
        snprintf(text, size, "%s%c%s%se%d", sign, digits[0], count > 1 ? "." : "", digits + 1,
                 decimal.exponent + count - 1);
    }
}
