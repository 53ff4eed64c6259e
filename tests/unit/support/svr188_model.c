#include "svr188_model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "unit.h"

enum { NAMES_PER_FRAME = 4 };

double model_value(unsigned address, unsigned channel)
{
    return channel < 3 ? -(int)channel : address * 20 + channel + channel / 64.0;
}

struct model_unit model_new(unsigned address, bool has_checksum, unsigned channel_count)
{
    struct model_unit unit = {address, has_checksum, .channel_count = channel_count};
    for (unsigned i = 0; i < channel_count; i++) {
        unit.channels[i] =
            (struct model_channel){1, i == 1 ? SVR188_ABOVE : 0, .value = model_value(address, i)};
    }
    return unit;
}

struct model_record model_record_at(unsigned index)
{
    unsigned number = index - (index % 7 == 1);
    return (struct model_record){number % 3, 1000 + number, number % 21 == 14};
}

static struct svr188_line frame(const struct model_unit *unit, char head, const char *text)
{
    struct svr188_line line;
    char *bytes = (char *)line.bytes;
    line.size =
        (size_t)snprintf(bytes, sizeof line.bytes, "%c%02X%.64s", head, unit->address, text);
    unsigned sum = 0;
    for (size_t i = 0; i < line.size; i++) {
        sum += line.bytes[i];
    }
    line.size += unit->has_checksum ? (size_t)snprintf(bytes + line.size, 3, "%02X", sum % 256) : 0;
    line.bytes[line.size++] = '\r';
    return line;
}

struct svr188_line model_refusal(const struct model_unit *unit)
{
    return frame(unit, '?', "");
}

static void list(struct model_unit *unit, bool is_first, struct error *text)
{
    unsigned first = is_first ? 0 : unit->next_name;
    unit->next_name = (unsigned)usec_min(first + NAMES_PER_FRAME, unit->channel_count);
    error_set(text, "U%c", (is_first ? "MS" : "NL")[unit->next_name == unit->channel_count]);
    for (unsigned i = first; i < unit->next_name; i++) {
        error_set(text, "%s%sC%u", text->text, i > first ? " " : "", i);
    }
}

static bool show_record(struct model_unit *unit, char command, usec_t now, struct error *text)
{
    bool is_message = command >= 'P';
    struct model_archive *archive = &unit->archives[is_message];
    if (command == 'O' || command == 'Q') {
        assert_int_equal(archive->stored, archive->pointer + 1);
        assert_true(now >= archive->ready_at);
        archive->pointer++;
    }
    const struct model_record record = model_record_at(archive->pointer);
    error_set(text, "C%u %u %u%s%s %u", record.channel, record.number, record.number,
              record.is_unreadable ? "#INF" : "", is_message ? "" : " D1",
              archive->count - archive->pointer - 1);
    return archive->pointer < archive->count;
}

static void serve_channel(struct model_unit *unit, const char *request, struct error *text)
{
    char *rest;
    unsigned long number = strtoul(strchr(request, 'C') + 1, &rest, 10);
    struct model_channel *channel = &unit->channels[number];
    if (*request == 'I') {
        error_set(text, "IS%d 1 1 %u 0 1 0 3 D1 -9 9 0", number + 2 >= unit->channel_count,
                  channel->period_s);
    } else if (*request == 'H') {
        channel->reads++;
        error_set(text, "%d", channel->status);
    } else if (*rest == ' ') {
        channel->value = strtof(rest, NULL);
    } else {
        error_set(text, "%.17g", channel->value);
    }
}

struct svr188_line model_answer(struct model_unit *unit, const char *request, usec_t now)
{
    struct error text = {""};
    if (strchr("GHI", *request) != NULL) {
        serve_channel(unit, request, &text);
    } else if (*request == 'U') {
        list(unit, request[1] == 'S', &text);
    } else if (strchr("NOPQ", *request) == NULL) {
        assert_non_null(strchr("MSW", *request));
        error_set(&text, *request == 'M' ? "SVR188" : *request == 'S' ? "6 1 0 0" : "850000000");
    } else if (!show_record(unit, *request, now, &text)) {
        return model_refusal(unit);
    }
    return frame(unit, '!', text.text);
}
