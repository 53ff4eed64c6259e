#include "base/journal.h"

#include <stdarg.h>
#include <stdio.h>

void journal_note(const struct journal *journal, enum journal_kind kind, const char *subject,
                  const char *who, const char *format, ...)
{
    if (journal->record == NULL) {
        return;
    }
    char text[1200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    journal->record(journal->context, &(struct journal_entry){kind, subject, who, text});
}

const char *journal_kind_name(enum journal_kind kind)
{
    static const char *const names[JOURNAL_KINDS] = {
        [JOURNAL_START] = "start",         [JOURNAL_STOP] = "stop",
        [JOURNAL_RELOAD] = "reload",       [JOURNAL_LINK_UP] = "link_up",
        [JOURNAL_LINK_DOWN] = "link_down", [JOURNAL_MODULE] = "module",
        [JOURNAL_LIMIT] = "limit",         [JOURNAL_WATCHDOG] = "watchdog",
        [JOURNAL_COMMAND] = "command",     [JOURNAL_OUTPUT] = "output",
        [JOURNAL_RECORDER] = "recorder",   [JOURNAL_SIGNAL] = "signal",
        [JOURNAL_MESSAGE] = "message",
    };
    return names[kind];
}
