/* Listing a status or command register. */
#include <stdio.h>

#include "map/listing.h"

void map_list_register(const struct map_lister *lister, const char *owner, unsigned base,
                       const struct map_register *fixed)
{
    static const enum config_tag_type types[2][2] = {{TAG_UINT16, TAG_INT16},
                                                     {TAG_UINT32, TAG_INT32}};
    char name[MAP_NAME_SIZE];
    snprintf(name, sizeof name, "%s%s%s.%s", device_name(lister->device),
             owner[0] != '\0' ? "." : "", owner, fixed->name);
    lister->visit(lister->context,
                  &(struct map_entry){name, fixed->table, (uint16_t)(base + fixed->offset),
                                      types[fixed->is_wide][fixed->is_signed],
                                      fixed->table == TABLE_HOLDING, fixed->unit,
                                      fixed->description});
}
