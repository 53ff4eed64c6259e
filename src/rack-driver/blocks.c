/* Which of a rack's blocks an address is in. */
#include "layout.h"
#include "modules.h"

static void read_module_list(const struct rack_image *image, struct span span, uint16_t *values)
{
    for (unsigned i = 0; i < image->listed_count && span.end > FIRST_OWN_STATUS; i++) {
        const struct rack_module *module = &image->modules[image->listed[i]];
        const uint16_t pair[] = {(uint16_t)(module->id.index << 8 | module->id.number),
                                 module->base};
        span_put(span, values, FIRST_OWN_STATUS + 2 * i, pair, 2);
    }
}

static enum finding read_block(struct view *view, struct span span, uint16_t *values)
{
    const struct rack_image *image = rack_image_of(view->unit->device);
    if (span.base == 0) {
        read_module_list(image, span, values);
        return FINDS_RIGHT_TABLE;
    }
    const struct rack_module *module = rack_module_at_address(image, (uint16_t)span.base);
    if (module == NULL) {
        return image->discovered ? FINDS_NO_ADDRESS : FINDS_UNDISCOVERED;
    }
    if (values != NULL) {
        module_block_read(view, module, span, values);
    }
    return module_block_finding(module, span);
}

static enum map_answer write_block(struct draft *draft, struct span span, const uint16_t *values)
{
    const struct rack_image *image = rack_image_of(draft->unit->device);
    const struct rack_module *module = rack_module_at_address(image, (uint16_t)span.base);
    if (module == NULL) {
        return image->discovered ? MAP_BAD_ADDRESS : MAP_NO_ANSWER;
    }
    return module_block_write(draft, module, span, values) ? MAP_OK : MAP_BAD_ADDRESS;
}

static enum map_answer mask_write(struct draft *draft, struct span span, uint16_t keep,
                                  uint16_t value)
{
    const struct rack_module *module =
        rack_module_at_address(rack_image_of(draft->unit->device), (uint16_t)span.base);
    if (module != NULL && span.first < CONTROL_COMMAND) {
        return module_block_mask_write(draft, module, span.first, keep, value) ? MAP_OK
                                                                               : MAP_BAD_ADDRESS;
    }
    /* Settings change at once, on this thread, so no other master can come between. */
    uint16_t current = 0;
    read_block(&(struct view){.unit = draft->unit, .now = clock_now()}, span, &current);
    value |= current & keep;
    return write_block(draft, span, &value);
}

const struct map_blocks rack_blocks = {read_block, write_block, mask_write, module_blocks_list};
