#include "zone_rule.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { WEEK = 7, THURSDAY = 4, LAST_WEEK = 5, END_OF_FEBRUARY = 59 };

static bool take_abbreviation(const char **at)
{
    if (calendar_take(at, "<")) {
        *at += strcspn(*at, ">");
        return calendar_take(at, ">");
    }
    const char *start = *at;
    while (isalpha((unsigned char)**at)) {
        ++*at;
    }
    return *at - start >= 3;
}

static bool take_time(const char **at, usec_t *time)
{
    bool is_negative = !calendar_take(at, "+") && calendar_take(at, "-");
    int hours = 0;
    int minutes = 0;
    int seconds = 0;
    bool is_read = calendar_take_number(at, 1, 3, &hours) &&
                   (!calendar_take(at, ":") || calendar_take_number(at, 1, 2, &minutes)) &&
                   (!calendar_take(at, ":") || calendar_take_number(at, 1, 2, &seconds));
    *time = (hours * HOUR + minutes * MINUTE + seconds * SECOND) * (is_negative ? -1 : 1);
    return is_read;
}

/* POSIX counts westwards. */
static bool take_offset(const char **at, usec_t *offset)
{
    bool is_read = take_time(at, offset);
    *offset = -*offset;
    return is_read;
}

static bool take_day(const char **at, struct zone_switch *change)
{
    if (!calendar_take(at, "M")) {
        change->form = calendar_take(at, "J") ? ZONE_DAY_WITHOUT_LEAP : ZONE_DAY_FROM_0;
        return calendar_take_number(at, 1, 3, &change->day) && change->day <= 365;
    }
    change->form = ZONE_WEEKDAY_OF_MONTH;
    return calendar_take_number(at, 1, 2, &change->month) && calendar_take(at, ".") &&
           calendar_take_number(at, 1, 1, &change->week) && calendar_take(at, ".") &&
           calendar_take_number(at, 1, 1, &change->day) && change->month >= 1 &&
           change->month <= 12 && change->week >= 1 && change->week <= LAST_WEEK &&
           change->day < WEEK;
}

static bool take_switch(const char **at, struct zone_switch *change)
{
    change->time = 2 * HOUR;
    return calendar_take(at, ",") && take_day(at, change) &&
           (!calendar_take(at, "/") || take_time(at, &change->time));
}

static bool take_summer(const char **at, struct zone_rule *rule)
{
    rule->summer = rule->standard + HOUR;
    return take_abbreviation(at) && (**at == ',' || take_offset(at, &rule->summer)) &&
           take_switch(at, &rule->begin) && take_switch(at, &rule->end);
}

bool zone_rule_parse(const char *text, struct zone_rule *rule)
{
    *rule = (struct zone_rule){0};
    if (!take_abbreviation(&text) || !take_offset(&text, &rule->standard)) {
        return false;
    }
    rule->summer = rule->standard;
    return (*text == '\0' || take_summer(&text, rule)) && *text == '\0' &&
           llabs(rule->standard) < DAY && llabs(rule->summer) < DAY;
}

static usec_t day_of_switch(const struct zone_switch *change, int year)
{
    if (change->form == ZONE_DAY_FROM_0) {
        return calendar_midnight((struct calendar_date){year, 1, change->day + 1});
    }
    if (change->form == ZONE_DAY_WITHOUT_LEAP) {
        return calendar_midnight(
            change->day <= END_OF_FEBRUARY
                ? (struct calendar_date){year, 1, change->day}
                : (struct calendar_date){year, 3, change->day - END_OF_FEBRUARY});
    }
    usec_t first = calendar_midnight((struct calendar_date){year, change->month, 1});
    usec_t next_month = calendar_midnight((struct calendar_date){year, change->month + 1, 1});
    usec_t wait = ((change->day - THURSDAY - first / DAY) % WEEK + WEEK) % WEEK;
    usec_t day = first + (wait + (change->week - 1) * WEEK) * DAY;
    return day < next_month ? day : day - WEEK * DAY;
}

usec_t zone_rule_offset(const struct zone_rule *rule, usec_t utc)
{
    if (rule->summer == rule->standard) {
        return rule->standard;
    }
    int year = calendar_date_of(utc + rule->standard).year;
    usec_t begin = day_of_switch(&rule->begin, year) + rule->begin.time - rule->standard;
    usec_t end = day_of_switch(&rule->end, year) + rule->end.time - rule->summer;
    /* South of the equator, summer spans the new year. */
    bool is_summer = begin < end ? utc >= begin && utc < end : utc >= begin || utc < end;
    return is_summer ? rule->summer : rule->standard;
}
