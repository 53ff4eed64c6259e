#include "base/number.h"

#include <string.h>

bool number_parse(const char *text, uint64_t max, uint64_t *number)
{
    uint64_t value = 0;
    const char *at = text;
    for (; *at >= '0' && *at <= '9'; at++) {
        unsigned digit = (unsigned)(*at - '0');
        if (digit > max || value > (max - digit) / 10) {
            return false;
        }
        value = value * 10 + digit;
    }
    *number = value;
    return at != text && *at == '\0';
}

bool number_might_mark_thousands(const char *text)
{
    const char *digits = text + (*text == '+' || *text == '-');
    size_t before = strspn(digits, "0123456789");
    return before >= 1 && before <= 3 && digits[0] != '0' && digits[before] == ',' &&
           strspn(digits + before + 1, "0123456789") == 3 && digits[before + 4] == '\0';
}
