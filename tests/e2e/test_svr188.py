"""SVR188 recorders behind the real daemon: their channels, slots, outputs, tags and clocks."""
import json
import math
import re
import shutil
import struct

from harness import ROOT, exception_of, wait_for, wait_until
from recorders import DESTRUCTIVE, Recorders, channel, serve

VALUES, STATUSES, QUALITIES = 1000, 1200, 1300
STATE, LINK, STORE, CLOCK_ERROR, UNREAD = 0, 1, 9, 20, 22
STOP_SCAN, RESUME_SCAN, ACKNOWLEDGE = 2, 3, 5
UNKNOWN = -32768
HASTY = "timeout_ms = 1000\n"


def valve_bus(plant, **options):
    """An input in slot 0, and outputs in slots 1 and 2."""
    bus = Recorders(plant, **options)
    bus.add(1, "P", value=2.5)
    bus.add(1, "VALVE", "output")
    bus.add(1, "PUMP", "output")
    return bus


def settle(gateway, slots, unit=1):
    """Returns a master once that many slots are good."""
    master = gateway.master(unit)
    wait_for(lambda: master.inputs(QUALITIES, slots), [0] * slots)
    return master


def signed(registers):
    return [value - 0x10000 * (value >> 15) for value in registers]


def numbers(values):
    return [None if math.isnan(value) else value for value in values]


def reading(gateway, name):
    done = gateway.ctl("read", name, "--json")
    return json.loads(done.stdout)[0]["value"] if done.returncode == 0 else None


def test_mbpoll_reads_and_writes_three_units_on_one_paced_line(plant):
    bus = Recorders(plant, "1,2:checksum,171", baud=38400)
    addresses = {1: 1, 2: 2, 3: 171}
    for address in addresses.values():
        bus.add(address, "P", value=address + 0.5)
        bus.add(address, "VALVE", "output")
    gateway = plant.gateway(extra=bus.section("", "a") + bus.section("checksum = yes", "b", 2)
                            + bus.section("", "c", 171))
    for unit, address in addresses.items():
        settle(gateway, 2, unit)
        assert gateway.mbpoll("-t 3:float -B -r 1000 -c 2", unit=unit) == [address + 0.5, 0]
        gateway.mbpoll("-t 4:float -B -r 1002", -unit / 4, unit=unit)
    for unit, address in addresses.items():
        assert gateway.mbpoll("-t 4:float -B -r 1002", unit=unit) == [-unit / 4]
        assert bus.get(f"{address}.VALVE") == -unit / 4
    assert bus.requests(b"$ABGVALVE ") == [b"$ABGVALVE -0.75"]
    assert (bus.writes(), bus.count(DESTRUCTIVE)) == (3, 0)


def test_units_follow_the_racks_and_a_dead_one_harms_no_other(plant):
    rack = plant.sim("M204", "--do", "set M204_00.0 1")
    bus = valve_bus(plant)
    gateway = plant.gateway(rack, extra=bus.section(HASTY, "dead", 9) + bus.section())
    master = settle(gateway, 3, unit=3)
    gateway.wait_log("dead: the link is down: address 9 does not answer")
    assert exception_of(gateway.master(2).floats, VALUES) == 11
    assert exception_of(gateway.master(2).write_floats, VALUES, 1) == 11
    assert (gateway.master(1).floats(8000), master.floats(VALUES)) == ([1], [2.5])


def test_a_device_server_that_echoes_and_drops(plant):
    bus = valve_bus(plant, tcp=True)
    bus.do("echo on")
    gateway = serve(plant, bus, "echo = yes")
    master = settle(gateway, 3)
    master.write_floats(1002, 4, 5)
    assert master.inputs(12, 2) == [0, 0]
    bus.do("cable unplug")
    wait_for(lambda: master.inputs(QUALITIES, 3) + master.inputs(LINK), [2, 2, 2, 0])
    assert exception_of(master.write_floats, 1002, 6) == 11
    bus.do("set 1.P 3.5")
    bus.do("cable plug")
    wait_for(lambda: master.floats(VALUES, 3), [3.5, 4, 5])
    bus.do("cable drop")
    gateway.wait_log("the link is up", 3)
    assert bus.writes() == 2


def test_any_way_of_printing_numbers(plant):
    bus = Recorders(plant, "26,27,28,29", "--checksum")
    bus.do("hex all lower")
    styles = dict(enumerate(["plain", "exponent", "padded", "comma"], 26))
    for address, style in styles.items():
        bus.do(f"numbers {address} {style}")
        bus.add(address, "P", value=-1234.5)
        bus.add(address, "Q", value=0.015625)
    gateway = plant.gateway(extra="".join(bus.section("checksum = yes", style, address)
                                          for address, style in styles.items()))
    for unit in range(1, 5):
        assert settle(gateway, 2, unit).floats(VALUES, 2) == [-1234.5, 0.015625]


