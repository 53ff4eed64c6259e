#include "notices.h"

#include <stdarg.h>
#include <stdio.h>

struct svr188_subject svr188_subject(const char *unit, const char *label)
{
    struct svr188_subject subject;
    snprintf(subject.text, sizeof subject.text, "%s%s%s", unit, *label != '\0' ? "." : "", label);
    return subject;
}

void svr188_notice(const struct svr188_notices *notices, const char *label, enum log_level level,
                   enum journal_kind kind, const char *format, ...)
{
    struct error news;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(news.text, sizeof news.text, format, arguments);
    va_end(arguments);
    const struct svr188_subject subject = svr188_subject(notices->unit, label);
    log_say(notices->log, level, "%s: %s", subject.text, news.text);
    journal_note(&notices->journal, kind, subject.text, "", "%s", news.text);
}

void svr188_notice_change(const struct svr188_notices *notices, usec_t now)
{
    if (notices->observer.module_changed != NULL) {
        notices->observer.module_changed(notices->observer.context, (struct module_id){0}, now);
    }
}

void svr188_notice_write(const struct svr188_notices *notices, struct channel output, double value,
                         const char *who)
{
    journal_note(&notices->journal, JOURNAL_OUTPUT,
                 svr188_subject(notices->unit, output.label).text, who, "set to %.7g", value);
    if (notices->observer.output_set != NULL) {
        notices->observer.output_set(notices->observer.context, output, value, who);
    }
}
