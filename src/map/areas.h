/* The addresses that the map serves itself, for every kind of device. See struct map_blocks. */
#ifndef MAP_AREAS_H
#define MAP_AREAS_H

#include "map/blocks.h"

enum finding status_block_read(struct view *view, struct span span, uint16_t *values);
enum map_answer status_block_write(struct draft *draft, struct span span, const uint16_t *values);
void status_block_list(const struct map_lister *lister);

enum finding tag_area_read(struct view *view, struct span span, uint16_t *values);
enum map_answer tag_area_write(struct draft *draft, struct span span, const uint16_t *values);

#endif
