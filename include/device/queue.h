/* The bounded queue of jobs, and whose turn it is. No I/O, no locks and no clock. */
#ifndef DEVICE_QUEUE_H
#define DEVICE_QUEUE_H

#include "base/clock.h"
#include "device/job.h"

struct device_job {
    struct device_job *next;
    /* May be NULL. Told, on the mailbox's thread, that the master no longer waits for it alone. */
    void (*stop_waiting)(struct device_job *job);
    void *owner; /* the driver's */
    struct device_origin origin;
    usec_t deadline;
    bool begun;
    bool cut_short;      /* outputs went safe while one of its exchanges was on the line */
    bool holds_watchdog; /* its master waits for it, and for nothing else */

    bool answered; /* its master was told "done" when it was queued */
    struct mailbox *mailbox;
    struct device_ticket *ticket; /* belongs to the mailbox's thread */
    struct letter letter;
    enum device_outcome outcome;

    uint64_t host_turn;
    uint64_t master_turn;

    uint64_t awaited_slots; /* modules to be read before it is answered */
    usec_t awaited_since;

    uint32_t words_left; /* of an action that sends several */
    size_t next_action;
    size_t action_count;
    struct device_action actions[];
};

/* The place in line of a job that missed its deadline, kept for its master's next. */
struct queue_place {
    uint64_t host;
    uint64_t master;
    struct module_id module;
    uint64_t host_turn;
    uint64_t master_turn;
};

/* Past this many, the places with the latest turns are lost. */
enum { QUEUE_KEPT_PLACES = 256 };

/* Set the limit, and zero the rest. */
struct queue {
    struct device_job *first; /* in order of arrival at the gateway */
    uint32_t length;
    uint32_t limit; /* for priority masters, and again for the others */
    uint64_t turn;
    size_t kept_count;
    struct queue_place kept[QUEUE_KEPT_PLACES];
};

struct device_job *queue_new_job(const struct device_action *actions, size_t count);
/* The ticket will be told of the job's end. */
void queue_tie_ticket(struct device_job *job, struct device_ticket *ticket);
/* Gives up a job that is in no queue, and tells its ticket if it has one. */
void queue_answer(struct device_job *job, enum device_outcome outcome);

/* One master may hold a quarter of the limit, and one host a half. */
bool queue_has_room(const struct queue *queue, const struct device_origin *origin);
void queue_add(struct queue *queue, struct device_job *job);
/* For a job that is about to be removed without having had its turn. */
void queue_keep_place(struct queue *queue, const struct device_job *job);
void queue_remove(struct queue *queue, struct device_job *job);

/* Whether the two set any output in common. */
bool queue_writes_clash(const struct device_action *a, const struct device_action *b);
/* The job to work on among those with or without priority, or NULL. */
struct device_job *queue_choose(const struct queue *queue, bool priority);
/* Sends the job's host and master to the back of the line. */
void queue_begin(struct queue *queue, struct device_job *job);
struct device_job *queue_last_of(const struct queue *queue, const struct device_origin *origin);

#endif
