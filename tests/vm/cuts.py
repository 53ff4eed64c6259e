"""Cutting the power while masters write and a collector reads the history."""
import contextlib
import random
import threading
import time
from datetime import datetime, timedelta
from types import SimpleNamespace

from harness import Refused
from station import RELAYS, RUNNING, SAFE, wait_until

# Each master steps relays 16 to 30 through values that share few bits.
STRIDE, CYCLE = 12345, 0x8000
# Outputs are synced within a second; the rest is for a slow guest.
SURELY_SYNCED = timedelta(seconds=4)


def after(value):
    return (value + STRIDE) % CYCLE


def start_tcp_master(rack):
    """It runs in the guest, and so ends with the cut."""
    write = rack.tcp_command(f"-t 4 -r {RELAYS + 1}")
    rack.guest.run(f"value={RUNNING.high}; while :; do {write} $value && "
                   f"value=$(((value + {STRIDE}) % {CYCLE})); done >/dev/null 2>&1 &")


@contextlib.contextmanager
def rtu_master(rack):
    over = threading.Event()

    def keep_writing():
        value = RUNNING.high
        while not over.is_set():
            with contextlib.suppress(Refused, AssertionError):
                rack.rtu(f"-t 4 -r {RELAYS + 1}", value)
                value = after(value)

    thread = threading.Thread(target=keep_writing)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def time_of(record):
    return datetime.fromisoformat(record["time"])


def clock_of(guest):
    """Returns a function that tells the guest's time without asking it again."""
    shown = datetime.fromisoformat(guest.run("date -Ins").replace(",", "."))
    read_at = time.monotonic()
    return lambda: shown + timedelta(seconds=time.monotonic() - read_at)


class Collector:
    """Asks for what follows the last id that it has seen, as docs/recorder.md describes."""

    def __init__(self, station):
        self.station = station
        self.samples, self.events = station.records()

    def fetch(self, kind, records):
        new = self.station.query(f"{kind} --after {max(records, default=0)}")
        records.update(new)
        return new

    def wait_for_a_commit(self):
        """Returns the time of the newest sample."""
        self.fetch("events", self.events)
        wait_until(lambda: self.fetch("history", self.samples), "a commit")
        return time_of(self.samples[max(self.samples)])


def stepped_values(watch):
    return [int(request[15:17] + request[12:14], 16) for request in watch.writes()]


def wait_for_writes(watches):
    for watch in watches:
        count = len(watch.writes())
        wait_until(lambda: len(watch.writes()) >= count + 2, f"writes to {watch.rack.name}")


def run_under_load(collector, watches, now):
    """Returns for each rack the index of a write that has had ample time to be synced."""
    wait_for_writes(watches)
    # The last one may not have been confirmed yet.
    synced = [len(watch.writes()) - 2 for watch in watches]
    since = now()
    wait_until(lambda: collector.wait_for_a_commit() > since + SURELY_SYNCED, "time to sync")
    wait_for_writes(watches)
    return synced


def cut_under_load(station, at_a_commit):
    """Cuts the moment that the collector has seen a commit, or at a random one soon after."""
    watches = station.set_running()
    collector = Collector(station)
    now = clock_of(station.guest)
    start_tcp_master(station.pumps)
    try:
        with rtu_master(station.boiler):
            synced = run_under_load(collector, watches, now)
            collector.wait_for_a_commit()
            time.sleep(0 if at_a_commit else random.uniform(0, 1))
            at = now()
            station.guest.cut_power()
    finally:
        # Even after a failure, or the master in the guest would write into the next test.
        if station.guest.is_on():
            station.guest.cut_power()
    recent = {watch.rack: stepped_values(watch)[first:] for watch, first in zip(watches, synced)}
    return SimpleNamespace(at=at, samples=collector.samples, events=collector.events, recent=recent)


def with_a_write_in_doubt(value):
    """The bits that the next write was to change take their safe values."""
    doubtful = value ^ after(value)
    return value & ~doubtful | SAFE.high & doubtful
