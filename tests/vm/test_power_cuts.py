"""The gateway's host loses its power under writes and recording, again and again on one disk."""
from datetime import timedelta

import pytest

from cuts import cut_under_load, time_of, with_a_write_in_doubt
from station import OFF, RUNNING, SAFE, Watch, wait_until

NOT_RECORDING = 100
ALL_CONFIRMED = 7097
# Of our idea of the guest's time.
CLOCK_ERROR = timedelta(seconds=3)
# A rack's on_start and on_reconnect. The second decides the neighbours of the next coil written.
POLICIES = [("keep", "keep"), ("restore", "safe"), ("safe", "keep"), ("keep", "safe"),
            ("restore", "keep")]


def plans():
    """Each port meets each pair of policies with and without its rack's power: ten cuts."""
    for number, boiler in enumerate(POLICIES):
        pumps = POLICIES[(number + 1) % len(POLICIES)]
        for turn, racks in enumerate(("stay_up", "go_down"), number):
            yield pytest.param(boiler, pumps, racks, turn % 2 == 0,
                               id="-".join(("_".join(boiler), "_".join(pumps), racks)))


def restored_outputs(rack, recent, record_property):
    """What was stored must be what a master wrote shortly before the cut."""
    rack.wait_scanned()
    assert rack.register(ALL_CONFIRMED) == 1, "the relays have not been restored"
    high = rack.terminals().high
    ages = [age for age, value in enumerate(reversed(recent))
            if high in (value, with_a_write_in_doubt(value))]
    assert ages, f"{high} is none of {recent}"
    record_property(f"{rack.name} restored", f"{ages[0]} writes behind"
                    + ("" if high in recent else ", with one in doubt"))
    return RUNNING._replace(high=high)


def check_outputs(watch, policies, found, recent, record_property):
    """`found` is what the terminals showed when the gateway came back."""
    rack, (on_start, on_reconnect) = watch.rack, policies
    if on_start == "keep":
        watch.assert_nothing_sent()
        assert rack.terminals() == found
        assert rack.read_back() == OFF
        assert rack.neighbours() == (SAFE if on_reconnect == "safe" else OFF).low
        return
    outputs = SAFE if on_start == "safe" else restored_outputs(rack, recent, record_property)
    watch.assert_went_straight_to(outputs)
    assert rack.read_back() == outputs
    assert rack.neighbours() == outputs.low


def assert_nothing_seen_is_lost(cut, samples, events):
    """Nor changed; and nothing has been put in among it, where a collector would miss it."""
    for seen, kept in ((cut.samples, samples), (cut.events, events)):
        last = max(seen)
        assert {id_: record for id_, record in kept.items() if id_ <= last} == seen


def gap_left_by(cut, samples):
    levels = [sample for sample in samples.values() if sample["tag"] == "boiler_level"]
    gap, = [sample for sample in levels
            if sample["id"] > max(cut.samples) and sample["quality"] == NOT_RECORDING]
    last = levels[levels.index(gap) - 1]
    # It lies at the last commit, and not at the start that has noticed it.
    assert gap["value"] is None and time_of(last) <= time_of(gap) < cut.at + CLOCK_ERROR
    return gap


def check_history(station, cut, record_property):
    def lifecycle():
        events = station.query(f"events --after {max(cut.events)}").values()
        return [event for event in events if event["kind"] in ("start", "stop")]

    start, = wait_until(lifecycle, "the first commit")
    assert start["kind"] == "start"
    wait_until(lambda: station.query(f"history --after {start['id']}"), "new samples")
    samples, events = station.records()
    assert_nothing_seen_is_lost(cut, samples, events)
    assert not samples.keys() & events.keys()
    lost = cut.at - time_of(gap_left_by(cut, samples))
    record_property("history", f"{len(cut.samples) + len(cut.events)} records seen and kept; "
                    f"it ends {lost.total_seconds():.2f} s before the cut")


@pytest.mark.parametrize("boiler, pumps, racks, at_a_commit", plans())
def test_outputs_follow_on_start_and_no_committed_record_is_lost(station, boiler, pumps, racks,
                                                                 at_a_commit, record_property):
    station.configure(*("on_start = {}\non_reconnect = {}".format(*keys)
                        for keys in (boiler, pumps)))
    cut = cut_under_load(station, at_a_commit)
    for rack in station.racks if racks == "go_down" else ():
        rack.sim.do("power off")
        rack.sim.do("power on")
    found = [(Watch(rack), rack.terminals()) for rack in station.racks]
    station.guest.boot()
    station.wait_ready()

    for (watch, outputs), policies in zip(found, (boiler, pumps)):
        check_outputs(watch, policies, outputs, cut.recent[watch.rack], record_property)
    assert station.log().count("the host went down without a clean stop") == 2
    check_history(station, cut, record_property)
    station.assert_state_is_sound()


def test_an_operator_reads_the_history_after_a_cut_before_any_daemon_has_run(station):
    """The group may not write to the state directory, so cannot mend what the cut left there."""
    guest = station.guest
    guest.run("useradd -G mpsu-gateway duty && systemctl disable mpsud && sync")
    cut = cut_under_load(station, at_a_commit=True)
    guest.boot()
    try:
        assert station.unit("ActiveState") == "inactive"
        assert_nothing_seen_is_lost(cut, *station.records(runner="runuser -u duty --"))
    finally:
        guest.run("systemctl enable --now mpsud && sync")
