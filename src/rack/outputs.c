#include "outputs.h"

#include <stdlib.h>

#include "base/memory.h"

enum { TRIES_AT_STOP = 2 };

struct entry {
    struct word word;
    unsigned failures; /* since it was last confirmed */
};

struct bank {
    struct entry *entries;
    unsigned count;
};

struct outputs {
    struct word_policy policy;
    bool is_stopping;
    uint64_t in_debt;
    uint64_t owed_safe;
    uint64_t skipped;
    uint64_t changed;
    struct output_place last_taken; /* of the skipped */
    struct bank banks[RACK_SLOTS];
};

struct outputs *outputs_new(struct word_policy policy)
{
    struct outputs *outputs = memory_new(1, sizeof *outputs);
    outputs->policy = policy;
    return outputs;
}

void outputs_free(struct outputs *outputs)
{
    for (size_t slot = 0; slot < RACK_SLOTS; slot++) {
        free(outputs->banks[slot].entries);
    }
    free(outputs);
}

static bool is_payable(const struct outputs *outputs, const struct entry *entry)
{
    return word_debt(&entry->word) != DEBT_NONE &&
           (!outputs->is_stopping || entry->failures < TRIES_AT_STOP);
}

static void note_change(struct outputs *outputs, size_t slot)
{
    const struct bank *bank = &outputs->banks[slot];
    uint64_t bit = rack_slot_bit(slot);
    outputs->changed |= bank->count > 0 ? bit : 0;
    outputs->in_debt &= ~bit;
    outputs->owed_safe &= ~bit;
    outputs->skipped &= ~bit;
    for (unsigned i = 0; i < bank->count; i++) {
        outputs->in_debt |= is_payable(outputs, &bank->entries[i]) ? bit : 0;
        outputs->owed_safe |= word_debt(&bank->entries[i].word) == DEBT_SAFE ? bit : 0;
        outputs->skipped |= word_was_skipped(&bank->entries[i].word) ? bit : 0;
    }
}

static struct word_memory within_channels(struct word_memory memory, const struct mpsu_side *side,
                                          unsigned word)
{
    memory.value &= mpsu_side_bits_of(side, word);
    memory.doubtful &= mpsu_side_bits_of(side, word);
    return memory;
}

void outputs_add(struct outputs *outputs, size_t slot, const struct mpsu_type *type,
                 const struct config_module *configured, const struct word_memory *stored,
                 unsigned stored_count)
{
    struct bank *bank = &outputs->banks[slot];
    free(bank->entries);
    bank->count = type != NULL ? mpsu_side_words(&type->outputs) : 0;
    bank->entries = memory_new(bank->count, sizeof *bank->entries);
    for (unsigned i = 0; i < bank->count; i++) {
        const struct word_traits traits = {
            type->outputs.kind, (configured->safe_words >> i & 1U) != 0, configured->safe[i]};
        bank->entries[i].word = word_new(traits, NULL);
        if (i < stored_count) {
            const struct word_memory memory = within_channels(stored[i], &type->outputs, i);
            bank->entries[i].word = word_new(traits, &memory);
        }
    }
    note_change(outputs, slot);
}

static struct entry *entry_at(const struct outputs *outputs, struct output_place place)
{
    return &outputs->banks[place.slot].entries[place.word];
}

const struct word *outputs_word(const struct outputs *outputs, struct output_place place)
{
    return &entry_at(outputs, place)->word;
}

void outputs_claim(struct outputs *outputs, struct output_place place, uint16_t keep,
                   usec_t arrived_at)
{
    word_claim(&entry_at(outputs, place)->word, keep, arrived_at);
}

uint16_t outputs_begin(struct outputs *outputs, struct output_place place, struct word_write write)
{
    uint16_t sent = word_begin(&entry_at(outputs, place)->word, write);
    note_change(outputs, place.slot);
    return sent;
}

void outputs_end(struct outputs *outputs, struct output_place place, uint16_t sent,
                 enum word_ending ending)
{
    struct entry *entry = entry_at(outputs, place);
    word_end(&entry->word, sent, ending);
    entry->failures = ending == WORD_TAKEN ? 0 : entry->failures + 1;
    note_change(outputs, place.slot);
}

void outputs_skip(struct outputs *outputs, struct output_place place)
{
    word_skip(&entry_at(outputs, place)->word);
    outputs->skipped |= rack_slot_bit(place.slot);
}

void outputs_unsettle(struct outputs *outputs, size_t slot)
{
    for (unsigned i = 0; i < outputs->banks[slot].count; i++) {
        word_unsettle(&outputs->banks[slot].entries[i].word);
    }
    outputs->skipped &= ~rack_slot_bit(slot);
}

