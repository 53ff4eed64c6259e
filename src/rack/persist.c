/* What of a rack is stored, and when. Outputs go first: the run's record must never say that
 * something has been handed to them which their own file lacks. */
#include <string.h>

#include "worker.h"

#define SIGN_OF_LIFE_INTERVAL SECOND
#define RUN_KEY ((struct mpsu_id){MPSU_SUPERVISOR, 0})

static void publish_state(struct rack *rack)
{
    const struct persist *persist = &rack->persist;
    bool is_failing = persist->has_no_directory;
    for (size_t kind = 0; kind < FORMAT_KINDS; kind++) {
        is_failing |= store_is_failing(persist->files[kind]);
    }
    enum rack_store_state working = persist->was_lost ? RACK_STORE_WAS_LOST : RACK_STORE_IN_ORDER;
    rack->image.store = is_failing ? RACK_STORE_FAILING : working;
}

struct run_record persist_open(struct rack *rack, struct store *store, struct last_run *last)
{
    struct persist *persist = &rack->persist;
    for (enum format_kind kind = 0; kind < FORMAT_KINDS; kind++) {
        persist->files[kind] = store_file_open(store, rack->config.name, format_of(kind));
        persist->was_lost |= store_condition(persist->files[kind]) != STORE_SOUND;
    }
    persist->alive_at = boot_mark_now();
    publish_state(rack);

    struct run_record run = {0};
    const uint8_t *stored = store_load(persist->files[FORMAT_RUN], RUN_KEY);
    if (stored != NULL) {
        format_get_run(stored, &run);
    }
    *last = (struct last_run){
        .exists = stored != NULL,
        .alive_at = run.alive_at,
        .stopped_cleanly = run.stopped_cleanly,
        .doubts = run.doubts,
        .own_file = store_condition(persist->files[FORMAT_RUN]),
        .outputs_file = store_condition(persist->files[FORMAT_OUTPUTS]),
    };
    return run;
}

void persist_load(struct rack *rack, size_t slot)
{
    const struct rack_module *module = &rack->image.modules[slot];
    const uint8_t *outputs = store_load(rack->persist.files[FORMAT_OUTPUTS], module->id);
    const uint8_t *totals = store_load(rack->persist.files[FORMAT_TOTALS], module->id);
    struct word_memory words[MPSU_MAX_WORDS];
    struct counters_memory counters = {0};
    struct config_module configured = {0};
    if (outputs != NULL) {
        format_get_outputs(outputs, words);
    }
    if (totals != NULL) {
        format_get_totals(totals, &counters);
    }
    if (module->type != NULL) {
        configured = config_module_for(&rack->config, module->id);
    }
    outputs_add(rack->outputs, slot, module->type, &configured, outputs != NULL ? words : NULL);
    counters_add(rack->counters, slot, &counters);
}

static void save(struct rack *rack, enum format_kind kind, struct mpsu_id key,
                 const struct payload *payload, bool is_worth_a_sync)
{
    pthread_mutex_unlock(&rack->lock);
    (is_worth_a_sync ? store_save : store_save_unsynced)(rack->persist.files[kind], key,
                                                         payload->bytes);
    pthread_mutex_lock(&rack->lock);
    publish_state(rack);
}

static void save_outputs(struct rack *rack)
{
    for (uint64_t slots = outputs_take_changed(rack->outputs); slots != 0; slots &= slots - 1) {
        size_t slot = (size_t)__builtin_ctzll(slots);
        if (mpsu_holds_outputs(rack->image.modules[slot].type)) {
            struct word_memory words[MPSU_MAX_WORDS];
            struct payload payload;
            outputs_remember(rack->outputs, slot, words);
            format_put_outputs(words, &payload);
            save(rack, FORMAT_OUTPUTS, rack->image.modules[slot].id, &payload, true);
        }
    }
}

static void save_totals(struct rack *rack, usec_t due_by)
{
    for (size_t slot = 0; slot < rack->image.module_count; slot++) {
        struct counters_memory memory;
        if (counters_take_memory(rack->counters, slot, due_by, &memory)) {
            struct payload payload;
            format_put_totals(&memory, &payload);
            save(rack, FORMAT_TOTALS, rack->image.modules[slot].id, &payload, true);
        }
    }
}

/* What the next run must act on, should this one end now. */
static unsigned open_doubts(const struct rack *rack, usec_t now)
{
    unsigned doubts = rack->discovery.doubts;
    if (rack->image.discovered && !rack->image.restarting && line_fears_outage(rack->line, now)) {
        doubts |= DOUBT_OUTAGE;
    }
    doubts |= counters_witnesses(rack->counters) != 0 ? DOUBT_UNWITNESSED : 0U;
    return doubts | (rack->restart.is_on_line ? DOUBT_OUT_OF_DATE : 0U);
}

static void save_run(struct rack *rack, bool is_stopping)
{
    struct persist *persist = &rack->persist;
    usec_t now = clock_now();
    struct run_record run = {
        .alive_at = persist->alive_at,
        .stopped_cleanly = is_stopping,
        .modules_changed = rack->image.modules_changed,
        .doubts = (uint8_t)open_doubts(rack, now),
        .watchdog = watchdog_memory(&rack->watchdog),
        .lineups = rack->discovery.lineups,
    };
    struct payload payload;
    format_put_run(&run, &payload);
    bool has_changed = memcmp(&payload, &persist->saved_run, sizeof payload) != 0;
    if (has_changed || now >= persist->next_sign_of_life) {
        persist->next_sign_of_life = now + SIGN_OF_LIFE_INTERVAL;
        boot_mark_advance(&persist->alive_at);
        run.alive_at = persist->alive_at;
        format_put_run(&run, &persist->saved_run);
        save(rack, FORMAT_RUN, RUN_KEY, &persist->saved_run, has_changed);
    }
}

void persist_changes(struct rack *rack)
{
    save_outputs(rack);
    save_totals(rack, clock_now());
    save_run(rack, false);
}

void persist_clean_stop(struct rack *rack)
{
    save_outputs(rack);
    save_totals(rack, NEVER);
    save_run(rack, true);
}

void persist_repair(struct rack *rack)
{
    usec_t now = clock_now();
    pthread_mutex_unlock(&rack->lock);
    for (size_t kind = 0; kind < FORMAT_KINDS; kind++) {
        store_repair(rack->persist.files[kind], now);
    }
    pthread_mutex_lock(&rack->lock);
    publish_state(rack);
}

bool persist_acknowledge(struct rack *rack)
{
    bool was_lost = rack->persist.was_lost;
    rack->persist.was_lost = false;
    publish_state(rack);
    return was_lost;
}
