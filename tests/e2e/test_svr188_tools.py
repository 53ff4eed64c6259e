"""What mpsuctl, the metrics and systemd show of SVR188 recorders, and the probe of their bus."""
import contextlib
import json
import os
import re
import socket
import threading
from urllib.request import urlopen

import pytest
from harness import BUILD, PATIENCE, free_port, run, wait_for, wait_until
from recorders import Recorders

ODD_NAMES = ["<b>x</b>", "=1+1", 'a"b,c', "A.B", "A_B", "x#?&", b"\x92\xa5\xac\xaf"]


def probe(port, *options):
    return run(BUILD / "mpsuctl", "probe", port, "--device", "svr188", *options)


def rows(done):
    return [re.split(" {2,}", line.strip()) for line in done.stdout.splitlines()]


def test_the_probe_finds_units_in_either_mode_and_only_reads(plant):
    bus = Recorders(plant, "2,3:checksum,9")
    for name in ODD_NAMES + ["PRESSURE1", "PRESSURE2"]:
        bus.add(3, name)
    bus.fill(3, "samples", 7)
    bus.do("clock 2 10800")
    bus.do("latency 2 100")
    bus.do("echo on")
    done = probe(bus.port, "--address", "1-4", "--baud", "115200")
    assert done.returncode == 0, done.stderr
    assert re.findall(r"\[svr188 (.*)\]\nport = .*\nbaud = 115200\n(.*)\n(.*)", done.stdout) == [
        ("unit2", "address = 2", "checksum = no"), ("unit3", "address = 3", "checksum = yes")]
    for text in ("Channels: 9", 'a"b,c A.B A_B x#?& Темп', "Unread samples: 7",
                 "; utc_offset = +03:00"):
        assert text in done.stdout
    assert set(bus.requests()) - {b"$02MD3"} == {
        b"$01M", b"$02M", b"$03M", b"$04M", b"$01MD2", b"$03MD4", b"$04MD5",
        b"$02S", b"$02W", b"$03SDA", b"$03US2F", b"$03UC1F", b"$03WDE"}
    config = plant.directory / "probed.conf"
    config.write_text(done.stdout)
    assert "no faults" in run(BUILD / "mpsud", "--check", "-c", config).stdout


def test_the_probe_lists_other_devices_and_trusts_no_single_reply():
    replies = {b"$01M": [b"!014017\r"] * 2, b"$02M": [b"!\x01\r", b"!024520\r"],
               b"$03M": [b"!03SVR188\r", *[b"?03\r"] * 3], b"$03MD4": [b"?03\r"]}
    heard = []

    def serve():
        with server.accept()[0] as line, contextlib.suppress(ConnectionResetError):
            for request in line.makefile(newline="\r"):
                heard.append(request[:-1].encode())
                line.sendall((replies.get(heard[-1]) or [b""]).pop(0))

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        thread = threading.Thread(target=serve)
        thread.start()
        done = probe(f"tcp://127.0.0.1:{server.getsockname()[1]}", "--address", "1-3", "--json",
                     "--timeout", "200")
        thread.join()
    report = json.loads(done.stdout)
    assert (done.returncode, report["found"]) == (1, False)
    assert report["devices"] == [{"address": 1, "identity": "4017"},
                                 {"address": 2, "identity": "4520"},
                                 {"address": 3, "identity": None}]
    assert {request[3:4] for request in heard} == {b"M"}


def test_the_racks_probe_points_to_this_one(plant):
    done = run(BUILD / "mpsuctl", "probe", Recorders(plant).port, "--baud", "115200", "--parity",
               "none", "--timeout", "20", "--json")
    assert "--device svr188" in done.stderr
    assert "--device svr188" in json.loads(done.stdout)["advice"]


@pytest.mark.parametrize("options, complaint", [
    ("--device rack", "--device must be svr188"), ("--address 1", "needs --device"),
    ("--device svr188 --table-request-bytes 6", "do not go with --device"),
    *((f"--device svr188 --address {text}", "from 1 to 255")
      for text in ("0-3", "5-4", "1-256", "1-", "x"))])
def test_the_probe_refuses_bad_options(plant, options, complaint):
    done = run(BUILD / "mpsuctl", "probe", plant.directory / "none", *options.split())
    assert done.returncode == 2 and complaint in done.stderr


def test_a_unit_is_shown_by_its_channels(plant):
    bus = Recorders(plant)
    bus.add(1, "VALVE", "output", min=0, max=100, period=10)
    for name in ODD_NAMES:
        bus.add(1, name, value=12.5, min=0, max=10)
    bus.do("status 1.A_B 3")
    port = free_port()
    sections = bus.section(name="kiln") + f"[monitor]\nlisten = 127.0.0.1:{port}\n"
    gateway = plant.gateway(extra=sections)

    def metrics():
        with urlopen(f"http://127.0.0.1:{port}/metrics", timeout=PATIENCE) as answer:
            return answer.read().decode()

    wait_for(lambda: re.findall(r"^mpsud_channel_quality.* (\d)$", metrics(), re.MULTILINE),
             list("00000300"))
    wait_until(lambda: 'device_figure{rack="kiln",figure="clock_error_seconds"}' in metrics())
    assert 'mpsud_channel_errors_total{rack="kiln",channel="a\\"b,c"} 0\n' in metrics()
    assert not re.search(r"^mpsud_rack_(watchdog|outages|wrong|rejected)", metrics(), re.MULTILINE)

    status = gateway.ctl("status")
    assert "SVR188 kiln: link up, in order\n" in status.stdout
    assert "Address on the bus: 1\n" in status.stdout and "framing" not in status.stdout
    shown = {row[0]: row[1:8] for row in rows(status)}
    assert shown["VALVE"] == ["0", "output", "10.0 s", "0", "100", "normal", "good"]
    assert shown["A_B"][-2:] == ["driver error", "channel error"]
    row = rows(gateway.ctl("read", "kiln.A.B"))[1]
    assert row[:3] + row[4:] == ["kiln.A.B", "12.5", "good", "301009", "4", "input", "1.0 s", "0",
                                 "10", "above the maximum"]
    assert 'no device is named "x"; the devices are: kiln' in gateway.ctl("stop", "x").stderr

    sheet = gateway.ctl("signals", "--blank").stdout
    (plant.directory / "signals.csv").write_text(sheet)
    gateway.reload(extra=sections + f"[signals]\nfile = {plant.directory}/signals.csv\n")
    assert {tag["source"] for tag in json.loads(gateway.ctl("tags", "--json").stdout)} == {
        f"kiln.{name}" for name in ["VALVE", *ODD_NAMES[:-1], "Темп"]}

    gateway.reload(extra=sections.replace("address", "timeout_ms = 20\naddress"))
    bus.do("power 1 off")
    wait_until(lambda: "clock_error_seconds" not in metrics(), "the old figure to go")


def test_a_rack_and_a_unit_are_told_apart(plant):
    bus = Recorders(plant, examples=True)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(plant.directory / "notify"))
        manager.settimeout(PATIENCE)
        gateway = plant.gateway(plant.sim("M204,M210"), extra=bus.section(name="kiln"),
                                env={**os.environ, "NOTIFY_SOCKET": manager.getsockname()})
        wait_for(lambda: manager.recv(999).partition(b"; masters")[0],
                 b"STATUS=devices up: 2 of 2; modules: 2; channels: 6")
    assert re.findall(r"^(.*): link up", gateway.ctl("status").stdout, re.MULTILINE) == [
        "Rack rack", "SVR188 kiln"]
    assert "say which device, as in kiln.FLOW" in gateway.ctl("read", "FLOW").stderr
