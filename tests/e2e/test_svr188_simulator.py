"""The simulator as SVR188 recorders, spoken to in literal frames."""
import os
import select
import socket
import time

import pytest

from harness import BUILD, PATIENCE, run, wait_until
from recorders import DESTRUCTIVE, EPOCH, Recorders, channel


class Host:
    """The host's end of the line. Frames are given and returned without their last CR."""

    def __init__(self, units):
        if units.port.startswith("tcp:"):
            address = ("127.0.0.1", int(units.port.rpartition(":")[2]))
            self.fd = socket.create_connection(address).detach()
        else:
            self.fd = os.open(units.port, os.O_RDWR | os.O_NOCTTY)

    def receive(self):
        line = b""
        while not line.endswith(b"\r"):
            assert select.select([self.fd], [], [], PATIENCE)[0], f"only {line} came"
            byte = os.read(self.fd, 1)
            assert byte, "the simulator hung up"
            line += byte
        return line[:-1]

    def ask(self, *requests):
        """Sends them all, and returns the first reply."""
        os.write(self.fd, b"".join(request + b"\r" for request in requests))
        return self.receive()

    def expect(self, *exchanges):
        assert [(request, self.ask(request)) for request, _ in exchanges] == list(exchanges)


@pytest.fixture
def connect(plant):
    hosts = []

    def start(*arguments, baud=0, **options):
        units = Recorders(plant, *arguments, baud=baud, **options)
        hosts.append(Host(units))
        return units, hosts[-1]
    yield start
    for host in hosts:
        os.close(host.fd)


def test_units_answer_to_their_own_address_and_checksum(connect):
    units, host = connect("1:checksum,171", "--svr188", "2", tcp=True)
    host.expect((b"$01MD2", b"!01SVR1881E"), (b"$01ND3", b"?01A0"), (b"$abM", b"!ABSVR188"))
    assert host.ask(b"$01MD3", b"$01M", b"$03M", b"$", b"\xff$02M") == b"!02SVR188"
    units.do("hex all lower")
    units.do("echo on")
    assert (host.ask(b"$01Md2"), host.receive()) == (b"$01Md2", b"!01SVR1881e")
    assert (units.count("M", 1), units.count()) == (4, 7)
    assert units.requests("$ab") == [b"$abM"]


def test_channels_are_read_and_written(connect):
    units, host = connect()
    units.add(1, "P1", value=12.5, period=10, min=0, max=16, hysteresis=0.25)
    units.add(1, b"%.$\xff", "output", mode=2)
    host.expect((b"$01GP1", b"!0112.5"), (b"$01HP1", b"!010"), (b"$01AP1", b"!011 10"),
                (b"$01BP1", b"!010 1"), (b"$01EP1", b"!010 16 0.25"), (b"$01GP2", b"?01"),
                (b"$01GP1 3", b"?01"), (b"$01G%.$\xff 1,5", b"?01"),
                (b"$01G%.$\xff -1.5e1", b"!01"), (b"$01S", b"!012 1 0 0"))
    output = channel(1, b"%.$\xff")
    assert (units.get(output), units.writes(output), units.writes()) == (-15, 1, 1)
    assert (units.reads(1, "P1"), units.reads(1, "P2")) == (1, 1)
    for command, request, reply in [
            ("numbers 1 exponent", b"$01GP1", b"!011.25000000E+01"),
            ("numbers 1 padded", b"$01GP1", b"!01+000000012.5"),
            ("numbers 1 comma", b"$01GP1", b"!0112,5"),
            ("set 1.P1 17", b"$01HP1", b"!01-2"), ("set 1.P1 15.9", b"$01HP1", b"!01-2"),
            ("status 1.P1 -7", b"$01GP1", b"?01"), ("status 1.P1 free", b"$01HP1", b"!010"),
            ("period 1.P1 3", b"$01AP1", b"!011 3"), ("add 1.P1 input mode=0", b"$01HP1", b"!01-3"),
            ("remove 1.P1", b"$01US", b"!01US%.$\xff")]:
        units.do(command)
        assert host.ask(request) == reply, command


def test_long_replies_come_in_frames(connect):
    units, host = connect()
    host.expect((b"$01UC", b"?01"), (b"$01US", b"!01US"), (b"$01VS", b"!01VSD1"))
    for name in [f"PRESSURE{n}" for n in range(1, 5)] + ["ABC"] + [f"FLOWRATE{n}" for n in "12345"]:
        units.add(1, name)
    middle = b"!01UNFLOWRATE1 FLOWRATE2 FLOWRATE3 FLOWRATE4"
    host.expect((b"$01US", b"!01UMPRESSURE1 PRESSURE2 PRESSURE3 PRESSURE4 ABC"),
                (b"$01UC", middle), (b"$01M", b"!01SVR188"), (b"$01UR", middle),
                (b"$01UC", b"!01ULFLOWRATE5"), (b"$01UC", b"?01"),
                (b"$01ISABC", b"!01IS0 1 1 1 0 1 0 0 D1 -1000000 1000000 0 4 1 2"),
                (b"$01UR", b"?01"))


