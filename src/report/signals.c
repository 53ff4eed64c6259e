#include "report/signals.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "config/columns.h"
#include "map/listing.h"
#include "report/json.h"
#include "report/status.h"
#include "report/views.h"

struct listing {
    void (*visit)(void *context, json_t *row);
    void *context;
    json_t *names; /* of all tags, as a set */
};

/* For the blank rows of one device. */
struct vacancies {
    const struct listing *listing;
    const struct config_device *device;
    json_t *tagged; /* the names of channels, as a set */
    /* Past the last tag of each area, and not in a gap: a master may still write to the address of
     * a tag that has been removed. */
    unsigned next[TABLE_COUNT][2];
};

static void list_tag(const struct listing *listing, const struct config_device *device,
                     const struct config_tag *tag)
{
    json_t *row = json_object();
    for (size_t column = 0; config_column_at(column) != NULL; column++) {
        bool is_number;
        char *cell = config_cell_of(device, tag, column, &is_number);
        if (cell != NULL) {
            report_put(row, config_column_at(column),
                       is_number ? report_number(strtod(cell, NULL)) : report_text(cell));
        }
        free(cell);
    }
    listing->visit(listing->context, row);
    json_decref(row);
}

static void occupy(struct vacancies *vacancies, enum config_table table, unsigned address,
                   unsigned width)
{
    unsigned *next = &vacancies->next[table][address >= CONFIG_HIGH_TAGS];
    *next = address + width > *next ? address + width : *next;
}

static struct vacancies find_vacancies(const struct listing *listing,
                                       const struct config_device *device)
{
    struct vacancies vacancies = {listing, device, .tagged = json_object()};
    for (size_t table = 0; table < TABLE_COUNT; table++) {
        vacancies.next[table][0] = CONFIG_LOW_TAGS;
        vacancies.next[table][1] = CONFIG_HIGH_TAGS;
    }
    for (size_t i = 0; i < device->tag_count; i++) {
        const struct config_tag *tag = &device->tags[i];
        if (tag->has_address) {
            occupy(&vacancies, tag->table, tag->address, config_tag_width(tag->type));
            occupy(&vacancies, config_tag_table(tag, true), tag->address,
                   config_tag_width(tag->type));
        }
        if (tag->has_status_address) {
            occupy(&vacancies, tag->status_table, tag->status_address, 1);
            occupy(&vacancies, tag->is_also_holding ? TABLE_HOLDING : tag->status_table,
                   tag->status_address, 1);
        }
        struct channel channel = tag->source;
        for (unsigned bit = 0; bit < tag->bits; bit++, channel.number++) {
            report_put(vacancies.tagged, config_channel_name(device, &channel).text, json_true());
        }
    }
    return vacancies;
}

/* Where both areas are full, the row has none. */
static void put_free_address(struct vacancies *vacancies, struct channel channel, json_t *row)
{
    static const unsigned ends[] = {MPSU_FIRST_BASE, UINT16_MAX + 1};
    enum config_tag_type type = channel.kind == CHANNEL_BITS ? TAG_BIT : TAG_FLOAT32;
    enum config_table table = config_usual_table(type, channel.is_output);
    unsigned width = config_tag_width(type);
    for (size_t area = 0; area < COUNT_OF(ends); area++) {
        unsigned address = (vacancies->next[table][area] + width - 1) / width * width;
        if (address + width <= ends[area]) {
            occupy(vacancies, table, address, width);
            report_put(row, "address", json_integer(address));
            report_put(row, "table", json_string(map_table_name(table)));
            return;
        }
    }
}

static void list_blank(void *context, const struct report_channel *found)
{
    struct vacancies *vacancies = context;
    const struct listing *listing = vacancies->listing;
    const struct channel channel = found->channel;
    json_decref(found->details);
    const struct config_device *device = vacancies->device;
    const struct channel_name own = config_channel_name(device, &channel);
    if (json_object_get(vacancies->tagged, own.text) != NULL) {
        return;
    }
    json_t *row = json_object();
    struct error source;
    struct error name;
    error_set(&source, "%s.%s", device->name, own.text);
    for (unsigned attempt = 1; attempt == 1 || json_object_get(listing->names, name.text) != NULL;
         attempt++) {
        error_set(&name, attempt > 1 ? "%s_%u" : "%s", source.text, attempt);
        for (char *dot = name.text; (dot = strchr(dot, '.')) != NULL;) {
            *dot = '_';
        }
    }
    report_put(listing->names, name.text, json_true());
    report_put(row, "name", report_text(name.text));
    report_put(row, "source", report_text(source.text));
    put_free_address(vacancies, channel, row);
    listing->visit(listing->context, row);
    json_decref(row);
}

static bool list_blanks(const struct listing *listing, const struct map_unit *unit,
                        struct error *error)
{
    struct device *device = unit->device;
    const struct device_summary summary = report_summary(device);
    if (!summary.status.discovered) {
        return error_set(error, "%s %s has not answered yet, so its free channels are missing: %s",
                         device_noun(device), device_name(device), summary.trouble.text);
    }
    struct vacancies vacancies = find_vacancies(listing, tag_set_config(unit->tags));
    const struct report_channel_query query = {
        .for_tags_of = vacancies.device, .visit = list_blank, .context = &vacancies};
    bool is_listed = device->driver->views->each_channel(device, &query, error);
    json_decref(vacancies.tagged);
    return is_listed;
}

bool report_signals(const struct map *map, bool with_blanks,
                    void (*visit)(void *context, json_t *row), void *context, struct error *error)
{
    const struct listing listing = {visit, context, json_object()};
    for (size_t i = 0; with_blanks && i < map->unit_count; i++) {
        const struct config_device *device = tag_set_config(map->units[i].tags);
        for (size_t k = 0; k < device->tag_count; k++) {
            report_put(listing.names, device->tags[k].name, json_true());
        }
    }
    bool is_complete = true;
    for (size_t i = 0; i < map->unit_count; i++) {
        const struct config_device *device = tag_set_config(map->units[i].tags);
        for (size_t k = 0; k < device->tag_count; k++) {
            list_tag(&listing, device, &device->tags[k]);
        }
        is_complete &= !with_blanks || list_blanks(&listing, &map->units[i], error);
    }
    json_decref(listing.names);
    return is_complete;
}
