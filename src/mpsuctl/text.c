#include "text.h"

#include <ctype.h>
#include <stdarg.h>

#include "commands.h"
#include "report/json.h"

enum { DELETE = 0x7F, C1_LEAD = 0xC2, FIRST_C1 = 0x80, LAST_C1 = 0x9F, LONGEST_LINE = 4096 };

void ctl_put_text(FILE *out, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at != '\0'; at++) {
        bool is_c1 = at[0] == C1_LEAD && at[1] >= FIRST_C1 && at[1] <= LAST_C1;
        putc(is_c1 || *at < ' ' || *at == DELETE ? '?' : *at, out);
        at += is_c1;
    }
}

size_t ctl_text_width(const char *text)
{
    size_t characters = 0;
    for (; *text != '\0'; text++) {
        characters += ((unsigned char)*text & 0xC0U) != 0x80;
    }
    return characters;
}

PRINTF_LIKE(2, 0) static void put_formatted(FILE *out, const char *format, va_list arguments)
{
    char line[LONGEST_LINE];
    vsnprintf(line, sizeof line, format, arguments);
    ctl_put_text(out, line);
    putc('\n', out);
}

void ctl_put_line(FILE *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_formatted(out, format, arguments);
    va_end(arguments);
}

enum ctl_exit ctl_complain(enum ctl_exit code, const char *format, ...)
{
    fflush(stdout);
    fputs("mpsuctl: ", stderr);
    va_list arguments;
    va_start(arguments, format);
    put_formatted(stderr, format, arguments);
    va_end(arguments);
    return code;
}

void ctl_put_json(FILE *out, const json_t *value, bool compact)
{
    json_dumpf(value, out, REPORT_JSON_FLAGS | (compact ? JSON_COMPACT : JSON_INDENT(2)));
    putc('\n', out);
}

void ctl_put_figures(FILE *out, const char *lead, const json_t *figures)
{
    for (size_t i = 0; i < json_array_size(figures); i++) {
        const json_t *figure = json_array_get(figures, i);
        ctl_put_line(out, "%s%s: %s", lead, report_text_of(figure, "text"),
                     ctl_number(json_object_get(figure, "value")).text);
    }
}

struct ctl_words ctl_heading(const json_t *device)
{
    /* A daemon that has not been restarted since an upgrade may give none. */
    const char *noun = report_text_of(device, "noun");
    struct ctl_words words;
    snprintf(words.text, sizeof words.text, "%s", *noun != '\0' ? noun : "rack");
    words.text[0] = (char)toupper((unsigned char)words.text[0]);
    return words;
}

struct ctl_words ctl_number(const json_t *number)
{
    struct ctl_words words = {"-"};
    double value = json_number_value(number);
    /* Seven digits are a float32's, but a large total keeps every one of its own. */
    if (json_is_integer(number) || value >= 1e7 || value <= -1e7) {
        snprintf(words.text, sizeof words.text, "%.15g", value);
    } else if (json_is_real(number)) {
        snprintf(words.text, sizeof words.text, "%.7g", value);
    }
    return words;
}

struct ctl_words ctl_duration(const json_t *milliseconds)
{
    static const struct {
        double from_ms;
        double unit_ms;
        int decimals;
        const char *name;
    } scales[] = {{172800e3, 86400e3, 0, "d"},
                  {7200e3, 3600e3, 0, "h"},
                  {120e3, 60e3, 0, "min"},
                  {1e3, 1e3, 1, "s"},
                  {0, 1, 0, "ms"}};
    struct ctl_words words = {"-"};
    double ms = json_number_value(milliseconds);
    if (json_is_number(milliseconds) && ms >= 0) {
        size_t i = 0;
        while (ms < scales[i].from_ms) {
            i++;
        }
        snprintf(words.text, sizeof words.text, "%.*f %s", scales[i].decimals,
                 ms / scales[i].unit_ms, scales[i].name);
    }
    return words;
}

struct ctl_words ctl_value(const json_t *row)
{
    const json_t *value = json_object_get(row, "value");
    const json_t *last = json_object_get(row, "last_value");
    if (json_is_number(value) || !json_is_number(last)) {
        return ctl_number(value);
    }
    struct ctl_words words;
    snprintf(words.text, sizeof words.text, "(%.40s)", ctl_number(last).text);
    return words;
}
