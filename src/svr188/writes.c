#include "writes.h"

#include <math.h>

enum { PRIORITY_JOBS_IN_A_ROW = 3 };

/* The word is the entry, and the value its serial. */
bool svr188_plan_write(const struct svr188_image *image, const struct svr188_entry *entry,
                       double value, struct device_action *action)
{
    *action = (struct device_action){.verb = DEVICE_WRITE,
                                     .word = entry != NULL ? (uint8_t)(entry - image->entries)
                                                           : SVR188_ENTRIES,
                                     .value = entry != NULL ? entry->serial : 0,
                                     .real = value};
    return svr188_can_write(value);
}

/* DEVICE_PENDING if nothing speaks against it. */
static enum device_outcome judge(const struct svr188_image *image,
                                 const struct device_action *action, usec_t arrived_at)
{
    if (!image->link_up || action->word >= image->count) {
        return DEVICE_NO_ANSWER;
    }
    const struct svr188_entry *entry = &image->entries[action->word];
    if (entry->serial != action->value || !svr188_is_polled(entry)) {
        return DEVICE_NO_ANSWER;
    }
    /* The unit might take a value for an inactive output, but it would drive nothing. */
    bool is_inactive =
        entry->has_status ? entry->status == SVR188_INACTIVE : entry->description.polling_mode == 0;
    if (!svr188_is_output(entry) || is_inactive) {
        return DEVICE_REFUSED;
    }
    return arrived_at < entry->claimed_at ? DEVICE_BUSY : DEVICE_PENDING;
}

static enum device_outcome judge_all(const struct svr188_image *image,
                                     const struct device_action *actions, size_t count,
                                     usec_t arrived_at)
{
    enum device_outcome outcome = DEVICE_PENDING;
    for (size_t i = 0; i < count && outcome == DEVICE_PENDING; i++) {
        outcome = judge(image, &actions[i], arrived_at);
    }
    return outcome;
}

static void claim(struct svr188_image *image, const struct device_job *job)
{
    for (size_t i = 0; i < job->action_count; i++) {
        struct svr188_entry *entry = &image->entries[job->actions[i].word];
        entry->claimed_at = usec_max(entry->claimed_at, job->origin.arrived_at);
    }
}

enum device_outcome svr188_writes_submit(struct svr188_writes *writes,
                                         const struct device_plan *plan,
                                         const struct device_origin *origin,
                                         struct device_ticket *ticket)
{
    usec_t now = clock_now();
    usec_t arrived_at = origin->arrived_at != 0 ? origin->arrived_at : now;
    enum device_outcome outcome = judge_all(writes->image, plan->actions, plan->count, arrived_at);
    if (outcome != DEVICE_PENDING || !queue_has_room(&writes->queue, origin)) {
        return outcome != DEVICE_PENDING ? outcome : DEVICE_BUSY;
    }
    struct device_job *job = queue_new_job(plan->actions, plan->count);
    job->origin = *origin;
    job->origin.arrived_at = arrived_at;
    job->deadline = now + writes->deadline;
    job->answered = ticket == NULL;
    if (job->answered) {
        claim(writes->image, job);
    } else {
        queue_tie_ticket(job, ticket);
    }
    queue_add(&writes->queue, job);
    return ticket != NULL ? DEVICE_PENDING : DEVICE_DONE;
}

enum device_outcome svr188_writes_await(struct svr188_writes *writes,
                                        const struct device_origin *origin,
                                        struct device_ticket *ticket)
{
    struct device_job *last = queue_last_of(&writes->queue, origin);
    if (last == NULL || !last->answered || last->ticket != NULL) {
        return DEVICE_DONE;
    }
    queue_tie_ticket(last, ticket);
    return DEVICE_PENDING;
}

/* Its master believes that it was done, so the channel's count and the log must say otherwise. */
static void report_broken_promise(struct svr188_writes *writes, const struct device_job *job,
                                  enum device_outcome outcome)
{
    struct svr188_entry *entry = &writes->image->entries[job->actions[job->next_action].word];
    entry->errors++;
    if (throttle_admits(&writes->broken_promises, clock_now())) {
        svr188_notice(writes->notices, entry->label.text, LEVEL_WARNING, JOURNAL_OUTPUT,
                      "a queued write from %s failed: %s", job->origin.name,
                      device_outcome_text(outcome, svr188_kind.noun).text);
    }
}

