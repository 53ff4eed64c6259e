#include "channels.h"

#include <stdlib.h>

#include "base/memory.h"

/* With room to count on past a side's last channel. */
static uint32_t key_of(struct mpsu_channel channel)
{
    return (uint32_t)channel.module.index << 24 | (uint32_t)channel.module.number << 16 |
           (uint32_t)channel.is_output << 15 | channel.number;
}

static int by_source(const void *left, const void *right)
{
    const struct config_tag *a = *(const struct config_tag *const *)left;
    const struct config_tag *b = *(const struct config_tag *const *)right;
    if (key_of(a->source) != key_of(b->source)) {
        return key_of(a->source) < key_of(b->source) ? -1 : 1;
    }
    return (a > b) - (a < b);
}

struct tag_channels tag_channels_of_all(const struct config_rack *config)
{
    struct tag_channels all = {memory_new(config->tag_count, sizeof(struct config_tag *)),
                               config->tag_count};
    for (size_t i = 0; i < all.count; i++) {
        all.tags[i] = &config->tags[i];
    }
    qsort(all.tags, all.count, sizeof(struct config_tag *), by_source);
    return all;
}

struct tag_channels tag_channels_exclusive(const struct tag_channels *all)
{
    struct tag_channels owners = {memory_new(all->count, sizeof(struct config_tag *)), 0};
    const struct config_tag *last = NULL;
    for (size_t i = 0; i < all->count; i++) {
        const struct config_tag *tag = all->tags[i];
        if (tag->exclusive && tag->source.is_output &&
            (last == NULL || key_of(last->source) != key_of(tag->source))) {
            owners.tags[owners.count++] = last = tag;
        }
    }
    return owners;
}

void tag_channels_free(struct tag_channels *channels)
{
    free(channels->tags);
}

static size_t count_before(const struct tag_channels *channels, uint32_t key)
{
    size_t low = 0;
    size_t high = channels->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (key_of(channels->tags[middle]->source) < key) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

struct tag_channels tag_channels_find(const struct tag_channels *channels,
                                      struct mpsu_channel first, unsigned count)
{
    size_t start = count_before(channels, key_of(first));
    return (struct tag_channels){channels->tags + start,
                                 count_before(channels, key_of(first) + count) - start};
}

const struct config_tag *tag_channels_written(const struct tag_channels *channels,
                                              const struct rack_action *write)
{
    const struct mpsu_channel first = {.module = write->module, .is_output = true};
    const struct tag_channels outputs = tag_channels_find(channels, first, UINT8_MAX + 1);
    for (size_t i = 0; i < outputs.count; i++) {
        const struct mpsu_channel source = outputs.tags[i]->source;
        bool is_kept = source.kind == MPSU_BITS &&
                       (write->keep >> source.number % MPSU_BITS_PER_WORD & 1) != 0;
        if (mpsu_word_of(source.kind, source.number) == write->word && !is_kept) {
            return outputs.tags[i];
        }
    }
    return NULL;
}
