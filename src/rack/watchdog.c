#include "watchdog.h"

/* For masters to come back after a restart of the daemon. */
#define RETURN_TIME (10 * SECOND)
/* Without a limit, a master that wrote once could hide its silence behind reads on demand. */
#define READ_ALLOWANCE (5 * SECOND)

struct watchdog watchdog_new(struct watchdog_settings settings, struct watchdog_memory memory,
                             usec_t now)
{
    memory.is_armed &= settings.period != 0;
    return (struct watchdog){
        .settings = settings,
        .memory = memory,
        .grace_until = memory.is_armed ? now + usec_max(RETURN_TIME, settings.period) : 0,
    };
}

struct watchdog_memory watchdog_memory(const struct watchdog *watchdog)
{
    return watchdog->memory;
}

static usec_t credit_at(const struct watchdog_feeder *feeder, usec_t now)
{
    usec_t waited = feeder->waiting_since != 0 ? now - feeder->waiting_since : 0;
    return feeder->waits_for_write ? waited : usec_min(waited, feeder->allowance);
}

static usec_t deadline_of(const struct watchdog_feeder *feeder)
{
    if (feeder->waiting_since == 0) {
        return feeder->deadline;
    }
    return feeder->waits_for_write ? NEVER : feeder->deadline + feeder->allowance;
}

static struct watchdog_feeder *find(struct watchdog *watchdog, uint64_t master)
{
    for (size_t i = 0; i < WATCHDOG_FEEDERS; i++) {
        if (watchdog->feeders[i].deadline != 0 && watchdog->feeders[i].master == master) {
            return &watchdog->feeders[i];
        }
    }
    return NULL;
}

static struct watchdog_feeder *nearest(struct watchdog *watchdog)
{
    struct watchdog_feeder *found = &watchdog->feeders[0];
    for (size_t i = 1; i < WATCHDOG_FEEDERS; i++) {
        found =
            deadline_of(&watchdog->feeders[i]) < deadline_of(found) ? &watchdog->feeders[i] : found;
    }
    return found;
}

void watchdog_feed(struct watchdog *watchdog, uint64_t master, usec_t arrived_at, bool arms)
{
    if (watchdog->settings.period == 0 || watchdog_refuses(watchdog, arrived_at) ||
        !(arms || watchdog->memory.is_armed)) {
        return;
    }
    struct watchdog_feeder *feeder = find(watchdog, master);
    usec_t deadline = arrived_at + watchdog->settings.period;
    deadline = feeder != NULL ? usec_max(deadline, feeder->deadline) : deadline;
    feeder = feeder != NULL ? feeder : nearest(watchdog);
    *feeder = (struct watchdog_feeder){master, deadline, .allowance = READ_ALLOWANCE};
    watchdog->memory.is_armed = true;
    watchdog->grace_until = 0;
}

void watchdog_begin_wait(struct watchdog *watchdog, uint64_t master, bool for_write, usec_t now)
{
    struct watchdog_feeder *feeder = find(watchdog, master);
    if (feeder != NULL && feeder->waiting_since == 0 && now < feeder->deadline) {
        feeder->waiting_since = now;
        feeder->waits_for_write = for_write;
    }
}

void watchdog_end_wait(struct watchdog *watchdog, uint64_t master, usec_t now)
{
    struct watchdog_feeder *feeder = find(watchdog, master);
    if (feeder != NULL) {
        usec_t credit = credit_at(feeder, now);
        feeder->deadline += credit;
        feeder->allowance -= feeder->waits_for_write ? 0 : credit;
        feeder->waiting_since = 0;
        feeder->waits_for_write = false;
    }
}

usec_t watchdog_due_at(const struct watchdog *watchdog)
{
    if (!watchdog->memory.is_armed) {
        return NEVER;
    }
    usec_t due = watchdog->grace_until;
    for (size_t i = 0; i < WATCHDOG_FEEDERS; i++) {
        due = usec_max(due, deadline_of(&watchdog->feeders[i]));
    }
    return due;
}

bool watchdog_watch(struct watchdog *watchdog, usec_t now)
{
    if (now < watchdog_due_at(watchdog)) {
        return false;
    }
    *watchdog = (struct watchdog){
        .settings = watchdog->settings,
        .memory = {.is_tripped = true, .owes_safe = true},
        .refuses_before = now,
    };
    return true;
}

bool watchdog_take_trip(struct watchdog *watchdog)
{
    bool owes_safe = watchdog->memory.owes_safe;
    watchdog->memory.owes_safe = false;
    return owes_safe;
}

bool watchdog_acknowledge(struct watchdog *watchdog, usec_t arrived_at)
{
    bool was_tripped = watchdog->memory.is_tripped;
    /* A write that the latch would have refused must not get through by having waited. */
    if (watchdog_is_latched(watchdog)) {
        watchdog->refuses_before = usec_max(watchdog->refuses_before, arrived_at);
    }
    watchdog->memory.is_tripped = false;
    return was_tripped;
}

bool watchdog_refuses(const struct watchdog *watchdog, usec_t arrived_at)
{
    return arrived_at < watchdog->refuses_before;
}

bool watchdog_is_latched(const struct watchdog *watchdog)
{
    return watchdog->settings.latches && watchdog->settings.period != 0 &&
           watchdog->memory.is_tripped;
}
