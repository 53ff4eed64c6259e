"""A PLC that rewrites every output, a cable that flips bits, and setting a total."""
import contextlib
import json

from harness import Refused, exception_of, wait_for, wait_until
from stories import (ANALOG_BLOCKS, LARGE_RACK, PATIENT, RELAY_BLOCKS, dip, every, power_cycle,
                     relays_on, restart, wait_more, write_every_output)

SKIP = "repeat_writes = skip\n"
METER = """
[tag water]
source = M230_00.1
mode = total
calibration = 100, 0.5
address = 100
[tag flow]
source = M230_00.1
mode = rate
rate_window_ms = 200
address = 102
max = 1000
"""


def wait_cycles(master, count=3):
    first = master.inputs(8)[0]
    wait_until(lambda: master.inputs(8)[0] >= first + count, "more scan cycles")


def test_a_cyclic_plc_takes_a_tenth_of_the_line_and_its_outputs_heal(plant):
    sim = plant.sim(LARGE_RACK)
    # With full patience, a simulator that is short of processor time puts nothing in doubt.
    gateway = plant.gateway(sim, rack=SKIP + "watchdog_ms = 9000\npatience = full", gateway=PATIENT)
    plc = gateway.master()
    write_every_output(plc)
    writes, requests = len(sim.writes()), len(sim.requests())
    with every(0.02, lambda: write_every_output(plc)) as answers:
        wait_until(lambda: len(set(sim.writes()[writes:])) == 116, "every word again")
        assert 10 * (len(sim.writes()) - writes) <= len(sim.requests()) - requests + 10
        power_cycle(sim)
        wait_for(lambda: (relays_on(sim, "M203_09"), sim.get("M210_05.15")), ([0, 2], 1))
    assert answers.count(0) >= len(answers) - 2 and "tripped" not in gateway.log()


def test_with_a_connection_for_each_module_every_one_is_written(plant):
    sim = plant.sim(LARGE_RACK, baud=9600)
    gateway = plant.gateway(sim, rack=SKIP)
    blocks = [(at, [1000] * 16) for at in ANALOG_BLOCKS] + [(at, [5, 0]) for at in RELAY_BLOCKS]
    with contextlib.ExitStack() as stack:
        answers = [stack.enter_context(every(0.1, lambda m=gateway.master(), a=address, v=values:
                                             m.write(a, *v))) for address, values in blocks]
        wait_until(lambda: all(codes[-10:] == [0] * 10 for codes in answers), "calm")
    assert len(set(sim.writes())) == 116


def test_a_pulled_module_is_found_and_is_written_again_when_it_returns(plant):
    sim = plant.sim("M201,M203")
    gateway = plant.gateway(sim, rack=SKIP)
    gateway.mbpoll("-t 4 -r 7000", 5)
    sim.do("remove M203_00")
    wait_for(lambda: gateway.mbpoll("-t 4 -r 7000", 5), Refused(11))
    gateway.wait_log("gone from the rack")
    sim.do("add M203_00")
    assert gateway.ctl("rescan").returncode == 0
    gateway.mbpoll("-t 4 -r 7000", 5)
    assert relays_on(sim) == [0, 2]


def test_after_a_dip_or_a_restart_the_same_write_goes_out(plant):
    sim = plant.sim("M201,M203")
    gateway = plant.gateway(sim, rack=SKIP + "on_reconnect = keep")
    master = gateway.master()
    master.write(7000, 5)
    dip(sim, gateway, master)
    master.write(7000, 5)
    assert relays_on(sim) == [0, 2]
    restart(gateway, kill=True, meanwhile=lambda: power_cycle(sim)).write(7000, 5)
    assert relays_on(sim) == [0, 2]


def test_with_send_the_log_and_status_name_the_key_and_a_reload_applies_it(plant):
    sim = plant.sim("M201,M210", baud=9600)
    gateway = plant.gateway(sim, gateway=PATIENT)
    plc = gateway.master()
    assert "repeat_writes" not in gateway.ctl("status").stdout
    with every(0.01, lambda: plc.write(9032, *[1000] * 16)) as answers:
        gateway.wait_log("set repeat_writes = skip")
        assert "set repeat_writes = skip" in gateway.ctl("status").stdout
        gateway.reload(rack=SKIP)
        wait_more(answers, 2)
        assert "repeat_writes" not in gateway.ctl("status").stdout
        writes = len(sim.writes())
        wait_more(answers, 20)
        assert len(sim.writes()) - writes < 16 * 10
    assert gateway.log().count("set repeat_writes = skip") == 1


