/* Copies what the pure parts say into the image, and tells its observer. */
#include "worker.h"

void publish_module(struct rack *rack, size_t slot)
{
    struct rack_module *module = &rack->image.modules[slot];
    outputs_publish(rack->outputs, slot, module);
    /* Whether these still hold is known only when the rack, or the module, is back. */
    if (!rack->image.link_up || !module->present) {
        module->confirmed_words = 0;
    }
    if (rack->observer.module_changed != NULL && module->type != NULL) {
        rack->observer.module_changed(rack->observer.context, module->id, clock_now());
    }
}

void publish_modules(struct rack *rack)
{
    for (size_t slot = 0; slot < rack->image.module_count; slot++) {
        publish_module(rack, slot);
    }
}

void publish_watchdog(struct rack *rack)
{
    const struct watchdog_memory memory = watchdog_memory(&rack->watchdog);
    rack->image.watchdog_armed = memory.is_armed;
    rack->image.watchdog_tripped = memory.is_tripped;
    rack->image.watchdog_latched = watchdog_is_latched(&rack->watchdog);
}
