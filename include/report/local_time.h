/* Points in time, written as a zone's clocks show them. */
#ifndef REPORT_LOCAL_TIME_H
#define REPORT_LOCAL_TIME_H

#include "report/zone.h"

enum report_time_form {
    REPORT_TIME_DATE,  /* "2026-03-01" */
    REPORT_TIME_CELL,  /* "2026-03-01 15:00:00", for spreadsheets: Excel takes no T */
    REPORT_TIME_STEP,  /* "2026-03-01T15:00:00+03:00" */
    REPORT_TIME_EXACT, /* "2026-03-01T15:00:00.250+03:00" */
};

struct report_time_text {
    char text[64];
};

struct report_time_text report_local_time(const struct zone *zone, usec_t utc,
                                          enum report_time_form form);

#endif
