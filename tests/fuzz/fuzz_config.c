/* Any bytes give either a fault with a place, or a configuration that keeps the reader's promises.
 */
#include <stdlib.h>
#include <string.h>

#include "../../src/rack-driver/layout.h"
#include "config/config.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void require(bool condition)
{
    if (!condition) {
        abort();
    }
}

static void check_tag(const struct mpsu_types *types, const struct config_tag *tag)
{
    const struct mpsu_type *type = mpsu_type_of(types, tag->source.module.index);
    const struct mpsu_side *side = tag->source.is_output ? &type->outputs : &type->inputs;
    unsigned end = tag->address + config_tag_width(tag->type);
    require(tag->name[0] != '\0' && strlen(tag->name) <= CONFIG_MAX_TAG_NAME);
    require(tag->source.number < side->channels && tag->source.kind == side->kind);
    require(!tag->has_address || (tag->address >= 100 && end <= 1000) ||
            (tag->address >= 52000 && end <= 65536));
    require((tag->type == TAG_BIT) ==
            (tag->table == TABLE_COILS || tag->table == TABLE_DISCRETE_INPUTS));
    require(tag->min <= tag->max && tag->hysteresis >= 0);
}

static void check_rack(const struct config_rack *rack)
{
    require(rack->device.unit >= 1 && rack->device.unit <= 247 && rack->device.port.path != NULL);
    require(rack->device.name[0] != '\0' && strpbrk(rack->device.name, "./ \t\n") == NULL);
    for (size_t i = 0; i < rack->module_count; i++) {
        const struct mpsu_type *type = mpsu_type_of(rack->types, rack->modules[i].id.index);
        require((uint64_t)rack->modules[i].safe_words >> mpsu_side_words(&type->outputs) == 0);
    }
    for (size_t i = 0; i < rack->device.tag_count; i++) {
        check_tag(rack->types, &rack->device.tags[i]);
    }
}

static void check_type(const struct mpsu_types *types, const struct mpsu_type *type)
{
    const struct layout layout = layout_of(type);
    for (size_t i = 0; i < layout.count; i++) {
        const struct layout_area *area = &layout.areas[i];
        require(area->offset + area->items * area->width <= STATUS_QUALITY);
    }
    require(type->index != 0 && mpsu_type_of(types, type->index) == type);
    require(mpsu_type_named(types, type->name) == type);
    require(mpsu_side_words(&type->inputs) <= MPSU_MAX_WORDS);
    require(mpsu_side_words(&type->outputs) <= MPSU_MAX_WORDS);
    require(!type->has_mask || type->inputs.channels <= MPSU_MASK_CHANNELS);
}

static void no_change_expected(void *context, const char *change)
{
    (void)context;
    (void)change;
    abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct error error = {""};
    struct config *config = config_parse("f", bytes, size, &error);
    if (config == NULL) {
        require(strncmp(error.text, "f:", 2) == 0 && error.text[2] >= '1' && error.text[2] <= '9');
        require(strpbrk(error.text, "\n\r\x1B") == NULL);
        return 0;
    }
    for (size_t i = 0; i < config->rack_count; i++) {
        check_rack(&config->racks[i]);
    }
    for (size_t row = 0; row < config->types.count; row++) {
        check_type(&config->types, &config->types.rows[row]);
    }
    require(config_suits_running_types(config, config, &error));
    config_restart_changes(config, config, no_change_expected, NULL);
    config_free(config);
    return 0;
}
