"""The package in a guest, with two simulated racks, and masters to drive it."""
import json
import re
from collections import namedtuple

import harness
from guest import ADAPTER, PATIENCE, RTU_UART, UART, Guest

NEW_PACKAGE = harness.BUILD / "vm" / "new.deb"
CONFIG = "/etc/mpsu-gateway/mpsud.conf"
STATE = "/var/lib/mpsu-gateway"

LINK, STORED_STATE = 1, 9
RELAYS, MILLIVOLTS, TOTAL = 7000, 9032, 100

# The M203's two words, and the M210's channels in mV.
Outputs = namedtuple("Outputs", "low high millivolts")
OFF = Outputs(0, 0, (0,) * 16)
# Not all off, so that it can be told from a loss of power.
SAFE = Outputs(0x0200, 0x8000, (1500,) * 16)
RUNNING = Outputs(0x00FF, 0x0005, tuple(range(-4000, 4000, 500)))

# The time-outs allow for an emulator that may stand still for seconds on a busy machine.
GENERAL = f"""; Edited on site.
[gateway]
state_dir = {STATE}
write_deadline_ms = 60000
[tcp]
listen = 127.0.0.1:502
[rtu]
port = {RTU_UART}
reply_limit_ms = 9000
[recorder]
commit_ms = 500
"""
RACK = """[rack {name}]
port = {port}
timeout_ms = 5000
silence_ms = 250
{keys}
[module {name}.M203_00]
safe = 0x0200, 0x8000
[module {name}.M210_00]
safe = 1.5
[module {name}.M204_00]
period_ms = 100
stale_ms = 10000
[module {name}.M230_00]
period_ms = 500
stale_ms = 10000
[tag {name}_level]
source = {name}.M204_00.0
record = last
record_period_ms = 100
[tag {name}_relay]
source = {name}.M203_00.16
record = change
[tag {name}_total]
source = {name}.M230_00.0
mode = total
type = uint32
address = 100
"""


def wait_for(probe, expected):
    harness.wait_for(probe, expected, PATIENCE)


def wait_until(probe, what):
    return harness.wait_until(probe, what, PATIENCE)


class Rack:
    """A simulator, seen at its terminals and through the gateway."""

    def __init__(self, guest, sim, unit, port):
        self.guest = guest
        self.sim = sim
        self.name = sim.name
        self.unit = unit
        self.port = port

    def terminals(self):
        relays = sum(int(self.sim.get(f"M203_00.{relay}")) << relay for relay in range(32))
        millivolts = (round(1000 * self.sim.get(f"M210_00.{channel}")) for channel in range(16))
        return Outputs(relays & 0xFFFF, relays >> 16, tuple(millivolts))

    def wait_scanned(self):
        """Enough exchanges for anything that the gateway means to send to have gone out."""
        wanted = len(self.sim.requests()) + 50
        wait_until(lambda: len(self.sim.requests()) >= wanted, f"a scan of {self.name}")

    def tcp_command(self, options):
        return f"mbpoll -1 -0 -q -o 10 -a {self.unit} {options} 127.0.0.1"

    def tcp(self, options, *values):
        """As harness.mbpoll, but inside the guest."""
        status, text = self.guest.attempt(
            f"{self.tcp_command(options)} -- {' '.join(map(str, values))}")
        for phrase, code in harness.MBPOLL_EXCEPTIONS.items():
            if phrase in text:
                raise harness.Refused(code)
        assert status == 0 and "failed" not in text, text
        return [float(value) for value in re.findall(r"^\[\d+\]:\s+(\S+)", text, re.MULTILINE)]

    def rtu(self, options, *values):
        # A pty has no parity, and QEMU passes the bytes on whatever the guest has set.
        return harness.mbpoll(f"-m rtu -P none -a {self.unit} {options}", self.guest.rtu, *values)

    def register(self, address):
        return self.tcp(f"-t 3 -r {address}")[0]

    def total(self):
        return self.tcp(f"-t 3:int -B -r {TOTAL}")[0]

    def write(self, outputs):
        self.tcp(f"-t 4 -r {RELAYS}", outputs.low, outputs.high)
        self.tcp(f"-t 4 -r {MILLIVOLTS}", *(value & 0xFFFF for value in outputs.millivolts))
        assert self.terminals() == outputs

    def read_back(self):
        low, high = map(int, self.tcp(f"-t 4 -r {RELAYS} -c 2"))
        words = map(int, self.tcp(f"-t 4 -r {MILLIVOLTS} -c 16"))
        return Outputs(low, high, tuple((word ^ 0x8000) - 0x8000 for word in words))

    def neighbours(self):
        """Switches relay 15 on, and returns what went out along with it."""
        self.tcp(f"-t 0 -r {RELAYS + 15}", 1)
        return self.terminals().low ^ 0x8000


