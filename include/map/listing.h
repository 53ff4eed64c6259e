/* Every address in use, for people and for SCADA tag lists. */
#ifndef MAP_LISTING_H
#define MAP_LISTING_H

#include "map/map.h"

enum { MAP_NAME_SIZE = CONFIG_MAX_TAG_NAME + 16 };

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

/* The status block, then the driver's blocks, then the tags. False if the driver's are missing,
 * since the device has not been discovered. */
bool map_list(const struct map_unit *unit,
              void (*visit)(void *context, const struct map_entry *entry), void *context);

/* Of the tag's value. Its table and address mean nothing unless the tag has an address. */
struct map_entry map_tag_entry(const struct map_unit *unit, const struct config_tag *tag);

/* For drivers. */
struct map_lister {
    struct device *device;
    const struct tag_set *tags;
    void (*visit)(void *context, const struct map_entry *entry);
    void *context;
};

/* A status or command register; its address is an offset within its block. */
struct map_register {
    const char *name;
    const char *unit;
    const char *description;
    enum config_table table;
    unsigned offset;
    bool is_wide;
    bool is_signed;
};

#define MAP_INPUT(at) .table = TABLE_INPUT, .offset = (at)
#define MAP_HOLDING(at) .table = TABLE_HOLDING, .offset = (at)

/* As DEVICE.OWNER.NAME, or DEVICE.NAME if the owner is empty. */
void map_list_register(const struct map_lister *lister, const char *owner, unsigned base,
                       const struct map_register *fixed);

/* "coil", "discrete", "input" or "holding". */
const char *map_table_name(enum config_table table);
const char *map_type_name(enum config_tag_type type);
/* The 1-based six-digit form: holding register 0 is 400001, and coil 0 is 000001. */
unsigned map_reference(enum config_table table, uint16_t address);

#endif
