/* Where jobs come in, from any thread. */
#include "worker.h"

enum { MAX_WAITING_READERS = 65536 };

static bool needs_line(const struct rack_plan *plan)
{
    for (size_t i = 0; i < plan->count; i++) {
        if (rack_uses_line(plan->actions[i].verb)) {
            return true;
        }
    }
    return false;
}

/* Commands and settings do not count: a SCADA that acknowledges a trip says nothing of the PLC. */
static bool feeds_watchdog(const struct rack *rack, const struct rack_plan *plan,
                           const struct rack_origin *origin)
{
    bool feeds = false;
    for (size_t i = 0; i < plan->count; i++) {
        feeds |= plan->actions[i].verb == RACK_WRITE || plan->actions[i].verb == RACK_HEARTBEAT;
    }
    return feeds && (origin->priority || rack->config.watchdog_feed == CONFIG_FEED_ANY);
}

static bool has_modules_for(const struct rack *rack, const struct rack_plan *plan)
{
    for (size_t i = 0; i < plan->count; i++) {
        const struct rack_action *action = &plan->actions[i];
        if (rack_uses_line(action->verb) && action->verb != RACK_RESTART &&
            roster_usable_slot(rack->roster, action->module) == RACK_NO_SLOT) {
            return false;
        }
    }
    return true;
}

static enum rack_outcome admit(const struct rack *rack, const struct rack_plan *plan,
                               const struct rack_origin *origin)
{
    if (rack->stop.requested_at != 0 || watchdog_refuses(&rack->watchdog, origin->arrived_at)) {
        return RACK_BUSY;
    }
    if (!needs_line(plan)) {
        return RACK_DONE;
    }
    if (watchdog_is_latched(&rack->watchdog) && rack_actions_write(plan->actions, plan->count)) {
        return RACK_LATCHED;
    }
    if (!rack->image.link_up || !has_modules_for(rack, plan)) {
        return RACK_NO_ANSWER;
    }
    if (jobs_are_overtaken(rack, plan->actions, plan->count, origin->arrived_at)) {
        return RACK_BUSY;
    }
    if (repeats_spare_the_line(rack, plan->actions, plan->count) &&
        !repeats_must_queue(rack, plan)) {
        return RACK_DONE;
    }
    return queue_has_room(&rack->queue, origin) ? RACK_PENDING : RACK_BUSY;
}

/* Returns what would become of the plan now. Even a write that cannot be taken shows that its
 * master is alive. */
static enum rack_outcome receive(struct rack *rack, const struct rack_plan *plan,
                                 const struct rack_origin *origin)
{
    debts_watch(rack, origin->arrived_at);
    enum rack_outcome outcome = admit(rack, plan, origin);
    if (feeds_watchdog(rack, plan, origin)) {
        watchdog_feed(&rack->watchdog, answers_master_of(origin), origin->arrived_at,
                      outcome == RACK_DONE || outcome == RACK_PENDING);
        publish_watchdog(rack);
    }
    return outcome;
}

static struct rack_origin dated(const struct rack_origin *origin)
{
    struct rack_origin copy = *origin;
    copy.arrived_at = origin->arrived_at != 0 ? origin->arrived_at : clock_now();
    return copy;
}

static void unlock_and_wake(struct rack *rack)
{
    pthread_mutex_unlock(&rack->lock);
    pthread_cond_signal(&rack->woken);
}

static void enqueue(struct rack *rack, const struct rack_plan *plan,
                    const struct rack_origin *origin, struct rack_ticket *ticket)
{
    struct rack_job *job = queue_new_job(plan->actions, plan->count);
    job->origin = *origin;
    job->deadline = clock_now() + rack->write_deadline;
    job->answered = ticket == NULL;
    if (ticket != NULL) {
        answers_await(rack, job, origin, ticket);
    }
    jobs_add(rack, job);
}

