/* Every address in use, for people and for SCADA tag lists. */
#ifndef MAP_LISTING_H
#define MAP_LISTING_H

#include "tags/tags.h"

/* The texts last only for the call that is given the entry. */
struct map_entry {
    const char *name; /* boiler.link, boiler.M204_00.3, boiler.M204_00.3.mv, or a tag's name */
    enum config_table table;
    uint16_t address;
    enum config_tag_type type;
    bool writable;
    const char *unit;
    const char *description;
};

/* The rack's block, then each mapped module, then the tags. The image should be a snapshot. */
void map_list(const struct tag_set *tags, const struct rack_image *image,
              void (*visit)(void *context, const struct map_entry *entry), void *context);

/* Of the tag's value. Its table and address mean nothing unless the tag has an address. */
struct map_entry map_tag_entry(const struct tag_set *tags, const struct config_tag *tag);

/* Where a channel's plain value is: its bit, its float32 volts, or its word. False if unmapped. */
bool map_locate(const struct rack_module *module, struct mpsu_channel channel,
                enum config_table *table, uint16_t *address);

/* "coil", "discrete", "input" or "holding". */
const char *map_table_name(enum config_table table);
const char *map_type_name(enum config_tag_type type);
/* The 1-based six-digit form: holding register 0 is 400001, and coil 0 is 000001. */
unsigned map_reference(enum config_table table, uint16_t address);

#endif