def test_archives_keep_their_newest_records(connect):
    units, host = connect()
    samples = units.fill(1, "samples", 11202, start=86400, step=10)
    units.fill(1, "messages", 1537, names=["SYSTEM"], start=5, first=7)
    assert samples[2] == ("C", 86420, 2) and units.unread(1) == (11200, 1536)
    host.expect((b"$01N", b"!01C 86420 2 D1 11199"), (b"$01N", b"!01C 86420 2 D1 11199"),
                (b"$01O", b"!01A 86430 3 D1 11198"), (b"$01P", b"!01SYSTEM 6 8 1535"),
                (b"$01Q", b"!01SYSTEM 7 9 1534"))
    assert units.count(DESTRUCTIVE) == 0
    host.expect((b"$01X", b"?01"), (b"$01Y", b"!0111200 1536"))
    assert units.count(DESTRUCTIVE) == 2


def test_a_lost_reply_moves_the_pointer_and_a_lost_request_does_not(connect):
    units, host = connect()
    for command in ("sample 1.P1 1.5 100", "sample 1.P1 2.5 101", "message 1.P1 -2 102",
                    "fault deaf command=O", "fault silent 1 command=O"):
        units.do(command)
    assert host.ask(b"$01O", b"$01N") == b"!01P1 100 1.5 D1 1"
    assert host.ask(b"$01O", b"$01N") == b"!01P1 101 2.5 D1 0"
    host.expect((b"$01O", b"?01"), (b"$01N", b"?01"), (b"$01P", b"!01P1 102 -2 0"))
    units.do("rewind 1")
    assert units.unread(1) == (2, 1)


def test_a_unit_records_by_its_own_clock(connect):
    units, host = connect()
    units.do("clock 1 -3600")
    assert units.do("clock 1") == "-3600.000"
    before = int(time.time())
    assert before <= int(host.ask(b"$01W")[3:]) + EPOCH + 3600 <= time.time()
    host.expect((b"$01W86400", b"!01"))
    assert host.ask(b"$01\\").startswith(b"!012 1 2000 0 ")
    units.add(1, "P1", value=4, max=5, record="last")
    wait_until(lambda: units.unread(1)[0] > 0, "a sample")
    name, stamp, value = host.ask(b"$01N").split()[:3]
    assert (name, value) == (b"!01P1", b"4") and 86400 < int(stamp) < 86500
    units.do("set 1.P1 6")
    assert host.ask(b"$01P").split()[2:] == [b"-2", b"0"]


@pytest.mark.parametrize("fault", ["late", "stall"])
def test_a_busy_unit_answers_in_order_while_others_go_on(connect, fault):
    units, host = connect("1,2")
    units.do(f"fault {fault} 1 ms=300")
    assert host.ask(b"$01M", b"$01N", b"$02M") == b"!02SVR188"
    assert (host.receive(), host.receive()) == (b"!01SVR188", b"?01")


def test_replies_are_spoiled_and_power_is_cut(connect):
    units, host = connect("1,2", examples=True)
    for command in ("fault flip", "fault noise", "fault refuse times=2", "fault cut"):
        units.do(command)
    host.expect((b"$01M", b"!01SVR189"), (b"$01M", b"\xff\x55\xaa!01SVR188"), (b"$01M", b"?01"),
                (b"$01GVALVE 5", b"?01"))
    assert host.ask(b"$01M", b"$01GVALVE") == b"!01SV!010"
    host.expect((b"$01GVALVE 5", b"!01"))
    units.do("power 1 off")
    assert host.ask(b"$01M", b"$02M") == b"!02SVR188"
    units.do("power 1 on")
    host.expect((b"$01GVALVE", b"!010"))
    assert host.ask(b"$01P").startswith(b"!01SYSTEM ") and units.do("struck") == "5"


def test_random_faults_follow_their_seed(connect):
    units, host = connect()

    def replies(seed):
        units.do("fault none")
        units.do(f"fault refuse,noise rate=0.3 seed={seed}")
        return [host.ask(b"$01M") for _ in range(100)]
    first = replies(1)
    assert first == replies(1) != replies(2)
    assert len(set(first)) == 3 and 55 < first.count(b"!01SVR188") < 85


def test_bytes_are_counted_and_take_their_time(connect):
    units, host = connect(baud=9600)
    units.do("latency 1 20")
    began = time.monotonic()
    host.expect((b"$01M", b"!01SVR188"))
    assert time.monotonic() - began >= 0.020 + 15 / 960 - 0.001
    assert [units.do(f"bytes {way}") for way in ("received", "sent", "")] == ["5", "10", "15"]


@pytest.mark.parametrize("words, cause", [
    (["--svr188", "0"], "from 1 to 255"), (["--svr188", "1,1"], "given twice"),
    (["--svr188", "1", "--rig"], "rack's place"), (["--checksum"], "need --svr188"),
    (["--svr188", "1", "--do", "add 1.TENLETTERS input"], "1 to 9 bytes"),
    (["--svr188", "1", "--do", "add 1.A%20B input"], "has a space"),
    (["--svr188", "1", "--do", "fault late 2"], 'no unit has the address "2"')])
def test_bad_options_are_refused_with_their_cause(tmp_path, words, cause):
    done = run(BUILD / "mpsu-sim", "--pty", tmp_path / "pty", *words)
    assert done.returncode == 64 and cause in done.stderr