void outputs_doubt(struct outputs *outputs, size_t slot, unsigned doubts)
{
    const struct bank *bank = &outputs->banks[slot];
    for (unsigned i = 0; i < bank->count; i++) {
        word_doubt(&bank->entries[i].word, doubts, outputs->policy);
    }
    outputs->changed |= (doubts & ~(unsigned)DOUBT_UNWITNESSED) != 0 ? rack_slot_bit(slot) : 0;
    note_change(outputs, slot);
}

static void tell_all(struct outputs *outputs, void (*event)(struct entry *entry, bool flag),
                     bool flag)
{
    for (size_t slot = 0; slot < RACK_SLOTS; slot++) {
        for (unsigned i = 0; i < outputs->banks[slot].count; i++) {
            event(&outputs->banks[slot].entries[i], flag);
        }
        note_change(outputs, slot);
    }
}

static void trip(struct entry *entry, bool continues)
{
    word_trip(&entry->word, continues);
}

void outputs_trip(struct outputs *outputs)
{
    tell_all(outputs, trip, outputs->owed_safe != 0);
    outputs->changed = UINT64_MAX;
}

static void stop(struct entry *entry, bool goes_safe)
{
    entry->failures = 0;
    if (goes_safe) {
        word_stop_safe(&entry->word);
    }
}

void outputs_stop(struct outputs *outputs, bool goes_safe)
{
    outputs->is_stopping = true;
    tell_all(outputs, stop, goes_safe);
    outputs->changed |= goes_safe ? UINT64_MAX : 0;
}

static void restart(struct entry *entry, bool unused)
{
    (void)unused;
    word_restart(&entry->word);
}

void outputs_restart(struct outputs *outputs)
{
    tell_all(outputs, restart, false);
    outputs->changed = UINT64_MAX;
}

uint64_t outputs_in_debt(const struct outputs *outputs)
{
    return outputs->in_debt;
}

uint64_t outputs_owed_safe(const struct outputs *outputs)
{
    return outputs->owed_safe;
}

uint64_t outputs_skipped(const struct outputs *outputs)
{
    return outputs->skipped;
}

uint64_t outputs_take_changed(struct outputs *outputs)
{
    uint64_t changed = outputs->changed;
    outputs->changed = 0;
    return changed;
}

/* A word that has failed lets the others of its kind go first, but no level goes before a relay. */
static unsigned rank_of(const struct entry *entry)
{
    enum { MOST_FAILURES = 255, RANKS_OF_A_KIND = (MOST_FAILURES + 1) * URGENCY_NONE };
    unsigned urgency = word_urgency(&entry->word);
    unsigned failures = entry->failures < MOST_FAILURES ? entry->failures : MOST_FAILURES;
    return (urgency > URGENCY_RELAY ? RANKS_OF_A_KIND : 0U) + failures * URGENCY_NONE + urgency;
}

struct output_debt outputs_next_debt(const struct outputs *outputs, uint64_t slots)
{
    struct output_debt debt = {.urgency = URGENCY_NONE};
    unsigned best = UINT32_MAX;
    for (slots &= outputs->in_debt; slots != 0; slots &= slots - 1) {
        size_t slot = (size_t)__builtin_ctzll(slots);
        for (unsigned i = 0; i < outputs->banks[slot].count; i++) {
            const struct entry *entry = &outputs->banks[slot].entries[i];
            if (is_payable(outputs, entry) && rank_of(entry) < best) {
                best = rank_of(entry);
                debt = (struct output_debt){
                    word_urgency(&entry->word), {slot, (uint8_t)i}, word_cause(&entry->word)};
            }
        }
    }
    return debt;
}

struct output_place outputs_take_skipped(struct outputs *outputs)
{
    struct output_place *at = &outputs->last_taken;
    do {
        at->word++;
        while (at->word >= outputs->banks[at->slot].count) {
            *at = (struct output_place){(at->slot + 1) % RACK_SLOTS, 0};
        }
    } while (!word_was_skipped(outputs_word(outputs, *at)));
    return *at;
}

void outputs_publish(const struct outputs *outputs, size_t slot, struct rack_module *module)
{
    const struct bank *bank = &outputs->banks[slot];
    module->confirmed_words = 0;
    module->unset_words = 0;
    for (unsigned i = 0; i < bank->count; i++) {
        module->outputs[i] = word_value(&bank->entries[i].word);
        module->confirmed_words |= (uint32_t)word_is_confirmed(&bank->entries[i].word) << i;
        module->unset_words |= (uint32_t)!word_is_known(&bank->entries[i].word) << i;
    }
}

void outputs_remember(const struct outputs *outputs, size_t slot, struct word_memory *memories)
{
    const struct bank *bank = &outputs->banks[slot];
    for (unsigned i = 0; i < MPSU_MAX_WORDS; i++) {
        memories[i] =
            i < bank->count ? word_memory(&bank->entries[i].word) : (struct word_memory){0};
    }
}
