#include "inputs.h"

#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "base/memory.h"

struct draft {
    struct inputs_reading reading;
    uint32_t words;
    uint32_t words_left;
    uint32_t words_asked;
    uint16_t values[MPSU_MAX_WORDS];
};

struct inputs {
    struct rack_image *image;
    struct draft under_way;
    struct draft held;
    uint64_t suspects;
};

struct inputs *inputs_new(struct rack_image *image)
{
    struct inputs *inputs = memory_new(1, sizeof *inputs);
    inputs->image = image;
    inputs->under_way.reading.slot = RACK_NO_SLOT;
    inputs->held.reading.slot = RACK_NO_SLOT;
    return inputs;
}

void inputs_free(struct inputs *inputs)
{
    free(inputs);
}

struct mpsu_request inputs_request(struct inputs *inputs, size_t slot, usec_t now)
{
    struct draft *draft = &inputs->under_way;
    const struct rack_module *module = &inputs->image->modules[slot];
    if (draft->reading.slot != slot) {
        uint32_t words = rack_words_to_read(module);
        *draft = (struct draft){{slot, now, 0}, .words = words, .words_left = words};
    }
    bool by_channel = module->type->read_style == MPSU_READ_BY_CHANNEL;
    unsigned lowest = (unsigned)__builtin_ctz(draft->words_left);
    draft->words_asked = by_channel ? UINT32_C(1) << lowest : draft->words_left;
    uint32_t parameter = mpsu_has_mask(module->type) ? draft->words_asked : 0;
    return mpsu_request_read(module->type, module->id.number,
                             (uint8_t)(by_channel ? lowest : parameter));
}

bool inputs_take(struct inputs *inputs, const uint8_t *data, usec_t line_time)
{
    struct draft *draft = &inputs->under_way;
    draft->words_left &= ~draft->words_asked;
    draft->reading.line_time += line_time;
    for (uint32_t words = draft->words_asked; words != 0; words &= words - 1, data += 2) {
        draft->values[__builtin_ctz(words)] = bytes_le16(data);
    }
    if (draft->words_left != 0) {
        return false;
    }
    inputs->held = *draft;
    inputs->suspects &= ~rack_slot_bit(draft->reading.slot);
    draft->reading.slot = RACK_NO_SLOT;
    return true;
}

void inputs_fail(struct inputs *inputs)
{
    inputs->under_way.reading.slot = RACK_NO_SLOT;
}

struct inputs_reading inputs_publish(struct inputs *inputs)
{
    const struct draft *draft = &inputs->held;
    const struct inputs_reading reading = draft->reading;
    if (reading.slot != RACK_NO_SLOT) {
        struct rack_module *module = &inputs->image->modules[reading.slot];
        memcpy(module->inputs, draft->values, sizeof module->inputs);
        module->read_words = draft->words;
        module->read_at = reading.started_at;
        module->is_read = (rack_words_to_read(module) & ~draft->words) == 0;
        inputs->held.reading.slot = RACK_NO_SLOT;
    }
    return reading;
}

uint64_t inputs_abandon(struct inputs *inputs)
{
    struct inputs_reading *readings[] = {&inputs->held.reading, &inputs->under_way.reading};
    uint64_t dropped = 0;
    for (size_t i = 0; i < COUNT_OF(readings); i++) {
        dropped |= readings[i]->slot != RACK_NO_SLOT ? rack_slot_bit(readings[i]->slot) : 0;
        readings[i]->slot = RACK_NO_SLOT;
    }
    inputs->suspects |= dropped;
    return dropped;
}

void inputs_outdate(struct inputs *inputs, size_t slot)
{
    inputs->image->modules[slot].is_read = false;
}

void inputs_change_mask(struct inputs *inputs, size_t slot, uint8_t mask)
{
    struct rack_module *module = &inputs->image->modules[slot];
    if ((mask & ~module->scan.mask) != 0) {
        module->is_read = false;
        module->read_words &= module->scan.mask;
    }
}

size_t inputs_under_way(const struct inputs *inputs)
{
    return inputs->under_way.reading.slot;
}

size_t inputs_held(const struct inputs *inputs)
{
    return inputs->held.reading.slot;
}

bool inputs_is_suspect(const struct inputs *inputs, size_t slot)
{
    return (inputs->suspects & rack_slot_bit(slot)) != 0;
}