def test_a_channel_keeps_its_slot(plant):
    bus = Recorders(plant)
    for value, name in enumerate("ABC", 1):
        bus.add(1, name, value=value)
    gateway = serve(plant, bus)
    master = settle(gateway, 3)
    assert numbers(master.floats(VALUES, 62)) == [1, 2, 3] + [None] * 59
    assert exception_of(master.coils, VALUES) == exception_of(master.holding, STATUSES) == 2
    assert exception_of(master.floats, 1006) == exception_of(master.write_floats, 1006, 1) == 2

    bus.do("remove 1.A")
    bus.add(1, "D", value=4)
    wait_for(lambda: master.inputs(QUALITIES, 4), [5, 0, 0, 0])
    assert (exception_of(master.floats, VALUES), master.inputs(STATE)) == (11, [1])
    master.write(0, ACKNOWLEDGE)
    assert master.inputs(STATE) == [0]

    gateway.kill()
    bus.add(1, "E", value=5)
    bus.add(1, "A", value=6)
    gateway.start()
    assert settle(gateway, 5).floats(VALUES, 5) == [6, 2, 3, 4, 5]


def test_channels_fixes_the_slots(plant):
    bus = valve_bus(plant)
    gateway = serve(plant, bus, "channels = PUMP, SPARE, P",
                    extra="[tag valve]\nsource = bus.VALVE\naddress = 100\n")
    master = gateway.master()
    wait_for(lambda: master.inputs(QUALITIES, 4), [0, 5, 0, 5])
    assert (master.floats(1004), exception_of(master.floats, 1006)) == ([2.5], 2)
    wait_for(lambda: master.floats(100), [0])
    master.write_floats(100, 7)
    assert reading(gateway, "bus.VALVE") == bus.get("1.VALVE") == 7
    assert gateway.ctl("write", "bus.VALVE", 8).returncode == 0
    assert master.floats(100) == master.floats(100, function=3) == [8]
    gateway.wait_log("bus.VALVE: the channel has no slot")

    gateway.stop()
    gateway.configure(extra=bus.section())
    gateway.start()
    master = gateway.master()
    wait_for(lambda: master.floats(1004, 2), [2.5, 8])


def test_a_damaged_slot_file_stops_the_addresses_until_it_is_acknowledged(plant):
    bus = valve_bus(plant)
    gateway = serve(plant, bus, extra="[tag p]\nsource = bus.P\naddress = 100\n")
    settle(gateway, 3)
    gateway.stop()
    slots = gateway.state / "bus.slots"
    slots.write_bytes(slots.read_bytes().replace(b"VALVE", b"VALUE"))
    for _ in range(2):
        gateway.start()
        master = gateway.master()
        wait_for(lambda: master.floats(100), [2.5])
        assert master.inputs(STORE) + master.inputs(QUALITIES, 3) == [2, 1, 1, 1]
        assert exception_of(master.floats, VALUES) == 11
        assert exception_of(master.write_floats, 1002, 1) == 4
        gateway.kill()
    gateway.start()
    wait_for(lambda: reading(gateway, "p"), 2.5)
    assert gateway.ctl("ack").returncode == 0
    settle(gateway, 3)
    gateway.stop()
    gateway.start()
    assert settle(gateway, 3).inputs(STORE) == [0]
    assert bus.writes() == 0


def test_version_1_slots_open(plant):
    # The file gives slots 0 to 19 to C0 to C19, and slot 20 to a name in CP866.
    (plant.directory / "state").mkdir()
    shutil.copy(ROOT / "tests/fixtures/state-v1.slots", plant.directory / "state/bus.slots")
    bus = Recorders(plant)
    for value, name in enumerate(["NEW", "ПАР".encode("cp866"), "C19", "C1"]):
        bus.add(1, name, value=value)
    master = serve(plant, bus).master()
    wait_for(lambda: master.floats(1002) + master.floats(1038, 3), [3, 2, 1, 0])
    assert master.inputs(STORE) + master.inputs(QUALITIES) == [0, 5]


