#include "device/queue.h"

#include "base/memory.h"

struct device_job *queue_new_job(const struct device_action *actions, size_t count)
{
    struct device_job *job = memory_new(1, sizeof *job + count * sizeof *actions);
    job->action_count = count;
    for (size_t i = 0; i < count; i++) {
        job->actions[i] = actions[i];
    }
    return job;
}

static bool same_master(const struct device_origin *a, const struct device_origin *b)
{
    return a->host == b->host && a->master == b->master;
}

bool queue_has_room(const struct queue *queue, const struct device_origin *origin)
{
    uint32_t of_class = 0;
    uint32_t of_host = 0;
    uint32_t of_master = 0;
    for (const struct device_job *job = queue->first; job != NULL; job = job->next) {
        if (job->origin.priority == origin->priority) {
            of_class++;
            of_host += job->origin.host == origin->host;
            of_master += same_master(&job->origin, origin);
        }
    }
    return of_class < queue->limit && 2 * of_host < queue->limit && 4 * of_master < queue->limit;
}

static struct module_id target_of(const struct device_job *job)
{
    return job->action_count > 0 ? job->actions[0].module : (struct module_id){0, 0};
}

void queue_keep_place(struct queue *queue, const struct device_job *job)
{
    size_t at = queue->kept_count;
    if (at < QUEUE_KEPT_PLACES) {
        queue->kept_count++;
    } else {
        at = 0;
        for (size_t i = 1; i < QUEUE_KEPT_PLACES; i++) {
            at = queue->kept[i].master_turn > queue->kept[at].master_turn ? i : at;
        }
    }
    queue->kept[at] = (struct queue_place){job->origin.host, job->origin.master, target_of(job),
                                           job->host_turn, job->master_turn};
}

/* A master that reconnects after an exception is known by its host and the module that it wants. */
static bool is_kept_for(const struct queue_place *place, const struct device_job *job)
{
    return place->host == job->origin.host &&
           (place->master == job->origin.master || module_same(place->module, target_of(job)));
}

/* Takes the earliest of the places that are kept for the job. Of its master's, none is left. */
static void take_kept_place(struct queue *queue, struct device_job *job)
{
    struct queue_place *best = NULL;
    for (struct queue_place *place = queue->kept; place < queue->kept + queue->kept_count;
         place++) {
        if (is_kept_for(place, job) && (best == NULL || place->master_turn < best->master_turn)) {
            best = place;
        }
    }
    if (best == NULL) {
        return;
    }
    const struct queue_place taken = *best;
    job->host_turn = taken.host_turn;
    job->master_turn = taken.master_turn;
    for (size_t i = queue->kept_count; i-- > 0;) {
        if (queue->kept[i].host == taken.host && queue->kept[i].master == taken.master) {
            queue->kept[i] = queue->kept[--queue->kept_count];
        }
    }
}

void queue_add(struct queue *queue, struct device_job *job)
{
    job->host_turn = queue->turn;
    job->master_turn = queue->turn;
    take_kept_place(queue, job);
    struct device_job **place = &queue->first;
    for (struct device_job *other = queue->first; other != NULL; other = other->next) {
        if (other->origin.host == job->origin.host) {
            job->host_turn = other->host_turn;
        }
        if (same_master(&other->origin, &job->origin)) {
            job->master_turn = other->master_turn;
        }
        if (other->origin.arrived_at <= job->origin.arrived_at) {
            place = &other->next;
        }
    }
    job->next = *place;
    *place = job;
    queue->length++;
}

void queue_remove(struct queue *queue, struct device_job *job)
{
    for (struct device_job **at = &queue->first; *at != NULL; at = &(*at)->next) {
        if (*at == job) {
            *at = job->next;
            queue->length--;
            return;
        }
    }
}

static bool has_earlier_turn(const struct device_job *a, const struct device_job *b)
{
    return a->host_turn != b->host_turn ? a->host_turn < b->host_turn
                                        : a->master_turn < b->master_turn;
}

bool queue_writes_clash(const struct device_action *a, const struct device_action *b)
{
    return a->verb == DEVICE_WRITE && b->verb == DEVICE_WRITE &&
           module_same(a->module, b->module) && a->word == b->word &&
           (a->keep | b->keep) != UINT16_MAX;
}

static bool actions_clash(const struct device_action *a, const struct device_action *b,
                          bool same_class)
{
    return a->verb == DEVICE_WRITE && b->verb == DEVICE_WRITE ? queue_writes_clash(a, b)
                                                              : same_class;
}

/* A write that has been answered has happened, as far as masters know. If a later write to the same
 * output overtook it, even with priority, the older value would be the one that stays. */
static bool must_precede(const struct device_job *earlier, const struct device_job *job)
{
    bool same_class = earlier->origin.priority == job->origin.priority;
    for (size_t i = 0; earlier->answered && i < earlier->action_count; i++) {
        for (size_t j = 0; j < job->action_count; j++) {
            if (actions_clash(&earlier->actions[i], &job->actions[j], same_class)) {
                return true;
            }
        }
    }
    return same_master(&earlier->origin, &job->origin);
}

struct device_job *queue_choose(const struct queue *queue, bool priority)
{
    struct device_job *chosen = NULL;
    for (struct device_job *job = queue->first; job != NULL; job = job->next) {
        if (job->origin.priority != priority) {
            continue;
        }
        if (job->begun) {
            return job;
        }
        if (chosen == NULL || has_earlier_turn(job, chosen)) {
            chosen = job;
        }
    }
    for (struct device_job *job = queue->first; chosen != NULL && job != chosen;) {
        if (must_precede(job, chosen)) {
            chosen = job;
            job = queue->first;
        } else {
            job = job->next;
        }
    }
    return chosen;
}

void queue_begin(struct queue *queue, struct device_job *job)
{
    job->begun = true;
    queue->turn++;
    for (struct device_job *other = queue->first; other != NULL; other = other->next) {
        if (other->origin.host == job->origin.host) {
            other->host_turn = queue->turn;
        }
        if (same_master(&other->origin, &job->origin)) {
            other->master_turn = queue->turn;
        }
    }
    for (size_t i = 0; i < queue->kept_count; i++) {
        if (queue->kept[i].host == job->origin.host) {
            queue->kept[i].host_turn = queue->turn;
        }
    }
}

struct device_job *queue_last_of(const struct queue *queue, const struct device_origin *origin)
{
    struct device_job *last = NULL;
    for (struct device_job *job = queue->first; job != NULL; job = job->next) {
        if (same_master(&job->origin, origin)) {
            last = job;
        }
    }
    return last;
}
