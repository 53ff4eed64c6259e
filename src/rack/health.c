#include "health.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"

#define FIRST_BACKOFF (250 * MILLISECOND)
#define LONGEST_BACKOFF (30 * SECOND)
#define LONGEST_UNSAFE_BACKOFF (2 * SECOND)
#define RETRY_PATIENCE (200 * MILLISECOND)
/* A module that fails now and then is one piece of news, not many. */
#define REPORT_INTERVAL (60 * SECOND)
#define REJECTION_REPORT_INTERVAL (3600 * SECOND)

enum {
    BACKOFF_DOUBLINGS = 2,
    /* All failing modules together get a fifth of the line. */
    REST_PER_RETRY = 4,
    FAILURES_BEFORE_REFUSING_WRITES = 3,
    UNANSWERED_BEFORE_HOPELESS = 2,
};

/* Failures since the last whole reading, which may take several exchanges. */
struct misses {
    unsigned count;
    usec_t since;
};

struct record {
    struct misses misses;
    unsigned failures;   /* in a row */
    unsigned unanswered; /* the same without refusals, since it was last hurried */
    usec_t failed_at;
    usec_t retry_at;
    usec_t slowest_reply;
    bool was_silent;
    bool answers_late;
    bool is_reported;
    usec_t next_report_at;
};

struct health {
    struct rack_image *image;
    const struct notices *notices;
    size_t timed_out_slot;
    usec_t next_rejection_report_at;
    struct record records[RACK_SLOTS];
};

struct health *health_new(struct rack_image *image, const struct notices *notices)
{
    struct health *health = memory_new(1, sizeof *health);
    health->image = image;
    health->notices = notices;
    health->timed_out_slot = RACK_NO_SLOT;
    return health;
}

void health_free(struct health *health)
{
    free(health);
}

void health_reset(struct health *health, size_t slot)
{
    struct record *record = &health->records[slot];
    *record = (struct record){.next_report_at = record->next_report_at};
    health->image->modules[slot].fault = QUALITY_GOOD;
    health->image->modules[slot].last_result = MPSU_DONE;
}

void health_succeeded(struct health *health, size_t slot, usec_t elapsed)
{
    struct record *record = &health->records[slot];
    usec_t slowest = usec_max(elapsed, record->slowest_reply - record->slowest_reply / 16);
    if (record->is_reported) {
        notices_report(health->notices, &health->image->modules[slot], LEVEL_INFO, JOURNAL_MODULE,
                       "answers again");
    }
    const struct misses misses = record->misses;
    health_reset(health, slot);
    record->slowest_reply = slowest;
    record->misses = rack_has_inputs(&health->image->modules[slot]) ? misses : record->misses;
}

void health_read(struct health *health, size_t slot, bool has_rejected, usec_t now)
{
    struct rack_module *module = &health->image->modules[slot];
    health->records[slot].misses.count = 0;
    module->rejected_readings += has_rejected;
    health->image->rejected_readings += has_rejected;
    if (has_rejected && now >= health->next_rejection_report_at) {
        health->next_rejection_report_at = now + REJECTION_REPORT_INTERVAL;
        notices_report(health->notices, module, LEVEL_WARNING, JOURNAL_MODULE,
                       "a reading was not borne out, and is rejected (%" PRIu64
                       " so far in this rack); if that goes on, check the cable for noise",
                       health->image->rejected_readings);
    }
}

static usec_t backoff(const struct health *health, size_t slot, struct health_failure failure)
{
    unsigned failures = health->records[slot].failures;
    if (failures < 2) {
        return 0;
    }
    unsigned failing = 0;
    for (size_t other = 0; other < health->image->module_count; other++) {
        const struct rack_module *module = &health->image->modules[other];
        bool is_failing = module->fault != QUALITY_GOOD ||
                          (rack_has_inputs(module) && health->records[other].failures > 0);
        failing += other == slot || (module->present && is_failing);
    }
    unsigned doublings = failures - 2 < BACKOFF_DOUBLINGS ? failures - 2 : BACKOFF_DOUBLINGS;
    usec_t rest =
        usec_max(FIRST_BACKOFF * (1 << doublings), failure.cost * REST_PER_RETRY * failing);
    return usec_min(rest, failure.is_unsafe ? LONGEST_UNSAFE_BACKOFF * failing : LONGEST_BACKOFF);
}

static void report_failure(struct health *health, size_t slot, enum mpsu_result result, usec_t now)
{
    struct record *record = &health->records[slot];
    bool is_lasting = record->failures >= FAILURES_BEFORE_REFUSING_WRITES;
    if (record->is_reported || result == MPSU_LINK_FAILED ||
        (now < record->next_report_at && !is_lasting)) {
        return;
    }
    record->is_reported = true;
    record->next_report_at = now + REPORT_INTERVAL;
    const char *remedy = "check the cable for noise";
    if (result == MPSU_REFUSED) {
        remedy = "check that the module is seated, and run its self-test";
    } else if (result == MPSU_RECEIVE_TIMEOUT) {
        remedy = "check the module and the cable, or raise timeout_ms";
    } else if (result == MPSU_NO_SERVICE_BYTE) {
        remedy = "check the cable; if every module fails so, set service_byte = any";
    }
    notices_report(health->notices, &health->image->modules[slot], LEVEL_WARNING, JOURNAL_MODULE,
                   "%s; %s", mpsu_result_text(result), remedy);
}