def test_statuses_and_qualities(plant):
    bus = Recorders(plant)
    for name, status in zip("ABCDEF", [0, -1, -2, -3, -7, 12]):
        bus.add(1, name, value=1.5)
        bus.do(f"status 1.{name} {status}")
    bus.add(1, "G", value="nan")
    master = serve(plant, bus, HASTY).master()
    wait_for(lambda: master.inputs(QUALITIES, 8), [0, 0, 0, 4, 6, 3, 3, 5])
    assert signed(master.inputs(STATUSES, 8)) == [0, -1, -2, -3, -7, 12, UNKNOWN, UNKNOWN]
    assert master.floats(VALUES, 3) == [1.5] * 3
    assert [exception_of(master.floats, VALUES + 2 * slot) for slot in range(3, 7)] == [11] * 4
    assert signed(master.inputs(UNREAD, 2)) == [-1, -1]


def test_a_refused_spoiled_or_lost_reply_is_bad_quality(plant):
    bus = Recorders(plant, "1:checksum")
    bus.add(1, "P", value=2.5)
    master = settle(serve(plant, bus, HASTY + "checksum = yes"), 1)
    for fault, quality in [("flip", 2), ("refuse", 3), ("silent", 2)]:
        bus.do("fault none")
        bus.do(f"fault {fault} command=H always")
        wait_for(lambda: master.inputs(QUALITIES), [quality])
        assert signed(master.inputs(STATUSES)) == [UNKNOWN]
        assert exception_of(master.floats, VALUES) == 11


def test_a_channel_that_is_not_described_is_explained(plant):
    bus = Recorders(plant)
    bus.add(1, "P", value=2.5)
    bus.do("fault refuse command=I times=4")
    gateway = serve(plant, bus)
    gateway.wait_log("bus.P: the unit gives no valid description")
    settle(gateway, 1)


def test_odd_names_stay_text(plant):
    bus = Recorders(plant, "1,2")
    names = ["$02T", "=1+1", "ПАР".encode("cp866"), b"\xff<b>\"", "A.B"]
    for value, name in enumerate(names):
        bus.add(1, name, "output", value=value)
    gateway = serve(plant, bus, extra="[tag steam]\nsource = bus.ПАР\n")
    master = gateway.master()
    wait_for(lambda: master.inputs(QUALITIES, 5), [3, 0, 0, 0, 0])
    assert exception_of(master.write_floats, VALUES, 1) == 11
    assert gateway.ctl("write", "bus.$02T", 1).returncode != 0
    assert [reading(gateway, name) for name in ("bus.=1+1", "steam", "bus.A.B")] == [1, 2, 4]
    assert gateway.ctl("write", "steam", 9).returncode == 0
    assert bus.get(channel(1, names[2])) == 9
    assert "bus.=1+1" in gateway.ctl("map", "--csv").stdout
    for command in ("map", "signals --blank", "events"):
        sheet = gateway.ctl(*command.split(), "--csv")
        assert sheet.returncode == 0 and not re.search(r'(^|,)"?=', sheet.stdout, re.MULTILINE)
    assert '"=1+1"' in json.dumps(json.loads(gateway.ctl("status", "--json").stdout))
    assert not any(b"$02" in request for request in bus.requests())


def test_writes_that_fail(plant):
    bus = valve_bus(plant)
    bus.add(1, "OFF", "output", mode=0)
    bus.add(1, "SLOW", "output", period=60)
    gateway = serve(plant, bus, HASTY, tcp="allow_write = 127.0.0.1")
    master = gateway.master()
    wait_for(lambda: master.inputs(QUALITIES, 5), [0, 0, 0, 4, 0])
    assert numbers(master.floats(VALUES, 2, function=3)) == [None, 0]
    assert exception_of(master.write_floats, VALUES, 1, 1) == 2
    assert exception_of(master.write, 1002, 1) == exception_of(master.write, 1003, 1, 1) == 2
    assert exception_of(master.write_floats, 1002, 1, math.nan) == 3
    assert exception_of(master.write_floats, 1004, 1, 1) == 4
    assert exception_of(gateway.master(source="127.0.0.2").write_floats, 1002, 1) == 1
    assert bus.writes() == 0

    # With the scan stopped, the next G is the write.
    master.write(0, STOP_SCAN)
    wait_for(lambda: master.inputs(QUALITIES, 2), [4, 4])
    master.write_floats(1004, 1)
    bus.do("fault refuse command=G")
    assert exception_of(master.write_floats, 1002, 2) == 4
    bus.do("fault silent command=G")
    assert exception_of(master.write_floats, 1008, 3) == 11
    assert exception_of(master.floats, 1008) == 11
    master.write(0, RESUME_SCAN)
    wait_for(lambda: master.floats(1002, 2) + master.floats(1008), [0, 1, 3])
    assert bus.requests(b"$01GSLOW ") == [b"$01GSLOW 3"]


