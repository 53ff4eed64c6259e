/* Building a tag set, and handing its state on at a reload. */
#include "set.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "events.h"
#include "scale.h"

static bool is_recorded(const struct config_tag *tag, const struct archive *archive)
{
    return archive != NULL && tag->record != RECORD_OFF;
}

static bool needs_state(const struct config_tag *tag, const struct archive *archive)
{
    return tag->mode == TAG_RATE || tag_has_live_zero(tag) || tag->smoothing_ms > 0 ||
           isfinite(tag->min) || isfinite(tag->max) || is_recorded(tag, archive);
}

static struct tag_state new_state(const struct config_tag *tag, struct archive *archive)
{
    struct tag_state state = {.tag = tag, .recording.archive = archive};
    if (tag->mode == TAG_RATE) {
        state.rate = memory_new(1, sizeof *state.rate);
        *state.rate = tag_rate_new();
    }
    if (is_recorded(tag, archive)) {
        state.recording.series = archive_series(archive, tag->name, tag->unit);
    }
    return state;
}

static int by_module_then_file_order(const void *left, const void *right)
{
    const struct config_tag *a = ((const struct tag_state *)left)->tag;
    const struct config_tag *b = ((const struct tag_state *)right)->tag;
    int order = module_compare(a->source.module, b->source.module);
    return order != 0 ? order : (a > b) - (a < b);
}

static int by_name(const void *a, const void *b)
{
    return strcmp((*(struct tag_state *const *)a)->tag->name,
                  (*(struct tag_state *const *)b)->tag->name);
}

static void build_states(struct tag_set *set, struct archive *archive)
{
    const struct config_device *config = set->config;
    size_t count = 0;
    for (size_t i = 0; i < config->tag_count; i++) {
        count += needs_state(&config->tags[i], archive);
    }
    set->states = memory_new(count, sizeof *set->states);
    for (size_t i = 0; i < config->tag_count; i++) {
        if (needs_state(&config->tags[i], archive)) {
            set->states[set->state_count++] = new_state(&config->tags[i], archive);
        }
    }
    qsort(set->states, count, sizeof *set->states, by_module_then_file_order);

    set->by_name = memory_new(count, sizeof(struct tag_state *));
    set->state_of = memory_new(config->tag_count, sizeof(struct tag_state *));
    for (size_t i = 0; i < count; i++) {
        set->by_name[i] = &set->states[i];
        set->state_of[set->states[i].tag - config->tags] = &set->states[i];
    }
    qsort(set->by_name, count, sizeof(struct tag_state *), by_name);
}

static void build_groups(struct tag_set *set)
{
    for (size_t i = 0; i < set->state_count; i++) {
        struct module_id module = set->states[i].tag->source.module;
        if (i == 0 || !module_same(module, set->groups[set->group_count - 1].module)) {
            set->groups = memory_resize(set->groups, ++set->group_count, sizeof *set->groups);
            set->groups[set->group_count - 1] =
                (struct tag_group){.module = module, .states = &set->states[i]};
        }
        set->groups[set->group_count - 1].count++;
    }
}

struct tag_set *tag_set_new(const struct config_device *config, const struct device *device,
                            struct archive *archive, struct journal journal)
{
    struct tag_set *set = memory_new(1, sizeof *set);
    set->config = config;
    set->device = device;
    set->journal = journal;
    set->utc_offset = clock_utc() - clock_now();
    for (int table = 0; table < TABLE_COUNT; table++) {
        set->tables[table] = tag_cells_new(config, (enum config_table)table);
    }
    set->channels = tag_channels_of_all(config);
    set->owners = tag_channels_exclusive(&set->channels);
    set->needs = tag_needs_new(&set->channels);
    build_states(set, archive);
    build_groups(set);
    return set;
}

