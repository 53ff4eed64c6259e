"""An upgrade from an earlier release's package, on a running plant."""
import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from station import CONFIG, NEW_PACKAGE, RUNNING, STATE, wait_for, wait_until

WRAPPED_TOTAL = 65536 + 500


def format_versions(station):
    outputs = station.guest.run(f"od -An -j8 -N2 -tu2 {STATE}/boiler.outputs")
    return int(outputs), int(station.sql("PRAGMA user_version"))


def count_past_a_wrap(rack):
    """The total then differs from the count, and so can only come from the file."""
    for count, total in ((30000, 30000), (65000, 65000), (500, WRAPPED_TOTAL)):
        rack.sim.do(f"set M230_00.0 {count}")
        wait_for(rack.total, total)


@pytest.fixture(scope="module")
def before(bare_station):
    """How things stood under the old package. The new one has since been installed over it."""
    station = bare_station
    for rack in station.racks:
        rack.sim.do("set M230_00.0 0")
    station.commission(Path(os.environ["MPSU_OLD_PACKAGE"]))
    config = station.configure(boiler="on_reconnect = restore", pumps="on_reconnect = keep")
    station.restart()
    for rack in station.racks:
        count_past_a_wrap(rack)
    watches = station.set_running()
    wait_until(lambda: len(station.query("history")) > 100, "some history")
    seen = SimpleNamespace(config=config, watches=watches, records=station.records(),
                           versions=format_versions(station), pid=station.unit("MainPID"))
    station.install(NEW_PACKAGE)
    station.wait_ready()
    return seen


def test_the_new_daemon_runs_under_the_new_unit(bare_station, before):
    run, pid = bare_station.guest.run, bare_station.unit("MainPID")
    assert pid != before.pid
    run(f"dpkg-deb -x /tmp/package.deb /tmp/new && cmp /tmp/new/usr/bin/mpsud /proc/{pid}/exe")
    assert "MPSU_BOOT_ID=" in run(f"cat /proc/{pid}/environ")
    assert bare_station.unit("UnitFileState") == "enabled"


def test_the_edited_configuration_is_kept(bare_station, before):
    assert bare_station.guest.run(f"cat {CONFIG}") == before.config.strip()


def test_the_outputs_do_not_move_and_are_remembered(before):
    for watch in before.watches:
        watch.assert_nothing_sent()
        assert watch.rack.terminals() == watch.rack.read_back() == RUNNING
        assert watch.rack.neighbours() == RUNNING.low


def test_the_totals_go_on(bare_station, before):
    for rack in bare_station.racks:
        wait_for(rack.total, WRAPPED_TOTAL)
        rack.sim.do("set M230_00.0 550")
        wait_for(rack.total, WRAPPED_TOTAL + 50)


def test_the_history_is_whole_and_goes_on(bare_station, before):
    def starts():
        return bare_station.query("events --kind start --after " + str(max(before.records[1])))
    started = max(wait_until(starts, "the new daemon's first commit"))
    wait_until(lambda: bare_station.query(f"history --after {started}"), "new samples")
    for old, now in zip(before.records, bare_station.records()):
        assert old and {id_: now.get(id_) for id_ in old} == old


def test_the_old_files_are_converted_and_not_set_aside(bare_station, before):
    assert before.versions == (1, 1)
    wait_until(lambda: min(format_versions(bare_station)) > 1, "the new formats")
    bare_station.assert_state_is_sound()
