#include "report/target.h"

#include <string.h>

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

bool report_find_target(const struct map *map, const char *name, struct report_target *target,
                        struct error *error)
{
    if (find_tag(map, name, target)) {
        return true;
    }
    const char *rest = name;
    *target = (struct report_target){.kind = REPORT_RACK, .unit = take_rack(map, &rest)};
    if (target->unit != NULL) {
        return *rest == '\0' || parse_in_rack(map, rest, target, error);
    }
    if (!parse_in_rack(map, name, target, error)) {
        bool may_be_module = strpbrk(name, "0123456789") != NULL;
        return error_set(error, "no tag or rack is named \"%s\"%s%s", name,
                         may_be_module ? ", and " : "", may_be_module ? error->text : "");
    }
    if (map->unit_count != 1) {
        error_set(error, "say which rack, as in RACK.%s", name);
        return list_racks(map, error);
    }
    target->unit = &map->units[0];
    return true;
}
