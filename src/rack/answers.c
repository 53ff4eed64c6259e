/* A master's wait for its answer, during which the watchdog waits too, and the answer's way back.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "worker.h"

#define FAILURE_REPORT_INTERVAL SECOND

enum rack_outcome answers_outcome_of(enum mpsu_result result)
{
    return result == MPSU_DONE ? RACK_DONE : result == MPSU_REFUSED ? RACK_REFUSED : RACK_NO_ANSWER;
}

/* Masters are numbered from 1, on each of the threads that serve them. */
uint64_t answers_master_of(const struct rack_origin *origin)
{
    return origin->host * UINT64_C(0x9E3779B97F4A7C15) + origin->master;
}

void answers_await(struct rack *rack, struct rack_job *job, const struct rack_origin *origin,
                   struct rack_ticket *ticket)
{
    job->rack = rack;
    job->mailbox = ticket->mailbox;
    job->ticket = ticket;
    ticket->job = job;
    job->holds_watchdog = !origin->has_more;
    if (job->holds_watchdog) {
        watchdog_begin_wait(&rack->watchdog, answers_master_of(origin),
                            rack_actions_write(job->actions, job->action_count), clock_now());
    }
}

void answers_release_watchdog(struct rack *rack, struct rack_job *job)
{
    if (job->holds_watchdog) {
        job->holds_watchdog = false;
        watchdog_end_wait(&rack->watchdog, answers_master_of(&job->origin), clock_now());
    }
}

static void deliver(struct letter *letter)
{
    struct rack_job *job = CONTAINER_OF(letter, struct rack_job, letter);
    struct rack_ticket *ticket = job->ticket;
    enum rack_outcome outcome = job->outcome;
    free(job);
    if (ticket != NULL) {
        ticket->job = NULL;
        ticket->done(ticket, outcome);
    }
}

/* Its master believes that it was done, so the status registers and the log must say otherwise. */
static void report_broken_promise(struct rack *rack, const struct rack_job *job,
                                  enum rack_outcome outcome)
{
    struct answers *answers = &rack->answers;
    size_t failed = job->next_action < job->action_count ? job->next_action : 0;
    size_t slot = roster_slot(rack->roster, job->actions[failed].module);
    if (slot != RACK_NO_SLOT && !job->begun) {
        health_count_unsent(rack->health, slot,
                            outcome == RACK_BUSY ? MPSU_SEND_TIMEOUT : MPSU_LINK_FAILED);
    }
    answers->broken_promises++;
    usec_t now = clock_now();
    if (now >= answers->next_report_at) {
        answers->next_report_at = now + FAILURE_REPORT_INTERVAL;
        notices_report(&rack->notices, slot != RACK_NO_SLOT ? &rack->image.modules[slot] : NULL,
                       LEVEL_WARNING, JOURNAL_OUTPUT,
                       "a queued write from %s failed (%" PRIu64 " so far): %s", job->origin.name,
                       answers->broken_promises, rack_outcome_text(outcome));
    }
}

void answers_give(struct rack *rack, struct rack_job *job, enum rack_outcome outcome)
{
    answers_release_watchdog(rack, job);
    if (job->answered && outcome != RACK_DONE) {
        report_broken_promise(rack, job, outcome);
    }
    if (job->mailbox == NULL) {
        free(job);
        return;
    }
    job->outcome = outcome;
    job->letter.deliver = deliver;
    mailbox_post(job->mailbox, &job->letter);
}
