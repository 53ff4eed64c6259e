/* What the sections of all kinds of device have in common. */
#include <string.h>

#include "base/memory.h"
#include "build.h"
#include "config/kind.h"
#include "values.h"

bool config_fill_device(struct document *document, const struct section *section, size_t place,
                        struct config_device *device)
{
    const struct config_kind *kind = config_kind_of(section->kind);
    *device = (struct config_device){
        .name = memory_copy_text(section->name[0] != '\0' ? section->name : kind->rule.word),
        .kind = kind,
        .port = {.baud = 9600, .parity = PORT_PARITY_NONE, .stop_bits = 1},
        .unit = (uint8_t)(place + 1),
        .timeout_ms = 3000};
    if (strpbrk(device->name, "./" BLANKS) != NULL) {
        document->sections[section->kind].is_partial = true;
        config_fault(document, section->line, "a %s's name cannot hold a dot, a slash or a space",
                     kind->noun);
    }
    if (!config_fill(document, section, device)) {
        return false;
    }
    config_check_port(document, section, &device->port);
    return true;
}

const struct section *config_device_section(const struct document *document, size_t place)
{
    for (enum section_kind kind = SECTION_FIRST_DEVICE; kind < SECTION_PAST_DEVICES; kind++) {
        if (place < document->sections[kind].count) {
            return &document->sections[kind].items[place];
        }
        place -= document->sections[kind].count;
    }
    return NULL;
}

bool config_may_lack_device(const struct document *document)
{
    bool is_partial = false;
    for (enum section_kind kind = SECTION_FIRST_DEVICE; kind < SECTION_PAST_DEVICES; kind++) {
        is_partial |= document->sections[kind].is_partial;
    }
    return is_partial;
}

void config_build_devices(struct document *document, struct config *config)
{
    config->devices = memory_new(CONFIG_MAX_DEVICES, sizeof(struct config_device *));
    for (size_t i = 0; i < config->rack_count; i++) {
        config->devices[config->device_count++] = &config->racks[i].device;
    }
    for (const struct section *section;
         (section = config_device_section(document, config->device_count)) != NULL;) {
        if (config->device_count == CONFIG_MAX_DEVICES) {
            document->sections[section->kind].is_partial = true;
            config_fault(document, section->line, "too many devices in all; the limit is %d",
                         CONFIG_MAX_DEVICES);
            return;
        }
        const struct config_kind *kind = config_kind_of(section->kind);
        struct config_device *device = memory_new(1, kind->size);
        if (kind->defaults != NULL) {
            memcpy(device, kind->defaults, kind->size);
        }
        config_fill_device(document, section, config->device_count, device);
        config->devices[config->device_count++] = device;
    }
}

struct config_device *config_find_device(const struct config *config, const char *name,
                                         size_t length)
{
    for (size_t i = 0; i < config->device_count; i++) {
        const char *own = config->devices[i]->name;
        if (strncmp(own, name, length) == 0 && own[length] == '\0') {
            return config->devices[i];
        }
    }
    return NULL;
}
