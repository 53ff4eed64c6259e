#include "report/map.h"

#include <math.h>

#include "map/listing.h"
#include "reading.h"
#include "report/json.h"

const char *const report_map_keys[] = {"name",        "unit_id",    "table",  "address",
                                       "reference",   "type",       "access", "unit",
                                       "description", "word_order", NULL};

const char *const report_tag_map_keys[] = {"name",
                                           "unit_id",
                                           "table",
                                           "address",
                                           "reference",
                                           "type",
                                           "access",
                                           "unit",
                                           "description",
                                           "word_order",
                                           "low",
                                           "high",
                                           "min",
                                           "max",
                                           "decimals",
                                           "status_table",
                                           "status_address",
                                           "status_reference",
                                           "source",
                                           NULL};

struct listing {
    const struct map_unit *unit;
    void (*visit)(void *context, json_t *row);
    void *context;
};

void report_put_address(json_t *view, enum config_table table, uint16_t address)
{
    report_put(view, "table", json_string(map_table_name(table)));
    report_put(view, "address", json_integer(address));
    report_put(view, "reference", json_sprintf("%06u", map_reference(table, address)));
}

static json_t *row_of(const struct map_unit *unit, const struct map_entry *entry)
{
    const char *order = unit->word_order == CONFIG_HIGH_FIRST ? "high_first" : "low_first";
    json_t *row = json_object();
    report_put(row, "name", report_text(entry->name));
    report_put(row, "unit_id", json_integer(unit->id));
    report_put_address(row, entry->table, entry->address);
    report_put(row, "type", json_string(map_type_name(entry->type)));
    report_put(row, "access", json_string(entry->writable ? "rw" : "r"));
    report_put(row, "unit", report_text(entry->unit));
    report_put(row, "description", report_text(entry->description));
    report_put(row, "word_order",
               config_tag_width(entry->type) > 1 ? json_string(order) : json_null());
    return row;
}

static void visit_entry(void *context, const struct map_entry *entry)
{
    const struct listing *listing = context;
    json_t *row = row_of(listing->unit, entry);
    listing->visit(listing->context, row);
    json_decref(row);
}

bool report_map(const struct map *map, const struct map_unit *unit,
                void (*visit)(void *context, json_t *row), void *context, struct error *error)
{
    bool complete = true;
    for (size_t i = 0; i < map->unit_count; i++) {
        struct listing listing = {&map->units[i], visit, context};
        if (unit != NULL && unit != listing.unit) {
            continue;
        }
        struct rack_image image;
        rack_snapshot(listing.unit->rack, &image);
        map_list(listing.unit->tags, &image, visit_entry, &listing);
        if (!image.discovered) {
            complete = error_set(error,
                                 "the map lacks the modules of rack %s, which has not "
                                 "answered yet",
                                 rack_name(listing.unit->rack));
        }
    }
    return complete;
}

static void put_status_address(json_t *row, const struct config_tag *tag)
{
    bool has = tag->has_status_address;
    unsigned reference = map_reference(tag->status_table, tag->status_address);
    report_put(row, "status_table",
               has ? json_string(map_table_name(tag->status_table)) : json_null());
    report_put(row, "status_address", has ? json_integer(tag->status_address) : json_null());
    report_put(row, "status_reference", has ? json_sprintf("%06u", reference) : json_null());
}

static json_t *tag_row(const struct map_unit *unit, const struct config_tag *tag)
{
    const struct map_entry entry = map_tag_entry(unit->tags, tag);
    json_t *row = row_of(unit, &entry);
    if (!tag->has_address) {
        report_put(row, "table", json_null());
        report_put(row, "address", json_null());
        report_put(row, "reference", json_null());
    }
    /* The ends of a signal are no range for its rate. */
    bool has_range = tag->scale.signal.kind != SIGNAL_NONE && tag->mode == TAG_VALUE;
    report_put(row, "low", report_number(has_range ? tag->scale.low : NAN));
    report_put(row, "high", report_number(has_range ? tag->scale.high : NAN));
    report_put(row, "min", report_number(tag->min));
    report_put(row, "max", report_number(tag->max));
    report_put(row, "decimals", json_integer(tag->decimals));
    put_status_address(row, tag);
    report_put(row, "source", report_channel_name(unit, tag->source));
    return row;
}

bool report_tag_map(const struct map *map, const struct map_unit *unit,
                    void (*visit)(void *context, json_t *row), void *context, struct error *error)
{
    (void)error;
    for (const struct map_unit *each = map->units; each < map->units + map->unit_count; each++) {
        const struct config_rack *rack = tag_set_config(each->tags);
        for (size_t i = 0; (unit == NULL || unit == each) && i < rack->tag_count; i++) {
            if (rack->tags[i].has_address || rack->tags[i].has_status_address) {
                json_t *row = tag_row(each, &rack->tags[i]);
                visit(context, row);
                json_decref(row);
            }
        }
    }
    return true;
}