void tag_set_free(struct tag_set *set)
{
    for (int table = 0; table < TABLE_COUNT; table++) {
        tag_cells_free(&set->tables[table]);
    }
    for (size_t i = 0; i < set->state_count; i++) {
        free(set->states[i].rate);
    }
    tag_channels_free(&set->channels);
    tag_channels_free(&set->owners);
    tag_needs_free(&set->needs);
    free(set->states);
    free(set->by_name);
    free(set->state_of);
    free(set->groups);
    free(set);
}

static bool measures_the_same(const struct config_tag *a, const struct config_tag *b)
{
    return tag_same_scale(a, b) && a->bits == b->bits &&
           channel_compare(&a->source, &b->source) == 0 && a->mode == b->mode &&
           (a->mode != TAG_RATE || a->rate_window_ms == b->rate_window_ms);
}

static bool records_the_same(const struct tag_state *a, const struct tag_state *b)
{
    return a->recording.series == b->recording.series && a->tag->record == b->tag->record &&
           a->tag->record_period_ms == b->tag->record_period_ms;
}

/* Returns whether the recording carries on. An alarm and a fault always do, so that the event log
 * shows their end even if the new settings are what brought it about. */
static bool hand_on(struct tag_state *state, const struct tag_state *previous)
{
    const struct config_tag *tag = state->tag;
    bool is_same = measures_the_same(tag, previous->tag);
    state->alarm = previous->alarm;
    if (!is_same || tag->min != previous->tag->min || tag->max != previous->tag->max) {
        tag_alarm_interrupt(&state->alarm);
    }
    if (tag_has_live_zero(tag)) {
        state->loop = previous->loop;
    }
    if (!is_same) {
        return false;
    }
    state->smoothing = previous->smoothing;
    if (state->rate != NULL) {
        *state->rate = *previous->rate;
    }
    if (!records_the_same(state, previous)) {
        return false;
    }
    state->recording = previous->recording;
    return true;
}

void tag_set_inherit(struct tag_set *set, struct tag_set *previous)
{
    set->now = previous->now;
    set->utc_offset = previous->utc_offset;
    for (size_t i = 0; i < set->group_count; i++) {
        set->groups[i].seen_at = previous->now;
    }
    size_t next = 0;
    for (size_t i = 0; i < previous->state_count; i++) {
        struct tag_state *old = previous->by_name[i];
        while (next < set->state_count && by_name(&set->by_name[next], &old) < 0) {
            next++;
        }
        bool has_heir = next < set->state_count && by_name(&set->by_name[next], &old) == 0;
        bool watches_loop = has_heir && tag_has_live_zero(set->by_name[next]->tag);
        if (old->loop.is_faulty && !watches_loop) {
            tag_note_unwatched(&set->journal, JOURNAL_SIGNAL, old->tag);
        }
        if (old->alarm.status != TAG_IN_RANGE && !has_heir) {
            tag_note_unwatched(&set->journal, JOURNAL_LIMIT, old->tag);
        }
        if (!has_heir || !hand_on(set->by_name[next], old)) {
            tag_recording_interrupt(&old->recording, ARCHIVE_NOT_RECORDING,
                                    set->now + set->utc_offset);
        }
    }
}

const struct config_device *tag_set_config(const struct tag_set *set)
{
    return set->config;
}

const struct tag_cell *tag_set_cells(const struct tag_set *set, enum config_table table,
                                     uint16_t address, size_t *count)
{
    const struct tag_cells *cells = &set->tables[table];
    size_t first = tag_cells_find(cells, address);
    *count = cells->count - first;
    return cells->cells + first;
}

const struct config_tag *tag_set_owner(const struct tag_set *set, const struct channel *output)
{
    const struct tag_channels owners = tag_channels_find(&set->owners, output);
    return owners.count > 0 ? owners.tags[0] : NULL;
}

const struct config_tag *tag_set_rival(const struct tag_set *set, const struct config_tag *tag)
{
    return tag->exclusive ? NULL : tag_set_owner(set, &tag->source);
}

void tag_set_warn_of_missing(struct tag_set *set, struct log *log)
{
    tag_needs_check(&set->needs, set->device, log);
}
