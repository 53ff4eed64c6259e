#include "tap/findings.h"

#include <stdarg.h>
#include <stdio.h>

PRINTF_LIKE(3, 0)
static void add(struct tap_findings *findings, bool is_doubt, const char *format, va_list values)
{
    if (findings->note_count == TAP_MAX_NOTES) {
        findings->notes[TAP_MAX_NOTES - 1] =
            (struct tap_note){true, "There is more to say than there is room for."};
        return;
    }
    struct tap_note *note = &findings->notes[findings->note_count++];
    note->is_doubt = is_doubt;
    vsnprintf(note->text, sizeof note->text, format, values);
}

void tap_remark(struct tap_findings *findings, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    add(findings, false, format, values);
    va_end(values);
}

void tap_doubt(struct tap_findings *findings, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    add(findings, true, format, values);
    va_end(values);
}

bool tap_is_sure(const struct tap_findings *findings)
{
    for (size_t i = 0; i < findings->note_count; i++) {
        if (findings->notes[i].is_doubt) {
            return false;
        }
    }
    return findings->is_found;
}
