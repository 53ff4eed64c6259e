/* A module's block of addresses. See struct map_blocks. */
#ifndef RACK_DRIVER_MODULES_H
#define RACK_DRIVER_MODULES_H

#include "rack-driver/driver.h"

enum finding module_block_finding(const struct rack_module *module, struct span span);
void module_block_read(struct view *view, const struct rack_module *module, struct span span,
                       uint16_t *values);
/* False if an address cannot be written, or is not the way to an exclusive output. */
bool module_block_write(struct draft *draft, const struct rack_module *module, struct span span,
                        const uint16_t *values);
/* False unless the holding register is a plain word of outputs. */
bool module_block_mask_write(struct draft *draft, const struct rack_module *module, unsigned offset,
                             uint16_t keep, uint16_t value);
/* Whether a write to that word, but for the bits kept, would set an exclusive output. */
bool module_word_is_owned(const struct tag_set *tags, const struct rack_module *module,
                          unsigned word, uint16_t keep);

bool module_blocks_list(const struct map_lister *lister);
/* Where a channel's plain value is: its bit, its float32 volts, or its word. False if unmapped. */
bool module_locate(const struct rack_module *module, struct channel channel,
                   enum config_table *table, uint16_t *address);

#endif
