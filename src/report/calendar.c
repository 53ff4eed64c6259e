#include "calendar.h"

#include <string.h>

enum { MONTHS = 12 };

static int leap_years_before(int year)
{
    return (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
}

usec_t calendar_midnight(struct calendar_date date)
{
    static const int days_before[MONTHS] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    int year = date.year + (date.month - 1) / MONTHS;
    int month = (date.month - 1) % MONTHS;
    int leap_days = leap_years_before(year + (month >= 2)) - leap_years_before(1970);
    return ((year - 1970) * 365 + leap_days + days_before[month] + date.day - 1) * DAY;
}

struct calendar_date calendar_date_of(usec_t time)
{
    struct calendar_date date = {1970 + (int)(time / (365 * DAY)), 1, 1};
    while (calendar_midnight(date) > time) {
        date.year--;
    }
    while (calendar_midnight((struct calendar_date){date.year, date.month + 1, 1}) <= time) {
        date.month++;
    }
    date.day += (int)((time - calendar_midnight(date)) / DAY);
    return date;
}

bool calendar_has(struct calendar_date date)
{
    return date.year >= 1970 && date.month >= 1 && date.month <= MONTHS && date.day >= 1 &&
           calendar_date_of(calendar_midnight(date)).day == date.day;
}

bool calendar_take_number(const char **at, int fewest, int most, int *number)
{
    size_t digits = strspn(*at, "0123456789");
    if (digits < (size_t)fewest || digits > (size_t)most) {
        return false;
    }
    for (*number = 0; digits > 0; digits--) {
        *number = 10 * *number + (*(*at)++ - '0');
    }
    return true;
}

bool calendar_take(const char **at, const char *text)
{
    size_t length = strlen(text);
    bool is_next = strncmp(*at, text, length) == 0;
    *at += is_next ? length : 0;
    return is_next;
}
