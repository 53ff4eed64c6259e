#include "report/tags.h"

#include "reading.h"
#include "report/search.h"

enum { TAGS_PER_LOCK = 32 };

struct tag_page {
    const struct report_tag_filter *filter;
    const struct map_unit *unit;
    size_t total;
    json_t *tags;
};

void report_each_tag(const struct map_unit *unit,
                     void (*visit)(void *context, const struct config_tag *tag,
                                   struct tag_reading reading),
                     void *context)
{
    const struct config_device *config = tag_set_config(unit->tags);
    for (size_t first = 0; first < config->tag_count; first += TAGS_PER_LOCK) {
        size_t left = config->tag_count - first;
        size_t count = left < TAGS_PER_LOCK ? left : TAGS_PER_LOCK;
        struct tag_reading readings[TAGS_PER_LOCK];
        device_lock(unit->device);
        usec_t now = clock_now();
        for (size_t i = 0; i < count; i++) {
            readings[i] = tag_read(unit->tags, &config->tags[first + i], now);
        }
        device_unlock(unit->device);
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
        json_array_append_new(page->tags, report_tag(page->unit, tag, reading));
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
