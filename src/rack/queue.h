/* The bounded queue of jobs, and whose turn it is. No I/O, no locks and no clock. */
#ifndef RACK_QUEUE_H
#define RACK_QUEUE_H

#include "base/clock.h"
#include "rack/job.h"

struct rack;

struct rack_job {
    struct rack_job *next;
    struct rack *rack;
    struct rack_origin origin;
    usec_t deadline;
    bool begun;
    bool cut_short;      /* outputs went safe while one of its exchanges was on the line */
    bool holds_watchdog; /* its master waits for it, and for nothing else */

    bool answered; /* its master was told "done" when it was queued */
    struct mailbox *mailbox;
    struct rack_ticket *ticket; /* belongs to the mailbox's thread */
    struct letter letter;
    enum rack_outcome outcome;

    uint64_t host_turn;
    uint64_t master_turn;

    uint64_t awaited_slots; /* modules to be read before it is answered */
    usec_t awaited_since;

    uint32_t words_left; /* of an action that sends several */
    size_t next_action;
    size_t action_count;
    struct rack_action actions[];
};

/* The place in line of a job that missed its deadline, kept for its master's next. */
struct queue_place {
    uint64_t host;
    uint64_t master;
    struct mpsu_id module;
    uint64_t host_turn;
    uint64_t master_turn;
};

/* Past this many, the places with the latest turns are lost. */
enum { QUEUE_KEPT_PLACES = 256 };

/* Set the limit, and zero the rest. */
struct queue {
    struct rack_job *first; /* in order of arrival at the gateway */
    uint32_t length;
    uint32_t limit; /* for priority masters, and again for the others */
    uint64_t turn;
    size_t kept_count;
    struct queue_place kept[QUEUE_KEPT_PLACES];
};

struct rack_job *queue_new_job(const struct rack_action *actions, size_t count);

/* One master may hold a quarter of the limit, and one host a half. */
bool queue_has_room(const struct queue *queue, const struct rack_origin *origin);
void queue_add(struct queue *queue, struct rack_job *job);
/* For a job that is about to be removed without having had its turn. */
void queue_keep_place(struct queue *queue, const struct rack_job *job);
void queue_remove(struct queue *queue, struct rack_job *job);

/* Whether the two set any output in common. */
bool queue_writes_clash(const struct rack_action *a, const struct rack_action *b);
/* The job to work on among those with or without priority, or NULL. */
struct rack_job *queue_choose(const struct queue *queue, bool priority);
/* Sends the job's host and master to the back of the line. */
void queue_begin(struct queue *queue, struct rack_job *job);
struct rack_job *queue_last_of(const struct queue *queue, const struct rack_origin *origin);

#endif