def test_queued_writes_and_a_stop_during_a_write(plant):
    bus = valve_bus(plant)
    gateway = serve(plant, bus, gateway="write_reply = queued")
    master = settle(gateway, 3)
    for value in range(1, 4):
        master.write_floats(1002, value)
    wait_for(lambda: bus.requests(b"$01GVALVE "), [b"$01GVALVE %d" % n for n in range(1, 4)])
    master.write(0, STOP_SCAN)
    master.write_floats(1004, 1)
    wait_for(lambda: bus.get("1.PUMP"), 1)
    bus.do("fault refuse command=G")
    master.write_floats(1002, 4)
    gateway.wait_log("bus.VALVE: a queued write from")

    # The write that has begun is finished, and the one behind it is not begun.
    bus.do("fault late command=G ms=1500")
    master.write_floats(1002, 5, 6)
    wait_for(lambda: bus.get("1.VALVE"), 5)
    master.write_floats(1002, 7)
    gateway.stop()
    assert (bus.get("1.VALVE"), bus.get("1.PUMP")) == (5, 6)


def test_tags_limits_and_a_reload(plant):
    bus = valve_bus(plant)
    level = "[tag level]\nsource = bus.P\naddress = 100\nstatus_address = 110\nmax = 10\n"
    valve = ("[tag valve]\nsource = bus.VALVE\naddress = 102\ncalibration = 4, 0.5\n"
             "min = 0\nmax = 100\n")
    gateway = serve(plant, bus, extra=level + "calibration = 1, 2\n" + valve + "exclusive = yes\n")
    master = settle(gateway, 3)
    master.write_floats(102, 50)
    assert master.floats(100, 2) == master.floats(100, 2, function=3) == [6, 50]
    assert master.floats(1002) == [bus.get("1.VALVE")] == [29]
    assert [exception_of(master.write_floats, address, 101) for address in (100, 102, 1002)] == [
        2, 3, 2]
    assert gateway.ctl("write", "bus.VALVE", 1).returncode != 0
    assert gateway.ctl("write", "level", 1).returncode != 0
    assert bus.writes() == 1
    bus.do("set 1.P 5")
    wait_for(lambda: master.inputs(110), [2])

    gateway.reload(extra=bus.section("timeout_ms = 2000") + level + valve)
    master.write_floats(1002, 5)
    assert master.floats(100, 2) + master.inputs(110) == [5, 2, 0]
    gateway.stop()
    assert "set to 50" in gateway.ctl("events", "valve").stdout


def test_the_clock_is_set_only_with_set_clock(plant):
    bus = Recorders(plant, "1,2,3")
    for address in (1, 2, 3):
        bus.add(address, "P")
        bus.do(f"clock {address} {-500 if address < 3 else 3 * 3600}")
    zone = "utc_offset = +03:00\nset_clock = yes"
    gateway = plant.gateway(extra=bus.section("", "a") + bus.section(zone, "b", 2)
                            + bus.section(zone, "c", 3))

    def is_off_by(unit, seconds):
        registers = gateway.master(unit).inputs(CLOCK_ERROR, 2)
        return abs(struct.unpack(">i", struct.pack(">2H", *registers))[0] - seconds) <= 2

    for unit, seconds in enumerate([-500, 0, 0], 1):
        settle(gateway, 1, unit)
        wait_until(lambda: is_off_by(unit, seconds), f"the clock of unit {unit}")
    gateway.wait_log("a: the unit's clock is off by -")
    assert abs(float(bus.do("clock 2")) - 3 * 3600) <= 2
    assert {request[:3] for request in bus.requests() if request[3:4] == b"W" and request[4:]} == {
        b"$02"}
    assert exception_of(gateway.master().write, 0, 1) == 3
    assert bus.count(DESTRUCTIVE) == 0


def test_a_line_too_slow_for_the_periods_is_a_warning_and_stale_ms_sets_the_limit(plant):
    bus = Recorders(plant)
    for number in range(12):
        bus.add(1, f"P{number}", value=2.5)
    gateway = plant.gateway(extra=bus.section())
    master = settle(gateway, 12)
    bus.do("latency 1 100")
    wait_until(lambda: "too slow for the periods" in gateway.ctl("status").stdout)
    gateway.reload(extra=bus.section("stale_ms = 1"))
    wait_until(lambda: 6 in master.inputs(QUALITIES, 12))
    assert "too slow" not in gateway.ctl("status").stdout
