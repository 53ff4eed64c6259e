"""Racks and an RTU master behind the kernel's own serial drivers."""
import pytest

from guest import ADAPTER, RTU_UART, UART
from harness import exception_of
from station import LINK, OFF, RELAYS, RUNNING, SAFE, wait_for

NO_ANSWER = 0x0B


def open_ports(station):
    return set(station.guest.run(
        f"readlink /proc/{station.unit('MainPID')}/fd/* | grep ^/dev/tty").split())


def test_the_ports_are_two_16550s_and_an_ftdi_adapter(station):
    run = station.guest.run
    adapter = run(f"readlink -f {ADAPTER}")
    assert open_ports(station) == {UART, RTU_UART, adapter}
    assert run("grep -c '^[12]: uart:16550A' /proc/tty/driver/serial") == "2"
    assert run(f"readlink /sys/class/tty/$(basename {adapter})/device/driver").endswith("/ftdi_sio")


def test_the_drivers_take_the_line_settings(station):
    run = station.guest.run
    for port, settings in ((UART, {"9600", "-parenb"}), (ADAPTER, {"9600", "-parenb"}),
                           (RTU_UART, {"19200", "parenb", "-parodd"})):
        assert settings | {"cs8", "-crtscts", "-ixon"} <= set(run(f"stty -a -F {port}").split())
    assert run(f"cat /sys/class/tty/$(basename $(readlink {ADAPTER}))/device/latency_timer") == "1"


@pytest.mark.parametrize("master", ["tcp", "rtu"])
@pytest.mark.parametrize("name", ["boiler", "pumps"])
def test_a_master_reads_and_writes_the_rack(station, name, master):
    rack = getattr(station, name)
    poll = getattr(rack, master)
    for volts in (2.5, -5):
        rack.sim.do(f"set M204_00.3 {volts}")
        wait_for(lambda: poll("-t 3:float -B -r 8006"), [volts])
    # Bytes that a terminal would act on or change: XON, XOFF, CR, LF, ^C, ^D, DEL and 0xFF.
    for words in ((0x1113, 0x0D0A), (0x0304, 0x7FFF)):
        poll(f"-t 4 -r {RELAYS}", *words)
        assert rack.terminals()[:2] == words
        assert poll(f"-t 4 -r {RELAYS} -c 2") == list(words)


def test_an_unplugged_adapter_takes_down_its_own_rack_alone(station):
    pid = station.unit("MainPID")
    _, pumps = station.set_running()
    station.guest.unplug()
    try:
        wait_for(lambda: station.pumps.register(LINK), 0)
        assert exception_of(station.pumps.register, 8032) == NO_ANSWER
        assert exception_of(station.pumps.tcp, f"-t 4 -r {RELAYS}", 1) == NO_ANSWER
        station.boiler.write(OFF)
    finally:
        station.guest.plug()
    station.wait_ready()
    pumps.assert_nothing_sent()
    assert station.unit("MainPID") == pid


@pytest.mark.parametrize("policy, outputs", [("safe", SAFE), ("restore", RUNNING), ("keep", OFF)],
                         ids=["safe", "restore", "keep"])
def test_outputs_follow_on_reconnect_when_the_adapter_is_plugged_again(station, policy, outputs):
    station.configure(boiler="on_reconnect = safe", pumps=f"on_reconnect = {policy}")
    station.restart()
    boiler, pumps = station.set_running()
    station.guest.unplug()
    wait_for(lambda: station.pumps.register(LINK), 0)
    station.pumps.sim.do("power off")
    station.pumps.sim.do("power on")
    station.guest.plug()
    station.wait_ready()
    pumps.assert_went_straight_to(outputs)
    assert (pumps.writes() == []) == (policy == "keep")
    boiler.assert_nothing_sent()


def test_an_adapter_that_returns_under_another_number_is_found(station):
    guest = station.guest
    before = guest.run(f"readlink -f {ADAPTER}")
    # While something holds the old device, the kernel cannot give its number out again.
    holder = guest.run(f"exec 3<{ADAPTER}; sleep 600 >/dev/null 2>&1 & echo $!")
    guest.unplug()
    wait_for(lambda: station.pumps.register(LINK), 0)
    guest.plug()
    station.wait_ready()
    guest.run(f"kill {holder}")
    assert guest.run(f"readlink -f {ADAPTER}") in open_ports(station) - {before}
    station.pumps.write(RUNNING)


def test_an_adapter_that_comes_only_after_the_boot_is_taken_up(station):
    station.configure(pumps="on_start = safe\non_reconnect = keep")
    _, pumps = station.set_running()
    station.guest.shut_down()
    station.guest.boot(adapter=False)
    try:
        pid = station.unit("MainPID")
        wait_for(lambda: station.boiler.register(LINK), 1)
        assert station.pumps.register(LINK) == 0
        assert "check the name, and that the adapter is plugged in" in station.log()
        # The sandbox must admit a device whose driver was not even loaded at the start.
        assert "ftdi_sio" not in station.guest.run("cat /proc/modules")
    finally:
        station.guest.plug()
    pumps.assert_went_straight_to(SAFE)
    assert station.unit("MainPID") == pid
