"""The demo, used as its own text says."""
import os
import re
import signal
from pathlib import Path

from harness import BUILD, ROOT, Program, free_port, run, wait_until


def test_every_command_that_the_demo_prints_works_and_ctrl_c_cleans_up(plant):
    ports = {"DEMO_MODBUS_PORT": str(free_port()), "DEMO_MONITOR_PORT": str(free_port())}
    demo = Program([ROOT / "etc/demo/run", BUILD], plant.directory / "demo.log",
                   env={**os.environ, **ports}, start_new_session=True,
                   preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    plant.programs.append(demo)
    demo.wait_log("cycle, ms")
    directory = Path(re.search(r"Log +(\S+)", demo.log())[1]).parent
    commands = re.findall(r"^  ((?:mbpoll|/)[^#\n]*)", demo.log(), re.MULTILINE)
    set_volts, read_volts, *others = [command.split() for command in commands]
    assert run(*set_volts).returncode == 0
    wait_until(lambda: re.search(r"\[8000\]:\s+2\.5\n", run(*read_volts).stdout))
    wait_until(lambda: re.search(r"^[\d.]+ +2\.5 +[01]{8} ", demo.log(), re.MULTILINE))
    *changes, tags, unplug = others
    assert [run(*command).returncode for command in changes] == [0, 0, 0, 0, 0]
    wait_until(lambda: re.search(r"drum_level .*signal fault[^$]*valve_position +42\.5 +% +good",
                                 run(*tags).stdout))
    assert [run(*command).returncode for command in (tags, unplug)] == [0, 0]

    os.killpg(demo.pid, signal.SIGINT)
    assert demo.process.wait(30) == 0
    assert not directory.exists()
    assert run(*read_volts).returncode != 0
