"""An SVR188's archive on its way into the history, against the limit of the wire."""
import os
import time
from contextlib import suppress

from harness import wait_until
from measuring import new_plant, on_server_core, show
from recorders import Recorders

FULL = 11200
NAMES = ("PRESSURE", "TEMP", "FLOW")


def wire_seconds(records, baud):
    """For $01O and its reply, both with checksums, and nothing else."""
    characters = sum(len(f"$01Oxx\r!01{name} {at} {value} D1 {FULL - 1 - i}xx\r")
                     for i, (name, at, value) in enumerate(records))
    return characters * 10 / baud


def collect(baud, count, channels):
    """Shares of the time: what the records need of the wire, and what all bytes have taken."""
    with new_plant() as plant:
        bus = Recorders(plant, "1:checksum", baud=baud, logged=False)
        with suppress(PermissionError):
            os.sched_setscheduler(bus.pid, os.SCHED_FIFO, os.sched_param(1))
        for number in range(channels):
            bus.add(1, f"CHANNEL{number}", value=12.5)
        gateway = plant.gateway(extra=bus.section("checksum = yes\ncollect = yes"),
                                preexec_fn=on_server_core)
        master = gateway.master()
        wait_until(lambda: master.inputs(0) == [0], timeout=60)
        records = bus.fill(1, "samples", FULL, NAMES)
        wait_until(lambda: bus.unread(1)[0] < FULL)

        def mark():
            return FULL - bus.unread(1)[0], int(bus.do("bytes")), time.monotonic()
        first = last = mark()
        while last[0] < count:
            time.sleep(min(1.0, wire_seconds(records[last[0]:count], baud)))
            last = mark()
    seconds = last[2] - first[2]
    return (wire_seconds(records[first[0]:last[0]], baud) / seconds,
            (last[1] - first[1]) * 10 / baud / seconds, (last[0] - first[0]) / seconds)


def collection():
    """An SVR188's full archive, with each sample synced before the next is asked for"""
    for baud, count in ((9600, 1000), (38400, FULL), (115200, FULL)):
        needed, _, rate = collect(baud, count, 0)
        show(f"{baud} baud, {count:,} samples at {rate:.1f} a second", f"{needed:.1%}",
             "90% of the wire", needed >= 0.9)
    needed, busy, _ = collect(9600, 300, 63)
    show("9600 baud, with 63 channels due: collecting's share", f"{needed / busy:.1%}",
         "half or less", needed / busy <= 0.5)
