#include "rack/lineups.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

struct entry {
    const char *rack;
    struct lineup_history history;
};

struct lineups {
    pthread_mutex_t lock;
    struct entry *entries; /* one for each rack */
    size_t count;
};

struct lineup lineup_of(const struct mpsu_resources *table)
{
    struct lineup lineup = {.is_known = true, .count = (uint8_t)table->count};
    for (size_t i = 0; i < table->count; i++) {
        lineup.modules[i] = table->modules[i].id;
    }
    return lineup;
}

bool lineup_has(const struct lineup *lineup, struct module_id id)
{
    for (size_t i = 0; i < lineup->count; i++) {
        if (module_same(lineup->modules[i], id)) {
            return true;
        }
    }
    return false;
}

bool lineup_equal(const struct lineup *a, const struct lineup *b)
{
    bool is_equal = a->is_known && b->is_known && a->count == b->count;
    for (size_t i = 0; is_equal && i < a->count; i++) {
        is_equal = lineup_has(b, a->modules[i]);
    }
    return is_equal;
}

struct lineups *lineups_new(void)
{
    struct lineups *lineups = memory_new(1, sizeof *lineups);
    pthread_mutex_init(&lineups->lock, NULL);
    return lineups;
}

void lineups_free(struct lineups *lineups)
{
    if (lineups != NULL) {
        pthread_mutex_destroy(&lineups->lock);
        free(lineups->entries);
        free(lineups);
    }
}

void lineups_put(struct lineups *lineups, const char *rack, const struct lineup_history *history)
{
    if (lineups == NULL) {
        return;
    }
    pthread_mutex_lock(&lineups->lock);
    size_t at = 0;
    while (at < lineups->count && strcmp(lineups->entries[at].rack, rack) != 0) {
        at++;
    }
    if (at == lineups->count) {
        lineups->entries =
            memory_resize(lineups->entries, ++lineups->count, sizeof *lineups->entries);
    }
    lineups->entries[at] = (struct entry){rack, *history};
    pthread_mutex_unlock(&lineups->lock);
}

const char *lineups_other_owner(struct lineups *lineups, const char *rack,
                                const struct lineup *lineup)
{
    if (lineups == NULL) {
        return NULL;
    }
    const char *owner = NULL;
    pthread_mutex_lock(&lineups->lock);
    for (size_t i = 0; owner == NULL && i < lineups->count; i++) {
        const struct entry *entry = &lineups->entries[i];
        if (strcmp(entry->rack, rack) != 0 && (lineup_equal(&entry->history.own, lineup) ||
                                               lineup_equal(&entry->history.given_up, lineup))) {
            owner = entry->rack;
        }
    }
    pthread_mutex_unlock(&lineups->lock);
    return owner;
}
