/* What the driver says of one unit: in the log, in the event log, and to its tags. */
#ifndef SVR188_NOTICES_H
#define SVR188_NOTICES_H

#include "base/journal.h"
#include "base/log.h"
#include "config/config.h"
#include "device/observer.h"

struct svr188_notices {
    const char *unit;
    struct log *log;
    struct journal journal;
    struct device_observer observer;
};

struct svr188_subject {
    char text[CONFIG_MAX_NAME + 1 + CHANNEL_LABEL_SIZE];
};

/* UNIT.LABEL, or UNIT for an empty label. */
struct svr188_subject svr188_subject(const char *unit, const char *label);
/* Into both logs. */
void svr188_notice(const struct svr188_notices *notices, const char *label, enum log_level level,
                   enum journal_kind kind, const char *format, ...) PRINTF_LIKE(5, 6);
/* After any change of a value or a quality. */
void svr188_notice_change(const struct svr188_notices *notices, usec_t now);
void svr188_notice_write(const struct svr188_notices *notices, struct channel output, double value,
                         const char *who);

#endif
