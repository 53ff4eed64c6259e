#include "svr_station.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { HEADER_SIZE = 3, CHECKSUM_SIZE = 2 };

/* -1 unless these are two hexadecimal digits. */
static int read_hex(const uint8_t *at)
{
    const char digits[] = {(char)at[0], (char)at[1], '\0'};
    return isxdigit(at[0]) && isxdigit(at[1]) ? (int)strtol(digits, NULL, 16) : -1;
}

static uint8_t sum_of(const uint8_t *bytes, size_t size)
{
    unsigned sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += bytes[i];
    }
    return (uint8_t)sum;
}

uint8_t svr_line_address(const uint8_t *line, size_t size)
{
    int address = size >= HEADER_SIZE ? read_hex(line + 1) : -1;
    return address < 0 ? 0 : (uint8_t)address;
}

static size_t place_in_tally(const struct svr_tally *tally, const char *name)
{
    size_t place = 0;
    while (place < tally->name_count && strcmp(tally->by_name[place].name.text, name) != 0) {
        place++;
    }
    return place;
}

uint64_t svr_station_reads(const struct svr_station *station, const char *name)
{
    size_t place = place_in_tally(&station->tally, name);
    return place < station->tally.name_count ? station->tally.by_name[place].reads : 0;
}

static void count_read(struct svr_tally *tally, const char *name)
{
    size_t place = place_in_tally(tally, name);
    size_t length = strlen(name);
    if (place == SVR_MOST_NAMES_COUNTED || length > SVR_LONGEST_NAME || strchr(name, ' ') != NULL) {
        return;
    }
    tally->name_count += place == tally->name_count;
    memcpy(tally->by_name[place].name.text, name, length + 1);
    tally->by_name[place].reads++;
}

/* False for a line that the unit ignores. */
static bool unwrap(const struct svr_station *station, const uint8_t *line, size_t size,
                   struct svr_request *request)
{
    size_t tail = station->has_checksum ? CHECKSUM_SIZE : 0;
    if (size > SVR_LONGEST_LINE || size < HEADER_SIZE + tail || memchr(line, 0, size) != NULL) {
        return false;
    }
    size -= tail;
    memcpy(request->text, line + HEADER_SIZE, size - HEADER_SIZE);
    return tail == 0 || read_hex(line + size) == sum_of(line, size);
}

enum svr_fault_kind svr_station_hear(struct svr_station *station, struct svr_faults *faults,
                                     const uint8_t *line, size_t size, usec_t at)
{
    station->tally.all++;
    station->tally.by_command[size > HEADER_SIZE ? line[HEADER_SIZE] : 0]++;
    struct svr_request request = {.heard_at = at};
    if (!unwrap(station, line, size, &request)) {
        return SVR_FAULT_NONE;
    }
    if (request.text[0] == 'G') {
        count_read(&station->tally, request.text + 1);
    }
    if (station->is_off || station->waiting_count == SVR_MOST_WAITING) {
        return SVR_FAULT_NONE;
    }
    request.fault = svr_faults_take(faults, station->address, request.text[0]);
    if (request.fault.kind != SVR_FAULT_DEAF) {
        station->waiting[station->waiting_count++] = request;
    }
    return request.fault.kind;
}

static void append_hex(const struct svr_station *station, struct frame *frame, uint8_t byte)
{
    const char *digits = station->has_lower_case ? "0123456789abcdef" : "0123456789ABCDEF";
    frame->bytes[frame->size++] = (uint8_t)digits[byte / 16];
    frame->bytes[frame->size++] = (uint8_t)digits[byte % 16];
}

static void make_reply(struct svr_station *station, const struct svr_request *request)
{
    struct svr_text results = {""};
    bool is_done = request->fault.kind != SVR_FAULT_REFUSE &&
                   svr_requests_serve(&station->unit, &station->session, request->text, &results);
    struct frame *reply = &station->reply;
    *reply = (struct frame){.size = 1, .bytes = {is_done ? '!' : '?'}};
    append_hex(station, reply, station->address);
    size_t length = is_done ? strlen(results.text) : 0;
    memcpy(reply->bytes + reply->size, results.text, length);
    reply->size += length;
    if (station->has_checksum) {
        append_hex(station, reply, sum_of(reply->bytes, reply->size));
    }
    reply->bytes[reply->size++] = '\r';
    svr_fault_spoil(request->fault, reply, reply->size - HEADER_SIZE - length);
}

void svr_station_catch_up(struct svr_station *station)
{
    svr_unit_advance(&station->unit, !station->is_off && !station->is_stalled);
}

void svr_station_work(struct svr_station *station, usec_t delay, usec_t now)
{
    svr_station_catch_up(station);
    station->is_stalled = station->is_stalled && now < station->busy_until;
    if (station->is_stalled || station->is_replying || station->waiting_count == 0) {
        return;
    }
    struct svr_request *request = &station->waiting[0];
    station->busy_until = usec_max(station->busy_until, request->heard_at);
    if (request->fault.kind == SVR_FAULT_STALL) {
        request->fault.kind = SVR_FAULT_NONE;
        station->busy_until += request->fault.delay;
        station->is_stalled = true;
        return;
    }
    make_reply(station, request);
    station->is_replying = true;
    station->busy_until += delay + station->latency +
                           (request->fault.kind == SVR_FAULT_LATE ? request->fault.delay : 0);
    memmove(request, request + 1, --station->waiting_count * sizeof *request);
}

void svr_station_power(struct svr_station *station, bool is_on)
{
    if (is_on && station->is_off) {
        svr_unit_start(&station->unit);
    } else if (!is_on) {
        svr_unit_lose_power(&station->unit);
        station->session.transfer.command = 0;
        station->waiting_count = 0;
        station->is_stalled = false;
        station->is_replying = false;
        station->busy_until = 0;
    }
    station->is_off = !is_on;
}
