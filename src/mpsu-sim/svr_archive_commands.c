/* Commands for an SVR188's archives. */
#include <string.h>

#include "commands.h"
#include "sim.h"

enum { MOST_FILLED = 100000, MOST_FIRST = 100000000 };

struct filling {
    size_t name_count;
    struct svr_name names[SVR_MOST_CHANNELS];
    int64_t from; /* -1: so that the records lead up to the present */
    int64_t step;
    int64_t first;
};

static bool append(struct sim *sim, char *const *words, bool is_sample, double value,
                   struct error *answer)
{
    struct svr_record record = {.value = value};
    struct svr_station *station = svr_bus_place(&sim->bus, words[0], &record.channel, answer);
    if (station == NULL) {
        return false;
    }
    uint64_t time = station->unit.time;
    if (words[2] != NULL && !words_number(words[2], UINT32_MAX, &time, answer)) {
        return false;
    }
    record.time = (uint32_t)time;
    svr_archive_append(is_sample ? &station->unit.samples : &station->unit.messages, record);
    error_set(answer, "%u", record.time);
    return true;
}

static bool run_sample(struct sim *sim, char *const *words, struct error *answer)
{
    double value = 0;
    return words_real(words[1], &value, answer) && append(sim, words, true, value, answer);
}

static bool run_message(struct sim *sim, char *const *words, struct error *answer)
{
    int64_t code = 0;
    return words_within(words[1], INT32_MIN, INT32_MAX, &code, answer) &&
           append(sim, words, false, (double)code, answer);
}

static bool read_names(char *list, struct filling *filling, struct error *answer)
{
    for (filling->name_count = 0; list != NULL; filling->name_count++) {
        if (filling->name_count == SVR_MOST_CHANNELS) {
            return error_set(answer, "at most %d channels can be named", SVR_MOST_CHANNELS);
        }
        if (!svr_name_read(strsep(&list, ","), &filling->names[filling->name_count], answer)) {
            return false;
        }
    }
    return true;
}

static bool read_detail(char *word, struct filling *filling, struct error *answer)
{
    enum { CHANNELS, FROM, STEP, FIRST };
    int key = words_choice(strsep(&word, "="), "channels|from|step|first", answer);
    const char *text = word != NULL ? word : "";
    switch (key) {
    case CHANNELS:
        return read_names(word, filling, answer);
    case FROM:
        return words_within(text, 0, UINT32_MAX, &filling->from, answer);
    case STEP:
        return words_within(text, 0, UINT32_MAX, &filling->step, answer);
    case FIRST:
        return words_within(text, 0, MOST_FIRST, &filling->first, answer);
    default:
        return false;
    }
}

static bool plan_filling(const struct svr_unit *unit, char *const *details, int64_t count,
                         struct filling *filling, struct error *answer)
{
    *filling = (struct filling){.from = -1, .step = 1};
    for (size_t i = 0; i < unit->channel_count; i++) {
        if (!unit->channels[i].is_deleted) {
            filling->names[filling->name_count++] = unit->channels[i].name;
        }
    }
    for (; *details != NULL; details++) {
        if (!read_detail(*details, filling, answer)) {
            return false;
        }
    }
    filling->from = filling->from >= 0 ? filling->from : unit->time - count * filling->step;
    return (filling->from >= 0 && filling->from + (count - 1) * filling->step <= UINT32_MAX) ||
           error_set(answer, "the records' times would not fit the unit's clock");
}

static bool run_fill(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_station *station = svr_bus_named(&sim->bus, words[0], answer);
    int which = station != NULL ? words_choice(words[1], "samples|messages", answer) : -1;
    int64_t count = 0;
    struct filling filling;
    if (which < 0 || !words_within(words[2], 1, MOST_FILLED, &count, answer) ||
        !plan_filling(&station->unit, words + 3, count, &filling, answer)) {
        return false;
    }
    if (filling.name_count == 0) {
        return error_set(answer, "name the records' channels, as in channels=A,B,C");
    }
    for (int64_t i = 0; i < count; i++) {
        svr_archive_append(which == 0 ? &station->unit.samples : &station->unit.messages,
                           (struct svr_record){filling.names[(size_t)i % filling.name_count],
                                               (uint32_t)(filling.from + i * filling.step),
                                               (double)(filling.first + i)});
    }
    error_set(answer, "%lld", (long long)filling.from);
    return true;
}

static bool run_unread(struct sim *sim, char *const *words, struct error *answer)
{
    const struct svr_station *station = svr_bus_named(&sim->bus, words[0], answer);
    if (station != NULL) {
        error_set(answer, "%zu %zu", svr_archive_unread(&station->unit.samples),
                  svr_archive_unread(&station->unit.messages));
    }
    return station != NULL;
}

static bool run_rewind(struct sim *sim, char *const *words, struct error *answer)
{
    struct svr_selection units = svr_bus_select(&sim->bus, words[0], answer);
    for (size_t i = 0; i < units.count; i++) {
        svr_archive_rewind(&units.stations[i]->unit.samples);
        svr_archive_rewind(&units.stations[i]->unit.messages);
    }
    return units.count > 0;
}

const struct command svr_archive_commands[] = {
    {"sample", 2, 3, run_sample, "CHANNEL VALUE [TIME]", "archive one, and print its time"},
    {"message", 2, 3, run_message, "CHANNEL CODE [TIME]", "archive one, and print its time"},
    {"fill", 3, 7, run_fill,
     "UNIT samples|messages N [channels=LIST] [from=TIME] [step=SECONDS] [first=N]", ""},
    {"unread", 1, 1, run_unread, "UNIT", "print how many samples and messages are unread"},
    {"rewind", 1, 1, run_rewind, "UNITS", "mark every record unread, as Y does"},
    {0},
};
