#include "svr_unit.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

/* The vendor lists no codes. Ours are a channel's new status, and this for a start. */
enum { CODE_STARTED = 100 };
/* The simulator wakes every minute, so a longer interval is a step of the host's clock. */
enum { LONGEST_CATCH_UP = 600 };
enum { SHORTEST_WAVE = 120, WAVE_STEP = 60 };

static uint32_t present_time(const struct svr_unit *unit)
{
    int64_t seconds = (clock_utc() + unit->clock_error) / SECOND - SVR_EPOCH;
    return seconds < 0 ? 0 : seconds > UINT32_MAX ? UINT32_MAX : (uint32_t)seconds;
}

void svr_unit_open(struct svr_unit *unit)
{
    *unit = (struct svr_unit){.samples = svr_archive_new(SVR_SAMPLES_HELD),
                              .messages = svr_archive_new(SVR_MESSAGES_HELD)};
    unit->time = present_time(unit);
}

void svr_unit_close(struct svr_unit *unit)
{
    svr_archive_free(&unit->samples);
    svr_archive_free(&unit->messages);
}

/* A sine over the middle half of the channel's limits, slower for each channel. */
static double wave(const struct svr_unit *unit, const struct svr_channel *channel)
{
    uint32_t period = SHORTEST_WAVE + WAVE_STEP * (uint32_t)(channel - unit->channels);
    double share = 0.5 + 0.25 * sin(2 * M_PI * (unit->time % period) / period);
    return round(1000 * (channel->least + share * (channel->most - channel->least))) / 1000;
}

void svr_unit_add_examples(struct svr_unit *unit, bool values_move)
{
    static const struct svr_channel examples[] = {
        {{"PRESSURE"}, .period = 1, .recording = SVR_RECORD_LAST, .most = 16},
        {{"TEMP"}, .period = 2, .recording = SVR_RECORD_MEAN, .most = 120},
        {{"FLOW"}, .period = 1, .recording = SVR_RECORD_LAST, .most = 250},
        {{"LEVEL"}, .period = 5, .most = 8},
        {{"VALVE"}, .is_output = true, .period = 1, .most = 100},
        {{"PUMP"}, .is_output = true, .period = 1, .most = 50},
    };
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        struct svr_channel *channel = &unit->channels[unit->channel_count++];
        *channel = examples[i];
        channel->polling = SVR_POLL_PERIODIC;
        channel->recording_period = 10;
        channel->moves = values_move && !channel->is_output;
        channel->value = channel->moves ? wave(unit, channel) : 0;
    }
}

struct svr_channel *svr_unit_find(struct svr_unit *unit, const char *name)
{
    for (size_t i = 0; i < unit->channel_count; i++) {
        if (!unit->channels[i].is_deleted && strcmp(unit->channels[i].name.text, name) == 0) {
            return &unit->channels[i];
        }
    }
    return NULL;
}

/* Once the table is full, a deleted channel gives up its entry. */
static struct svr_channel *free_entry(struct svr_unit *unit)
{
    if (unit->channel_count < SVR_MOST_CHANNELS) {
        return &unit->channels[unit->channel_count++];
    }
    for (size_t i = 0; i < unit->channel_count; i++) {
        if (unit->channels[i].is_deleted) {
            return &unit->channels[i];
        }
    }
    return NULL;
}

static int status_by_value(const struct svr_channel *channel)
{
    double least = channel->least + (channel->status == SVR_BELOW ? channel->hysteresis : 0);
    double most = channel->most - (channel->status == SVR_ABOVE ? channel->hysteresis : 0);
    return channel->polling == SVR_POLL_OFF ? SVR_INACTIVE
           : channel->value < least         ? SVR_BELOW
           : channel->value > most          ? SVR_ABOVE
                                            : SVR_NORMAL;
}

