"""The recorder in the running daemon, read back through mpsuctl."""
import json
import re
import resource
import shutil
import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

from harness import wait_for, wait_until

TESTS = Path(__file__).resolve().parents[1]
NO_ANSWER = 2
NOT_RECORDING = 100
# A busy machine must not make data stale, which would rightly be recorded as a gap.
PATIENT = "[module rack.M204_00]\nstale_ms = 60000\nperiod_ms = 10\n"
LEVEL = "[tag level]\nsource = M204_00.0\naddress = 100\nunit = m\ncalibration = 1, 2\n"
CHANGES = LEVEL + "record = change\n"


def start(plant, tags, recorder="", modules="M204", **options):
    sim = plant.sim(modules, "--do", "set M204_00.0 1")
    settings = f"{PATIENT}[recorder]\ncommit_ms = 20\n{recorder}\n"
    return sim, plant.gateway(sim, extra=settings + tags, **options)


def records(gateway, *arguments):
    """Empty until there is a file that knows the tag."""
    done = gateway.ctl(*arguments, "--json")
    return json.loads(done.stdout) if done.returncode == 0 else []


def story(gateway, tag="level"):
    """Each record's value, or for a gap its quality in a tuple."""
    return [(row["quality"],) if row["value"] is None else row["value"]
            for row in records(gateway, "history", tag)]


def milliseconds(row):
    return round(datetime.fromisoformat(row["time"]).timestamp() * 1000)


def health(gateway):
    return json.loads(gateway.ctl("status", "--json").stdout)["recorder"]


def sql(gateway, statement):
    with closing(sqlite3.connect(gateway.state / "history.db")) as file, file:
        return file.execute(statement).fetchall()


def set_level(sim, gateway, volts):
    sim.do(f"set M204_00.0 {volts}")
    master = gateway.master()
    wait_for(lambda: master.floats(100), [1 + 2 * volts])


def many_tags(count, period_ms=20):
    return "".join(f"[tag t{i}]\nsource = M204_00.0\ncalibration = 0.5, 1\nrecord = last\n"
                   f"record_period_ms = {period_ms}\n" for i in range(count))


def test_changes_beyond_the_deadband(plant):
    sim, gateway = start(plant, CHANGES + "deadband = 1\nmax = 4.2\n")
    for volts in (1.25, 1.5, 1.75, 1.5, 1):
        set_level(sim, gateway, volts)
    wait_for(lambda: story(gateway), [3, 4.5, 3])
    rows = records(gateway, "history", "level")
    assert [(row["unit"], row["status"]) for row in rows] == [("m", 0), ("m", 2), ("m", 0)]
    assert records(gateway, "history", "--after", rows[0]["id"], "--limit", 1) == [rows[1]]


def test_last_and_mean_over_periods_aligned_to_the_clock(plant):
    sim, gateway = start(plant, CHANGES + "".join(
        f"[tag {mode}]\nsource = M204_00.0\nrecord = {mode}\nrecord_period_ms = 250\n"
        for mode in ("last", "mean")))
    wait_until(lambda: len(story(gateway, "mean")) >= 2, "two periods")
    set_level(sim, gateway, 6)
    wait_until(lambda: story(gateway, "mean")[-2:] == [6, 6], "two more periods")
    gateway.stop()
    stepped_at = milliseconds(records(gateway, "history", "level")[1])
    ends = [milliseconds(row) for row in records(gateway, "history", "last")[:-1]]
    assert ends[0] % 250 == 0 and ends == list(range(ends[0], ends[-1] + 1, 250))
    for end, last, mean in zip(ends, story(gateway, "last"), story(gateway, "mean")):
        assert last == (6 if end > stepped_at else 1)
        # 1 V, and 5 V more for the part of the period after the step; give or take 25 ms.
        assert abs(mean - (1 + 5 * min(max(end - stepped_at, 0), 250) / 250)) < 0.5


