#include "map/listing.h"

#include <stdio.h>

#include "areas.h"

struct map_entry map_tag_entry(const struct map_unit *unit, const struct config_tag *tag)
{
    bool is_output = device_is_output(unit->device, &tag->source);
    enum config_table table = config_tag_table(tag, is_output);
    bool writable = tag->has_address && is_output &&
                    (table == TABLE_COILS || table == TABLE_HOLDING) &&
                    tag_set_rival(unit->tags, tag) == NULL;
    return (struct map_entry){tag->name, table,     tag->address,    tag->type,
                              writable,  tag->unit, tag->description};
}

static void list_tag(const struct map_lister *lister, const struct map_unit *unit,
                     const struct config_tag *tag)
{
    if (tag->has_address) {
        const struct map_entry entry = map_tag_entry(unit, tag);
        lister->visit(lister->context, &entry);
    }
    if (tag->has_status_address) {
        char name[MAP_NAME_SIZE];
        snprintf(name, sizeof name, "%s.status", tag->name);
        lister->visit(lister->context,
                      &(struct map_entry){name, tag->status_table, tag->status_address, TAG_UINT16,
                                          false, "", "0 in range; 1 below; 2 above; 3 source bad"});
    }
}

bool map_list(const struct map_unit *unit,
              void (*visit)(void *context, const struct map_entry *entry), void *context)
{
    const struct config_device *config = tag_set_config(unit->tags);
    const struct map_lister lister = {unit->device, unit->tags, visit, context};
    status_block_list(&lister);
    bool is_whole = unit->device->driver->blocks->list(&lister);
    for (size_t i = 0; i < config->tag_count; i++) {
        list_tag(&lister, unit, &config->tags[i]);
    }
    return is_whole;
}

const char *map_table_name(enum config_table table)
{
    static const char *const names[TABLE_COUNT] = {"coil", "discrete", "input", "holding"};
    return names[table];
}

const char *map_type_name(enum config_tag_type type)
{
    static const char *const names[] = {"bit", "int16", "uint16", "int32", "uint32", "float32"};
    return names[type];
}

unsigned map_reference(enum config_table table, uint16_t address)
{
    static const unsigned firsts[TABLE_COUNT] = {1, 100001, 300001, 400001};
    return firsts[table] + address;
}
