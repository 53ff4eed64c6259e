/* The addresses of a rack's modules, for people. */
#include <stdio.h>

#include "base/memory.h"
#include "layout.h"
#include "modules.h"
#include "mpsu/names.h"

enum { DESCRIPTION_SIZE = 96 };

enum needs { ALWAYS, NEEDS_MASK, NEEDS_INPUTS, NEEDS_OUTPUTS };

static const struct {
    struct map_register fixed;
    enum needs needs;
} module_registers[] = {
    {{"quality", "", "0 good; otherwise the data is bad", MAP_INPUT(STATUS_QUALITY)}, ALWAYS},
    {{"result", "", "last exchange result", MAP_INPUT(STATUS_RESULT)}, ALWAYS},
    {{"test_code", "", "self-test code", MAP_INPUT(STATUS_TEST_CODE)}, ALWAYS},
    {{"age", "ms", "age of the data", MAP_INPUT(STATUS_AGE)}, ALWAYS},
    {{"errors", "", "error count, wrapping", MAP_INPUT(STATUS_ERRORS)}, ALWAYS},
    {{"type", "", "type index", MAP_INPUT(STATUS_TYPE)}, ALWAYS},
    {{"number", "", "logical number", MAP_INPUT(STATUS_NUMBER)}, ALWAYS},
    {{"confirmed", "", "1 if the rack has confirmed every output", MAP_INPUT(STATUS_CONFIRMED)},
     NEEDS_OUTPUTS},
    {{"confirmed_words", "", "a bit for each confirmed output word",
      MAP_INPUT(STATUS_CONFIRMED_WORDS)},
     NEEDS_OUTPUTS},
    {{"rejected_readings", "", "readings that were not borne out, wrapping",
      MAP_INPUT(STATUS_REJECTED)},
     NEEDS_INPUTS},
    {{"command", "", "1 read now, or send the outputs again; 2 self-test",
      MAP_HOLDING(CONTROL_COMMAND)},
     ALWAYS},
    {{"scan", "", "1 scanned; 0 read on demand", MAP_HOLDING(CONTROL_SCAN)}, ALWAYS},
    {{"timeout", "ms", "time-out", MAP_HOLDING(CONTROL_TIMEOUT)}, ALWAYS},
    {{"period", "ms", "scan period; 0 is as fast as the line allows", MAP_HOLDING(CONTROL_PERIOD)},
     ALWAYS},
    {{"mask", "", "channel mask", MAP_HOLDING(CONTROL_MASK)}, NEEDS_MASK},
};

static const struct mpsu_types *types_of(const struct map_lister *lister)
{
    return config_as_rack(lister->device->config)->types;
}

static bool is_writable(const struct map_lister *lister, const struct rack_module *module,
                        const struct layout_area *area, struct channel channel)
{
    return area->is_output &&
           (area->form == FORM_BIT
                ? tag_set_owner(lister->tags, &channel) == NULL
                : !module_word_is_owned(lister->tags, module, channel.number, 0));
}

static void list_item(const struct map_lister *lister, const struct rack_module *module,
                      const struct layout_area *area, unsigned item)
{
    static const char *const units[] = {
        [FORM_BIT] = "", [FORM_WORD] = "", [FORM_VOLTS] = "V", [FORM_MILLIVOLTS] = "mV"};
    const struct channel channel =
        mpsu_channel_of(module->type, module->id.number, area->is_output, item);
    enum channel_kind kind = channel.kind;
    const char *noun = area->is_output ? "output" : "input";
    char name[MAP_NAME_SIZE];
    char description[DESCRIPTION_SIZE];
    if (kind == CHANNEL_BITS && area->form == FORM_WORD) {
        snprintf(name, sizeof name, "%s.%s.%sword%u", device_name(lister->device),
                 mpsu_module_name(types_of(lister), module->id).text,
                 area->is_output && rack_has_inputs(module) ? "out" : "", item);
        snprintf(description, sizeof description, "%ss from %u, as bits", noun,
                 item * MPSU_BITS_PER_WORD);
    } else {
        bool is_raw = kind == CHANNEL_ANALOG && area->form == FORM_WORD;
        const char *suffix = is_raw ? ".raw" : area->form == FORM_MILLIVOLTS ? ".mv" : "";
        noun = kind != CHANNEL_COUNTERS ? noun : area->is_output ? "preset of counter" : "counter";
        snprintf(name, sizeof name, "%s.%s%s", device_name(lister->device),
                 mpsu_channel_name(types_of(lister), channel).text, suffix);
        snprintf(description, sizeof description, "%s %u%s", noun, item,
                 is_raw ? ", raw word" : "");
    }
    uint16_t address = (uint16_t)(module->base + area->offset + item * area->width);
    lister->visit(lister->context,
                  &(struct map_entry){name, area->table, address, layout_type(area->form),
                                      is_writable(lister, module, area, channel), units[area->form],
                                      description});
}

static void list_module(const struct map_lister *lister, const struct rack_module *module)
{
    const struct layout layout = layout_of(module->type);
    for (size_t i = 0; i < layout.count; i++) {
        for (unsigned item = 0; item < layout.areas[i].items; item++) {
            list_item(lister, module, &layout.areas[i], item);
        }
    }
    for (size_t i = 0; i < COUNT_OF(module_registers); i++) {
        enum needs needs = module_registers[i].needs;
        if ((needs != NEEDS_MASK || module->type->has_mask) &&
            (needs != NEEDS_INPUTS || rack_has_inputs(module)) &&
            (needs != NEEDS_OUTPUTS || mpsu_holds_outputs(module->type))) {
            map_list_register(lister, mpsu_module_name(types_of(lister), module->id).text,
                              module->base, &module_registers[i].fixed);
        }
    }
}

bool module_blocks_list(const struct map_lister *lister)
{
    static const struct map_register pair[] = {
        {"id", "", "type index * 256 + logical number", MAP_INPUT(0)},
        {"base", "", "base address; 0 if unmapped", MAP_INPUT(1)},
    };
    struct rack_image image;
    rack_device_snapshot(lister->device, &image);
    for (unsigned i = 0; i < image.listed_count; i++) {
        char owner[24];
        snprintf(owner, sizeof owner, "listed%u", i);
        map_list_register(lister, owner, FIRST_OWN_STATUS + 2 * i, &pair[0]);
        map_list_register(lister, owner, FIRST_OWN_STATUS + 2 * i, &pair[1]);
    }
    for (unsigned base = MPSU_FIRST_BASE; base <= MPSU_LAST_BASE; base += MPSU_BLOCK_SIZE) {
        const struct rack_module *module = rack_module_at_address(&image, (uint16_t)base);
        if (module != NULL) {
            list_module(lister, module);
        }
    }
    return image.discovered;
}

bool module_locate(const struct rack_module *module, struct channel channel,
                   enum config_table *table, uint16_t *address)
{
    if (module->base == 0) {
        return false;
    }
    const struct layout layout = layout_of(module->type);
    for (size_t i = 0; i < layout.count; i++) {
        const struct layout_area *area = &layout.areas[i];
        if (area->is_output == channel.is_output) {
            *table = area->table;
            *address = (uint16_t)(module->base + area->offset + channel.number * area->width);
            return true;
        }
    }
    return false;
}
