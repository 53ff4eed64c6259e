/* The set of modules: their slots, their addresses and their self-tests, as the image shows them.
 */
#ifndef RACK_ROSTER_H
#define RACK_ROSTER_H

#include "notices.h"

/* Sets of slots. */
struct roster_changes {
    uint64_t added; /* never seen in this run; the slot may have been another module's */
    uint64_t returned;
    uint64_t gone;
};

struct roster;

/* The configuration may change between calls. */
struct roster *roster_new(struct rack_image *image, const struct config_rack *config,
                          const struct notices *notices);
void roster_free(struct roster *roster);

struct roster_changes roster_apply(struct roster *roster, const struct mpsu_resources *table);
/* For a table of the same modules as before. */
bool roster_has_same_tests(const struct roster *roster, const struct mpsu_resources *table);
void roster_set_test_code(struct roster *roster, size_t slot, uint16_t code);

size_t roster_slot(const struct roster *roster, struct module_id id);
/* RACK_NO_SLOT unless the rack lists the module and its type is known. */
size_t roster_usable_slot(const struct roster *roster, struct module_id id);

#endif
