/* [sensor] and [tag] sections. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "build.h"
#include "mpsu/names.h"
#include "text.h"
#include "values.h"

struct sensor {
    const char *name;
    struct config_tag values; /* only the calibration and the unit */
};

struct builder {
    struct document *document;
    struct config *config;
    struct sensor *sensors; /* by name */
    size_t sensor_count;
    struct claim *claims;
    size_t claim_count;
};

static int by_name(const void *left, const void *right)
{
    return strcmp(((const struct sensor *)left)->name, ((const struct sensor *)right)->name);
}

static bool build_sensors(struct builder *builder)
{
    const struct section_list *list = &builder->document->sections[SECTION_SENSOR];
    for (size_t i = 0; i < list->count; i++) {
        builder->sensors[i].name = list->items[i].name;
        if (!config_fill(builder->document, &list->items[i], &builder->sensors[i].values)) {
            return false;
        }
    }
    qsort(builder->sensors, builder->sensor_count, sizeof *builder->sensors, by_name);
    return true;
}

static bool unknown_sensor(const struct builder *builder, const struct entry *entry)
{
    struct error *error = builder->document->error;
    struct suggestion nearest = {.typed = entry->value};
    for (size_t i = 0; i < builder->sensor_count; i++) {
        suggestion_consider(&nearest, builder->sensors[i].name);
    }
    error_set(error, "there is no [sensor %s]", config_excerpt(entry->value).text);
    if (nearest.name != NULL) {
        error_set(error, "%s; did you mean \"%s\"?", error->text, nearest.name);
    }
    return config_entry_fault(builder->document, entry);
}

static bool apply_sensor(const struct builder *builder, const struct section *section,
                         struct config_tag *tag)
{
    const struct entry *entry = config_entry(section, "sensor");
    if (entry == NULL) {
        return true;
    }
    if (config_entry(section, "calibration") != NULL) {
        return config_fault(builder->document, entry->line,
                            "sensor: the tag has its own calibration on line %u; keep one of them",
                            config_line(section, "calibration"));
    }
    const struct sensor wanted = {.name = entry->value};
    const struct sensor *sensor =
        bsearch(&wanted, builder->sensors, builder->sensor_count, sizeof wanted, by_name);
    if (sensor == NULL) {
        return unknown_sensor(builder, entry);
    }
    memcpy(tag->calibration, sensor->values.calibration, sizeof tag->calibration);
    if (config_entry(section, "unit") == NULL && sensor->values.unit != NULL) {
        free(tag->unit);
        tag->unit = memory_copy_text(sensor->values.unit);
    }
    return true;
}

static bool check_mask(const struct builder *builder, const struct section *section,
                       const struct config_rack *rack, struct mpsu_channel source)
{
    if (source.is_output || !mpsu_type_of(rack->types, source.module.index)->has_mask ||
        (config_module_for(rack, source.module).scan.mask >> source.number & 1) != 0) {
        return true;
    }
    const struct section *module =
        config_module_section(builder->document, builder->config, rack, source.module);
    return config_fault(builder->document, config_line(section, "source"),
                        "source: %s is never read, since the mask on line %u leaves it out",
                        mpsu_channel_name(rack->types, source).text, config_line(module, "mask"));
}

/* A key that the source rules out. */
static bool misfit(const struct builder *builder, const struct section *section,
                   const struct config_tag *tag, const char *key, const char *need)
{
    return config_fault(builder->document, config_line(section, key),
                        "%s = %s needs %s, but the source on line %u is %s", key,
                        config_entry(section, key)->value, need, config_line(section, "source"),
                        mpsu_channel_name(&builder->config->types, tag->source).text);
}

static bool check_mode(const struct builder *builder, const struct section *section,
                       const struct config_tag *tag)
{
    enum mpsu_kind kind = tag->source.kind;
    if (tag->mode == TAG_TOTAL && (tag->source.is_output || kind != MPSU_COUNTERS)) {
        return misfit(builder, section, tag, "mode", "a counter input");
    }
    if (tag->mode == TAG_RATE && (tag->source.is_output || kind == MPSU_BITS)) {
        return misfit(builder, section, tag, "mode", "a counter, analog or word input");
    }
    return true;
}

static bool holds_bits(enum config_table table)
{
    return table == TABLE_COILS || table == TABLE_DISCRETE_INPUTS;
}

static enum config_table default_table(const struct config_tag *tag)
{
    if (tag->type == TAG_BIT) {
        return tag->source.is_output ? TABLE_COILS : TABLE_DISCRETE_INPUTS;
    }
    return tag->source.is_output ? TABLE_HOLDING : TABLE_INPUT;
}

/* The type and the table each follow from the source and from the other. */
static bool settle_layout(const struct builder *builder, const struct section *section,
                          struct config_tag *tag)
{
    bool is_discrete = tag->source.kind == MPSU_BITS && tag->bits == 1;
    if (tag->bits > 1 && config_entry(section, "type") == NULL) {
        tag->type = TAG_UINT16;
    }
    bool has_table = config_entry(section, "table") != NULL;
    if (config_entry(section, "type") == NULL && is_discrete) {
        tag->type = has_table && !holds_bits(tag->table) ? TAG_UINT16 : TAG_BIT;
    }
    if (tag->type == TAG_BIT && !is_discrete) {
        return misfit(builder, section, tag, "type", "a discrete channel");
    }
    if (!has_table) {
        tag->table = default_table(tag);
    }
    if (holds_bits(tag->table) && !is_discrete) {
        return misfit(builder, section, tag, "table", "a discrete channel");
    }
    if (holds_bits(tag->table) != (tag->type == TAG_BIT)) {
        return config_fault(builder->document, config_line(section, "table"),
                            "table: the type on line %u needs %s", config_line(section, "type"),
                            tag->type == TAG_BIT ? "coil or discrete" : "input or holding");
    }
    tag->status_table = tag->type == TAG_BIT ? TABLE_INPUT : tag->table;
    return true;
}

