#include "clock_check.h"

#include <math.h>
#include <stdlib.h>

#define INTERVAL (30 * SECOND)
#define RETRY_INTERVAL (2 * SECOND)
#define SET_FROM (2 * SECOND)
#define WRONG_FROM (10 * SECOND)
/* The start of 2026. A gateway whose own clock is earlier has not been set yet. */
#define EARLIEST_TRUE_TIME (INT64_C(1767225600) * SECOND)

usec_t svr188_utc_of(const struct svr188_config *config, double unit_seconds)
{
    return (SVR188_EPOCH - config->utc_offset) * SECOND +
           llround(unit_seconds * 1000) * MILLISECOND;
}

struct svr188_request svr188_clock_request(const struct svr188_clock_check *check, usec_t utc)
{
    if (!check->must_set) {
        return (struct svr188_request){.command = SVR188_READ_CLOCK};
    }
    return (struct svr188_request){.command = SVR188_SET_CLOCK,
                                   .number =
                                       (double)(utc - svr188_utc_of(check->config, 0)) / SECOND};
}

static void take_time(struct svr188_clock_check *check, uint32_t shown, usec_t took, usec_t utc)
{
    /* The unit was read at some moment of the exchange, and at some moment of its second. */
    check->error = svr188_utc_of(check->config, shown + 0.5) - (utc - took / 2);
    check->is_known = true;
    check->must_set = check->config->set_clock && !check->was_set && utc >= EARLIEST_TRUE_TIME &&
                      llabs(check->error) > SET_FROM + took / 2;
}

bool svr188_clock_take(struct svr188_clock_check *check, const struct svr188_result *result,
                       usec_t now, usec_t utc)
{
    bool is_answered = result->code == MPSU_DONE;
    check->must_set = false;
    check->due = now + RETRY_INTERVAL;
    if (result->request.command == SVR188_SET_CLOCK) {
        check->was_set = is_answered || result->code == MPSU_REFUSED;
        check->due = now;
        return !is_answered || svr188_is_blank(result->text);
    }
    uint32_t shown;
    if (!is_answered || !svr188_parse_time(result->text, &shown)) {
        return !is_answered;
    }
    take_time(check, shown, now - result->asked_at, utc);
    check->was_set = false;
    check->due = check->must_set ? now : now + INTERVAL;
    return true;
}

usec_t svr188_clock_shows(const struct svr188_clock_check *check, usec_t utc)
{
    return check->is_known ? utc + check->error - svr188_utc_of(check->config, 0) : 0;
}

bool svr188_clock_is_wrong(const struct svr188_clock_check *check)
{
    return check->is_known && !check->must_set && llabs(check->error) >= WRONG_FROM;
}
