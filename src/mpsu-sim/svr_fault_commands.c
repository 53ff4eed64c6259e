/* Commands for faults of SVR188s. */
#include <string.h>

#include "commands.h"
#include "sim.h"

#define DEFAULT_LATENESS (4 * SECOND)

/* Without it, small seeds would all begin with nearly the same draw. */
#define SEED_SCATTER UINT64_C(0x9E3779B97F4A7C15)

static bool read_kinds(char *list, unsigned *kinds, struct error *answer)
{
    while (list != NULL) {
        int kind = words_choice(strsep(&list, ","), SVR_FAULT_NAMES, answer);
        if (kind < 0) {
            return false;
        }
        *kinds |= kind == SVR_FAULT_RANDOM ? (1U << SVR_FAULT_STALL) - (1U << SVR_FAULT_DEAF)
                                           : 1U << kind;
    }
    return true;
}

static void sow(struct svr_fault_rule *rule, uint64_t seed)
{
    uint64_t scattered = (seed + 1) * SEED_SCATTER;
    for (size_t i = 0; i < 3; i++) {
        rule->seed[i] = (unsigned short)(scattered >> 16 * (i + 1));
    }
}

static bool read_setting(const char *key, const char *text, struct svr_fault_rule *rule,
                         struct error *answer)
{
    enum { COMMAND, TIMES, MS, BIT, RATE, SEED };
    int64_t number = 0;
    bool is_good = false;
    switch (words_choice(key, "command|times|ms|bit|rate|seed", answer)) {
    case COMMAND:
        rule->command = text[0];
        return strlen(text) == 1 || error_set(answer, "command= takes one letter");
    case TIMES:
        is_good = words_within(text, 1, UINT32_MAX, &number, answer);
        rule->times = (uint64_t)number;
        return is_good;
    case MS:
        return words_delay(text, &rule->delay, answer);
    case BIT:
        is_good = words_within(text, 0, UINT16_MAX, &number, answer);
        rule->bit = (int)number;
        return is_good;
    case RATE:
        rule->times = rule->times != 0 ? rule->times : UINT64_MAX;
        return (words_real(text, &rule->rate, answer) && rule->rate >= 0 && rule->rate <= 1) ||
               error_set(answer, "the rate is from 0 to 1");
    case SEED:
        is_good = words_within(text, 0, UINT32_MAX, &number, answer);
        sow(rule, (uint64_t)number);
        return is_good;
    default:
        return false;
    }
}

static bool read_detail(const struct svr_bus *bus, char *word, struct svr_fault_rule *rule,
                        struct error *answer)
{
    const char *key = strsep(&word, "=");
    if (word != NULL) {
        return read_setting(key, word, rule, answer);
    }
    if (strcmp(key, "always") == 0) {
        rule->times = UINT64_MAX;
        return true;
    }
    struct svr_selection units = svr_bus_select(bus, key, answer);
    rule->address = units.count == 1 ? units.stations[0]->address : 0;
    return units.count > 0;
}

static bool run_fault(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_faults *faults = &sim->bus.faults;
    struct svr_fault_rule rule = {.rate = 1, .delay = DEFAULT_LATENESS, .bit = -1};
    sow(&rule, 0);
    if (!read_kinds(words[0], &rule.kinds, answer)) {
        return false;
    }
    if ((rule.kinds & 1U << SVR_FAULT_NONE) != 0) {
        if (rule.kinds != 1U << SVR_FAULT_NONE || words[1] != NULL) {
            return error_set(answer, "\"fault none\" clears every fault, and takes no more words");
        }
        faults->count = 0;
        return true;
    }
    for (size_t i = 1; words[i] != NULL; i++) {
        if (!read_detail(&sim->bus, words[i], &rule, answer)) {
            return false;
        }
    }
    if (faults->count == FAULTS_AT_ONCE) {
        return error_set(answer, "at most %d faults can wait", FAULTS_AT_ONCE);
    }
    rule.times = rule.times != 0 ? rule.times : 1;
    faults->rules[faults->count++] = rule;
    return true;
}

static bool run_struck(struct sim *sim, char *const *words, struct error *answer)
{
    (void)words;
    error_set(answer, "%llu", (unsigned long long)sim->bus.faults.struck);
    return true;
}

const struct command svr_fault_commands[] = {
    {"fault", 1, 8, run_fault,
     "KINDS [UNITS] [command=LETTER] [times=N|always] [ms=N] [bit=N] [rate=R] [seed=N]", ""},
    {"struck", 0, 0, run_struck, "", "print how many faults have struck"},
    {0},
};
