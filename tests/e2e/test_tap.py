"""mpsuctl tap and explain, between an old host and the simulator or a bare pty."""
import json
import os
import resource
import select
import signal
import subprocess
import threading
import time

import pytest
from harness import BUILD, ROOT, Master, mbpoll, run, wait_for, wait_until
from old_host import OldHost, Tap, keys_of, start_daemon

REQUEST, REPLY = "02 [len body] xor 03", "02 [len body] xor 03 >06"
TABLE = "00 00 4C 00"
FIXTURE = ROOT / "tests/fixtures/capture-v1.txt"
EVERY_BYTE = bytes(range(256))


def explain(*arguments):
    return run(BUILD / "mpsuctl", "explain", *arguments)


def work(host, *requests):
    """Starts as the vendor's host does, and scans with a rest before each round."""
    for number, round_ in enumerate([[TABLE]] + 4 * [requests]):
        time.sleep(0.07)
        for request in round_:
            host.ask(request.format(number))


def passes(host, rack):
    host.send(EVERY_BYTE)
    assert rack.read(256) == EVERY_BYTE
    rack.send(EVERY_BYTE[::-1])
    assert host.read(256) == EVERY_BYTE[::-1]


def saved_bytes(text, mark):
    return bytes.fromhex("".join(line.split(mark)[1] for line in text.splitlines()
                                 if line[0].isdigit() and mark in line))


@pytest.fixture
def ends():
    with OldHost() as host, OldHost() as rack:
        yield host, rack


@pytest.mark.parametrize("tcp", (False, True))
def test_from_an_old_host_to_a_working_gateway(plant, tcp):
    sim = plant.sim("M204,M203", "--request-frame", REQUEST, "--reply-frame", REPLY,
                    "--do", "set M204_00.2 -2.5", "--do", "gap 3", tcp=tcp)
    with OldHost(REQUEST, REPLY, pause=0.01) as host:
        tap = Tap(plant, host.port, sim.port, "--baud", "115200")
        work(host, "06 00 55 05 00 00", "05 00 43 01 0{} 00")
        printed = tap.finish(signal.SIGINT)
    keys = keys_of(printed)
    assert (keys["request_frame"], keys["reply_frame"], keys["port"]) == (REQUEST, REPLY, sim.port)
    assert int(keys["gap_ms"]) >= 3 and "does not prove" in printed

    explained = explain(tap.capture)
    assert explained.returncode == 0 and explained.stdout.startswith(printed)
    assert "> write M203_00, word 1 = 0x0004  [02 06 05 00 43 01 04 00 45 03" in explained.stdout
    assert json.loads(explain(tap.capture, "--json").stdout)["configuration"] == printed

    _, port = start_daemon(plant, explained.stdout)
    wait_for(lambda: mbpoll(f"-m tcp -p {port} -t 3:float -B -r 8004", "127.0.0.1"), [-2.5])
    wait_for(lambda: mbpoll(f"-m tcp -p {port} -t 0 -r 7003", "127.0.0.1", 1), [])
    assert sim.get("M203_00.3") == 1


def test_a_slow_rack_gets_a_longer_time_out(plant):
    sim = plant.sim("M201")
    with OldHost() as host:
        tap = Tap(plant, host.port, sim.port)
        work(host, "03 00 44 00")
        sim.do("fault late ms=1600")
        for _ in range(3):
            host.exchange(bytes.fromhex("03 00 44 00"), 30)
        assert int(keys_of(tap.finish())["timeout_ms"]) >= 3200


def test_every_byte_passes_unchanged_and_nothing_is_added(plant, ends):
    host, rack = ends
    tap = Tap(plant, host.port, rack.port, "--baud", "19200", "--stop-bits", "2")
    passes(host, rack)
    printed = tap.finish(statuses=(1,))
    assert not select.select([host.fd, rack.fd], [], [], 0)[0]
    text = tap.capture.read_text()
    assert text.startswith("mpsu-capture 1\n") and "\nbaud 19200\nparity none\nstop_bits 2" in text
    assert (saved_bytes(text, ">"), saved_bytes(text, "<")) == (EVERY_BYTE, EVERY_BYTE[::-1])
    assert "No frame fits" in printed and " 256  00 01 02 03" in printed
    assert all(line.startswith(";") for line in printed.splitlines())