static bool check_limits(struct document *document, const struct section *section,
                         const struct config_tag *tag)
{
    if (tag->min > tag->max) {
        return config_fault(document, config_line(section, "max"),
                            "max: %g is below min, which is %g on line %u", tag->max, tag->min,
                            config_line(section, "min"));
    }
    if (tag->hysteresis < 0 || tag->deadband < 0) {
        const char *key = tag->hysteresis < 0 ? "hysteresis" : "deadband";
        return config_fault(document, config_line(section, key), "%s cannot be negative", key);
    }
    if (tag->hysteresis > tag->max - tag->min) {
        return config_fault(document, config_line(section, "hysteresis"),
                            "hysteresis: %g is more than the span from min to max, so an alarm "
                            "could never clear",
                            tag->hysteresis);
    }
    return true;
}

static void claim_addresses(struct builder *builder, const struct section *section,
                            const struct config_rack *rack, const struct config_tag *tag)
{
    if (tag->has_address) {
        builder->claims[builder->claim_count++] = (struct claim){section->name,
                                                                 rack,
                                                                 tag->table,
                                                                 tag->address,
                                                                 config_tag_width(tag->type),
                                                                 config_line(section, "address")};
    }
    if (tag->has_status_address) {
        builder->claims[builder->claim_count++] =
            (struct claim){section->name,       rack, tag->status_table,
                           tag->status_address, 1,    config_line(section, "status_address")};
    }
}

static struct config_tag *append_tag(struct config_rack *rack, const struct section *section,
                                     const char *file, struct mpsu_channel source)
{
    rack->tags = config_make_room(rack->tags, rack->tag_count, sizeof *rack->tags);
    rack->tags[rack->tag_count] =
        (struct config_tag){.name = memory_copy_text(section->name),
                            .unit = memory_copy_text(""),
                            .description = memory_copy_text(""),
                            .source = source,
                            .file = file,
                            .line = section->line,
                            .bits = 1,
                            .scale.shunt = 250,
                            .decimals = source.kind == MPSU_ANALOG ? 2 : 0,
                            .has_address = config_entry(section, "address") != NULL,
                            .has_status_address = config_entry(section, "status_address") != NULL,
                            .type = TAG_FLOAT32,
                            .rate_window_ms = 1000,
                            .calibration = {0, 1},
                            .min = -INFINITY,
                            .max = INFINITY,
                            .record_period_ms = 10000};
    return &rack->tags[rack->tag_count++];
}

static bool build_tag(struct builder *builder, const struct section *section)
{
    struct document *document = builder->document;
    const struct entry *entry = config_entry(section, "source");
    const char *channel = entry->value;
    struct mpsu_channel source;
    struct config_rack *rack = config_take_rack(builder->config, &channel, document->error);
    if (rack == NULL ||
        !mpsu_parse_channel(rack->types, config_excerpt(channel).text, &source, document->error)) {
        return config_entry_fault(document, entry);
    }
    struct config_tag *tag = append_tag(rack, section, builder->config->files[0], source);
    if (!config_fill(document, section, tag) || !apply_sensor(builder, section, tag) ||
        !check_mask(builder, section, rack, source) || !check_mode(builder, section, tag) ||
        !settle_layout(builder, section, tag) || !check_limits(document, section, tag)) {
        return false;
    }
    if (config_entry(section, "low") == NULL) {
        tag->scale.low = tag->scale.signal.from;
        tag->scale.high = tag->scale.signal.to;
    }
    if (config_entry(section, "states") != NULL) {
        struct items items;
        config_items(config_entry(section, "states")->value, ",", &items, document->error);
        tag->states = memory_new(1U << tag->bits, sizeof *tag->states);
        for (size_t i = 0; i < 1U << tag->bits; i++) {
            tag->states[i] = memory_copy_text(i < items.count ? config_trim(items.at[i]) : "");
        }
        config_items_free(&items);
    }
    claim_addresses(builder, section, rack, tag);
    return true;
}

bool config_build_tags(struct document *document, struct config *config)
{
    const struct section_list *tags = &document->sections[SECTION_TAG];
    size_t sensor_count = document->sections[SECTION_SENSOR].count;
    struct builder builder = {.document = document,
                              .config = config,
                              .sensors = memory_new(sensor_count, sizeof *builder.sensors),
                              .sensor_count = sensor_count,
                              .claims = memory_new(2 * tags->count, sizeof *builder.claims)};
    bool ok = build_sensors(&builder);
    for (size_t i = 0; ok && i < tags->count; i++) {
        ok = build_tag(&builder, &tags->items[i]);
    }
    ok = ok && config_check_claims(document, builder.claims, builder.claim_count);
    for (size_t i = 0; i < sensor_count; i++) {
        free(builder.sensors[i].values.unit);
    }
    free(builder.sensors);
    free(builder.claims);
    return ok;
}

const char *config_state_name(const struct config_tag *tag, double value)
{
    bool is_state = tag->states != NULL && value >= 0 && value < (1U << tag->bits);
    return is_state && value == floor(value) ? tag->states[(size_t)value] : NULL;
}
