#include "missing.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "mpsu/names.h"

struct tag_needs tag_needs_new(const struct tag_channels *all)
{
    struct tag_needs needs = {0};
    struct tag_need *need = NULL;
    for (size_t i = 0; i < all->count; i++) {
        const struct config_tag *tag = all->tags[i];
        if (need == NULL || !mpsu_same_id(tag->source.module, need->first->source.module)) {
            needs.modules = memory_resize(needs.modules, ++needs.count, sizeof *needs.modules);
            need = &needs.modules[needs.count - 1];
            *need = (struct tag_need){.first = tag};
        }
        need->first = tag < need->first ? tag : need->first;
        need->tag_count++;
    }
    return needs;
}

void tag_needs_free(struct tag_needs *needs)
{
    free(needs->modules);
}

static void report(const struct tag_need *need, const char *rack, const struct rack_image *image,
                   struct log *log)
{
    const struct config_tag *tag = need->first;
    char others[64] = "";
    if (need->tag_count > 1) {
        snprintf(others, sizeof others, " and %zu more", need->tag_count - 1);
    }
    log_say(log, LEVEL_WARNING,
            "%s:%u: rack %s has no %s, so tag %s%s will read as bad; check the source, or fit the "
            "module",
            tag->file, tag->line, rack, mpsu_module_name(image->types, tag->source.module).text,
            tag->name, others);
}

void tag_needs_check(struct tag_needs *needs, const char *rack, const struct rack_image *image,
                     struct log *log)
{
    for (size_t i = 0; image->discovered && i < needs->count; i++) {
        struct tag_need *need = &needs->modules[i];
        const struct rack_module *module = rack_find_module(image, need->first->source.module);
        bool is_missing = module == NULL || !module->present;
        if (is_missing && !need->is_reported) {
            report(need, rack, image, log);
        }
        need->is_reported = is_missing;
    }
}
