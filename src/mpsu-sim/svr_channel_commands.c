/* Commands for an SVR188's channels. */
#include <string.h>

#include "commands.h"
#include "sim.h"

#define DEFAULT_LIMIT 1e6

static struct svr_channel *find_channel(struct sim *sim, const char *word, struct svr_unit **unit,
                                        struct error *answer)
{
    struct svr_name name;
    struct svr_station *station = svr_bus_place(&sim->bus, word, &name, answer);
    if (station == NULL) {
        return NULL;
    }
    *unit = &station->unit;
    struct svr_channel *channel = svr_unit_find(*unit, name.text);
    if (channel == NULL) {
        error_set(answer, "there is no channel %s", word);
    }
    return channel;
}

static bool read_period(const char *text, uint32_t most, uint32_t *period, struct error *answer)
{
    int64_t seconds = 0;
    if (!words_within(text, 1, most, &seconds, answer)) {
        return false;
    }
    *period = (uint32_t)seconds;
    return true;
}

static bool read_setting(char *word, struct svr_channel *channel, struct error *answer)
{
    enum { MODE, PERIOD, RECORD, EVERY, MIN, MAX, HYSTERESIS, VALUE };
    int key = words_choice(strsep(&word, "="), "mode|period|record|every|min|max|hysteresis|value",
                           answer);
    const char *text = word != NULL ? word : "";
    int choice = 0;
    switch (key) {
    case MODE:
        choice = words_choice(text, "0|1|2|3", answer);
        channel->polling = (enum svr_polling)choice;
        return choice >= 0;
    case PERIOD:
        return read_period(text, UINT16_MAX, &channel->period, answer);
    case RECORD:
        choice = words_choice(text, "off|last|mean", answer);
        channel->recording = (enum svr_recording)choice;
        return choice >= 0;
    case EVERY:
        return read_period(text, UINT32_MAX, &channel->recording_period, answer);
    case MIN:
        return words_real(text, &channel->least, answer);
    case MAX:
        return words_real(text, &channel->most, answer);
    case HYSTERESIS:
        return words_real(text, &channel->hysteresis, answer);
    case VALUE:
        return words_real(text, &channel->value, answer);
    default:
        return false;
    }
}

static bool run_add(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_channel channel = {.polling = SVR_POLL_PERIODIC,
                                  .period = 1,
                                  .recording_period = 1,
                                  .least = -DEFAULT_LIMIT,
                                  .most = DEFAULT_LIMIT};
    struct svr_station *station = svr_bus_place(&sim->bus, words[0], &channel.name, answer);
    int kind = station != NULL ? words_choice(words[1], "input|output", answer) : -1;
    if (kind < 0) {
        return false;
    }
    channel.is_output = kind == 1;
    for (size_t i = 2; words[i] != NULL; i++) {
        if (!read_setting(words[i], &channel, answer)) {
            return false;
        }
    }
    return svr_unit_put(&station->unit, channel) ||
           error_set(answer, "a unit holds at most %d channels", SVR_MOST_CHANNELS);
}

static bool run_remove(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_unit *unit;
    struct svr_channel *channel = find_channel(sim, words[0], &unit, answer);
    if (channel != NULL) {
        channel->is_deleted = true;
    }
    return channel != NULL;
}

static bool run_set(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_unit *unit;
    struct svr_channel *channel = find_channel(sim, words[0], &unit, answer);
    if (channel == NULL) {
        return false;
    }
    if (strcmp(words[1], "free") == 0) {
        channel->moves = !channel->is_output;
        return channel->moves || error_set(answer, "%s is an output, which never moves", words[0]);
    }
    double value = 0;
    if (!words_real(words[1], &value, answer)) {
        return false;
    }
    channel->value = value;
    channel->moves = false;
    svr_unit_judge(unit, channel);
    return true;
}

static bool run_get(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_unit *unit;
    const struct svr_channel *channel = find_channel(sim, words[0], &unit, answer);
    if (channel != NULL) {
        error_set(answer, "%.12g", channel->value);
    }
    return channel != NULL;
}

static bool run_status(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_unit *unit;
    struct svr_channel *channel = find_channel(sim, words[0], &unit, answer);
    bool is_held = strcmp(words[1], "free") != 0;
    int64_t status = 0;
    if (channel == NULL ||
        (is_held && !words_within(words[1], INT32_MIN, INT32_MAX, &status, answer))) {
        return false;
    }
    channel->is_status_held = is_held;
    if (is_held) {
        svr_unit_set_status(unit, channel, (int)status);
    }
    svr_unit_judge(unit, channel);
    return true;
}

static bool run_period(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_unit *unit;
    struct svr_channel *channel = find_channel(sim, words[0], &unit, answer);
    return channel != NULL && read_period(words[1], UINT16_MAX, &channel->period, answer);
}

static bool run_reads(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_name name;
    const struct svr_station *station = svr_bus_place(&sim->bus, words[0], &name, answer);
    if (station != NULL) {
        error_set(answer, "%llu", (unsigned long long)svr_station_reads(station, name.text));
    }
    return station != NULL;
}

static bool run_writes(struct sim *sim, char *const *words, struct error *answer)
{
    uint64_t writes = 0;
    if (strchr(words[0], '.') != NULL) {
        struct svr_unit *unit;
        const struct svr_channel *channel = find_channel(sim, words[0], &unit, answer);
        if (channel == NULL) {
            return false;
        }
        writes = channel->writes;
    } else {
        struct svr_selection units = svr_bus_select(&sim->bus, words[0], answer);
        if (units.count == 0) {
            return false;
        }
        for (size_t i = 0; i < units.count; i++) {
            writes += units.stations[i]->unit.writes;
        }
    }
    error_set(answer, "%llu", (unsigned long long)writes);
    return true;
}

const struct command svr_channel_commands[] = {
    {"add", 2, 10, run_add, "CHANNEL input|output [KEY=VALUE...]",
     "add or replace a channel; the manual lists the keys"},
    {"remove", 1, 1, run_remove, "CHANNEL", "delete a channel"},
    {"set", 2, 2, run_set, "CHANNEL VALUE|free", "hold a value, or let an input move"},
    {"get", 1, 1, run_get, "CHANNEL", "print a value"},
    {"status", 2, 2, run_status, "CHANNEL CODE|free", "hold a status, or let it follow the value"},
    {"period", 2, 2, run_period, "CHANNEL SECONDS", "set the polling period"},
    {"reads", 1, 1, run_reads, "CHANNEL", "print how often G has asked for its value"},
    {"writes", 1, 1, run_writes, "CHANNEL|UNITS", "print how many G has carried out"},
    {0},
};
