/* Which modules each configured rack was last seen with. The protocol gives a rack no name, so that
 * is all by which swapped cables can be noticed. Any thread. */
#ifndef RACK_LINEUPS_H
#define RACK_LINEUPS_H

#include "mpsu/resources.h"

/* A set of modules. */
struct lineup {
    bool is_known;
    uint8_t count;
    struct module_id modules[MPSU_MAX_MODULES];
};

struct lineup_history {
    struct lineup own;
    struct lineup accepted; /* its own too, until a change has been acknowledged */
    /* What it had before another rack's modules were acknowledged as its own. Whoever shows these
     * is the other half of that swap, and must be acknowledged too. */
    struct lineup given_up;
};

struct lineups;

struct lineup lineup_of(const struct mpsu_resources *table);
bool lineup_has(const struct lineup *lineup, struct module_id id);
/* False if either is unknown. */
bool lineup_equal(const struct lineup *a, const struct lineup *b);

struct lineups *lineups_new(void);
void lineups_free(struct lineups *lineups);
/* Both take NULL for a rack on its own. The name must last as long as the lineups are used. */
void lineups_put(struct lineups *lineups, const char *rack, const struct lineup_history *history);
/* The name of another rack that was last seen with exactly these modules, or NULL. */
const char *lineups_other_owner(struct lineups *lineups, const char *rack,
                                const struct lineup *lineup);

#endif
