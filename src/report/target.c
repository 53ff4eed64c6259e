#include "report/target.h"

#include <stdio.h>
#include <string.h>

#include "base/letters.h"
#include "mpsu/names.h"

static const char *name_of(const struct map_unit *unit)
{
    return tag_set_config(unit->tags)->name;
}

static bool list_racks(const struct map *map, struct error *error)
{
    for (size_t i = 0; i < map->unit_count; i++) {
        error_set(error, "%s%s %s", error->text,
                  i > 0 ? "," : "; the racks are:", name_of(&map->units[i]));
    }
    return false;
}

struct map_unit *report_find_rack(const struct map *map, const char *name, struct error *error)
{
    for (size_t i = 0; i < map->unit_count; i++) {
        if (strcmp(name_of(&map->units[i]), name) == 0 || (*name == '\0' && map->unit_count == 1)) {
            return &map->units[i];
        }
    }
    if (*name == '\0') {
        error_set(error, "name the rack");
    } else {
        error_set(error, "no rack is named \"%s\"", name);
    }
    list_racks(map, error);
    return NULL;
}

static bool find_tag(const struct map *map, const char *name, struct report_target *target)
{
    for (size_t i = 0; i < map->unit_count; i++) {
        const struct config_rack *rack = tag_set_config(map->units[i].tags);
        for (size_t k = 0; k < rack->tag_count; k++) {
            const struct config_tag *tag = &rack->tags[k];
            if (strcmp(tag->name, name) == 0) {
                *target = (struct report_target){REPORT_TAG, &map->units[i], tag->source, tag};
                return true;
            }
        }
    }
    return false;
}

/* Takes the longest rack name that the text starts with, and the dot after it. */
static struct map_unit *take_rack(const struct map *map, const char **text)
{
    struct map_unit *found = NULL;
    size_t longest = 0;
    for (size_t i = 0; i < map->unit_count; i++) {
        const char *name = name_of(&map->units[i]);
        size_t length = strlen(name);
        if (length > longest && strncmp(*text, name, length) == 0 &&
            ((*text)[length] == '.' || (*text)[length] == '\0')) {
            found = &map->units[i];
            longest = length;
        }
    }
    *text += longest + (found != NULL && (*text)[longest] == '.');
    return found;
}

static bool parse_in_rack(const struct map *map, const char *text, struct report_target *target,
                          struct error *error)
{
    /* All racks have the same. */
    const struct mpsu_types *types = rack_types(map->units[0].rack);
    if (strchr(text, '.') != NULL) {
        target->kind = REPORT_CHANNEL;
        return mpsu_parse_channel(types, text, &target->channel, error);
    }
    target->kind = REPORT_MODULE;
    return mpsu_parse_module(types, text, &target->channel.module, error);
}

/* What is wrong with M204_00.9 is its channel, however like a tag it looks. */
static bool starts_with_module(const struct map *map, const char *text)
{
    char head[sizeof(struct mpsu_name) * 2];
    snprintf(head, sizeof head, "%.*s", (int)strcspn(text, "."), text);
    return mpsu_parse_module(rack_types(map->units[0].rack), head, &(struct mpsu_id){0},
                             &(struct error){0});
}

/* NULL unless a tag has nearly that name. */
static const char *similar_tag(const struct map *map, const char *typed)
{
    struct suggestion nearest = {.typed = typed};
    for (size_t i = 0; i < map->unit_count; i++) {
        const struct config_rack *rack = tag_set_config(map->units[i].tags);
        for (size_t k = 0; k < rack->tag_count; k++) {
            suggestion_consider(&nearest, rack->tags[k].name);
        }
    }
    return suggestion_is_close(&nearest) ? nearest.name : NULL;
}

/* `rest` is what follows a rack's name, or else the whole name. The error says why that is no
 * module or channel. */
static bool explain_unknown(const struct map *map, const char *name, const char *rest,
                            struct error *error)
{
    bool has_rack = rest != name;
    const char *similar = NULL;
    if (!starts_with_module(map, rest)) {
        similar = similar_tag(map, name);
        similar = similar == NULL && has_rack ? similar_tag(map, rest) : similar;
    }
    if (similar != NULL) {
        return error_set(error, "no tag or rack is named \"%s\"; did you mean \"%s\"?", name,
                         similar);
    }
    if (has_rack) {
        return false;
    }
    bool may_be_module = strpbrk(name, "0123456789") != NULL;
    return error_set(error, "no tag or rack is named \"%s\"%s%s", name,
                     may_be_module ? ", and " : "", may_be_module ? error->text : "");
}

bool report_find_target(const struct map *map, const char *name, struct report_target *target,
                        struct error *error)
{
    if (find_tag(map, name, target)) {
        return true;
    }
    const char *rest = name;
    *target = (struct report_target){.kind = REPORT_RACK, .unit = take_rack(map, &rest)};
    if (target->unit != NULL && *rest == '\0') {
        return true;
    }
    if (!parse_in_rack(map, rest, target, error)) {
        return explain_unknown(map, name, rest, error);
    }
    if (target->unit != NULL) {
        return true;
    }
    if (map->unit_count != 1) {
        error_set(error, "say which rack, as in RACK.%s", name);
        return list_racks(map, error);
    }
    target->unit = &map->units[0];
    return true;
}
