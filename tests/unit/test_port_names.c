/* What a port may be called in the configuration. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "support/configs.h"
#include "support/unit.h"

#define RACK BASE_CONFIG "[rack b]\nport = "

static void expect_port(const char *written, const char *path, enum port_scheme scheme)
{
    char text[256];
    snprintf(text, sizeof text, RACK "%s", written);
    struct config *config = configs_accept(text);
    assert_string_equal(config->racks[1].device.port.path, path);
    assert_int_equal(port_scheme(path), scheme);
    assert_int_equal(port_is_tcp(path), scheme != PORT_DEVICE);
    assert_int_equal(port_sets_its_line(path), scheme == PORT_DEVICE || scheme == PORT_RFC2217);
    config_free(config);
}

static void device_servers_have_four_schemes(void **state)
{
    (void)state;
    expect_port("tcp://Moxa:4001", "tcp://Moxa:4001", PORT_RAW);
    expect_port("Telnet://Moxa:23", "telnet://Moxa:23", PORT_TELNET);
    expect_port("RFC2217://[::1]:2217", "rfc2217://[::1]:2217", PORT_RFC2217);
    expect_port("listen://127.0.0.1:4001\nallow = ::1", "listen://127.0.0.1:4001", PORT_LISTEN);
}

static void paths_may_be_relative_and_hold_colons(void **state)
{
    (void)state;
    static const char *const paths[] = {"rack.pty",
                                        "run/rack:1",
                                        "./rack:1",
                                        "tcp",
                                        "pci-0000:00:14.0-usb-0:1:1.0-port0",
                                        "/dev/serial/by-path/platform-3f980000.usb-usb-0:1",
                                        "by-path/pci-0000:00:14.0-usb-0:2"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        expect_port(paths[i], paths[i], PORT_DEVICE);
    }
    char folder[] = "/tmp/mpsu-test-names-XXXXXX";
    assert_int_equal(chdir(mkdtemp(folder)), 0);
    assert_int_equal(symlink("not-plugged-in", "rack:1"), 0);
    expect_port("rack:1", "rack:1", PORT_DEVICE);
    assert_int_equal(unlink("rack:1") | chdir("/") | rmdir(folder), 0);
}

static void a_name_that_cannot_work_says_what_is_meant(void **state)
{
    (void)state;
    static const struct configs_fault faults[] = {
        {RACK "udp://h:1", 6, "udp://h:1 is no kind of port that is known"},
        {RACK "udp:h:1", 6, "tcp://, telnet://, rfc2217:// or listen://"},
        {RACK "serial:///dev/ttyS0", 6, "a plain path"},
        {RACK "host:4001", 6, "write tcp://host:4001"},
        {RACK "10.1.0.7:4001", 6, "write tcp://10.1.0.7:4001"},
        {RACK "[::1]:4001", 6, "write tcp://[::1]:4001"},
        {RACK "10.1.0.7", 6, "is an address"},
        {RACK "tcp:host:4001", 6, "write tcp://HOST:PORT"},
        {RACK "telnet:/host:23", 6, "write telnet://HOST:PORT"},
        {RACK "rfc2217//host:23", 6, "write rfc2217://HOST:PORT"},
        {RACK "rfc2217://host", 6, "HOST:PORT"},
        {RACK "listen://127.0.0.1:4001", 6, "needs allow"},
        {RACK "listen://127.0.0.1:4001\nallow = none", 7, "needs allow"},
        {RACK "listen://127.0.0.1:502\nallow = any", 6, "already used on line 2"},
        {RACK "tcp://host:4001\nallow = any", 7, "allow is for port = listen://"},
        {BASE_CONFIG "allow = any", 5, "allow is for port = listen://"},
        {BASE_CONFIG "[rtu]\nport = rfc2217://a:1", 6, "needs a serial port"},
        {BASE_CONFIG "[rtu]\nport = a:1", 6, "needs a serial port"},
    };
    configs_refuse(faults, COUNT_OF(faults));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(device_servers_have_four_schemes),
        cmocka_unit_test(paths_may_be_relative_and_hold_colons),
        cmocka_unit_test(a_name_that_cannot_work_says_what_is_meant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