class Watch:
    """Everything that a rack is told to change from now on."""

    def __init__(self, rack):
        self.rack = rack
        self.start = len(rack.sim.writes())

    def writes(self):
        return self.rack.sim.writes()[self.start:]

    def assert_nothing_sent(self):
        self.rack.wait_scanned()
        assert self.writes() == []

    def assert_went_straight_to(self, outputs):
        """No word took another value on the way, and nothing but outputs was written."""
        wait_for(self.rack.terminals, outputs)
        self.rack.wait_scanned()
        sent = set(self.writes())
        assert all(request.startswith(("05 00 43", "0B 00 56")) for request in sent), sent
        assert len({request[:11] for request in sent}) == len(sent), sent
        assert self.rack.terminals() == outputs


class Station:
    """The rack `boiler` is on a 16550, and `pumps` on an FTDI adapter."""

    def __init__(self, plant):
        # Their modules differ, so that the gateway would notice if the ports were swapped.
        sims = [plant.sim(f"M203,M204,M210,M230,{extra}", name=name, baud=9600, tcp=True,
                          moving=True) for name, extra in (("boiler", "M101"), ("pumps", "M201"))]
        self.guest = Guest(plant.directory, *sims)
        self.boiler = Rack(self.guest, sims[0], 1, UART)
        self.pumps = Rack(self.guest, sims[1], 2, ADAPTER)
        self.racks = (self.boiler, self.pumps)

    def install(self, package):
        """Takes dpkg's default answer, should it ask about the edited configuration."""
        self.guest.put("/tmp/package.deb", package.read_bytes())
        self.guest.run("DEBIAN_FRONTEND=noninteractive apt-get install -y "
                       "-o Dpkg::Options::=--force-confdef /tmp/package.deb && sync")

    def configure(self, boiler="on_reconnect = keep", pumps="on_reconnect = keep"):
        """Takes each rack's policies, which apply from the next start. Returns the file."""
        text = GENERAL + "".join(RACK.format(name=rack.name, port=rack.port, keys=keys)
                                 for rack, keys in zip(self.racks, (boiler, pumps)))
        self.guest.put(CONFIG, text.encode())
        return text

    def commission(self, package):
        self.guest.boot()
        self.install(package)
        self.configure()
        self.guest.run("systemctl enable mpsud && sync && systemctl start mpsud")
        self.wait_ready()

    def wait_ready(self):
        for rack in self.racks:
            wait_for(lambda: rack.register(LINK), 1)

    def restart(self):
        self.guest.run("systemctl restart mpsud")
        self.wait_ready()

    def set_running(self):
        """Writes every output, and returns a Watch for each rack."""
        for rack in self.racks:
            rack.write(RUNNING)
        return [Watch(rack) for rack in self.racks]

    def unit(self, name):
        return self.guest.run(f"systemctl show --value -p {name} mpsud")

    def log(self):
        """Of the daemon's present run."""
        return self.guest.run("journalctl --sync; journalctl -o cat "
                              f"_SYSTEMD_INVOCATION_ID={self.unit('InvocationID')}")

    def records(self, after=0, runner=""):
        """The samples and the events that mpsuctl shows, each by id."""
        return [self.query(f"{kind} --after {after}", runner) for kind in ("history", "events")]

    def query(self, arguments, runner=""):
        rows = json.loads(self.guest.run(f"{runner} mpsuctl {arguments} --json"))
        return {row["id"]: row for row in rows}

    def sql(self, statement):
        return self.guest.run(f"sqlite3 -readonly {STATE}/history.db '{statement}'")

    def assert_state_is_sound(self):
        assert [rack.register(STORED_STATE) for rack in self.racks] == [0, 0]
        assert not re.search("damaged|stale", self.guest.run(f"ls {STATE}"))
        assert self.sql("PRAGMA integrity_check") == "ok"
