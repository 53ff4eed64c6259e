/* What a capture says about a rack. No text in here comes from the capture's file. */
#ifndef TAP_FINDINGS_H
#define TAP_FINDINGS_H

#include "base/clock.h"
#include "mpsu/resources.h"

enum { TAP_MAX_NOTES = 128, TAP_MAX_TYPES = 64 };

struct tap_note {
    bool is_doubt; /* the configuration may be wrong for this reason */
    char text[768];
};

/* A [type] section. A value is empty if it is not to be stated. A new type without inputs is not
 * complete, and is printed as comments. */
struct tap_type {
    char name[16];
    uint8_t index;
    uint16_t base; /* 0 for a correction of a built-in type */
    char inputs[32];
    char outputs[32];
    const char *read; /* may be NULL */
};

struct tap_findings {
    bool is_found;   /* otherwise the notes say why not, and nothing else is valid */
    bool is_swapped; /* the rack is on the port that was given as the host's */
    struct mpsu_framing framing;
    bool echoes;
    uint32_t gap_ms;
    usec_t delay;   /* the longest until a reply, or a handshake, began */
    usec_t silence; /* the longest within a reply */
    bool has_table; /* otherwise the modules are those that answered, with no self-test code */
    struct mpsu_resources modules;
    size_t type_count;
    struct tap_type types[TAP_MAX_TYPES];
    size_t note_count;
    struct tap_note notes[TAP_MAX_NOTES];
};

/* With no room left, the last note becomes a doubt that says so. */
void tap_remark(struct tap_findings *findings, const char *format, ...) PRINTF_LIKE(2, 3);
void tap_doubt(struct tap_findings *findings, const char *format, ...) PRINTF_LIKE(2, 3);
bool tap_is_sure(const struct tap_findings *findings);

#endif
