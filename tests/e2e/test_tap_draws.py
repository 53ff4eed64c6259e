"""Racks drawn from the frames' grammar: the tap either says that it is unsure, or is right.

TAP_DRAWS sets how many, and TAP_SEED which. `-s` shows the counts.
"""
import os
import random
import re
import time
from types import SimpleNamespace

import pytest
from harness import BUILD, SANITIZED, Master, exception_of, run, wait_for
from old_host import CHECKS, HOST, RACK, OldHost, Tap, keys_of, on_wire, start_daemon

BATCHES = 2 if SANITIZED else 6
DRAWS = int(os.environ.get("TAP_DRAWS", 20 if SANITIZED else 210))
SEED = int(os.environ.get("TAP_SEED", 1))
LIKELY_BYTES = (0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x0D, 0x10, 0x16, 0x44, 0x55, 0xFF)
FAULTS = ("deaf", "silent", "refuse", "cut", "long", "noise", "flip", "state", "no-service")
CHARACTER = 10 / 9600


def draw_byte(dice):
    return f"{dice.choice(LIKELY_BYTES) if dice.random() < 0.7 else dice.randrange(256):02X}"


def draw_frame(dice, is_reply):
    def item():
        kind = dice.choices(("byte", "length", "check", "shake", "any"), (8, 3, 4, 3, is_reply))[0]
        return {"byte": draw_byte(dice), "length": dice.choice(("len", "len16")), "any": "any",
                "check": dice.choice(CHECKS), "shake": "<>"[is_reply] + draw_byte(dice)}[kind]
    while True:
        head, tail = ([item() for _ in range(dice.choice((0, 0, 1, 1, 2, 2, 3)))] for _ in "ht")
        words = head + ["body"] + tail
        if not words[0].startswith("<") and sum(word[0] in "<>" for word in words) <= 4:
            break
    first, last = sorted(dice.choice((len(head), dice.randrange(len(words)))) for _ in "fl")
    inside = words[first:last + 1]
    if (set(words) & set(CHECKS) and not set(inside) & set(CHECKS)
            and any(word[0] not in "<>" for word in inside)):
        words[first] = "[" + words[first]
        words[last] += "]"
    return " ".join(words)


def draw_rack(dice):
    rack = SimpleNamespace(
        request=draw_frame(dice, False), reply=draw_frame(dice, True), service=None,
        counts_header=dice.random() < 0.5, table_bytes=dice.choice((4, 6)),
        echo=dice.random() < 0.15, pad=dice.choice((0, 0, 0, 0, 0, 0, 2, 5)),
        gap=dice.choice((0, 0, 0, 0, 2)), is_running=dice.random() < 0.08,
        faults=dice.sample(FAULTS, dice.choice((0, 0, 1, 2))),
        modules=["M204", "M203", *dice.sample(("M201", "M210", "M230", "M102", "M113"), 2)])
    if rack.reply == "body":
        rack.service = dice.choice(("none", "any", draw_byte(dice)))
        rack.reply = f"body {rack.service}".replace(" none", "")
    return rack


def start_sim(plant, rack):
    commands = [f"pad {rack.pad}", f"gap {rack.gap}", f"echo {'on' if rack.echo else 'off'}",
                "set M204_00.2 -2.5"]
    return plant.sim(
        ",".join(rack.modules), "--request-frame", rack.request,
        *(("--service-byte", rack.service) if rack.service else ("--reply-frame", rack.reply)),
        "--size-counts", "header" if rack.counts_header else "data",
        "--table-request-bytes", rack.table_bytes,
        *(word for command in commands for word in ("--do", command)),
        baud=0, moving=True, logged=False)


def scan(dice, rack):
    word = f"{dice.randrange(256):02X} {dice.randrange(256):02X}"
    requests = {
        "M102": f"01 00 43 00 {word}", "M113": f"09 00 55 0{dice.randrange(8)}",
        "M201": "03 00 44 00", "M203": f"05 00 43 0{dice.randrange(2)} {word}",
        "M204": f"06 00 55 {dice.choice(('FF', '0F', '05'))} 00 00", "M230": "0F 00 44 00",
        "M210": f"0B 00 56 0{dice.randrange(8)} {word[:2]} 4{dice.randrange(8)} 00 00"}
    return [requests[module] for module in rack.modules]


