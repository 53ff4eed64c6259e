/* The way back from a job to its master. */
#include <stdlib.h>

#include "base/memory.h"
#include "device/queue.h"

void queue_tie_ticket(struct device_job *job, struct device_ticket *ticket)
{
    job->mailbox = ticket->mailbox;
    job->ticket = ticket;
    ticket->job = job;
}

static void deliver(struct letter *letter)
{
    struct device_job *job = CONTAINER_OF(letter, struct device_job, letter);
    struct device_ticket *ticket = job->ticket;
    enum device_outcome outcome = job->outcome;
    free(job);
    if (ticket != NULL) {
        ticket->job = NULL;
        ticket->done(ticket, outcome);
    }
}

void queue_answer(struct device_job *job, enum device_outcome outcome)
{
    if (job->mailbox == NULL) {
        free(job);
        return;
    }
    job->outcome = outcome;
    job->letter.deliver = deliver;
    mailbox_post(job->mailbox, &job->letter);
}

void device_ticket_stop_waiting(struct device_ticket *ticket)
{
    if (ticket->job != NULL && ticket->job->stop_waiting != NULL) {
        ticket->job->stop_waiting(ticket->job);
    }
}

void device_ticket_abandon(struct device_ticket *ticket)
{
    device_ticket_stop_waiting(ticket);
    if (ticket->job != NULL) {
        ticket->job->ticket = NULL;
        ticket->job = NULL;
    }
}
