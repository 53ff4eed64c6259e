#include "schedule.h"

enum {
    /* The scan gets one exchange in four. Ordinary masters leave the third to priority masters,
     * whose write then waits for one exchange at most. */
    MOST_IN_A_ROW = 3,
    MOST_IN_A_ROW_WITHOUT_PRIORITY = 2,
    MOST_PASSED_OVER = 3,
    BACKGROUND_WAIT = 9,
};

static enum turn first_wanted(const struct schedule_wants *wants, enum turn from, enum turn to)
{
    for (enum turn turn = from; turn <= to; turn++) {
        if (wants->of[turn]) {
            return turn;
        }
    }
    return TURN_NONE;
}

static enum turn masters_turn(const struct schedule *schedule, const struct schedule_wants *wants)
{
    bool others_may =
        !wants->of[TURN_SCAN] || schedule->since_scan < MOST_IN_A_ROW_WITHOUT_PRIORITY;
    enum turn other = others_may ? first_wanted(wants, TURN_TABLE, TURN_DEMAND) : TURN_NONE;
    bool is_starved = other != TURN_NONE && schedule->passed_over >= MOST_PASSED_OVER;
    return wants->of[TURN_PRIORITY] && !is_starved ? TURN_PRIORITY : other;
}

static enum turn choose(const struct schedule *schedule, const struct schedule_wants *wants)
{
    enum turn urgent = first_wanted(wants, TURN_RELAY_DEBT, TURN_WITNESS);
    if (urgent != TURN_NONE) {
        return urgent;
    }
    if (wants->of[TURN_SCAN] && schedule->since_scan >= MOST_IN_A_ROW) {
        return TURN_SCAN;
    }
    enum turn master = masters_turn(schedule, wants);
    if (wants->of[TURN_LEVEL_DEBT] && (master == TURN_NONE || !schedule->debt_was_last)) {
        return TURN_LEVEL_DEBT;
    }
    return master != TURN_NONE ? master : first_wanted(wants, TURN_SCAN, TURN_SCAN);
}

/* The background takes one of the scan's turns in ten, so masters wait no longer for it, and they
 * cannot shut it out. With nothing to scan, it takes one of any ten. */
static enum turn choose_with_background(struct schedule *schedule,
                                        const struct schedule_wants *wants)
{
    bool is_due = wants->of[TURN_BACKGROUND] &&
                  (schedule->background_waited >= BACKGROUND_WAIT || wants->line_has_rested);
    struct schedule_wants shared = *wants;
    shared.of[TURN_SCAN] |= is_due;
    enum turn turn = choose(schedule, &shared);
    turn = turn == TURN_SCAN && is_due ? TURN_BACKGROUND : turn;
    if (turn == TURN_BACKGROUND || !wants->of[TURN_BACKGROUND]) {
        schedule->background_waited = 0;
    } else if (!is_due && (turn == TURN_SCAN || (turn != TURN_NONE && !wants->of[TURN_SCAN]))) {
        schedule->background_waited++;
    }
    return turn;
}

enum turn schedule_next(struct schedule *schedule, const struct schedule_wants *wants)
{
    enum turn turn = choose_with_background(schedule, wants);
    if (turn == TURN_SCAN || turn == TURN_BACKGROUND) {
        schedule->since_scan = 0;
    } else if (turn != TURN_NONE && schedule->since_scan < MOST_IN_A_ROW) {
        schedule->since_scan++;
    }
    bool another_waits = first_wanted(wants, TURN_TABLE, TURN_DEMAND) != TURN_NONE;
    if (!another_waits || (turn >= TURN_TABLE && turn <= TURN_DEMAND)) {
        schedule->passed_over = 0;
    } else if (turn == TURN_PRIORITY && schedule->passed_over < MOST_PASSED_OVER) {
        schedule->passed_over++;
    }
    if (turn >= TURN_LEVEL_DEBT && turn <= TURN_DEMAND) {
        schedule->debt_was_last = turn == TURN_LEVEL_DEBT;
    }
    return turn;
}
