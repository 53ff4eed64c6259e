#include "base/channel.h"

#include <string.h>

int module_compare(struct module_id a, struct module_id b)
{
    return a.index != b.index ? a.index - b.index : a.number - b.number;
}

int channel_compare(const struct channel *a, const struct channel *b)
{
    if (!module_same(a->module, b->module)) {
        return module_compare(a->module, b->module);
    }
    if (channel_has_label(a) || channel_has_label(b)) {
        return strcmp(a->label, b->label);
    }
    return a->is_output != b->is_output ? a->is_output - b->is_output : a->number - b->number;
}
