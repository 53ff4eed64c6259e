/* The telnet reader. The first byte chooses RFC 2217, and the size of the pieces. */
#include <stdlib.h>
#include <string.h>

#include "port/telnet.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { MOST_INPUT = 20000 };

struct outcome {
    size_t size;
    uint8_t data[MOST_INPUT];
    enum port_telnet_state state;
};

static void require(bool holds)
{
    if (!holds) {
        abort();
    }
}

static void decode(bool sets_line, const uint8_t *bytes, size_t size, size_t piece,
                   struct outcome *outcome)
{
    const struct port_settings line = {.baud = 9600, .stop_bits = 1};
    struct port_telnet *telnet = port_telnet_new(sets_line ? &line : NULL);
    const uint8_t *output;
    outcome->size = 0;
    for (size_t at = 0; at < size; at += piece) {
        size_t count = size - at < piece ? size - at : piece;
        memcpy(outcome->data + outcome->size, bytes + at, count);
        size_t decoded = port_telnet_decode(telnet, outcome->data + outcome->size, count);
        require(decoded <= count);
        outcome->size += decoded;
        require(port_telnet_take_output(telnet, &output) <= PORT_TELNET_OUTPUT_SIZE);
    }
    struct error error = {""};
    outcome->state = port_telnet_state(telnet, &error);
    require(outcome->state == PORT_TELNET_READY || error.text[0] != '\0');
    port_telnet_free(telnet);
}

static void check_round_trip(const uint8_t *bytes, size_t size)
{
    struct port_telnet *telnet = port_telnet_new(NULL);
    const uint8_t *output;
    port_telnet_take_output(telnet, &output);
    for (size_t at = 0; at < size;) {
        uint8_t wire[PORT_TELNET_OUTPUT_SIZE];
        size_t taken = port_telnet_encode(telnet, bytes + at, size - at);
        size_t count = port_telnet_take_output(telnet, &output);
        memcpy(wire, output, count);
        require(taken > 0 && port_telnet_decode(telnet, wire, count) == taken &&
                memcmp(wire, bytes + at, taken) == 0);
        at += taken;
    }
    port_telnet_free(telnet);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 1 || size > MOST_INPUT) {
        return 0;
    }
    /* How the stream is cut must make no difference, in pieces too small to fill the output. */
    struct outcome by_byte;
    struct outcome by_piece;
    decode(data[0] & 1, data + 1, size - 1, 1, &by_byte);
    decode(data[0] & 1, data + 1, size - 1, 2 + (data[0] >> 2), &by_piece);
    require(by_byte.size == by_piece.size && by_byte.state == by_piece.state &&
            memcmp(by_byte.data, by_piece.data, by_byte.size) == 0);
    /* All at once, it may. */
    decode(data[0] & 1, data + 1, size - 1, size, &by_piece);
    check_round_trip(data + 1, size - 1);
    return 0;
}
