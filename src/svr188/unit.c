#include "unit.h"

/* So that a unit whose channels have long periods is missed soon too. */
#define HEARTBEAT_INTERVAL (2 * SECOND)
#define SEARCH_INTERVAL (SECOND / 2)

enum { POLLS_IN_A_ROW = 2, FAILURES_UNTIL_DOWN = 2 };

static usec_t live_due(const struct svr188_unit *unit)
{
    usec_t due = usec_min(svr188_polling_due(&unit->polling), svr188_survey_due(&unit->survey));
    return usec_min(due, usec_min(unit->clock.due, unit->ended_at + HEARTBEAT_INTERVAL));
}

usec_t svr188_unit_due(struct svr188_unit *unit, enum svr188_work work)
{
    if (unit->step.is_waiting || (work == SVR188_SEARCHING) == unit->image.link_up) {
        return NEVER;
    }
    if (work == SVR188_SEARCHING) {
        return unit->failures < FAILURES_UNTIL_DOWN ? 0 : unit->ended_at + SEARCH_INTERVAL;
    }
    /* A mark takes the turn of the work that made it necessary, or of a write that waits for it. */
    bool needs_mark = svr188_step_needs_mark(&unit->step);
    if (work == SVR188_WRITING) {
        return unit->writes.queue.length > 0 ? 0 : NEVER;
    }
    if (needs_mark && (work == SVR188_COLLECTING) == (unit->work == SVR188_COLLECTING)) {
        return 0;
    }
    return work == SVR188_LIVE ? live_due(unit)
                               : usec_min(svr188_collector_due(&unit->collectors[0]),
                                          svr188_collector_due(&unit->collectors[1]));
}

static struct svr188_request live_request(struct svr188_unit *unit, usec_t now)
{
    bool has_chores = now >= unit->clock.due || now >= svr188_survey_due(&unit->survey);
    if (now >= svr188_polling_due(&unit->polling) &&
        (!has_chores || unit->polls_in_a_row < POLLS_IN_A_ROW)) {
        unit->polls_in_a_row++;
        return svr188_polling_request(&unit->polling);
    }
    unit->polls_in_a_row = 0;
    if (!has_chores) {
        return svr188_step_mark(&unit->step);
    }
    return now >= unit->clock.due ? svr188_clock_request(&unit->clock, clock_utc())
                                  : svr188_survey_request(&unit->survey);
}

static struct svr188_request collecting_request(struct svr188_unit *unit, usec_t now)
{
    unit->collector_turn ^= 1U;
    if (now < svr188_collector_due(&unit->collectors[unit->collector_turn])) {
        unit->collector_turn ^= 1U;
    }
    return svr188_collector_request(&unit->collectors[unit->collector_turn], now);
}

static struct svr188_request choose_request(struct svr188_unit *unit, enum svr188_work work,
                                            usec_t now)
{
    if (svr188_step_needs_mark(&unit->step) || work == SVR188_SEARCHING ||
        (work == SVR188_WRITING && svr188_step_has_just_confirmed(&unit->step))) {
        return svr188_step_mark(&unit->step);
    }
    unit->work = work;
    if (work == SVR188_WRITING) {
        return svr188_writes_request(&unit->writes);
    }
    return work == SVR188_LIVE ? live_request(unit, now) : collecting_request(unit, now);
}

struct svr188_request svr188_unit_ask(struct svr188_unit *unit, enum svr188_work work, usec_t now)
{
    const struct svr188_request request = choose_request(unit, work, now);
    svr188_step_send(&unit->step, &request, now, unit->timeout);
    unit->exchanges++;
    return request;
}

static bool take_reading(struct svr188_unit *unit, const struct svr188_result *result, usec_t now)
{
    enum svr188_poll_news news = svr188_polling_take(&unit->polling, result, now,
                                                     svr188_clock_shows(&unit->clock, clock_utc()));
    if (news == SVR188_POLL_UNKNOWN_CHANNEL) {
        svr188_survey_soon(&unit->survey);
    }
    if (result->code == MPSU_DONE) {
        /* Two exchanges make a reading, and one late reply must not make old data look fresh. */
        usec_t took = 2 * (now - result->asked_at);
        unit->reading_time =
            unit->reading_time == 0
                ? took
                : (7 * unit->reading_time + usec_min(took, 2 * unit->reading_time)) / 8;
    }
    return news != SVR188_POLL_MALFORMED;
}

static bool take_clock(struct svr188_unit *unit, const struct svr188_result *result, usec_t now)
{
    bool was_wrong = svr188_clock_is_wrong(&unit->clock);
    double error = (double)unit->clock.error / SECOND;
    bool has_form = svr188_clock_take(&unit->clock, result, now, clock_utc());
    if (result->request.command == SVR188_SET_CLOCK && result->code == MPSU_DONE && has_form) {
        svr188_notice(&unit->notices, "", LEVEL_INFO, JOURNAL_COMMAND,
                      "set the unit's clock, which was off by %+.0f s", error);
    } else if (result->request.command == SVR188_READ_CLOCK && !was_wrong &&
               svr188_clock_is_wrong(&unit->clock)) {
        svr188_notice(&unit->notices, "", LEVEL_WARNING, JOURNAL_MODULE,
                      "the unit's clock is off by %+.0f s", (double)unit->clock.error / SECOND);
    }
    return has_form;
}

