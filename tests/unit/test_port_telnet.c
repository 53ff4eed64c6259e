/* Telnet and RFC 2217 as literal bytes. The greetings are those of ser2net 4.3. */
#include <string.h>

#include "port/telnet.h"
#include "support/unit.h"

#define TEXT(literal) (const uint8_t *)(literal), sizeof(literal) - 1
#define GREETING "\xFF\xFB\x03\xFF\xFD\x03\xFF\xFB\x01\xFF\xFE\x01\xFF\xFD\x00\xFF\xFB\x00"
#define REQUESTS "\xFF\xFB\x00\xFF\xFD\x00\xFF\xFB\x03\xFF\xFD\x03"
#define DO_COMPORT "\xFF\xFD\x2C"
#define SUB(content) "\xFF\xFA\x2C" content "\xFF\xF0"
#define BAUD_19200 SUB("\x65\x00\x00\x4B\x00")
#define EIGHT_EVEN_TWO SUB("\x66\x08") SUB("\x67\x03") SUB("\x68\x02")
#define PURGED SUB("\x70\x03")

static const struct port_settings line = {
    .baud = 19200, .parity = PORT_PARITY_EVEN, .stop_bits = 2};

static void expect_data(struct port_telnet *telnet, const uint8_t *wire, size_t size,
                        const uint8_t *data, size_t data_size)
{
    uint8_t bytes[256];
    memcpy(bytes, wire, size);
    assert_int_equal(port_telnet_decode(telnet, bytes, size), data_size);
    assert_memory_equal(bytes, data, data_size);
}

static void hear(struct port_telnet *telnet, const uint8_t *wire, size_t size)
{
    expect_data(telnet, wire, size, TEXT(""));
}

static void expect_output(struct port_telnet *telnet, const uint8_t *expected, size_t size)
{
    const uint8_t *output;
    assert_int_equal(port_telnet_take_output(telnet, &output), size);
    assert_memory_equal(output, expected, size);
}

static void expect_state(const struct port_telnet *telnet, enum port_telnet_state state,
                         const char *cause)
{
    struct error error = {""};
    assert_int_equal(port_telnet_state(telnet, &error), state);
    if (strstr(error.text, cause) == NULL) {
        fail_msg("\"%s\" lacks \"%s\"", error.text, cause);
    }
}

static struct port_telnet *agreed(void)
{
    struct port_telnet *telnet = port_telnet_new(NULL);
    expect_output(telnet, TEXT(REQUESTS));
    expect_state(telnet, PORT_TELNET_NEGOTIATING, "does not speak telnet");
    hear(telnet, TEXT(GREETING));
    expect_output(telnet, TEXT("\xFF\xFE\x01"));
    expect_state(telnet, PORT_TELNET_READY, "");
    return telnet;
}

static void only_ff_is_changed_on_the_way(void **state)
{
    (void)state;
    struct port_telnet *telnet = agreed();
    assert_int_equal(port_telnet_encode(telnet, TEXT("\r\0\r\n\xFF\r")), 6);
    expect_output(telnet, TEXT("\r\0\r\n\xFF\xFF\r"));
    expect_data(telnet, TEXT("\r\0\r\n\xFF\xF1\r\xFF"), TEXT("\r\0\r\n\r"));
    expect_data(telnet, TEXT("\xFF\xFA"), TEXT("\xFF\xFA"));
    port_telnet_free(telnet);
}

static void other_subnegotiations_do_nothing(void **state)
{
    (void)state;
    struct port_telnet *telnet = agreed();
    /* Compression, first plainly and then behind an option whose number is FF. */
    expect_data(telnet, TEXT("\xFF\xFA\x56\xFF\xF0xy"), TEXT("xy"));
    expect_data(telnet, TEXT("\xFF\xFC\xFF\xFF\xFA\x56\xFF\xF0xy"), TEXT("xy"));
    expect_data(telnet, TEXT("\xFF\xFA\x46\x09\xFF\xF0z"), TEXT("z"));
    expect_state(telnet, PORT_TELNET_READY, "");
    hear(telnet, TEXT("\xFF\xFA\x2C\x01\xFF\xF1"));
    expect_state(telnet, PORT_TELNET_FAILED, "broken off");
    port_telnet_free(telnet);
}

