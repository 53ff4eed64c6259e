#include "lookup.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/thread.h"

#define LOOKUP_INTERVAL SECOND
/* A working name server answers in this time, so that a host which has moved is not first sought at
 * an address that may be another's by now. */
#define FRESH_ANSWER_TIME (100 * MILLISECOND)

/* Shared with its thread, and freed by whichever lets go of it last. */
struct query {
    struct net_endpoint endpoint;
    atomic_int holders;
    atomic_bool is_done;
    int done_fd;
    struct addrinfo *found;
    struct error error;
};

struct lookup {
    struct net_endpoint endpoint;
    struct addrinfo *addresses;
    struct query *query; /* one at a time */
    usec_t next_query_at;
    bool has_trouble;
    struct error trouble;
};

static void free_addresses(struct addrinfo *addresses)
{
    if (addresses != NULL) {
        freeaddrinfo(addresses);
    }
}

static void let_go(struct query *query)
{
    if (atomic_fetch_sub(&query->holders, 1) == 1) {
        free_addresses(query->found);
        close(query->done_fd);
        free(query);
    }
}

static void *run_query(void *argument)
{
    struct query *query = argument;
    query->found = net_resolve(&query->endpoint, &query->error);
    atomic_store(&query->is_done, true);
    eventfd_write(query->done_fd, 1);
    let_go(query);
    return NULL;
}

static bool start_query(struct lookup *lookup)
{
    if (lookup->query != NULL || clock_now() < lookup->next_query_at) {
        return false;
    }
    lookup->next_query_at = clock_now() + LOOKUP_INTERVAL;
    int done_fd = eventfd(0, EFD_CLOEXEC);
    if (done_fd < 0) {
        lookup->has_trouble = true;
        return error_system(&lookup->trouble, "cannot resolve %s", lookup->endpoint.host);
    }
    struct query *query = memory_new(1, sizeof *query);
    query->endpoint = lookup->endpoint;
    query->done_fd = done_fd;
    atomic_init(&query->holders, 2);
    atomic_init(&query->is_done, false);
    lookup->query = query;
    pthread_detach(thread_start("lookup", run_query, query));
    return true;
}

static void take_answer(struct lookup *lookup)
{
    struct query *query = lookup->query;
    if (query == NULL) {
        return;
    }
    if (!atomic_load(&query->is_done)) {
        lookup->has_trouble = true;
        error_set(&lookup->trouble, "cannot resolve %s: the name servers have not answered",
                  lookup->endpoint.host);
        return;
    }
    lookup->has_trouble = query->found == NULL;
    lookup->trouble = query->error;
    if (query->found != NULL) {
        free_addresses(lookup->addresses);
        lookup->addresses = query->found;
        query->found = NULL;
    }
    lookup->query = NULL;
    let_go(query);
}

struct lookup *lookup_new(const struct net_endpoint *endpoint)
{
    struct lookup *lookup = memory_new(1, sizeof *lookup);
    lookup->endpoint = *endpoint;
    return lookup;
}

void lookup_free(struct lookup *lookup)
{
    if (lookup->query != NULL) {
        let_go(lookup->query);
    }
    free_addresses(lookup->addresses);
    free(lookup);
}

const struct addrinfo *lookup_addresses(struct lookup *lookup, struct opening *opening,
                                        struct error *error)
{
    if (net_is_numeric(lookup->endpoint.host)) {
        if (lookup->addresses == NULL) {
            lookup->addresses = net_resolve(&lookup->endpoint, error);
        }
        return lookup->addresses;
    }
    take_answer(lookup);
    bool is_new = start_query(lookup);
    if (lookup->query != NULL && (is_new || lookup->addresses == NULL)) {
        usec_t patience = lookup->addresses == NULL ? opening->limit : FRESH_ANSWER_TIME;
        opening_wait(opening, lookup->query->done_fd, POLLIN, clock_now() + patience);
        take_answer(lookup);
    }
    if (lookup->addresses == NULL) {
        error_set(error, "%s; check the name, or give the address instead", lookup->trouble.text);
    }
    return lookup->addresses;
}

const char *lookup_trouble(const struct lookup *lookup)
{
    return lookup->has_trouble ? lookup->trouble.text : NULL;
}