def test_outages_stops_kills_and_reloads_leave_gaps(plant):
    sim, gateway = start(plant, CHANGES)
    sim.do("cable unplug")
    expected = [3, (NO_ANSWER,)]
    wait_for(lambda: story(gateway), expected)
    sim.do("cable plug")
    expected += [3]
    wait_for(lambda: story(gateway), expected)

    def gaps_and_values():
        return [entry for entry in story(gateway)[3:] if entry != (NO_ANSWER,)]

    gateway.stop()
    assert gaps_and_values() == [(NOT_RECORDING,)]
    gateway.start()
    wait_for(gaps_and_values, [(NOT_RECORDING,), 3])
    gateway.kill()
    gateway.start()
    wait_for(gaps_and_values, [(NOT_RECORDING,), 3] * 2)
    gateway.reload()
    gateway.reload(extra=LEVEL + "[recorder]\ncommit_ms = 20\n")
    wait_for(gaps_and_values, [(NOT_RECORDING,), 3] * 2 + [(NOT_RECORDING,)])


def test_the_event_log(plant):
    sim, gateway = start(plant, LEVEL + "max = 4\n", modules="M204,M203")
    master = gateway.master()
    for state in (1, 1, 1, 0):
        master.write_coil(7017, state)
    set_level(sim, gateway, 2)
    set_level(sim, gateway, 1)
    sim.do("add M101")
    master.write(0, 4)
    wait_for(lambda: master.inputs(4), [3])
    gateway.reload()
    sim.do("cable unplug")
    wait_for(lambda: master.inputs(1), [0])
    gateway.stop()

    events = records(gateway, "events")
    kinds = [event["kind"] for event in events]
    assert (kinds[0], kinds[-1]) == ("start", "stop")
    assert {"link_up", "link_down", "module", "command", "reload"} <= set(kinds)
    assert [(event["subject"], event["who"], event["text"]) for event in events
            if event["kind"] in ("output", "limit")] == [
        ("rack.M203_00.17", f"127.0.0.1:{master.socket.getsockname()[1]}", "set to 1"),
        ("rack.M203_00.17", f"127.0.0.1:{master.socket.getsockname()[1]}", "set to 0"),
        ("level", "", "5 m is above the maximum of 4"),
        ("level", "", "3 m is back in range"),
    ]


def test_a_watchdog_trip_is_an_event(plant):
    _, gateway = start(plant, "", modules="M204,M203", rack="watchdog_ms = 200")
    gateway.master().write(1, 1)
    trips = wait_until(lambda: records(gateway, "events", "--kind", "watchdog"), "the trip")
    assert trips[0]["subject"] == "rack"


def test_a_kill_loses_nothing_committed_and_a_collector_resumes(plant):
    _, gateway = start(plant, many_tags(100))
    collected = []

    def collect():
        page = records(gateway, "history", "--after", collected[-1]["id"] if collected else 0)
        collected.extend(page)
        return [row for row in page if row["quality"] == 0]

    for _ in range(3):
        wait_until(collect, "new samples")
        gateway.kill()
        collect()
        gateway.start()
    gateway.stop()
    collect()
    assert sql(gateway, "PRAGMA integrity_check") == [("ok",)]
    assert records(gateway, "history") == collected
    assert story(gateway, "t0").count((NOT_RECORDING,)) >= 3


def test_a_damaged_file_is_set_aside(plant):
    _, gateway = start(plant, CHANGES)
    gateway.stop()
    last_id = records(gateway, "history")[-1]["id"]
    with open(gateway.state / "history.db", "r+b") as file:
        file.write(b"not a database " * 100)
    damaged = (gateway.state / "history.db").read_bytes()
    assert "not a database" in gateway.ctl("history").stderr
    gateway.start()
    wait_until(lambda: 3 in story(gateway), "a new history")
    assert records(gateway, "history")[0]["id"] > last_id
    assert (gateway.state / "history.damaged-1.db").read_bytes() == damaged
    wait_until(lambda: "is damaged" in gateway.ctl("events", "--kind", "recorder").stdout)


def test_a_newer_file_is_reported_and_left_alone(plant):
    _, gateway = start(plant, CHANGES)
    gateway.stop()
    sql(gateway, "PRAGMA user_version = 3")
    newer = (gateway.state / "history.db").read_bytes()
    gateway.start()
    gateway.wait_log("schema version 3")
    wait_for(lambda: gateway.mbpoll("-t 3:float -B -r 100"), [3])
    wait_until(lambda: "schema version 3" in gateway.ctl("status").stdout)
    gateway.stop()
    assert "unsaved at the stop" in gateway.log()
    assert (gateway.state / "history.db").read_bytes() == newer


