#include "drivers/drivers.h"

#define DECLARE_DRIVER(name) extern const struct device_driver name##_driver;
#define LIST_DRIVER(name) [SECTION_OF(name)] = &name##_driver,

EACH_DEVICE_KIND(DECLARE_DRIVER)

static const struct device_driver *const drivers[SECTION_KINDS] = {EACH_DEVICE_KIND(LIST_DRIVER)};

const struct device_driver *drivers_find(const struct config_kind *kind)
{
    return drivers[kind->section];
}

void drivers_warn_of_strays(const struct config *config,
                            void (*warn)(void *context, const char *text), void *context)
{
    for (size_t kind = SECTION_FIRST_DEVICE; kind < SECTION_PAST_DEVICES; kind++) {
        drivers[kind]->life->warn_of_strays(config, warn, context);
    }
}
