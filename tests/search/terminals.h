/* A model of a plant for an exhaustive search: two terminals in one word, two masters, and between
 * them the gateway's real pure parts, joined as the worker joins them. Beside those it keeps its
 * own account of what has been asked for, and says when the terminals do anything else. */
#ifndef SEARCH_TERMINALS_H
#define SEARCH_TERMINALS_H

#include "../../src/rack/schedule.h"
#include "../../src/rack/watchdog.h"
#include "../../src/rack/word.h"

enum { MODEL_MASTERS = 2 };

struct model_settings {
    struct word_policy policy;
    struct word_traits traits;
    bool latches;
};

/* A write that has arrived. It may get its turn at any later time, as one that waits unparsed. */
struct model_write {
    usec_t arrived_at; /* 0: there is none */
    uint16_t bit;
    uint16_t value;
    bool is_superseded; /* by a later one that has been confirmed */
    bool is_before_trip;
};

/* What masters and policies have asked for. The gateway's parts never see this. */
struct model_account {
    uint16_t may_return; /* confirmed as on, and a policy lets it come back on */
    uint16_t safe_asked; /* bits that are to take their safe values */
    bool restore_asked;
    bool is_armed;
    bool is_latched;
    bool trip_is_open;
};

struct model {
    const struct model_settings *settings;
    usec_t now;
    uint16_t terminals;
    struct model_write writes[MODEL_MASTERS];
    struct model_account account;

    struct word word;
    struct watchdog watchdog;
    bool store_fails;

    const char *violation;
};

struct model model_new(const struct model_settings *settings);
size_t model_event_count(void);
/* Returns the event's name, or NULL if it cannot happen in this state. */
const char *model_apply(struct model *model, size_t event);
/* From any state, a line that works again must bring an open trip to its end at once. */
void model_check_trip_ends(struct model *model);
/* The same for states that behave alike from here on, whatever their clocks say. Never 0. */
uint64_t model_key(const struct model *model);

#endif
