/* The command to set a total. It needs no line, but is answered only once a crash cannot undo it.
 */
#include "worker.h"

static enum rack_outcome admit(const struct rack *rack, size_t slot)
{
    if (rack->stop.requested_at != 0) {
        return RACK_BUSY;
    }
    bool has_count =
        slot != RACK_NO_SLOT && rack->image.link_up && rack->image.modules[slot].is_read;
    return has_count ? RACK_PENDING : RACK_NO_ANSWER;
}

enum rack_outcome rack_set_total(struct rack *rack, struct mpsu_channel counter, uint64_t total,
                                 const struct rack_origin *origin, struct rack_ticket *ticket)
{
    pthread_mutex_lock(&rack->lock);
    size_t slot = roster_usable_slot(rack->roster, counter.module);
    enum rack_outcome outcome = admit(rack, slot);
    if (outcome == RACK_PENDING) {
        notices_total(&rack->notices, counter, rack->image.modules[slot].totals[counter.number],
                      total, origin->name);
        counters_set_total(rack->counters, slot, counter.number, total);
        publish_module(rack, slot);
        struct rack_job *job = queue_new_job(NULL, 0);
        job->origin = *origin;
        answers_await(rack, job, origin, ticket);
        job->next = rack->unstored_totals;
        rack->unstored_totals = job;
        pthread_cond_signal(&rack->woken);
    }
    pthread_mutex_unlock(&rack->lock);
    return outcome;
}

void totals_store_and_answer(struct rack *rack)
{
    struct rack_job *waiting = rack->unstored_totals;
    rack->unstored_totals = NULL;
    persist_changes(rack);
    while (waiting != NULL) {
        struct rack_job *job = waiting;
        waiting = job->next;
        answers_give(rack, job, RACK_DONE);
    }
}
