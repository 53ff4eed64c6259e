#include "rack/image.h"

#include <math.h>

enum { STALE_AFTER_CYCLES = 4 };

const struct rack_module *rack_find_module(const struct rack_image *image, struct module_id id)
{
    for (size_t slot = 0; slot < image->module_count; slot++) {
        if (module_same(image->modules[slot].id, id)) {
            return &image->modules[slot];
        }
    }
    return NULL;
}

const struct rack_module *rack_module_at_address(const struct rack_image *image, uint16_t address)
{
    unsigned block = address / (unsigned)MPSU_BLOCK_SIZE;
    unsigned owner = block < RACK_BLOCKS ? image->block_owner[block] : 0;
    return owner > 0 ? &image->modules[owner - 1] : NULL;
}

enum device_state rack_state(const struct rack_image *image)
{
    if (image->wrong_rack) {
        return DEVICE_MODULES_CHANGED;
    }
    if (image->restarting) {
        return DEVICE_RESTARTING;
    }
    if (!image->discovered) {
        return DEVICE_NOT_DISCOVERED;
    }
    if (image->restart_failed) {
        return DEVICE_RESTART_FAILED;
    }
    return image->modules_changed ? DEVICE_MODULES_CHANGED : DEVICE_IN_ORDER;
}

usec_t rack_stale_after(const struct rack_image *image, const struct rack_module *module)
{
    const struct config_scan *scan = &module->scan;
    if (scan->stale_ms != 0) {
        return scan->stale_ms * MILLISECOND;
    }
    /* A reading that is repeated is as old as it is long by the time that it is published. */
    usec_t interval = usec_max(scan->period_ms * MILLISECOND, image->normal_cycle) +
                      (scan->verify ? module->checking_time : 0);
    return usec_max(STALE_AFTER_CYCLES * interval, SECOND);
}

enum quality rack_output_quality(const struct rack_image *image, const struct rack_module *module)
{
    if (!module->present) {
        return QUALITY_GONE;
    }
    if (!image->link_up) {
        return QUALITY_NO_ANSWER;
    }
    if (image->restarting) {
        return QUALITY_NOT_READ;
    }
    return module->test_code != 0 ? QUALITY_TEST_FAILED : module->fault;
}

enum quality rack_input_quality(const struct rack_image *image, const struct rack_module *module,
                                usec_t now)
{
    enum quality quality = rack_output_quality(image, module);
    if (quality != QUALITY_GOOD) {
        return quality;
    }
    if (image->scan_stopped && module->read_at < image->scan_stopped_at) {
        return QUALITY_SCAN_STOPPED;
    }
    if (!module->is_read) {
        return QUALITY_NOT_READ;
    }
    if (now - module->read_at > rack_stale_after(image, module)) {
        return module->scan.scan && !image->scan_stopped ? QUALITY_STALE : QUALITY_SCAN_STOPPED;
    }
    return QUALITY_GOOD;
}

enum quality rack_module_quality(const struct rack_image *image, const struct rack_module *module,
                                 usec_t now)
{
    return rack_has_inputs(module) ? rack_input_quality(image, module, now)
                                   : rack_output_quality(image, module);
}

bool rack_has_inputs(const struct rack_module *module)
{
    return module->type != NULL && module->type->inputs.kind != CHANNEL_NONE;
}

bool rack_outputs_confirmed(const struct rack_module *module)
{
    return module->type != NULL && mpsu_holds_outputs(module->type) &&
           module->confirmed_words == mpsu_side_word_mask(&module->type->outputs);
}

uint32_t rack_words_to_read(const struct rack_module *module)
{
    uint32_t words = mpsu_side_word_mask(&module->type->inputs);
    return module->type->has_mask ? words & module->scan.mask : words;
}

uint32_t rack_words_to_ask(const struct rack_image *image, const struct rack_module *module,
                           uint32_t wanted)
{
    if (module->type->read_style == MPSU_READ_WHOLE) {
        return mpsu_side_word_mask(&module->type->inputs);
    }
    /* Where a long reply passes, nothing shows that a module has ignored its mask. Without gaps in
     * the mask, the words stand in the same places either way. */
    bool may_be_ignored = module->type->read_style == MPSU_READ_BY_MASK &&
                          image->framing.reply_size == MPSU_REPLY_AT_LEAST;
    return may_be_ignored ? UINT32_MAX >> __builtin_clz(wanted) : wanted;
}

static bool is_masked_out(const struct rack_module *module, unsigned word)
{
    return module->type->has_mask && (module->scan.mask >> word & 1U) == 0;
}

bool rack_input_is_known(const struct rack_module *module, unsigned word)
{
    return (module->read_words >> word & 1U) != 0 && !is_masked_out(module, word);
}

struct channel_value rack_channel_value(const struct rack_image *image,
                                        const struct channel *channel, usec_t now)
{
    const struct rack_module *module = rack_find_module(image, channel->module);
    struct channel_value value = {.value = NAN, .is_output = channel->is_output};
    if (module == NULL) {
        value.quality = image->discovered ? QUALITY_GONE : QUALITY_NOT_READ;
        value.assumed = value.unset = channel->is_output;
        return value;
    }
    unsigned word = mpsu_word_of(channel->kind, channel->number);
    if (channel->is_output) {
        value.value = mpsu_value_of(channel->kind, module->outputs, channel->number);
        value.quality = rack_output_quality(image, module);
        value.at = module->written_at;
        value.assumed = (module->confirmed_words >> word & 1U) == 0;
        value.unset = (module->unset_words >> word & 1U) != 0;
        return value;
    }
    value.quality = rack_input_quality(image, module, now);
    value.total = channel->kind == CHANNEL_COUNTERS ? (double)module->totals[word] : 0;
    if (rack_input_is_known(module, word)) {
        value.value = mpsu_value_of(channel->kind, module->inputs, channel->number);
        value.at = module->read_at;
    } else if (is_masked_out(module, word)) {
        value.quality = QUALITY_SCAN_STOPPED;
    }
    return value;
}
