#include "report/values.h"

#include "map/listing.h"
#include "mpsu/names.h"
#include "report/json.h"
#include "report/map.h"
#include "report/search.h"
#include "report/status.h"

enum { TAGS_PER_LOCK = 32 };

/* A rack at one moment. */
struct scene {
    const struct map_unit *unit;
    struct rack_image image;
    usec_t now;
};

struct tag_page {
    const struct report_tag_filter *filter;
    const struct map_unit *unit;
    size_t total;
    json_t *tags;
};

static json_t *full_name(const struct map_unit *unit, struct mpsu_channel channel)
{
    char name[CONFIG_MAX_NAME + sizeof(struct mpsu_name) + 1];
    snprintf(name, sizeof name, "%s.%s", rack_name(unit->rack),
             mpsu_channel_name(rack_types(unit->rack), channel).text);
    return report_text(name);
}

static void put_reading(json_t *view, struct mpsu_channel channel, struct rack_value reading)
{
    bool good = reading.quality == QUALITY_GOOD;
    report_put(view, "value", good ? report_number(reading.value) : json_null());
    report_put(view, "last_value", report_number(reading.value));
    report_put_code(view, "quality", reading.quality, rack_quality_text(reading.quality));
    report_put(view, "age_ms", report_age(reading.assumed ? 0 : reading.at, clock_now()));
    report_put(view, "output", json_boolean(channel.is_output));
    report_put(view, "assumed", json_boolean(reading.assumed));
}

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
    report_put(view, "name", full_name(scene->unit, channel));
    put_reading(view, channel, rack_channel_value(image, channel, scene->now));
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
    return view;
}

static json_t *tag_view(const struct map_unit *unit, const struct config_tag *tag,
                        struct tag_reading reading)
{
    json_t *view = json_object();
    report_put(view, "name", report_text(tag->name));
    put_reading(view, tag->source, reading.source);
    report_put(view, "unit", report_text(tag->unit));
    report_put(view, "description", report_text(tag->description));
    report_put(view, "source", full_name(unit, tag->source));
    report_put(view, "type", json_string(map_type_name(tag->type)));
    report_put(view, "min", report_number(tag->min));
    report_put(view, "max", report_number(tag->max));
    report_put_code(view, "status", reading.status, tag_status_text(reading.status));
    report_put(view, "recorded", json_boolean(tag->record != RECORD_OFF));
    report_put(view, "unit_id", json_integer(unit->id));
    if (tag->has_address) {
        report_put_address(view, tag->table, tag->address);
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
    return tag_view(unit, target->tag, reading);
}

bool report_values(const struct report_target *target, usec_t now, json_t *values,
                   struct error *error)
{
    if (target->kind == REPORT_TAG) {
        json_array_append_new(values, read_tag(target, now));
        return true;
    }
    struct scene scene = {.unit = target->unit, .now = now};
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

void report_each_tag(const struct map_unit *unit,
                     void (*visit)(void *context, const struct config_tag *tag,
                                   struct tag_reading reading),
                     void *context)
{
    const struct config_rack *config = tag_set_config(unit->tags);
    for (size_t first = 0; first < config->tag_count; first += TAGS_PER_LOCK) {
        size_t left = config->tag_count - first;
        size_t count = left < TAGS_PER_LOCK ? left : TAGS_PER_LOCK;
        struct tag_reading readings[TAGS_PER_LOCK];
        const struct rack_image *image = rack_lock(unit->rack);
        usec_t now = clock_now();
        for (size_t i = 0; i < count; i++) {
            readings[i] = tag_read(unit->tags, &config->tags[first + i], image, now);
        }
        rack_unlock(unit->rack);
        for (size_t i = 0; i < count; i++) {
            visit(context, &config->tags[first + i], readings[i]);
        }
    }
}

static void offer_tag(void *context, const struct config_tag *tag, struct tag_reading reading)
{
    struct tag_page *page = context;
    const struct report_tag_filter *filter = page->filter;
    if ((filter->only_abnormal && reading.status == TAG_IN_RANGE) ||
        (filter->only_recorded && tag->record == RECORD_OFF) ||
        !(report_text_has(tag->name, filter->text) ||
          report_text_has(tag->description, filter->text))) {
        return;
    }
    if (page->total++ >= filter->offset && json_array_size(page->tags) < filter->limit) {
        json_array_append_new(page->tags, tag_view(page->unit, tag, reading));
    }
}

json_t *report_tags(const struct map *map, const struct report_tag_filter *filter)
{
    struct tag_page page = {.filter = filter, .tags = json_array()};
    for (size_t i = 0; i < map->unit_count; i++) {
        page.unit = &map->units[i];
        if (filter->unit == NULL || filter->unit == page.unit) {
            report_each_tag(page.unit, offer_tag, &page);
        }
    }
    return json_pack("{sIso}", "total", (json_int_t)page.total, "tags", page.tags);
}