def test_a_version_1_file_is_read_as_it_is_and_upgraded_by_the_daemon(plant):
    _, gateway = start(plant, CHANGES)
    gateway.stop()
    for suffix in ("db", "ids"):
        shutil.copy(TESTS / f"fixtures/history-v1.{suffix}", gateway.state / f"history.{suffix}")
    old, flow = records(gateway, "history"), story(gateway, "flow")
    assert len(old) == 4 and flow == [120, (NO_ANSWER,)]
    assert sql(gateway, "PRAGMA user_version") == [(1,)]
    gateway.start()
    wait_until(lambda: 3 in story(gateway), "a new sample")
    assert sql(gateway, "PRAGMA user_version") == [(2,)]
    assert records(gateway, "history")[:4] == old and story(gateway, "flow") == flow


def test_the_documented_query_agrees_with_mpsuctl_on_packed_samples(plant):
    _, gateway = start(plant, many_tags(3))
    wait_until(lambda: story(gateway, "t1"), "a sample in the oldest stretch")
    for stretch in (1, 2):
        gateway.stop()
        sql(gateway, f"UPDATE state SET next_id = {stretch + 1} * 131072 - 30")
        gateway.start()
        wait_until(lambda: sql(gateway, f"SELECT 1 FROM sample_packs WHERE stretch = {stretch}"))
    gateway.stop()
    example = re.search(r"```sql\n(.*?)```", (TESTS.parent / "docs/recorder.md").read_text(), re.S)
    rows = sql(gateway, example[1].replace("steam_pressure", "t1"))
    assert len(rows) > 20
    assert rows == [(row["time"][:19].replace("T", " "), row["value"])
                    for row in records(gateway, "history", "t1", "--from", "1h")]


def test_a_disk_that_takes_no_more_delays_nobody_and_loses_nothing(plant):
    sim, gateway = start(plant, CHANGES)
    wait_for(lambda: story(gateway), [3])
    soft, hard = resource.prlimit(gateway.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(gateway.pid, resource.RLIMIT_FSIZE, (8192, hard))
    set_level(sim, gateway, 2)
    wait_until(lambda: not health(gateway)["working"], "the fault")
    gateway.wait_log("recorder: cannot write")
    set_level(sim, gateway, 3)
    resource.prlimit(gateway.pid, resource.RLIMIT_FSIZE, (soft, hard))
    wait_for(lambda: story(gateway), [3, 5, 7])
    wait_until(lambda: health(gateway)["working"], "the recovery")
    assert health(gateway)["samples_lost"] == 0


def test_the_size_limit(plant):
    # Slowly enough for a busy machine: one commit of a long backlog may pass the limit.
    _, gateway = start(plant, many_tags(500, period_ms=100), recorder="max_size_mb = 1")

    def is_well_past_the_limit():
        report = health(gateway)
        assert report["size_bytes"] <= 1 << 20
        return report["samples_kept"] > 40000

    wait_until(is_well_past_the_limit, "40,000 samples")
    gateway.stop()
    assert records(gateway, "history", "--limit", 1)[0]["id"] > 10000
    assert records(gateway, "events", "--kind", "start") == []
    assert story(gateway, "t499")[-2:] == [1.5, (NOT_RECORDING,)]


def test_the_age_limit(plant):
    def add_a_run(hours_later, volts):
        gateway.stop()
        sql(gateway, f"UPDATE state SET runtime = runtime + {hours_later} * 3600000")
        sim.do(f"set M204_00.0 {volts}")
        gateway.start()
        wait_until(lambda: 1 + 2 * volts in story(gateway), "the run's first value")
        return [entry for entry in story(gateway) if not isinstance(entry, tuple)]

    sim, gateway = start(plant, CHANGES, recorder="max_age_days = 1")
    assert add_a_run(2, 2) == [3, 5]
    assert add_a_run(23, 3) == [3, 5, 7]
    values = add_a_run(1, 4)
    assert 3 not in values and values[-2:] == [7, 9]
