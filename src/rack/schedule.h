/* What goes on the line next. Pure: it is told who wants the line, and knows nothing of bytes. */
#ifndef RACK_SCHEDULE_H
#define RACK_SCHEDULE_H

#include <stdbool.h>

enum turn {
    TURN_RELAY_DEBT, /* a safe or restored word of discrete outputs */
    TURN_WITNESS,    /* counters that may show that the rack lost power */
    TURN_LEVEL_DEBT, /* any other safe or restored value */
    TURN_PRIORITY,
    TURN_TABLE,
    TURN_ORDINARY,
    TURN_DEMAND,
    TURN_SCAN,
    TURN_BACKGROUND, /* a word whose writes were skipped */
    TURN_NONE,
};

struct schedule_wants {
    bool of[TURN_NONE];
    bool line_has_rested; /* for so long that the background need not count exchanges */
};

/* Starts as all zeros. The members are private. */
struct schedule {
    unsigned char since_scan;
    unsigned char passed_over;       /* how often in a row priority went before another master */
    unsigned char background_waited; /* turns */
    bool debt_was_last;
};

/* Chooses, and takes it that the turn is used for one exchange. */
enum turn schedule_next(struct schedule *schedule, const struct schedule_wants *wants);

#endif
