#include "report/moment.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "calendar.h"

enum { MOST_UNITS_AGO = 9999999, FIRST_YEAR = 1900 };

json_t *report_moment(usec_t utc)
{
    usec_t fraction = (utc % SECOND + SECOND) % SECOND;
    time_t seconds = (time_t)((utc - fraction) / SECOND);
    struct tm parts;
    char text[40];
    if (gmtime_r(&seconds, &parts) == NULL || strftime(text, sizeof text, "%FT%T", &parts) == 0) {
        return json_null();
    }
    return json_sprintf("%s.%03dZ", text, (int)(fraction / MILLISECOND));
}

static bool parse_ago(const char *text, usec_t *ago)
{
    static const struct {
        const char *name;
        usec_t length;
    } units[] = {{"s", SECOND}, {"m", MINUTE}, {"h", HOUR}, {"d", DAY}};
    char digits[16] = "";
    text += *text == '-';
    size_t length = strspn(text, "0123456789");
    memcpy(digits, text, length < sizeof digits ? length : 0);
    uint64_t count;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strcmp(text + length, units[i].name) == 0 &&
            number_parse(digits, MOST_UNITS_AGO, &count)) {
            *ago = (usec_t)count * units[i].length;
            return true;
        }
    }
    return false;
}

static const char *take_fraction(const char *at, usec_t *fraction)
{
    if (at[0] != '.' || !isdigit((unsigned char)at[1])) {
        return at;
    }
    usec_t weight = SECOND;
    for (at++; isdigit((unsigned char)*at); at++) {
        weight /= 10;
        *fraction += (*at - '0') * weight;
    }
    return at;
}

static const char *take_time_of_day(const char *at, struct tm *parts, usec_t *fraction)
{
    if (*at != 'T' && *at != ' ') {
        return at;
    }
    at = strptime(at + 1, "%H:%M", parts);
    if (at == NULL || *at != ':') {
        return at;
    }
    at = strptime(at, ":%S", parts);
    return at != NULL ? take_fraction(at, fraction) : NULL;
}

static bool parse_calendar(const char *text, usec_t *utc)
{
    struct tm parts = {0};
    usec_t fraction = 0;
    const char *at = strptime(text, "%Y-%m-%d", &parts);
    if (at != NULL) {
        at = take_time_of_day(at, &parts, &fraction);
    }
    if (at != NULL && *at != '\0') {
        at = strptime(at, "%z", &parts);
    }
    if (at == NULL || *at != '\0' || parts.tm_year + FIRST_YEAR < 1970) {
        return false;
    }
    usec_t offset = parts.tm_gmtoff * SECOND;
    int day = parts.tm_mday;
    time_t seconds = timegm(&parts);
    *utc = usec_max(seconds * SECOND + fraction - offset, 1);
    /* timegm turns 30 February into March. */
    return seconds != -1 && parts.tm_mday == day;
}

bool report_parse_moment(const char *text, usec_t now, usec_t *utc, struct error *error)
{
    usec_t ago = 0;
    if (strcmp(text, "now") == 0 || parse_ago(text, &ago)) {
        *utc = usec_max(now - ago, 1);
        return true;
    }
    return parse_calendar(text, utc) ||
           error_set(error,
                     "\"%s\" is not a time such as 2026-03-01, 2026-03-01T12:00:00Z or "
                     "2026-03-01T15:00+03:00, nor a time ago such as 90s, 15m, 8h or 7d",
                     text);
}
