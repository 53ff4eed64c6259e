/* Commands for an SVR188 as a whole: its power, its clock, its manner and its traffic. */
#include <string.h>

#include "commands.h"
#include "sim.h"

#define NOTATIONS "plain|exponent|padded|comma"

/* For a command that takes UNITS and one of some words. */
static bool choose(struct sim *sim, char *const *words, const char *choices,
                   void (*apply)(struct svr_station *station, int choice), struct error *answer)
{
    struct svr_selection units = svr_bus_select(&sim->bus, words[0], answer);
    int choice = units.count > 0 ? words_choice(words[1], choices, answer) : -1;
    for (size_t i = 0; choice >= 0 && i < units.count; i++) {
        apply(units.stations[i], choice);
    }
    return choice >= 0;
}

static void apply_power(struct svr_station *station, int choice)
{
    svr_station_power(station, choice == 0);
}

static bool run_power(struct sim *sim, char *const *words, struct error *answer)
{
    return choose(sim, words, "on|off", apply_power, answer);
}

static void apply_checksum(struct svr_station *station, int choice)
{
    station->has_checksum = choice == 0;
}

static bool run_checksum(struct sim *sim, char *const *words, struct error *answer)
{
    return choose(sim, words, "on|off", apply_checksum, answer);
}

static void apply_numbers(struct svr_station *station, int choice)
{
    station->session.notation = (enum svr_notation)choice;
}

static bool run_numbers(struct sim *sim, char *const *words, struct error *answer)
{
    return choose(sim, words, NOTATIONS, apply_numbers, answer);
}

static void apply_hex(struct svr_station *station, int choice)
{
    station->has_lower_case = choice == 1;
}

static bool run_hex(struct sim *sim, char *const *words, struct error *answer)
{
    return choose(sim, words, "upper|lower", apply_hex, answer);
}

static bool run_latency(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_selection units = svr_bus_select(&sim->bus, words[0], answer);
    usec_t latency = 0;
    if (units.count == 0 || !words_delay(words[1], &latency, answer)) {
        return false;
    }
    for (size_t i = 0; i < units.count; i++) {
        units.stations[i]->latency = latency;
    }
    return true;
}

static bool run_clock(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_station *station = svr_bus_named(&sim->bus, words[0], answer);
    if (station == NULL) {
        return false;
    }
    if (words[1] == NULL) {
        error_set(answer, "%.3f", (double)station->unit.clock_error / (double)SECOND);
        return true;
    }
    int64_t seconds = 0;
    if (!words_within(words[1], -(int64_t)UINT32_MAX, UINT32_MAX, &seconds, answer)) {
        return false;
    }
    svr_unit_set_clock_error(&station->unit, seconds * SECOND);
    return true;
}

static bool run_requests(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_selection units = svr_bus_select(&sim->bus, words[0], answer);
    if (units.count == 0) {
        return false;
    }
    uint64_t count = 0;
    for (size_t i = 0; i < units.count; i++) {
        const struct svr_tally *tally = &units.stations[i]->tally;
        for (size_t letter = 1; words[1] != NULL && letter <= UINT8_MAX; letter++) {
            count += strchr(words[1], (int)letter) != NULL ? tally->by_command[letter] : 0;
        }
        count += words[1] == NULL ? tally->all : 0;
    }
    error_set(answer, "%llu", (unsigned long long)count);
    return true;
}

static bool run_bytes(struct sim *sim, char *const *words, struct error *answer)
{
    const uint64_t counts[] = {sim->bytes_received, sim->bytes_sent,
                               sim->bytes_received + sim->bytes_sent};
    int choice = words[0] != NULL ? words_choice(words[0], "received|sent", answer) : 2;
    if (choice >= 0) {
        error_set(answer, "%llu", (unsigned long long)counts[choice]);
    }
    return choice >= 0;
}

const struct command svr_unit_commands[] = {
    {"power", 2, 2, run_power, "UNITS on|off", "off clears outputs, and keeps the archives"},
    {"clock", 1, 2, run_clock, "UNIT [SECONDS]", "set or print how far its clock is ahead"},
    {"checksum", 2, 2, run_checksum, "UNITS on|off", "require and send checksums"},
    {"numbers", 2, 2, run_numbers, "UNITS " NOTATIONS, "how values are printed"},
    {"hex", 2, 2, run_hex, "UNITS upper|lower", "the case of addresses and checksums"},
    {"latency", 2, 2, run_latency, "UNITS MS", "think this long before every reply"},
    {"requests", 1, 2, run_requests, "UNITS [LETTERS]", "print how many have come"},
    {"bytes", 0, 1, run_bytes, "[received|sent]", "print how many have crossed the wire"},
    {0},
};
