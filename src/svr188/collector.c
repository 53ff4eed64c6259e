#include "collector.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clock_check.h"
#include "notices.h"

#define IDLE_INTERVAL (2 * SECOND)
/* A full archive overwrites the record at the pointer, and an advance would then skip the next. */
#define PEEK_HOLDS_FOR SECOND

enum { QUICK_RETRIES = 3, TRIES_AT_UNREADABLE = 3 };

/* A mark is the remaining count, a space, and the identity. */
static void take_mark(struct svr188_collector *collector, const struct archive_mark *mark)
{
    char *rest;
    collector->has_mark = true;
    collector->remaining = (uint32_t)strtoul(mark->text, &rest, 10);
    snprintf(collector->identity.text, sizeof collector->identity.text, "%s",
             rest + (*rest == ' '));
}

static struct archive_mark mark_of(const struct svr188_collector *collector)
{
    struct archive_mark mark;
    snprintf(mark.text, sizeof mark.text, "%" PRIu32 " %.140s", collector->remaining,
             collector->identity.text);
    return mark;
}

usec_t svr188_collector_due(struct svr188_collector *collector)
{
    struct archive_mark mark;
    if (collector->stream == NULL || !archive_stream_is_ready(collector->stream, &mark)) {
        return NEVER;
    }
    if (!collector->has_mark) {
        take_mark(collector, &mark);
    }
    return collector->due;
}

struct svr188_request svr188_collector_request(struct svr188_collector *collector, usec_t now)
{
    static const enum svr188_command commands[2][2] = {{SVR188_PEEK_SAMPLE, SVR188_NEXT_SAMPLE},
                                                       {SVR188_PEEK_MESSAGE, SVR188_NEXT_MESSAGE}};
    bool advances = collector->may_advance && now < collector->peek_again_at;
    collector->may_advance = false;
    return (struct svr188_request){.command = commands[collector->is_for_messages][advances]};
}

void svr188_collector_lose_place(struct svr188_collector *collector)
{
    collector->may_advance = false;
    collector->knows_unread = false;
    collector->due = 0;
}

static void take_refusal(struct svr188_collector *collector, usec_t now)
{
    /* It usually says that nothing is left, but a spoiled request gets one too. */
    bool is_unlikely = collector->unread > 1 && ++collector->refusals <= QUICK_RETRIES;
    collector->due = is_unlikely ? now : now + IDLE_INTERVAL;
    if (!is_unlikely) {
        collector->unread = 0;
        collector->knows_unread = true;
    }
}

/* Its twin would have fewer records behind it. */
static bool is_stored(const struct svr188_collector *collector, const struct svr188_result *result,
                      const struct archive_mark *identity, uint32_t remaining)
{
    bool is_peek = result->request.command == SVR188_PEEK_SAMPLE ||
                   result->request.command == SVR188_PEEK_MESSAGE;
    return is_peek && strcmp(identity->text, collector->identity.text) == 0 &&
           remaining >= collector->remaining;
}

/* Returns whether it is new, and must be put. */
static bool arrive(struct svr188_collector *collector, const struct svr188_result *result,
                   const struct archive_mark *identity, uint32_t remaining, usec_t now)
{
    bool is_new = !is_stored(collector, result, identity, remaining);
    collector->identity = *identity;
    collector->remaining = collector->unread = remaining;
    collector->knows_unread = true;
    collector->may_advance = true;
    collector->peek_again_at = is_new ? now + PEEK_HOLDS_FOR : NEVER;
    collector->collected += is_new;
    collector->refusals = is_new ? 0 : collector->refusals;
    collector->unreadable_count = 0;
    return is_new;
}

static void put_message(const struct svr188_collector *collector, const char *label, usec_t utc,
                        const char *text)
{
    const struct archive_mark mark = mark_of(collector);
    const struct svr188_subject subject = svr188_subject(collector->config->device.name, label);
    archive_stream_put_event(collector->stream, &mark,
                             &(struct journal_entry){JOURNAL_MESSAGE, subject.text, "", text}, utc);
}

static void take_record(struct svr188_collector *collector, const struct svr188_result *result,
                        const struct svr188_record *record, usec_t now)
{
    const struct svr188_label label = svr188_label_of(&record->channel);
    /* Not its sensor, which reads otherwise once that has been deleted. */
    struct archive_mark identity;
    snprintf(identity.text, sizeof identity.text, "%.17g %.17g %s", record->time, record->value,
             label.text);
    if (!arrive(collector, result, &identity, record->remaining, now)) {
        return;
    }
    usec_t utc = svr188_utc_of(collector->config, record->time);
    if (collector->is_for_messages) {
        struct error text;
        error_set(&text, "code %.0f", record->value);
        put_message(collector, strcmp(label.text, "SYSTEM") == 0 ? "" : label.text, utc, text.text);
    } else {
        const struct archive_mark mark = mark_of(collector);
        archive_stream_put_sample(collector->stream, &mark,
                                  svr188_subject(collector->config->device.name, label.text).text,
                                  utc, record->value);
    }
}

/* All but its last field, in plain ASCII. That field is the count, or else *remaining is 0. */
static struct archive_mark identity_of_text(const char *text, uint32_t *remaining)
{
    size_t length = strlen(text);
    while (length > 0 && text[length - 1] == ' ') {
        length--;
    }
    const char *last_space = memrchr(text, ' ', length);
    double count = 0;
    svr188_parse_value(last_space != NULL ? last_space : "", &count);
    *remaining = count > 0 && count <= UINT32_MAX ? (uint32_t)count : 0;
    struct archive_mark identity;
    snprintf(identity.text, sizeof identity.text, "\"%.*s\"",
             (int)(last_space != NULL ? (size_t)(last_space - text) : length), text);
    for (char *at = identity.text; *at != '\0'; at++) {
        if ((unsigned char)*at > '~') {
            *at = '?';
        }
    }
    return identity;
}

/* One that keeps coming the same is what the unit holds, such as a value of NAN. It must neither
 * block those behind it nor vanish, so it is kept as text. */
static bool take_unreadable(struct svr188_collector *collector, const struct svr188_result *result,
                            usec_t now)
{
    uint32_t remaining;
    const struct archive_mark identity = identity_of_text(result->text, &remaining);
    bool is_same = strcmp(identity.text, collector->unreadable.text) == 0;
    collector->unreadable = identity;
    collector->unreadable_count = is_same ? collector->unreadable_count + 1 : 1;
    if (collector->unreadable_count < TRIES_AT_UNREADABLE) {
        return false;
    }
    if (arrive(collector, result, &identity, remaining, now)) {
        struct error text;
        error_set(&text, "a %s that could not be read: %s",
                  collector->is_for_messages ? "message" : "sample", identity.text);
        put_message(collector, "", clock_utc(), text.text);
    }
    return true;
}

bool svr188_collector_take(struct svr188_collector *collector, const struct svr188_result *result,
                           usec_t now)
{
    collector->due = now;
    if (result->code == MPSU_REFUSED) {
        take_refusal(collector, now);
    }
    if (result->code != MPSU_DONE) {
        return true;
    }
    struct svr188_record record;
    if (collector->is_for_messages ? !svr188_parse_message(result->text, &record)
                                   : !svr188_parse_sample(result->text, &record)) {
        return take_unreadable(collector, result, now);
    }
    take_record(collector, result, &record, now);
    return true;
}
