/* libtelnet cuts the stream into data and commands. It runs as a proxy, which leaves the options to
 * this file, because otherwise it does not tell when a server has refused one. */
#include "port/telnet.h"

#include <libtelnet.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "comport.h"

enum { UNASSIGNED_OPTION = 200 };

enum stance { UNWANTED, ASKED, AGREED, REFUSED };
enum side { OURS, THEIRS, SIDES };
enum place { IN_DATA, AT_COMMAND, AT_OPTION, AT_SUBOPTION };

struct port_telnet {
    telnet_t *library;
    uint8_t stances[SIDES][UINT8_MAX + 1];
    bool has_heard_options;
    struct comport comport;
    enum place place;
    bool has_data; /* from the byte that is being decoded */
    uint8_t data;
    const char *breach;
    size_t output_size;
    uint8_t output[PORT_TELNET_OUTPUT_SIZE];
};

static void say_stance(struct port_telnet *telnet, enum side side, uint8_t option, bool is_on)
{
    static const uint8_t commands[SIDES][2] = {
        [OURS] = {TELNET_WONT, TELNET_WILL}, [THEIRS] = {TELNET_DONT, TELNET_DO}};
    telnet_negotiate(telnet->library, commands[side][is_on], option);
}

static void ask(struct port_telnet *telnet, enum side side, uint8_t option)
{
    telnet->stances[side][option] = ASKED;
    say_stance(telnet, side, option, true);
}

static void send_line_settings(struct port_telnet *telnet)
{
    for (size_t i = 0; i < COMPORT_REQUESTS; i++) {
        uint8_t request[COMPORT_REQUEST_SIZE];
        size_t size = comport_request(&telnet->comport, i, request);
        telnet_subnegotiation(telnet->library, COMPORT_OPTION, (const char *)request, size);
    }
}

/* Only a change or an unwanted offer is answered, so the two sides cannot go round in circles. */
static void hear_stance(struct port_telnet *telnet, enum side side, uint8_t option, bool is_on)
{
    enum stance was = telnet->stances[side][option];
    telnet->has_heard_options = true;
    if (was == UNWANTED) {
        if (is_on) {
            say_stance(telnet, side, option, false);
        }
        return;
    }
    telnet->stances[side][option] = is_on ? AGREED : REFUSED;
    if (was == (is_on ? REFUSED : AGREED)) {
        say_stance(telnet, side, option, is_on);
    }
    if (option == COMPORT_OPTION && is_on && was != AGREED) {
        send_line_settings(telnet);
    }
}

static void add_output(struct port_telnet *telnet, const char *bytes, size_t size)
{
    if (size > sizeof telnet->output - telnet->output_size) {
        telnet->breach = "it asks for too many options at once";
        return;
    }
    memcpy(telnet->output + telnet->output_size, bytes, size);
    telnet->output_size += size;
}

static void on_event(telnet_t *library, telnet_event_t *event, void *context)
{
    (void)library;
    struct port_telnet *telnet = context;
    switch (event->type) {
    case TELNET_EV_DATA:
        telnet->has_data = true;
        telnet->data = (uint8_t)event->data.buffer[0];
        break;
    case TELNET_EV_SEND:
        add_output(telnet, event->data.buffer, event->data.size);
        break;
    case TELNET_EV_WILL:
    case TELNET_EV_WONT:
        hear_stance(telnet, THEIRS, event->neg.telopt, event->type == TELNET_EV_WILL);
        break;
    case TELNET_EV_DO:
    case TELNET_EV_DONT:
        hear_stance(telnet, OURS, event->neg.telopt, event->type == TELNET_EV_DO);
        break;
    case TELNET_EV_SUBNEGOTIATION:
        if (event->sub.telopt == COMPORT_OPTION &&
            telnet->stances[OURS][COMPORT_OPTION] == AGREED) {
            comport_hear(&telnet->comport, (const uint8_t *)event->sub.buffer, event->sub.size);
        }
        break;
    case TELNET_EV_WARNING:
    case TELNET_EV_ERROR:
        telnet->breach = "a subnegotiation is broken off, or longer than 16 KiB";
        break;
    default:
        break;
    }
}

