/* Things worth remembering, on their way to the event log. */
#ifndef BASE_JOURNAL_H
#define BASE_JOURNAL_H

#include "base/error.h"

enum journal_kind {
    JOURNAL_START,
    JOURNAL_STOP,
    JOURNAL_RELOAD,
    JOURNAL_LINK_UP,
    JOURNAL_LINK_DOWN,
    JOURNAL_MODULE,
    JOURNAL_LIMIT,
    JOURNAL_WATCHDOG,
    JOURNAL_COMMAND,
    JOURNAL_OUTPUT,
    JOURNAL_RECORDER,
    JOURNAL_SIGNAL,
    JOURNAL_MESSAGE, /* from a device's own archive */
    JOURNAL_KINDS,   /* their number */
};

/* No text is NULL; what does not apply is empty. */
struct journal_entry {
    enum journal_kind kind;
    const char *subject; /* "boiler", "boiler.M203_00.17" or a tag's name */
    const char *who;     /* the master that asked */
    const char *text;
};

struct journal {
    /* Any thread, perhaps under a device's lock: must copy the entry and not block. May be NULL. */
    void (*record)(void *context, const struct journal_entry *entry);
    void *context;
};

void journal_note(const struct journal *journal, enum journal_kind kind, const char *subject,
                  const char *who, const char *format, ...) PRINTF_LIKE(5, 6);
/* The stable name under which a kind is stored and shown, such as "link_down". */
const char *journal_kind_name(enum journal_kind kind);

#endif
