#include "streams.h"

#include <stdlib.h>

#include "base/memory.h"

/* A USB adapter holds input back for up to 16 ms. */
#define ADAPTER_LAG (17 * MILLISECOND)
/* Longer than anybody takes to acknowledge a byte, even through such an adapter. */
#define IDLE (40 * MILLISECOND)

enum { LONGEST_ECHO = 64 };

struct echo {
    uint8_t sent[LONGEST_ECHO];
    uint32_t heard_at[LONGEST_ECHO];
    size_t sent_count;
    size_t heard_count;
};

/* Bytes are an echo only if all that was sent comes back, since a reply may begin as its request
 * does. Marks them, if there is a list, and returns whether nearly everything came back. */
static bool find_echoes(const struct tap_capture *capture, enum tap_side side, bool *is_echo)
{
    struct echo echo = {0};
    size_t sent = 0;
    size_t echoed = 0;
    for (size_t place = 0; place < tap_capture_size(capture); place++) {
        struct tap_byte byte = tap_capture_at(capture, place);
        if (byte.side == side && echo.sent_count < LONGEST_ECHO) {
            echo.sent[echo.sent_count++] = byte.value;
        } else if (byte.side != side && echo.heard_count < echo.sent_count &&
                   byte.value == echo.sent[echo.heard_count]) {
            echo.heard_at[echo.heard_count++] = (uint32_t)place;
        } else {
            echo.sent_count = echo.heard_count = 0;
        }
        sent += byte.side == side;
        if (echo.heard_count == echo.sent_count) {
            for (size_t i = 0; is_echo != NULL && i < echo.heard_count; i++) {
                is_echo[echo.heard_at[i]] = true;
            }
            echoed += echo.heard_count;
            echo.sent_count = echo.heard_count = 0;
        }
    }
    return 4 * echoed > 3 * sent;
}

bool tap_is_echoed(const struct tap_capture *capture, enum tap_side side)
{
    return find_echoes(capture, side, NULL);
}

static struct stream new_stream(size_t room)
{
    return (struct stream){0, memory_new(room + 1, 1), memory_new(room + 1, sizeof(usec_t)),
                           memory_new(room + 1, sizeof(uint32_t))};
}

static void append(struct stream *stream, struct tap_byte byte, size_t order)
{
    stream->bytes[stream->size] = byte.value;
    stream->at[stream->size] = byte.at;
    stream->order[stream->size++] = (uint32_t)order;
}

static usec_t time_at(const struct stream *stream, size_t place)
{
    return place < stream->size ? stream->at[place] : NEVER - SECOND;
}

static void keep_hosts_idles(struct streams *streams)
{
    size_t kept = 0;
    for (size_t i = 0; i < streams->idle_count; i++) {
        struct idle idle = streams->idles[i];
        usec_t lead = time_at(&streams->rack, idle.rack) - time_at(&streams->host, idle.host);
        idle.is_certain = lead >= streams->lag;
        if (idle.host < streams->host.size && lead >= -streams->lag) {
            streams->idles[kept++] = idle;
        }
    }
    streams->idle_count = kept;
}

struct streams tap_streams_new(const struct tap_capture *capture, enum tap_side host_side)
{
    size_t size = tap_capture_size(capture);
    bool *is_echo = memory_new(size + 1, sizeof(bool));
    struct streams streams = {
        .host = new_stream(size),
        .rack = new_stream(size),
        .lag = tap_capture_setup(capture)->listens ? ADAPTER_LAG : 0,
        .echoes = find_echoes(capture, host_side, is_echo),
        .idles = memory_new(size + 1, sizeof(struct idle)),
    };
    usec_t latest = 0;
    for (size_t place = 0; place < size; place++) {
        struct tap_byte byte = tap_capture_at(capture, place);
        if (byte.at - latest >= IDLE + streams.lag) {
            streams.idles[streams.idle_count++] =
                (struct idle){(uint32_t)streams.host.size, (uint32_t)streams.rack.size, false};
        }
        if (!streams.echoes || !is_echo[place]) {
            append(byte.side == host_side ? &streams.host : &streams.rack, byte,
                   streams.host.size + streams.rack.size);
        }
        latest = byte.at;
    }
    free(is_echo);
    keep_hosts_idles(&streams);
    return streams;
}

static void free_stream(struct stream *stream)
{
    free(stream->bytes);
    free(stream->at);
    free(stream->order);
}

void tap_streams_free(struct streams *streams)
{
    free_stream(&streams->host);
    free_stream(&streams->rack);
    free(streams->idles);
    *streams = (struct streams){0};
}

size_t tap_streams_rack_after(const struct streams *streams, size_t host_place)
{
    return streams->host.order[host_place] - host_place;
}