struct port_telnet *port_telnet_new(const struct port_settings *line)
{
    struct port_telnet *telnet = memory_new(1, sizeof *telnet);
    telnet->library = telnet_init(NULL, on_event, TELNET_FLAG_PROXY, telnet);
    if (telnet->library == NULL) {
        abort(); /* out of memory */
    }
    ask(telnet, OURS, TELNET_TELOPT_BINARY);
    ask(telnet, THEIRS, TELNET_TELOPT_BINARY);
    ask(telnet, OURS, TELNET_TELOPT_SGA);
    ask(telnet, THEIRS, TELNET_TELOPT_SGA);
    if (line != NULL) {
        telnet->comport = comport_new(line);
        ask(telnet, OURS, COMPORT_OPTION);
    }
    return telnet;
}

void port_telnet_free(struct port_telnet *telnet)
{
    telnet_free(telnet->library);
    free(telnet);
}

static enum port_telnet_state lack(bool is_final, const char *text, struct error *error)
{
    error_set(error, "the device server %s", text);
    return is_final ? PORT_TELNET_FAILED : PORT_TELNET_NEGOTIATING;
}

enum port_telnet_state port_telnet_state(const struct port_telnet *telnet, struct error *error)
{
    enum stance sends = telnet->stances[OURS][TELNET_TELOPT_BINARY];
    enum stance receives = telnet->stances[THEIRS][TELNET_TELOPT_BINARY];
    enum stance comport = telnet->stances[OURS][COMPORT_OPTION];
    if (telnet->breach != NULL) {
        error_set(error, "the device server breaks the rules of telnet: %s", telnet->breach);
        return PORT_TELNET_FAILED;
    }
    if (!telnet->has_heard_options) {
        return lack(false,
                    comport == UNWANTED
                        ? "does not speak telnet; if it is in raw mode, write tcp://"
                        : "does not speak RFC 2217, or telnet; if it is in raw mode, write tcp://",
                    error);
    }
    bool refuses_binary = sends == REFUSED || receives == REFUSED;
    if (refuses_binary || (comport != REFUSED && (sends != AGREED || receives != AGREED))) {
        return lack(refuses_binary,
                    "does not agree to binary mode, without which telnet changes bytes; turn that "
                    "on, or set it to raw TCP and write tcp://",
                    error);
    }
    if (comport == ASKED || comport == REFUSED) {
        return lack(comport == REFUSED,
                    "speaks telnet but not RFC 2217; turn that on, or set the baud rate in the "
                    "device server and write telnet://",
                    error);
    }
    if (comport == UNWANTED || comport_is_set(&telnet->comport, error)) {
        return PORT_TELNET_READY;
    }
    return comport_has_answered(&telnet->comport) ? PORT_TELNET_FAILED : PORT_TELNET_NEGOTIATING;
}

/* libtelnet acts on some subnegotiations whether or not their option was agreed: one of them makes
 * it inflate the rest of the stream. So all but ours get a number that means nothing to it. */
static uint8_t disarm(struct port_telnet *telnet, uint8_t byte)
{
    enum place place = telnet->place;
    telnet->place = IN_DATA;
    if (place == IN_DATA && byte == TELNET_IAC) {
        telnet->place = AT_COMMAND;
    } else if (place == AT_COMMAND && byte == TELNET_SB) {
        telnet->place = AT_SUBOPTION;
    } else if (place == AT_COMMAND && byte >= TELNET_WILL && byte <= TELNET_DONT) {
        telnet->place = AT_OPTION;
    }
    return place == AT_SUBOPTION && byte != COMPORT_OPTION ? UNASSIGNED_OPTION : byte;
}

/* A byte in gives at most a byte of data, so the data never overtakes the input. */
size_t port_telnet_decode(struct port_telnet *telnet, uint8_t *bytes, size_t size)
{
    size_t count = 0;
    for (size_t i = 0; i < size && telnet->breach == NULL; i++) {
        const uint8_t byte = disarm(telnet, bytes[i]);
        telnet->has_data = false;
        telnet_recv(telnet->library, (const char *)&byte, 1);
        if (telnet->has_data) {
            bytes[count++] = telnet->data;
        }
    }
    return count;
}

size_t port_telnet_encode(struct port_telnet *telnet, const uint8_t *bytes, size_t size)
{
    size_t room = (sizeof telnet->output - telnet->output_size) / 2; /* if every byte is FF */
    size_t count = size < room ? size : room;
    telnet_send(telnet->library, (const char *)bytes, count);
    return count;
}

size_t port_telnet_take_output(struct port_telnet *telnet, const uint8_t **bytes)
{
    size_t size = telnet->output_size;
    *bytes = telnet->output;
    telnet->output_size = 0;
    return size;
}
