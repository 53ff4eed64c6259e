#include "layout.h"

enum { MILLIVOLTS_AT = 32, RAW_AT = 48 };

static void add(struct layout *layout, struct layout_area area, enum layout_form form,
                unsigned offset, unsigned items)
{
    area.form = form;
    area.offset = (uint8_t)offset;
    area.items = (uint8_t)items;
    area.width = form == FORM_VOLTS ? 2 : 1;
    layout->areas[layout->count++] = area;
}

static void add_side(struct layout *layout, const struct mpsu_side *side, bool is_output)
{
    const struct layout_area bits = {is_output ? TABLE_COILS : TABLE_DISCRETE_INPUTS,
                                     .is_output = is_output};
    const struct layout_area registers = {is_output ? TABLE_HOLDING : TABLE_INPUT,
                                          .is_output = is_output};
    switch (side->kind) {
    case CHANNEL_BITS:
        add(layout, bits, FORM_BIT, 0, side->channels);
        add(layout, registers, FORM_WORD, 0, mpsu_side_words(side));
        break;
    case CHANNEL_ANALOG:
        add(layout, registers, FORM_VOLTS, 0, side->channels);
        add(layout, registers, FORM_MILLIVOLTS, MILLIVOLTS_AT, side->channels);
        if (!is_output) {
            add(layout, registers, FORM_WORD, RAW_AT, side->channels);
        }
        break;
    case CHANNEL_WORDS:
    case CHANNEL_COUNTERS:
        add(layout, registers, FORM_WORD, 0, side->channels);
        break;
    case CHANNEL_NONE:
    case CHANNEL_REAL:
        break;
    }
}

struct layout layout_of(const struct mpsu_type *type)
{
    struct layout layout = {0};
    add_side(&layout, &type->inputs, false);
    add_side(&layout, &type->outputs, true);
    return layout;
}

enum config_tag_type layout_type(enum layout_form form)
{
    static const enum config_tag_type types[] = {[FORM_BIT] = TAG_BIT,
                                                 [FORM_WORD] = TAG_UINT16,
                                                 [FORM_VOLTS] = TAG_FLOAT32,
                                                 [FORM_MILLIVOLTS] = TAG_INT16};
    return types[form];
}
