"""docs/commissioning.md, followed block by block against two simulated racks."""
import csv
import os
import re

from harness import BUILD, ROOT, Program, free_port, run, wait_until

PAGE = (ROOT / "docs/commissioning.md").read_text().partition("## Troubleshooting")[0]


class Engineer:
    """Types what the page says, with its addresses and paths turned into the test's own."""

    def __init__(self, plant, boiler, pumps):
        self.plant = plant
        self.config = plant.directory / "mpsud.conf"
        port = free_port()
        self.words = {"/dev/ttyUSB0": boiler.port, "/dev/ttyUSB1": pumps.port,
                      "/etc/mpsu-gateway": plant.directory, "/srv/reports": plant.directory,
                      "0.0.0.0:502": f"127.0.0.1:{port}", "-p 502": f"-p {port}",
                      "0.0.0.0:8080": f"127.0.0.1:{free_port()}",
                      "10.1.0.7": "127.0.0.1", "10.1.0.2": "127.0.0.1",
                      "mpsuctl ": f"{BUILD}/mpsuctl -c {self.config} ",
                      "mpsud --check": f"{BUILD}/mpsud -c {self.config} --check"}
        self.environment = {**os.environ, "STATE_DIRECTORY": str(plant.directory / "state")}
        self.printed = {}

    def translate(self, text):
        return re.sub("|".join(map(re.escape, self.words)), lambda word: str(self.words[word[0]]),
                      text)

    def follow(self, kind, block):
        if kind == "ini":
            # So that the report need not wait five seconds for the history.
            self.config.write_text(self.translate(block) + "[recorder]\ncommit_ms = 100\n")
        elif kind == "csv":
            (self.plant.directory / "signals.csv").write_text(block)
        elif kind == "cron":
            self.type(block.split(maxsplit=6)[6])
        else:
            for line in block.splitlines():
                self.type(line)

    def type(self, line):
        if line == "systemctl start mpsud":
            self.plant.programs.append(
                Program([BUILD / "mpsud", "-c", self.config], self.plant.directory / "mpsud.log",
                        env=self.environment))
        elif not line.startswith(("systemctl stop", "sleep")):
            wait_until(lambda: self.succeeds(line), line)

    def succeeds(self, line):
        """A comment that begins with a number is what mbpoll must read."""
        done = run("sh", "-c", self.translate(line), cwd=self.plant.directory, env=self.environment)
        self.printed[line] = done.stdout + done.stderr
        wanted = re.search(r"# (\d+)", line)
        return done.returncode == 0 and (not wanted or f"]: \t{wanted[1]}\n" in done.stdout)

    def table(self, name):
        return list(csv.reader((self.plant.directory / name).open(encoding="utf-8-sig")))


def test_from_the_cables_to_the_daily_report(plant):
    boiler = plant.sim("M204,M210,M203", "--do", "set M204_00.3 3", name="boiler", baud=9600)
    pumps = plant.sim("M201,M203,M230", name="pumps", baud=9600)
    engineer = Engineer(plant, boiler, pumps)
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL):
        engineer.follow(kind, block)

    printed = "".join(engineer.printed.values())
    for shown in re.findall(r"^    (.*)", PAGE, re.MULTILINE):
        assert engineer.translate(shown) in printed
    assert "warning" not in engineer.printed["mpsud --check"]
    assert len(engineer.table("blank.csv")) == 1 + (8 + 16 + 32) + (32 + 32 + 32)
    assert len(engineer.table("scada.csv")) == 1 + 6
    assert [boiler.get("M210_00.1"), boiler.get("M203_00.0"), pumps.get("M203_00.5")] == [2, 1, 0]

    def has_recorded():
        engineer.type("mpsuctl events fuel_valve")
        engineer.type("mpsuctl history --day today --step 1h --csv > report.csv")
        header, *rows = engineer.table("report.csv")
        vent = [row[header.index("vent [-]")] for row in rows if "vent [-]" in header]
        return "1" in vent and "set to 42.5 %" in engineer.printed["mpsuctl events fuel_valve"]
    wait_until(has_recorded, "the report")