static void do_at_once(struct rack *rack, const struct rack_plan *plan,
                       const struct rack_origin *origin)
{
    jobs_claim(rack, plan->actions, plan->count, origin->arrived_at);
    for (size_t i = 0; i < plan->count; i++) {
        actions_do_without_line(rack, &plan->actions[i], origin);
    }
}

enum rack_outcome rack_submit(struct rack *rack, const struct rack_plan *plan,
                              const struct rack_origin *origin, struct rack_ticket *ticket)
{
    pthread_mutex_lock(&rack->lock);
    const struct rack_origin sender = dated(origin);
    enum rack_outcome outcome = receive(rack, plan, &sender);
    if (outcome == RACK_PENDING) {
        enqueue(rack, plan, &sender, ticket);
    } else if (outcome == RACK_DONE) {
        do_at_once(rack, plan, &sender);
    }
    unlock_and_wake(rack);
    return outcome == RACK_PENDING && ticket == NULL ? RACK_DONE : outcome;
}

void rack_announce(struct rack *rack, const struct rack_plan *plan,
                   const struct rack_origin *origin)
{
    pthread_mutex_lock(&rack->lock);
    const struct rack_origin sender = dated(origin);
    receive(rack, plan, &sender);
    unlock_and_wake(rack);
}

void rack_excuse_master(struct rack *rack, const struct rack_origin *origin, bool is_waiting)
{
    pthread_mutex_lock(&rack->lock);
    if (is_waiting) {
        watchdog_begin_wait(&rack->watchdog, answers_master_of(origin), false, clock_now());
    } else {
        watchdog_end_wait(&rack->watchdog, answers_master_of(origin), clock_now());
    }
    unlock_and_wake(rack);
}

static uint64_t worth_asking(const struct rack *rack, uint64_t slots)
{
    usec_t now = clock_now();
    uint64_t askable = 0;
    for (size_t slot = 0; slot < rack->image.module_count; slot++) {
        const struct rack_module *module = &rack->image.modules[slot];
        if (module->present && rack_has_inputs(module) &&
            now >= health_retry_at(rack->health, slot)) {
            askable |= rack_slot_bit(slot);
        }
    }
    return rack->image.link_up ? slots & askable : 0;
}

enum rack_outcome rack_demand(struct rack *rack, uint64_t slots, const struct rack_origin *origin,
                              struct rack_ticket *ticket)
{
    enum rack_outcome outcome = RACK_PENDING;
    pthread_mutex_lock(&rack->lock);
    slots = worth_asking(rack, slots);
    if (slots == 0) {
        outcome = RACK_NO_ANSWER;
    } else if (rack->stop.requested_at != 0 || rack->demand.count >= MAX_WAITING_READERS) {
        outcome = RACK_BUSY;
    } else {
        struct rack_job *job = queue_new_job(NULL, 0);
        job->origin = *origin;
        job->awaited_slots = slots;
        answers_await(rack, job, origin, ticket);
        demand_add(rack, job);
    }
    unlock_and_wake(rack);
    return outcome;
}

enum rack_outcome rack_await_writes(struct rack *rack, const struct rack_origin *origin,
                                    struct rack_ticket *ticket)
{
    pthread_mutex_lock(&rack->lock);
    struct rack_job *last = queue_last_of(&rack->queue, origin);
    bool waits = last != NULL && last->answered && last->ticket == NULL;
    if (waits) {
        answers_await(rack, last, origin, ticket);
    }
    pthread_mutex_unlock(&rack->lock);
    return waits ? RACK_PENDING : RACK_DONE;
}

void rack_ticket_stop_waiting(struct rack_ticket *ticket)
{
    if (ticket->job != NULL) {
        struct rack *rack = ticket->job->rack;
        pthread_mutex_lock(&rack->lock);
        answers_release_watchdog(rack, ticket->job);
        unlock_and_wake(rack);
    }
}

void rack_ticket_abandon(struct rack_ticket *ticket)
{
    rack_ticket_stop_waiting(ticket);
    if (ticket->job != NULL) {
        ticket->job->ticket = NULL;
        ticket->job = NULL;
    }
}
