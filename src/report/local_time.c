#include "report/local_time.h"

#include <stdio.h>
#include <stdlib.h>

#include "calendar.h"

struct report_time_text report_local_time(const struct zone *zone, usec_t utc,
                                          enum report_time_form form)
{
    usec_t offset = zone_offset(zone, utc);
    struct calendar_date date = calendar_date_of(utc + offset);
    usec_t time = utc + offset - calendar_midnight(date);
    struct report_time_text out = {""};
    char *end = out.text;
    end += sprintf(end, "%04d-%02d-%02d", date.year, date.month, date.day);
    if (form == REPORT_TIME_DATE) {
        return out;
    }
    end += sprintf(end, "%c%02d:%02d:%02d", form == REPORT_TIME_CELL ? ' ' : 'T',
                   (int)(time / HOUR), (int)(time % HOUR / MINUTE), (int)(time % MINUTE / SECOND));
    if (form == REPORT_TIME_EXACT) {
        end += sprintf(end, ".%03d", (int)(time % SECOND / MILLISECOND));
    }
    if (form != REPORT_TIME_CELL) {
        int minutes = (int)(llabs(offset) / MINUTE);
        sprintf(end, "%c%02d:%02d", offset < 0 ? '-' : '+', minutes / 60, minutes % 60);
    }
    return out;
}
