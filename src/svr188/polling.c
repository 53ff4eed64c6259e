#include "polling.h"

#include <math.h>

#define RETRY_INTERVAL SECOND
/* A unit measures on multiples of the period. With a long one, it pays to ask just after that. */
#define ALIGNED_FROM (30 * SECOND)
#define ALIGNED_MARGIN (2 * SECOND)

/* The count of entries if none is polled. */
static size_t most_overdue(const struct svr188_image *image)
{
    size_t found = image->count;
    for (size_t i = 0; i < image->count; i++) {
        if (svr188_is_polled(&image->entries[i]) &&
            (found == image->count || image->entries[i].due < image->entries[found].due)) {
            found = i;
        }
    }
    return found;
}

static bool is_halfway(const struct svr188_polling *polling)
{
    const struct svr188_entry *entry = &polling->image->entries[polling->entry];
    return polling->awaits_status && entry->serial == polling->serial && svr188_is_polled(entry);
}

usec_t svr188_polling_due(const struct svr188_polling *polling)
{
    const struct svr188_image *image = polling->image;
    if (image->scan_stopped) {
        return NEVER;
    }
    if (is_halfway(polling)) {
        return 0;
    }
    size_t next = most_overdue(image);
    return next < image->count ? image->entries[next].due : NEVER;
}

struct svr188_request svr188_polling_request(struct svr188_polling *polling)
{
    polling->awaits_status = is_halfway(polling);
    if (!polling->awaits_status) {
        polling->entry = most_overdue(polling->image);
        polling->serial = polling->image->entries[polling->entry].serial;
    }
    return (struct svr188_request){.command = polling->awaits_status ? SVR188_READ_STATUS
                                                                     : SVR188_READ_VALUE,
                                   .name = polling->image->entries[polling->entry].name};
}

void svr188_polling_drop(struct svr188_polling *polling)
{
    polling->awaits_status = false;
}

static usec_t next_due(const struct svr188_entry *entry, usec_t now, usec_t unit_time)
{
    usec_t period = entry->description.period_s * SECOND;
    if (period >= ALIGNED_FROM && unit_time > ALIGNED_MARGIN) {
        usec_t wait = period - (unit_time - ALIGNED_MARGIN) % period;
        return now + (wait < period / 2 ? period / 2 : wait);
    }
    /* Without drift, and yet with no rush to make up for lost time. */
    return (entry->polled_at - entry->due < period / 2 ? entry->due : entry->polled_at) + period;
}

static enum quality quality_of(int16_t status, double value)
{
    if (status == SVR188_INACTIVE) {
        return QUALITY_SCAN_STOPPED;
    }
    if (status == SVR188_INVALID) {
        return QUALITY_STALE;
    }
    bool is_usable = status == SVR188_NORMAL || status == SVR188_BELOW || status == SVR188_ABOVE;
    return is_usable && !isnan(value) ? QUALITY_GOOD : QUALITY_MODULE_ERROR;
}

static void count_reading(struct svr188_polling *polling, usec_t now)
{
    if (polling->cycle_readings++ == 0) {
        polling->cycle_began_at = polling->asked_at;
    }
    if (svr188_polling_due(polling) > now ||
        polling->cycle_readings >= svr188_listed_count(polling->image)) {
        polling->cycle_readings = 0;
        polling->last_cycle = now - polling->cycle_began_at;
        polling->cycles++;
    }
}

static void note_status(const struct svr188_polling *polling, const struct svr188_entry *entry,
                        int16_t status)
{
    bool is_usable = quality_of(status, 0) == QUALITY_GOOD;
    bool was_usable = quality_of(entry->status, 0) == QUALITY_GOOD;
    if (status != entry->status && !(is_usable && was_usable)) {
        svr188_notice(polling->notices, entry->label.text, is_usable ? LEVEL_INFO : LEVEL_WARNING,
                      JOURNAL_MODULE, "the unit gives the channel the status %d, %s", status,
                      svr188_status_text(status));
    }
}

static void publish(struct svr188_polling *polling, int16_t status, usec_t now, usec_t unit_time)
{
    struct svr188_entry *entry = &polling->image->entries[polling->entry];
    if (entry->value_at > polling->asked_at) {
        /* A write came between. To begin anew would let a flood of them stop all polling. */
        polling->value = entry->value;
        polling->asked_at = entry->value_at;
    }
    note_status(polling, entry, status);
    entry->status = status;
    entry->has_status = true;
    entry->polled_at = polling->asked_at;
    entry->fault = quality_of(status, polling->value);
    entry->due = next_due(entry, now, unit_time);
    if (entry->fault == QUALITY_GOOD) {
        entry->value = polling->value;
        entry->value_at = polling->asked_at;
    } else if (quality_of(status, 0) == QUALITY_GOOD) {
        entry->errors++;
        entry->due = now + RETRY_INTERVAL;
    }
}

static enum svr188_poll_news fail(struct svr188_polling *polling,
                                  const struct svr188_result *result, usec_t now)
{
    struct svr188_entry *entry = &polling->image->entries[polling->entry];
    bool has_answered = result->code == MPSU_DONE || result->code == MPSU_REFUSED;
    svr188_forget_reading(entry, has_answered ? QUALITY_MODULE_ERROR : QUALITY_NO_ANSWER);
    entry->errors++;
    entry->due = now + RETRY_INTERVAL;
    if (result->code == MPSU_DONE) {
        return SVR188_POLL_MALFORMED;
    }
    return has_answered && isnan(polling->value) ? SVR188_POLL_UNKNOWN_CHANNEL : SVR188_POLL_TAKEN;
}

enum svr188_poll_news svr188_polling_take(struct svr188_polling *polling,
                                          const struct svr188_result *result, usec_t now,
                                          usec_t unit_time)
{
    bool is_answered = result->code == MPSU_DONE;
    bool is_value = result->request.command == SVR188_READ_VALUE;
    if (is_value) {
        polling->value = NAN;
        polling->asked_at = result->asked_at;
    }
    /* After a refusal, the status tells why. */
    polling->awaits_status =
        is_value && (result->code == MPSU_REFUSED ||
                     (is_answered && svr188_parse_value(result->text, &polling->value)));
    if (polling->awaits_status) {
        return SVR188_POLL_TAKEN;
    }
    enum svr188_poll_news news = SVR188_POLL_TAKEN;
    int16_t status;
    if (!is_value && is_answered && svr188_parse_status(result->text, &status)) {
        publish(polling, status, now, unit_time);
    } else {
        news = fail(polling, result, now);
    }
    count_reading(polling, now);
    return news;
}