static void leave(struct svr188_writes *writes, struct device_job *job, enum device_outcome outcome)
{
    if (job->answered && outcome != DEVICE_DONE) {
        report_broken_promise(writes, job, outcome);
    }
    queue_remove(&writes->queue, job);
    queue_answer(job, outcome);
}

usec_t svr188_writes_tidy(struct svr188_writes *writes, usec_t now)
{
    usec_t next_deadline = NEVER;
    for (struct device_job *job = writes->queue.first, *next; job != NULL; job = next) {
        next = job->next;
        if (job == writes->on_line) {
            continue;
        }
        /* The queue itself keeps a job that has begun, or has been answered, ahead of later ones.
         */
        enum device_outcome outcome = judge_all(
            writes->image, job->actions + job->next_action, job->action_count - job->next_action,
            job->begun || job->answered ? NEVER : job->origin.arrived_at);
        if (outcome != DEVICE_PENDING) {
            leave(writes, job, outcome);
        } else if (!job->begun && now >= job->deadline) {
            queue_keep_place(&writes->queue, job);
            leave(writes, job, DEVICE_BUSY);
        } else if (!job->begun) {
            next_deadline = usec_min(next_deadline, job->deadline);
        }
    }
    return next_deadline;
}

void svr188_writes_refuse_waiting(struct svr188_writes *writes, enum device_outcome outcome)
{
    for (struct device_job *job = writes->queue.first, *next; job != NULL; job = next) {
        next = job->next;
        if (!job->begun) {
            leave(writes, job, outcome);
        }
    }
}

bool svr188_writes_have_priority(const struct svr188_writes *writes)
{
    return queue_choose(&writes->queue, true) != NULL;
}

/* One that has begun is finished first, so that no other write comes between its values. */
static struct device_job *choose(struct svr188_writes *writes)
{
    for (struct device_job *job = writes->queue.first; job != NULL; job = job->next) {
        if (job->begun) {
            return job;
        }
    }
    struct device_job *urgent = queue_choose(&writes->queue, true);
    struct device_job *ordinary = queue_choose(&writes->queue, false);
    bool overtakes =
        ordinary != NULL && urgent != NULL && writes->priority_streak < PRIORITY_JOBS_IN_A_ROW;
    writes->priority_streak = overtakes ? writes->priority_streak + 1 : 0;
    struct device_job *job = ordinary == NULL || overtakes ? urgent : ordinary;
    queue_begin(&writes->queue, job);
    claim(writes->image, job);
    return job;
}

struct svr188_request svr188_writes_request(struct svr188_writes *writes)
{
    writes->on_line = choose(writes);
    const struct device_action *action = &writes->on_line->actions[writes->on_line->next_action];
    return (struct svr188_request){SVR188_WRITE_VALUE, writes->image->entries[action->word].name,
                                   action->real};
}

static void confirm(struct svr188_writes *writes, const struct device_job *job,
                    struct svr188_entry *entry, const struct svr188_result *result)
{
    double value = result->request.number;
    /* A PLC may write the same in every cycle, and the unit may print it with fewer digits. */
    if (entry->written != value || (entry->fault != QUALITY_GOOD && !entry->has_status) ||
        fabs(entry->value - value) > fabs(value) * 1e-3) {
        svr188_notice_write(writes->notices, svr188_channel_of(entry), value, job->origin.name);
    }
    entry->written = entry->value = value;
    entry->value_at = result->asked_at;
    /* Its status may follow the value, but a bad one stands until it has been read again. */
    entry->fault = entry->has_status ? entry->fault : QUALITY_GOOD;
    entry->due = usec_min(entry->due, result->asked_at + SECOND);
}

bool svr188_writes_take(struct svr188_writes *writes, const struct svr188_result *result)
{
    struct device_job *job = writes->on_line;
    struct svr188_entry *entry = &writes->image->entries[job->actions[job->next_action].word];
    writes->on_line = NULL;
    if (result->code == MPSU_DONE && svr188_is_blank(result->text)) {
        confirm(writes, job, entry, result);
        if (++job->next_action == job->action_count) {
            leave(writes, job, DEVICE_DONE);
        }
        return true;
    }
    if (result->code != MPSU_REFUSED) {
        /* It may have been carried out. It is not sent again; the next reading tells. */
        svr188_forget_reading(entry, QUALITY_NO_ANSWER);
    }
    entry->errors += !job->answered;
    leave(writes, job, result->code == MPSU_REFUSED ? DEVICE_REFUSED : DEVICE_NO_ANSWER);
    return result->code != MPSU_DONE;
}