def test_it_ends_by_itself_and_never_overwrites(plant, ends):
    ports = [end.port for end in ends]
    done = run(BUILD / "mpsuctl", "tap", *ports, "--seconds", "1", cwd=plant.directory)
    assert done.returncode == 1 and "Nothing was heard" in done.stderr
    [saved] = plant.directory.glob("mpsu-*.capture")
    before = saved.read_text()
    done = run(BUILD / "mpsuctl", "tap", *ports, "-o", saved)
    assert done.returncode == 1 and "exists already" in done.stderr and saved.read_text() == before

    done = run(BUILD / "mpsuctl", "tap", ports[0], plant.directory / "none", "-o", f"{saved}.2")
    assert done.returncode == 1 and "plugged in" in done.stderr
    assert not os.path.exists(f"{saved}.2")
    for options in (("--parity", "mark"), ("--stop-bits", "3"), ("--seconds", "0")):
        assert run(BUILD / "mpsuctl", "tap", *ports, *options).returncode == 2


def test_a_killed_tap_leaves_what_it_has_captured(plant, ends):
    tap = Tap(plant, *(end.port for end in ends))
    passes(*ends)
    wait_until(lambda: tap.capture.read_text().endswith(" 00\n"), "the capture's last line")
    tap.finish(signal.SIGKILL, statuses=(-signal.SIGKILL,))
    assert "256  FF FE" in explain(tap.capture).stdout


