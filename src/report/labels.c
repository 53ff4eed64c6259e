#include "labels.h"

#include <stdlib.h>

#include "base/memory.h"
#include "reading.h"
#include "report/json.h"
#include "report/tags.h"

/* The channels share a page of tags equally, but each may have one. */
enum { MOST_PER_CHANNEL = 32 };

struct label {
    struct channel channel;
    const struct config_tag *tag;
    struct tag_reading reading;
};

struct report_labels {
    const struct report_target *target;
    struct label *sorted; /* by channel, and then in the order of the file */
    size_t count;
    size_t per_channel;
};

static void collect(void *context, const struct config_tag *tag, struct tag_reading reading)
{
    struct report_labels *labels = context;
    if (labels->target->kind == REPORT_DEVICE ||
        module_same(tag->source.module, labels->target->channel.module)) {
        for (unsigned bit = 0; bit < tag->bits; bit++) {
            struct label *label = &labels->sorted[labels->count++];
            *label = (struct label){tag->source, tag, reading};
            label->channel.number = (uint8_t)(tag->source.number + bit);
        }
    }
}

static int compare(const void *first, const void *second)
{
    const struct label *a = first;
    const struct label *b = second;
    int order = channel_compare(&a->channel, &b->channel);
    return order != 0 ? order : (a->tag > b->tag) - (a->tag < b->tag);
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

struct report_labels *report_labels_new(const struct report_target *target)
{
    size_t most = tag_set_config(target->unit->tags)->tag_count * CONFIG_MAX_TAG_BITS;
    struct report_labels *labels = memory_new(1, sizeof *labels);
    labels->target = target;
    labels->sorted = memory_new(most + 1, sizeof *labels->sorted);
    report_each_tag(target->unit, collect, labels);
    qsort(labels->sorted, labels->count, sizeof *labels->sorted, compare);
    size_t channels = 1;
    for (size_t i = 1; i < labels->count; i++) {
        channels +=
            channel_compare(&labels->sorted[i].channel, &labels->sorted[i - 1].channel) != 0;
    }
    size_t share = REPORT_MAX_TAGS_PER_PAGE / channels;
    labels->per_channel = share == 0 ? 1 : smaller(share, MOST_PER_CHANNEL);
    return labels;
}

void report_labels_free(struct report_labels *labels)
{
    free(labels->sorted);
    free(labels);
}

/* The first that does not compare with the channel as less than the bound. */
static const struct label *first_from(const struct report_labels *labels,
                                      const struct channel *channel, int bound)
{
    size_t low = 0;
    for (size_t high = labels->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (channel_compare(&labels->sorted[middle].channel, channel) < bound) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return &labels->sorted[low];
}

void report_put_labels(json_t *view, const struct report_labels *labels, struct channel channel)
{
    const struct label *first = first_from(labels, &channel, 0);
    const struct label *end = first_from(labels, &channel, 1);
    size_t alarms = 0;
    for (const struct label *label = first; label < end; label++) {
        alarms += tag_is_alarm(label->reading);
    }
    size_t alarm_room = smaller(alarms, labels->per_channel);
    size_t other_room = labels->per_channel - alarm_room;
    json_t *tags = json_array();
    for (const struct label *label = first; label < end; label++) {
        size_t *room = tag_is_alarm(label->reading) ? &alarm_room : &other_room;
        if (*room > 0) {
            --*room;
            json_array_append_new(tags, report_tag_brief(label->tag, label->reading));
        }
    }
    report_put(view, "tag_count", report_count((uint64_t)(end - first)));
    report_put(view, "tags", tags);
}