def capture(plant, dice, rack, sim):
    """The host starts, unless it was running already, and scans with a rest now and then."""
    with OldHost(rack.request, rack.reply, rack.counts_header, rack.echo,
                 (rack.gap + 1) / 1000 if rack.gap else 0) as host:
        tap = Tap(plant, host.port, sim.port)
        faults = dict(zip(dice.sample(range(4, 28), len(rack.faults)), rack.faults))
        requests = [request for _ in range(8) for request in scan(dice, rack)]
        if not rack.is_running:
            requests.insert(0, "00 00 4C 00" + " 00" * (rack.table_bytes - 4))
        for number, request in enumerate(requests):
            if number in faults:
                sim.do(f"fault {faults[number]}")
            time.sleep(0.07 if number in (0, 17) else 0)
            host.ask(request, number in faults)
        return tap.finish(statuses=(0, 1)), tap.capture


def as_if_listening(dice, text):
    """The same bytes at 9600 baud, through two adapters that each deliver on a clock of its own."""
    period = dice.choice((0.001, 0.016))
    phases = {side: dice.random() * period for side in (HOST, RACK)}
    heard, now, before = [], 0, 0
    for at, side, data in re.findall(r"^(\d\S*) (.) (.*)$", text, re.MULTILINE):
        now, before = now + float(at) - before, float(at)
        for byte in data.split():
            now += CHARACTER
            heard.append((now + (phases[side] - now) % period + 1e-7, side, byte))
    heard.sort(key=lambda one: (round(one[0], 5), one[1]))
    ports = re.findall(r"^\w+_port .*\n", text, re.MULTILINE)
    return "mpsu-capture 1\nmode listen\n" + "".join(
        ports + [f"{at:.5f} {side} {byte}\n" for at, side, byte in heard])


def assert_right(printed, rack):
    """The same bytes in the same order, also for bodies that the capture never held."""
    keys = keys_of(printed)
    service = keys.get("service_byte", "none").replace("0x", "").replace("none", "")
    request, reply = keys.get("request_frame", "body"), keys.get("reply_frame", f"body {service}")
    dice = random.Random(0)
    for asked, answered in ((4, 4), (6, 9), (8, 68), (6, 255)):
        bodies = dice.randbytes(asked), dice.randbytes(answered)
        truth, other, found = (
            on_wire(one, HOST, bodies[0]) + on_wire(two, RACK, bodies[1], filler)
            for one, two, filler in ((rack.request, rack.reply, 1), (rack.request, rack.reply, 2),
                                     (request, reply, 1)))
        assert [side for side, _ in found] == [side for side, _ in truth]
        # The simulator gives every `any` one value, so a check over two of them shows neither.
        if rack.reply.count("any") < 2:
            assert all(c == a for a, b, c in zip(truth, other, found) if a == b)
    assert keys["size_counts"] == ("header" if rack.counts_header else "data")
    assert int(keys.get("table_request_bytes", 4)) == rack.table_bytes
    assert ("echo" in keys, "reply_size" in keys) == (rack.echo, rack.pad > 0)
    assert "[type" not in printed


def assert_works(plant, printed, sim):
    daemon, port = start_daemon(plant, printed.replace("[rack]", "[rack]\ntimeout_ms = 500"))
    with Master(port) as master:
        wait_for(lambda: master.floats(8004), [-2.5])
        for value in (1, 0):
            wait_for(lambda: exception_of(master.write_coil, 7017, value), 0)
            wait_for(lambda: sim.get("M203_00.17"), value)
    daemon.stop()


def try_draw(plant, number):
    """Returns whether the tap was sure, and whether it would have been by listening alone."""
    dice = random.Random(f"{SEED} {number}")
    rack = draw_rack(dice)
    sim = start_sim(plant, rack)
    printed, saved = capture(plant, dice, rack, sim)
    text = saved.read_text()
    saved.write_text(as_if_listening(dice, text))
    listened = "unsure" if rack.echo else run(BUILD / "mpsuctl", "explain", saved).stdout
    saved.unlink()
    sure = ["[rack]" in one and "unsure" not in one for one in (printed, listened)]
    try:
        if sure[0]:
            assert_right(printed, rack)
            assert_works(plant, printed, sim)
        if sure[1]:
            assert_right(listened, rack)
    except AssertionError as fault:
        raise AssertionError(f"draw {number}: {rack}\n{printed}\n{listened}\n{text}") from fault
    sim.stop()
    return sure


@pytest.mark.parametrize("batch", range(BATCHES))
def test_a_sure_configuration_is_never_wrong(plant, batch):
    results = [try_draw(plant, number) for number in range(batch, DRAWS, BATCHES)]
    tapped, listened = (sum(column) for column in zip(*results))
    print(f"of {len(results)} draws, sure: {tapped} by the tap, {listened} by listening")
    assert tapped > len(results) / 2
