/* What is legal in a configuration, but probably not what a plant wants. */
#include "config/kind.h"

struct warner {
    const struct config_device *device;
    void (*warn)(void *context, const char *text);
    void *context;
};

static void warn_with_heading(void *context, const char *text)
{
    const struct warner *warner = context;
    struct error line;
    error_set(&line, "[%s %s] %s", warner->device->kind->rule.word, warner->device->name, text);
    warner->warn(warner->context, line.text);
}

void config_warnings(const struct config *config, void (*warn)(void *context, const char *text),
                     void *context)
{
    for (size_t i = 0; i < config->warning_count; i++) {
        warn(context, config->warnings[i]);
    }
    for (size_t i = 0; i < config->device_count; i++) {
        const struct config_device *device = config->devices[i];
        device->kind->warn(config, device, warn_with_heading,
                           &(struct warner){device, warn, context});
    }
}