def test_a_flipped_bit_moves_no_total_and_no_rate(plant):
    sim = plant.sim("M230", "--do", "set M230_00.1 40")
    gateway = plant.gateway(sim, extra=METER)
    master = gateway.master()
    wait_for(lambda: master.floats(100, 2), [120, 0])
    for count, bit in enumerate((16, 19, 31), 1):
        sim.do(f"fault flip M230_00 bit={bit}")
        wait_for(lambda: master.inputs(10099), [count])
        assert gateway.mbpoll("-t 3:float -B -r 100 -c 2") == [120, 0]
    assert gateway.mbpoll("-t 3:int -B -r 18") == [3]
    assert "3 readings rejected: 3 of M230_00" in gateway.ctl("status").stdout
    assert gateway.log().count("check the cable for noise") == 1


def test_verify_holds_for_the_rack_or_a_module_and_follows_a_reload(plant):
    sim = plant.sim("M201,M204", "--do", "set M204_00.0 1")
    gateway = plant.gateway(sim, rack="verify = yes", extra="[module M204_00]\nverify = no")
    master = gateway.master()
    sim.do("fault flip M201_00 bit=3")
    wait_for(lambda: master.inputs(5099), [1])
    sim.do("fault flip M204_00 bit=15")
    # Unverified, the spoiled value is served until the next reading has been published.
    wait_until(lambda: any(line.endswith("# flip") for line in sim.requests("06")), "the flip")
    wait_cycles(master)
    wait_for(lambda: master.floats(8000), [1])
    assert master.inputs(8099) == [0]
    gateway.reload(rack="", extra="[module M204_00]\nverify = yes")
    sim.do("fault flip M201_00 bit=3")
    sim.do("fault flip M204_00 bit=15")
    while master.inputs(8099) != [1]:
        assert master.floats(8000) == [1]
    wait_cycles(master)
    assert master.inputs(5099) == [1]
    sim.do("set M204_00.0 -7.5")
    wait_for(lambda: gateway.mbpoll("-t 3:float -B -r 8000"), [-7.5])


def test_with_retries_a_master_sees_no_missed_reading_until_they_run_out(plant):
    sim = plant.sim("M201")
    gateway = plant.gateway(sim, rack="retries = 2", extra="[module M201_00]\nstale_ms = 60000")
    master = gateway.master()
    sim.do("fault noise M201_00 times=2")
    while master.inputs(5094) != [2] or master.inputs(5091) != [0]:
        assert master.discrete(5000) == [0]
    sim.do("fault refuse M201_00 always")
    wait_for(lambda: exception_of(master.discrete, 5000), 11)
    assert master.inputs(5094)[0] >= 5


def test_a_total_is_set_logged_and_stored_and_is_no_flow(plant):
    sim = plant.sim("M230", "--do", "set M230_00.1 40")
    gateway = plant.gateway(sim, extra=METER + "[recorder]\ncommit_ms = 20")
    master = gateway.master()
    wait_for(lambda: master.floats(100, 2), [120, 0])
    done = gateway.ctl("total", "water", "50100.5")
    assert done.returncode == 0 and "50100.5" in done.stdout
    assert gateway.mbpoll("-t 3:float -B -r 100 -c 2") == [50100.5, 0]
    wait_until(lambda: "set the total from 40 to 100001 pulses" in
               gateway.ctl("events", "--kind", "command").stdout)
    assert "pulses, asked by mpsuctl" in gateway.log() and sim.writes() == []
    sim.do("set M230_00.1 42")
    wait_for(lambda: master.floats(100), [50101.5])
    assert "flow" not in gateway.ctl("events", "--kind", "limit").stdout
    assert json.loads(gateway.ctl("total", "M230_00.1", "8", "--json").stdout)[0]["total"] == 8
    assert restart(gateway, kill=True).floats(100) == [104]


def test_a_total_is_set_as_of_now_or_not_at_all(plant):
    sim = plant.sim("M230,M204")
    gateway = plant.gateway(sim, extra=METER + "[module M230_00]\nscan = no")
    gateway.ctl("read", "water")
    sim.do("set M230_00.1 500")
    assert gateway.ctl("total", "water", "200").returncode == 0
    for name, value, cause in (("water", "99", "whole number of pulses"),
                               ("M230_00.1", "1.5", "whole number of pulses"),
                               ("M230_00.1", "1e16", "whole number of pulses"),
                               ("water", "on", "is not a total"),
                               ("flow", "1", "lacks mode = total"),
                               ("M230_00", "1", "name a counter"),
                               ("M204_00.1", "1", "name a counter")):
        refused = gateway.ctl("total", name, value)
        assert refused.returncode == 2 and cause in refused.stderr, refused.stderr
    assert "has no M230_01" in gateway.ctl("total", "M230_01.1", "1").stderr
    sim.do("fault refuse M230_00")
    refused = gateway.ctl("total", "water", "300")
    assert refused.returncode == 1 and "could not be read" in refused.stderr
    assert gateway.mbpoll("-t 3:float -B -r 100") == [200]