bool svr_unit_put(struct svr_unit *unit, struct svr_channel channel)
{
    struct svr_channel *entry = svr_unit_find(unit, channel.name.text);
    channel.writes = entry != NULL ? entry->writes : 0;
    channel.status = status_by_value(&channel);
    entry = entry != NULL ? entry : free_entry(unit);
    if (entry != NULL) {
        *entry = channel;
    }
    return entry != NULL;
}

static bool is_recorded(const struct svr_channel *channel)
{
    return !channel->is_deleted && channel->recording != SVR_RECORD_OFF;
}

void svr_unit_set_status(struct svr_unit *unit, struct svr_channel *channel, int status)
{
    if (status != channel->status && is_recorded(channel)) {
        svr_archive_append(&unit->messages, (struct svr_record){channel->name, unit->time, status});
    }
    channel->status = status;
}

void svr_unit_judge(struct svr_unit *unit, struct svr_channel *channel)
{
    if (!channel->is_status_held) {
        svr_unit_set_status(unit, channel, status_by_value(channel));
    }
}

static void poll_channel(struct svr_unit *unit, struct svr_channel *channel)
{
    bool is_due = unit->time % channel->period == 0;
    if (channel->moves && (is_due || channel->polling == SVR_POLL_CONTINUOUS)) {
        channel->value = wave(unit, channel);
    }
    if (!is_due) {
        return;
    }
    svr_unit_judge(unit, channel);
    if (channel->recording != SVR_RECORD_MEAN) {
        memset(&channel->sums, 0, sizeof channel->sums);
    }
    if (channel->status <= SVR_NORMAL && channel->status >= SVR_ABOVE) {
        channel->sums.count++;
        channel->sums.values += channel->value;
        channel->sums.times += unit->time;
    }
}

static void record_channel(struct svr_unit *unit, struct svr_channel *channel)
{
    uint32_t count = channel->sums.count;
    if (!is_recorded(channel) || count == 0 || unit->time % channel->recording_period != 0) {
        return;
    }
    svr_archive_append(&unit->samples,
                       (struct svr_record){channel->name, (uint32_t)(channel->sums.times / count),
                                           channel->sums.values / count});
    memset(&channel->sums, 0, sizeof channel->sums);
}

void svr_unit_advance(struct svr_unit *unit, bool is_running)
{
    uint32_t time = present_time(unit);
    if (!is_running || time < unit->time || time - unit->time > LONGEST_CATCH_UP) {
        unit->time = time;
    }
    while (unit->time < time) {
        unit->time++;
        for (size_t i = 0; i < unit->channel_count; i++) {
            struct svr_channel *channel = &unit->channels[i];
            if (!channel->is_deleted && channel->polling != SVR_POLL_OFF) {
                poll_channel(unit, channel);
                record_channel(unit, channel);
            }
        }
    }
}

static void forget_polls(struct svr_unit *unit)
{
    for (size_t i = 0; i < unit->channel_count; i++) {
        memset(&unit->channels[i].sums, 0, sizeof unit->channels[i].sums);
    }
}

void svr_unit_set_clock_error(struct svr_unit *unit, usec_t error)
{
    unit->clock_error = error;
    unit->time = present_time(unit);
    forget_polls(unit);
}

void svr_unit_lose_power(struct svr_unit *unit)
{
    forget_polls(unit);
    for (size_t i = 0; i < unit->channel_count; i++) {
        struct svr_channel *channel = &unit->channels[i];
        if (channel->is_output && channel->polling != SVR_POLL_KEPT) {
            channel->value = 0;
        }
    }
}

void svr_unit_start(struct svr_unit *unit)
{
    /* A unit that records no channel archives nothing, so a test knows all that it holds. */
    for (size_t i = 0; i < unit->channel_count; i++) {
        if (is_recorded(&unit->channels[i])) {
            svr_archive_append(&unit->messages,
                               (struct svr_record){{"SYSTEM"}, unit->time, CODE_STARTED});
            return;
        }
    }
}