/* False if an answer did not have the form. */
static bool hand_out(struct svr188_unit *unit, const struct svr188_result *result, usec_t now)
{
    switch (result->request.command) {
    case SVR188_READ_VALUE:
    case SVR188_READ_STATUS:
        return take_reading(unit, result, now);
    case SVR188_WRITE_VALUE:
        return svr188_writes_take(&unit->writes, result);
    case SVR188_READ_CLOCK:
    case SVR188_SET_CLOCK:
        return take_clock(unit, result, now);
    case SVR188_LIST_FIRST:
    case SVR188_LIST_NEXT:
    case SVR188_DESCRIBE_FIRST:
    case SVR188_DESCRIBE_NEXT:
        return svr188_survey_take(&unit->survey, result, now);
    case SVR188_PEEK_SAMPLE:
    case SVR188_NEXT_SAMPLE:
    case SVR188_PEEK_MESSAGE:
    case SVR188_NEXT_MESSAGE:
        return svr188_collector_take(&unit->collectors[unit->collector_turn], result, now);
    case SVR188_IDENTIFY:
    case SVR188_COUNT:
        break;
    }
    return true;
}

static void come_up(struct svr188_unit *unit)
{
    unit->image.link_up = true;
    unit->has_said_down = false;
    svr188_survey_restart(&unit->survey);
    svr188_notice(&unit->notices, "", LEVEL_INFO, JOURNAL_LINK_UP, "the link is up");
}

/* It may come back as another unit, or without its outputs. */
static void go_down(struct svr188_unit *unit)
{
    if (!unit->has_said_down) {
        svr188_notice(&unit->notices, "", LEVEL_WARNING, JOURNAL_LINK_DOWN, "the link is down: %s",
                      unit->link_fault.text);
    }
    unit->has_said_down = true;
    unit->image.link_up = false;
    for (size_t i = 0; i < unit->image.count; i++) {
        if (svr188_is_polled(&unit->image.entries[i])) {
            svr188_forget_reading(&unit->image.entries[i], QUALITY_NOT_READ);
        }
    }
    svr188_polling_drop(&unit->polling);
    unit->clock = (struct svr188_clock_check){.config = unit->config};
    svr188_collector_lose_place(&unit->collectors[0]);
    svr188_collector_lose_place(&unit->collectors[1]);
}

static void follow_link(struct svr188_unit *unit, const struct svr188_result *result)
{
    if (result->code == MPSU_DONE || result->code == MPSU_REFUSED) {
        unit->failures = 0;
        unit->hears_nonsense = false;
        if (!unit->image.link_up) {
            come_up(unit);
        }
    } else if (++unit->failures >= FAILURES_UNTIL_DOWN && result->code == MPSU_RECEIVE_TIMEOUT) {
        unit->failures = FAILURES_UNTIL_DOWN;
        error_set(&unit->link_fault,
                  unit->hears_nonsense
                      ? "address %u gives no valid answer; check checksum, baud and parity, and "
                        "that no other device has this address"
                      : "address %u does not answer; check the unit's power, the cable, address, "
                        "baud and checksum",
                  unit->config->address);
        go_down(unit);
    }
}

static void settle(struct svr188_unit *unit, const struct svr188_result *result, usec_t now)
{
    unit->ended_at = now;
    unit->last_result = result->code;
    if (!hand_out(unit, result, now)) {
        svr188_step_doubt(&unit->step);
        unit->last_result = MPSU_BAD_DATA;
    }
    if (!unit->step.is_in_step) {
        /* It may have been a write, which has changed the value that waits for its status. */
        svr188_polling_drop(&unit->polling);
    }
    /* A refusal is how a unit says that an archive is empty, or a channel inactive. */
    unit->failed_exchanges += unit->last_result != MPSU_DONE && unit->last_result != MPSU_REFUSED;
    if (result->code == MPSU_REFUSED && unit->work == SVR188_COLLECTING) {
        unit->last_result = MPSU_DONE;
    }
    follow_link(unit, result);
    if (unit->work != SVR188_COLLECTING || !unit->image.link_up) {
        svr188_notice_change(&unit->notices, now);
    }
}

void svr188_unit_hear(struct svr188_unit *unit, const struct svr188_reply *reply, usec_t now)
{
    struct svr188_result result;
    if (svr188_step_hear(&unit->step, reply, now, &result)) {
        settle(unit, &result, now);
    } else if (!unit->step.is_in_step) {
        unit->hears_nonsense = true;
    }
}

static void give_up(struct svr188_unit *unit, enum mpsu_result code, usec_t now)
{
    struct svr188_result result;
    if (svr188_step_give_up(&unit->step, code, &result)) {
        settle(unit, &result, now);
    }
}

usec_t svr188_unit_keep_time(struct svr188_unit *unit, usec_t now)
{
    if (unit->step.is_waiting && now >= unit->step.deadline) {
        give_up(unit, MPSU_RECEIVE_TIMEOUT, now);
    }
    usec_t next = svr188_writes_tidy(&unit->writes, now);
    return unit->step.is_waiting ? usec_min(next, unit->step.deadline) : next;
}

void svr188_unit_fail_to_send(struct svr188_unit *unit, usec_t now)
{
    give_up(unit, MPSU_SEND_TIMEOUT, now);
}

void svr188_unit_lose_port(struct svr188_unit *unit, const char *cause, usec_t now)
{
    give_up(unit, MPSU_LINK_FAILED, now);
    unit->last_result = MPSU_LINK_FAILED;
    unit->failures = 0;
    error_set(&unit->link_fault, "%s", cause);
    go_down(unit);
    svr188_notice_change(&unit->notices, now);
}
