#include "librarian.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/thread.h"

#define QUERY_TIME_LIMIT (3 * SECOND)
#define DOWNLOAD_TIME_LIMIT (20 * SECOND)

/* A download counts as several, for the memory and the time that it takes. */
enum { MOST_ERRANDS = 16, DOWNLOAD_WEIGHT = 6 };

struct errand {
    struct letter letter; /* takes the answer back to the service thread */
    struct errand *next;
    struct call *call;
    struct librarian_query query;
    int status;
    struct error error;
};

struct librarian {
    const char *directory;
    struct mailbox *answers;
    size_t in_hand; /* the service thread's own */
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct errand *waiting;
    bool is_stopping;
};

static bool is_download(const struct librarian_query *query)
{
    return query->catalogue != NULL;
}

static int run_errand(struct errand *errand, const char *directory)
{
    struct librarian_query *query = &errand->query;
    struct archive_reader *reader = archive_reader_open(
        directory, is_download(query) ? DOWNLOAD_TIME_LIMIT : QUERY_TIME_LIMIT, &errand->error);
    if (reader == NULL) {
        return HTTP_SERVUNAVAIL;
    }
    int status = query->answer(errand->call, query, reader, &errand->error);
    archive_reader_close(reader);
    return status;
}

static void *work(void *argument)
{
    struct librarian *librarian = argument;
    pthread_mutex_lock(&librarian->lock);
    while (librarian->waiting != NULL || !librarian->is_stopping) {
        struct errand *errand = librarian->waiting;
        if (errand == NULL) {
            thread_wait(&librarian->changed, &librarian->lock, NEVER);
            continue;
        }
        librarian->waiting = errand->next;
        bool is_stopping = librarian->is_stopping;
        pthread_mutex_unlock(&librarian->lock);
        error_set(&errand->error, "the gateway is stopping");
        errand->status = is_stopping ? HTTP_SERVUNAVAIL : run_errand(errand, librarian->directory);
        mailbox_post(librarian->answers, &errand->letter);
        pthread_mutex_lock(&librarian->lock);
    }
    pthread_mutex_unlock(&librarian->lock);
    return NULL;
}

static size_t weight_of(const struct librarian_query *query)
{
    return is_download(query) ? DOWNLOAD_WEIGHT : 1;
}

static void reply(struct letter *letter)
{
    struct errand *errand = CONTAINER_OF(letter, struct errand, letter);
    errand->call->librarian->in_hand -= weight_of(&errand->query);
    if (errand->status != HTTP_OK) {
        call_refuse(errand->call, errand->status, errand->error.text);
    } else if (is_download(&errand->query)) {
        call_reply_csv(errand->call);
    } else {
        call_reply(errand->call, HTTP_OK, CALL_JSON);
    }
    json_decref(errand->query.catalogue);
    json_decref(errand->query.prefixes);
    free(errand);
}

void librarian_ask(struct call *call, const struct librarian_query *query)
{
    struct librarian *librarian = call->librarian;
    if (librarian == NULL || librarian->in_hand + weight_of(query) > MOST_ERRANDS) {
        json_decref(query->catalogue);
        json_decref(query->prefixes);
        call_refuse(call, librarian == NULL ? HTTP_NOTFOUND : HTTP_SERVUNAVAIL,
                    librarian == NULL ? "the recorder is off"
                                      : "too many queries are waiting; try again");
        return;
    }
    librarian->in_hand += weight_of(query);
    struct errand *errand = memory_new(1, sizeof *errand);
    *errand = (struct errand){.letter.deliver = reply, .call = call, .query = *query};
    pthread_mutex_lock(&librarian->lock);
    struct errand **end = &librarian->waiting;
    while (*end != NULL) {
        end = &(*end)->next;
    }
    *end = errand;
    pthread_cond_signal(&librarian->changed);
    pthread_mutex_unlock(&librarian->lock);
}

struct librarian *librarian_new(const struct web_services *services, struct error *error)
{
    struct mailbox *answers = mailbox_open(services->loop, error);
    if (answers == NULL) {
        return NULL;
    }
    struct librarian *librarian = memory_new(1, sizeof *librarian);
    librarian->directory = services->archive_dir;
    librarian->answers = answers;
    pthread_mutex_init(&librarian->lock, NULL);
    thread_condition_init(&librarian->changed);
    /* Jansson seeds itself at its first object, which two threads must not race to make. */
    json_object_seed(0);
    librarian->thread = thread_start("queries", work, librarian);
    return librarian;
}

void librarian_free(struct librarian *librarian)
{
    pthread_mutex_lock(&librarian->lock);
    librarian->is_stopping = true;
    pthread_cond_signal(&librarian->changed);
    pthread_mutex_unlock(&librarian->lock);
    pthread_join(librarian->thread, NULL);
    mailbox_close(librarian->answers);
    pthread_cond_destroy(&librarian->changed);
    pthread_mutex_destroy(&librarian->lock);
    free(librarian);
}