bool health_failed(struct health *health, size_t slot, struct health_failure failure, usec_t now)
{
    struct rack_module *module = &health->image->modules[slot];
    struct record *record = &health->records[slot];
    struct misses *misses = &record->misses;
    misses->since = misses->count == 0 ? now : misses->since;
    misses->count += misses->count < UINT16_MAX;
    if (misses->count > failure.retries || module->fault != QUALITY_GOOD) {
        module->fault = failure.result == MPSU_REFUSED ? QUALITY_MODULE_ERROR : QUALITY_NO_ANSWER;
    }
    /* Once its data is stale in any case, it must not take more of the line than others that fail.
     */
    bool is_spared = module->fault == QUALITY_GOOD &&
                     now < misses->since + rack_stale_after(health->image, module);
    module->last_result = failure.result;
    module->errors++;
    record->failures += record->failures < UINT16_MAX;
    record->unanswered += failure.result != MPSU_REFUSED && record->unanswered < UINT16_MAX;
    record->failed_at = now;
    record->retry_at = is_spared ? now : now + backoff(health, slot, failure);
    record->was_silent = failure.result == MPSU_RECEIVE_TIMEOUT;
    if (record->was_silent) {
        health->timed_out_slot = slot;
    }
    report_failure(health, slot, failure.result, now);
    return is_spared;
}

void health_count_unsent(struct health *health, size_t slot, enum mpsu_result result)
{
    health->image->modules[slot].errors++;
    health->image->modules[slot].last_result = result;
}

void health_note_link_down(struct health *health)
{
    for (size_t slot = 0; slot < health->image->module_count; slot++) {
        struct rack_module *module = &health->image->modules[slot];
        module->last_result =
            module->last_result == MPSU_DONE ? MPSU_LINK_FAILED : module->last_result;
    }
}

void health_listed(struct health *health, size_t slot, usec_t now)
{
    struct rack_module *module = &health->image->modules[slot];
    /* Nothing can be asked of an output module unbidden, so being listed has to do. */
    if (!rack_has_inputs(module) && now >= health->records[slot].retry_at) {
        module->fault = QUALITY_GOOD;
    }
}

void health_note_late_reply(struct health *health, bool had_one)
{
    if (health->timed_out_slot != RACK_NO_SLOT) {
        health->records[health->timed_out_slot].answers_late = had_one;
    }
    health->timed_out_slot = RACK_NO_SLOT;
}

void health_hurry(struct health *health, uint64_t slots)
{
    for (; slots != 0; slots &= slots - 1) {
        struct record *record = &health->records[__builtin_ctzll(slots)];
        record->retry_at = 0;
        record->unanswered = 0;
    }
}

unsigned health_failures(const struct health *health, size_t slot)
{
    return health->records[slot].failures;
}

usec_t health_retry_at(const struct health *health, size_t slot)
{
    return health->records[slot].retry_at;
}

bool health_is_hopeless(const struct health *health, size_t slot)
{
    return health->records[slot].unanswered >= UNANSWERED_BEFORE_HOPELESS;
}

bool health_refuses_writes(const struct health *health, size_t slot, usec_t now)
{
    const struct record *record = &health->records[slot];
    return record->failures >= FAILURES_BEFORE_REFUSING_WRITES &&
           health->image->modules[slot].last_result != MPSU_REFUSED && now < record->retry_at;
}

bool health_defers_writes(const struct health *health, size_t slot, usec_t now)
{
    const struct record *record = &health->records[slot];
    usec_t pause = usec_min(health->image->normal_cycle, FIRST_BACKOFF);
    return record->was_silent && record->failures == FAILURES_BEFORE_REFUSING_WRITES - 1 &&
           now < record->failed_at + pause;
}

/* If it does answer later than this, recovery sees the reply and the next try gets the whole time.
 */
usec_t health_shorten_timeout(const struct health *health, size_t slot, bool is_write, usec_t full)
{
    const struct record *record = &health->records[slot];
    bool is_silent =
        record->was_silent && !record->answers_late && record->failures > (is_write ? 1U : 0U);
    return is_silent ? usec_min(full, RETRY_PATIENCE + 2 * record->slowest_reply) : full;
}

usec_t health_listing_due(const struct health *health)
{
    usec_t due = NEVER;
    for (size_t slot = 0; slot < health->image->module_count; slot++) {
        const struct rack_module *module = &health->image->modules[slot];
        const struct record *record = &health->records[slot];
        if (module->present && module->fault != QUALITY_GOOD && !rack_has_inputs(module)) {
            due = usec_min(due, usec_max(record->retry_at, record->failed_at + SECOND));
        }
    }
    return due;
}
