#include "report/values.h"

#include "labels.h"
#include "map/listing.h"
#include "mpsu/names.h"
#include "reading.h"
#include "report/json.h"
#include "report/map.h"
#include "report/status.h"

/* A rack at one moment. */
struct scene {
    const struct map_unit *unit;
    struct rack_image image;
    usec_t now;
    const struct report_labels *labels; /* NULL if they are not wanted */
};

static json_t *channel_view(const struct scene *scene, struct mpsu_channel channel)
{
    static const char *const kinds[] = {[MPSU_BITS] = "bit",
                                        [MPSU_ANALOG] = "analog",
                                        [MPSU_WORDS] = "word",
                                        [MPSU_COUNTERS] = "counter"};
    const struct rack_image *image = &scene->image;
    const struct rack_module *module = rack_find_module(image, channel.module);
    enum mpsu_kind kind = channel.kind;

    json_t *view = json_object();
    report_put(view, "name", report_channel_name(scene->unit, channel));
    report_put_reading(view, channel, rack_channel_value(image, channel, scene->now));
    report_put(view, "unit", json_string(kind == MPSU_ANALOG ? "V" : ""));
    report_put(view, "kind", json_string(kinds[kind]));
    report_put(view, "module", json_string(mpsu_module_name(image->types, channel.module).text));
    report_put(view, "channel", json_integer(channel.number));
    report_put(view, "unit_id", json_integer(scene->unit->id));
    if (kind == MPSU_COUNTERS && !channel.is_output && module != NULL) {
        report_put(view, "total", report_count(module->totals[channel.number]));
    }
    enum config_table table;
    uint16_t address;
    if (module != NULL && map_locate(module, channel, &table, &address)) {
        report_put_address(view, table, address);
    }
    if (scene->labels != NULL) {
        report_put_labels(view, scene->labels, channel);
    }
    return view;
}

static void append_module(const struct scene *scene, const struct rack_module *module,
                          json_t *values)
{
    const struct mpsu_type *type = module->type;
    for (uint8_t number = 0; number < type->inputs.channels; number++) {
        if (!type->has_mask || (module->scan.mask >> number & 1) != 0) {
            const struct mpsu_channel input =
                mpsu_channel_of(type, module->id.number, false, number);
            json_array_append_new(values, channel_view(scene, input));
        }
    }
    for (uint8_t number = 0; mpsu_holds_outputs(type) && number < type->outputs.channels;
         number++) {
        const struct mpsu_channel output = mpsu_channel_of(type, module->id.number, true, number);
        json_array_append_new(values, channel_view(scene, output));
    }
}

static bool covers(const struct report_target *target, const struct rack_module *module)
{
    return module->type != NULL &&
           (target->kind == REPORT_RACK || mpsu_same_id(module->id, target->channel.module));
}

uint64_t report_unscanned_slots(const struct report_target *target)
{
    uint64_t slots = 0;
    const struct rack_image *image = rack_lock(target->unit->rack);
    for (size_t slot = 0; slot < image->module_count && !target->channel.is_output; slot++) {
        const struct rack_module *module = &image->modules[slot];
        if (covers(target, module) && module->present && !module->scan.scan &&
            rack_has_inputs(module)) {
            slots |= rack_slot_bit(slot);
        }
    }
    rack_unlock(target->unit->rack);
    return slots;
}

static bool is_discovered(const struct map_unit *unit, const struct rack_image *image,
                          struct error *error)
{
    return image->discovered || error_set(error, "rack %s has not answered yet: %s",
                                          rack_name(unit->rack), report_rack_trouble(image));
}

const struct rack_module *report_find_module(const struct map_unit *unit,
                                             const struct rack_image *image, struct mpsu_id id,
                                             struct error *error)
{
    if (!is_discovered(unit, image, error)) {
        return NULL;
    }
    const struct rack_module *module = rack_find_module(image, id);
    if (module == NULL) {
        error_set(error, "rack %s has no %s; it has", rack_name(unit->rack),
                  mpsu_module_name(image->types, id).text);
        for (size_t i = 0; i < image->listed_count; i++) {
            error_set(error, "%s%s %s", error->text, i > 0 ? "," : "",
                      mpsu_module_name(image->types, image->modules[image->listed[i]].id).text);
        }
        error_set(error, "%s%s", error->text, image->listed_count == 0 ? " no modules" : "");
    }
    return module;
}

static json_t *read_tag(const struct report_target *target, usec_t now)
{
    const struct map_unit *unit = target->unit;
    const struct rack_image *image = rack_lock(unit->rack);
    struct tag_reading reading = tag_read(unit->tags, target->tag, image, now);
    rack_unlock(unit->rack);
    return report_tag(unit, target->tag, reading);
}

static bool append_values(const struct report_target *target, usec_t now,
                          const struct report_labels *labels, json_t *values, struct error *error)
{
    if (target->kind == REPORT_TAG) {
        json_array_append_new(values, read_tag(target, now));
        return true;
    }
    struct scene scene = {.unit = target->unit, .now = now, .labels = labels};
    rack_snapshot(target->unit->rack, &scene.image);
    if (target->kind == REPORT_RACK
            ? !is_discovered(scene.unit, &scene.image, error)
            : report_find_module(scene.unit, &scene.image, target->channel.module, error) == NULL) {
        return false;
    }
    if (target->kind == REPORT_CHANNEL) {
        json_array_append_new(values, channel_view(&scene, target->channel));
        return true;
    }
    for (size_t slot = 0; slot < scene.image.module_count; slot++) {
        if (covers(target, &scene.image.modules[slot])) {
            append_module(&scene, &scene.image.modules[slot], values);
        }
    }
    return true;
}

bool report_values(const struct report_target *target, usec_t now, json_t *values,
                   struct error *error)
{
    return append_values(target, now, NULL, values, error);
}

bool report_values_with_tags(const struct report_target *target, usec_t now, json_t *values,
                             struct error *error)
{
    struct report_labels *labels = report_labels_new(target);
    bool is_found = append_values(target, now, labels, values, error);
    report_labels_free(labels);
    return is_found;
}
