#include "report/search.h"

#include "base/letters.h"

static bool starts_with(const char *text, const char *part)
{
    while (*part != '\0') {
        if (*text == '\0' || letter_small(letter_take(&text)) != letter_small(letter_take(&part))) {
            return false;
        }
    }
    return true;
}

bool report_text_has(const char *text, const char *part)
{
    while (!starts_with(text, part)) {
        if (*text++ == '\0') {
            return false;
        }
    }
    return true;
}