static void a_flood_of_offers_is_a_failure(void **state)
{
    (void)state;
    struct port_telnet *telnet = agreed();
    for (size_t i = 0; i <= PORT_TELNET_OUTPUT_SIZE / 3; i++) {
        hear(telnet, TEXT("\xFF\xFD\x18"));
    }
    expect_state(telnet, PORT_TELNET_FAILED, "too many options");
    port_telnet_free(telnet);
}

static void the_line_is_set_once_the_server_agrees(void **state)
{
    (void)state;
    struct port_telnet *telnet = port_telnet_new(
        &(struct port_settings){.baud = 0x1C2FF, .parity = PORT_PARITY_ODD, .stop_bits = 1});
    expect_output(telnet, TEXT(REQUESTS "\xFF\xFB\x2C"));
    hear(telnet, TEXT(DO_COMPORT DO_COMPORT));
    expect_output(telnet, TEXT(SUB("\x05\x01") SUB("\x01\x00\x01\xC2\xFF\xFF") SUB("\x02\x08")
                                   SUB("\x03\x02") SUB("\x04\x01") SUB("\x0C\x03")));
    port_telnet_free(telnet);
}

static void what_the_server_answers_is_judged(void **state)
{
    (void)state;
#define OFFER GREETING DO_COMPORT
    static const struct {
        const uint8_t *wire;
        size_t size;
        enum port_telnet_state state;
        const char *cause;
    } cases[] = {
        {TEXT(OFFER SUB("\x69\x01") BAUD_19200 EIGHT_EVEN_TWO), PORT_TELNET_READY, ""},
        /* Its old rate first, then one a little off, DTR, and no word of flow control. */
        {TEXT(OFFER SUB("\x65\x00\x00\x25\x80") EIGHT_EVEN_TWO SUB("\x65\x00\x00\x4B\x1E")
                  SUB("\x69\x08")),
         PORT_TELNET_READY, ""},
        {TEXT(OFFER SUB("\x65\x00\x00\x25\x80") EIGHT_EVEN_TWO), PORT_TELNET_NEGOTIATING,
         "did not take baud rate 19200, and has 9600"},
        {TEXT(OFFER SUB("\x65\x00\x00\x25\x80") EIGHT_EVEN_TWO PURGED), PORT_TELNET_FAILED,
         "did not take baud rate 19200, and has 9600"},
        {TEXT(OFFER BAUD_19200 EIGHT_EVEN_TWO PURGED SUB("\x67\x01")), PORT_TELNET_FAILED,
         "parity even, and has none"},
        {TEXT(OFFER SUB("\x69\x03") BAUD_19200 EIGHT_EVEN_TWO PURGED), PORT_TELNET_FAILED,
         "flow control none, and has RTS/CTS"},
        {TEXT(OFFER SUB("\x65\x4B") EIGHT_EVEN_TWO PURGED), PORT_TELNET_NEGOTIATING,
         "does not confirm its baud rate"},
        {TEXT(""), PORT_TELNET_NEGOTIATING, "does not speak RFC 2217"},
        {TEXT(GREETING), PORT_TELNET_NEGOTIATING, "telnet but not RFC 2217"},
        {TEXT(GREETING "\xFF\xFE\x2C"), PORT_TELNET_FAILED, "telnet but not RFC 2217"},
        {TEXT("\xFF\xFD\x00" DO_COMPORT), PORT_TELNET_NEGOTIATING, "binary mode"},
        {TEXT(GREETING "\xFF\xFC\x00"), PORT_TELNET_FAILED, "binary mode"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        struct port_telnet *telnet = port_telnet_new(&line);
        hear(telnet, cases[i].wire, cases[i].size);
        expect_state(telnet, cases[i].state, cases[i].cause);
        port_telnet_free(telnet);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_ff_is_changed_on_the_way),
        cmocka_unit_test(other_subnegotiations_do_nothing),
        cmocka_unit_test(a_flood_of_offers_is_a_failure),
        cmocka_unit_test(the_line_is_set_once_the_server_agrees),
        cmocka_unit_test(what_the_server_answers_is_judged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
