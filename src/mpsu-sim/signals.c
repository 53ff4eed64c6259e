/* What the inputs show: moving signals, values set by hand, or the rig's wiring. */
#include <math.h>
#include <string.h>

#include "model.h"

enum { TOP_RANGE = 8, MAGNITUDE = 0x07FF, SIGN = 0x8000, RANGE_SHIFT = 11 };

static const double top_step_volts = 0.005;

static bool encode_volts(double volts, uint16_t *word)
{
    for (unsigned range = 0; range <= TOP_RANGE; range++) {
        double steps = round(fabs(volts) / ldexp(top_step_volts, (int)range - TOP_RANGE));
        if (steps <= MAGNITUDE) {
            unsigned magnitude = (unsigned)steps;
            *word = (uint16_t)(range << RANGE_SHIFT |
                               (volts < 0 ? SIGN | (~magnitude & MAGNITUDE) : magnitude));
            return true;
        }
    }
    return false;
}

bool signals_set(struct model_module *module, unsigned channel, double value)
{
    const struct mpsu_side *side = &module->type->inputs;
    uint16_t *word = &module->inputs[mpsu_word_of(side->kind, channel)];
    if (side->kind == CHANNEL_ANALOG) {
        return encode_volts(value, word);
    }
    if (value != floor(value) || value < 0 ||
        value > (side->kind == CHANNEL_BITS ? 1 : UINT16_MAX)) {
        return false;
    }
    if (side->kind != CHANNEL_BITS) {
        *word = (uint16_t)value;
        return true;
    }
    unsigned bit = 1U << channel % MPSU_BITS_PER_WORD;
    unsigned bits = value != 0 ? *word | bit : *word & ~bit;
    *word = (uint16_t)bits;
    return true;
}

static size_t rank_in_type(const struct model *model, const struct model_module *module)
{
    size_t rank = 0;
    for (const struct model_module *other = model->modules; other < module; other++) {
        rank += other->type == module->type;
    }
    return rank;
}

/* The first M210 feeds the first M204, the second the second, and likewise M203 and M201. */
static const struct model_module *wired_source(const struct model *model,
                                               const struct model_module *module)
{
    static const struct {
        const char *input;
        const char *output;
    } wiring[] = {{"M204", "M210"}, {"M201", "M203"}};
    for (size_t wire = 0; model->rig && wire < 2; wire++) {
        for (size_t i = 0; strcmp(module->type->name, wiring[wire].input) == 0 && i < model->count;
             i++) {
            const struct model_module *source = &model->modules[i];
            if (source->type != NULL && strcmp(source->type->name, wiring[wire].output) == 0 &&
                rank_in_type(model, source) == rank_in_type(model, module)) {
                return source;
            }
        }
    }
    return NULL;
}

static double moving_value(const struct model_module *module, unsigned channel, usec_t now)
{
    switch (module->type->inputs.kind) {
    case CHANNEL_ANALOG:
        return 5 * sin(2 * M_PI * (double)now / (double)(10 * SECOND * (channel + 1)));
    case CHANNEL_BITS:
        return (double)(now / (SECOND * (channel + 1)) % 2);
    case CHANNEL_COUNTERS: {
        usec_t pulse = SECOND / 10 / (channel + 1);
        usec_t since = module->counted_until != 0 ? module->counted_until : now;
        return (uint16_t)(module->inputs[channel] + now / pulse - since / pulse);
    }
    default:
        return (uint16_t)(now / SECOND);
    }
}

void signals_update(const struct model *model, struct model_module *module, usec_t now)
{
    const struct mpsu_side *side = &module->type->inputs;
    const struct model_module *source = wired_source(model, module);
    for (unsigned channel = 0; channel < side->channels; channel++) {
        if ((module->pinned >> channel & 1U) != 0) {
            continue;
        }
        if (source != NULL && channel < source->type->outputs.channels) {
            signals_set(module, channel,
                        mpsu_value_of(source->type->outputs.kind, source->outputs, channel));
        } else if (model->signals_move) {
            signals_set(module, channel, moving_value(module, channel, now));
        }
    }
    module->counted_until = now;
}