def test_a_full_disk_is_ridden_out_and_the_file_catches_up(plant, ends):
    tap = Tap(plant, *(end.port for end in ends))
    unlimited = resource.prlimit(tap.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(tap.process.pid, resource.RLIMIT_FSIZE, (1000, unlimited[1]))
    passes(*ends)
    tap.wait_log("cannot save, but the tap goes on")
    passes(*ends)
    resource.prlimit(tap.process.pid, resource.RLIMIT_FSIZE, unlimited)
    tap.wait_log("caught up")
    tap.finish(statuses=(1,))
    assert saved_bytes(tap.capture.read_text(), ">") == 2 * EVERY_BYTE


def test_a_file_that_was_not_saved_fails_the_run_but_not_the_printing(plant):
    sim = plant.sim("M201")
    with OldHost() as host:
        tap = Tap(plant, host.port, sim.port, "-o", "/dev/full")
        work(host, "03 00 44 00")
        assert "[rack]" in tap.finish(statuses=(1,))
    assert "lacks the capture's end: No space" in tap.log()


def test_a_disk_that_hangs_holds_up_no_byte(plant, ends):
    os.mkfifo(pipe := plant.directory / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        tap = Tap(plant, *(end.port for end in ends), "-o", pipe)
        for _ in range(200):
            passes(*ends)
        tap.process.terminate()
        tap.wait_log("waiting for the capture's file")
        os.set_blocking(reader.fileno(), True)
        assert saved_bytes(reader.read(), ">") == 200 * EVERY_BYTE
    tap.finish(None, statuses=(1,))


def test_a_lost_terminal_stops_nothing_and_nothing_is_printed_into_a_port(plant, ends):
    host, rack = ends
    saved = plant.directory / "blind.capture"
    process = subprocess.Popen(["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh", BUILD / "mpsuctl",
                                "tap", host.port, rack.port, "-o", saved])
    try:
        wait_until(lambda: saved.exists() and saved.read_text(), "the capture's first line")
        for how in (signal.SIGHUP, signal.SIGTSTP, signal.SIGPIPE):
            process.send_signal(how)
            passes(host, rack)
        process.terminate()
        assert process.wait(30) == 1
    finally:
        process.kill()
    assert not select.select([host.fd, rack.fd], [], [], 0)[0]
    assert saved_bytes(saved.read_text(), ">") == 3 * EVERY_BYTE


def test_bytes_still_pass_when_the_capture_is_full(plant, ends):
    host, rack = ends
    tap = Tap(plant, host.port, rack.port, "-o", "/dev/null")
    flood = 17000 * EVERY_BYTE
    with open(host.fd, "wb", closefd=False) as writer:
        sender = threading.Thread(target=writer.write, args=(flood,), daemon=True)
        sender.start()
        for _ in range(170):
            assert rack.read(25600) == 100 * EVERY_BYTE
        sender.join()
    tap.wait_log("the capture is full")
    passes(host, rack)
    tap.finish(signal.SIGKILL, statuses=(-signal.SIGKILL,))


def test_a_port_that_fails_is_opened_again(plant):
    sim = plant.sim("M201", tcp=True)
    with OldHost() as host:
        tap = Tap(plant, host.port, sim.port)
        host.ask(TABLE)
        sim.do("cable unplug")
        tap.wait_log("has failed")
        host.send(bytes.fromhex("00 00 53 00 00 00"))
        tap.wait_saved("> 00 00 53")
        sim.do("cable plug")
        tap.wait_log("is back")
        work(host, "03 00 44 00")
        assert "[rack]" in tap.finish()
    assert sim.writes() == []


def test_listening_writes_to_neither_port_and_sees_that_they_are_swapped(plant, ends):
    host, rack = ends
    tap = Tap(plant, rack.port, host.port, "--listen")
    for number in range(8):
        request, reply = ((TABLE, "01 00 10 00 03" + 15 * " 00" + " 16") if number == 0
                          else ("03 00 44 00", f"01 00 04 00 3{number} 12 00 00 16"))
        time.sleep(0.07)
        host.send(bytes.fromhex(request))
        tap.wait_saved("< ", number + 2)
        rack.send(bytes.fromhex(reply))
        tap.wait_saved(f"> {reply}")
    printed = tap.finish()
    assert not select.select([host.fd, rack.fd], [], [], 0)[0]
    assert "ports were swapped" in printed and "M201_00" in printed
    assert (keys_of(printed)["port"], keys_of(printed)["service_byte"]) == (rack.port, "0x16")


def test_the_first_version_of_the_format_still_opens():
    report = json.loads(explain(FIXTURE, "--json").stdout)
    assert report["sure"] and [module["name"] for module in report["modules"]] == [
        "M204_00", "M203_00", "M201_00"]
    keys = keys_of(report["configuration"])
    assert (keys["request_frame"], keys["reply_frame"], keys["port"], keys["parity"]) == (
        REQUEST, REPLY, "/dev/ttyUSB0", "even")
    assert {one["outcome"] for one in report["exchanges"]} == {
        "done", "refused", "no reply", "spoiled"}


@pytest.mark.parametrize("port", ("/dev/a\rallow_write = any", "/dev/a ; [tcp]", "\x1b[2J", ""))
def test_text_from_a_capture_never_becomes_configuration(plant, port):
    forged = plant.directory / "forged"
    forged.write_text(FIXTURE.read_text().replace("/dev/ttyUSB0", port) + "# x\r[tcp evil]\n")
    printed = explain(forged).stdout
    assert "unsure: The capture has no plain name" in printed
    assert keys_of(printed) == keys_of(explain(FIXTURE).stdout) and "evil" not in printed


def test_explain_names_the_line_of_a_fault_and_bounds_its_list(plant):
    path = plant.directory / "long"
    lines = ["mpsu-capture 1"] + [line for n in range(500) for line in (
        f"{n}.0 > 03 00 44 00", f"{n}.01 < 01 00 04 00 {n % 256:02X} 12 00 00 16")]
    path.write_text("\n".join(lines) + "\n")
    done = explain(path)
    assert done.stdout.count("> read M201_00") == 60 and "; 440 more are left out" in done.stdout
    path.write_text("\n".join(lines[:3] + ["1.5 > 0G"] + lines[3:]))
    done = explain(path)
    assert (done.returncode, done.stdout) == (1, "") and "line 4: byte 1 is not" in done.stderr
    assert "cannot open" in explain(plant.directory / "none").stderr


TYPES = """
[type M204]
inputs = analog 8 U 4
read = whole
[type M205]
index = 7
base = 15000
inputs = analog 4 U 6
outputs = bits 8 C 6
read = mask
[type M206]
index = 10
base = 16000
outputs = bits 16 C 6
"""


def test_printed_types_run_the_gateway_and_never_move_an_unknown_output(plant):
    (types := plant.directory / "types.conf").write_text(TYPES)
    sim = plant.sim("M204,M205,M206,M201", "--types", types, "--do", "set M204_00.2 -2.5",
                    "--do", "set M205_00.3 5")
    with OldHost() as host:
        tap = Tap(plant, host.port, sim.port)
        work(host, "06 00 55 05", "07 00 55 0F 00 00", "07 00 43 00 0{} 00", "0A 00 43 00 FF 0{}",
             "03 00 44 00")
        printed = tap.finish()
    assert "\n[type M204]\ninputs = analog 8 U 4\nread = whole\n" in printed
    assert "\n[type T7]\nindex = 7\nbase = 12000\ninputs = analog 4 U 6\nread = mask\n" in printed
    assert "\n; [type T10]\n; index = 10\n; base = 13000\n" in printed
    assert "outputs" not in keys_of(printed) and "reply_size" not in printed

    written = sim.writes()
    _, port = start_daemon(plant, printed)
    with Master(port) as master:
        wait_for(lambda: master.floats(8004) + master.floats(12006), [-2.5, 5])
    assert sim.writes() == written
