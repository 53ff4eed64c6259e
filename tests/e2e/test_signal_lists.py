"""Signal lists in a running gateway: written, read back, reloaded and refused."""
import csv
import io
import re

from harness import BUILD, ROOT, Refused, run, wait_for

LISTED = "[signals]\nfile = signals.csv\n"
KEPT = "[sensor pt]\nsignal = 4-20mA\nshunt = 100\n[module M204_00]\nmask = 0x07\n"
TAGS = """
[tag 007]
source = M204_00.0
description = "=HYPERLINK(1); +1, "x""
sensor = pt
low = -1.125
high = 1234567.123456789
address = 996
status_address = 998
[tag rack_M204_00_1]
source = M201_00.4
bits = 2
states = идёт, открыт, закрыт, отказ
[tag 1-May]
source = M210_00.0
calibration = -0.5, 1e-7
exclusive = yes
"""


def rows_of(text):
    rows = csv.DictReader(io.StringIO(text.lstrip("\ufeff")))
    return {row["name"]: {key: cell for key, cell in row.items() if cell} for row in rows}


def test_the_blank_sheet_keeps_the_tags_and_reads_back_the_same(plant):
    gateway = plant.gateway(plant.sim("M204,M201,M210"), extra=KEPT + TAGS)
    sheet = gateway.ctl("signals", "--blank").stdout
    rows = rows_of(sheet)
    assert len(rows) == 3 + 2 + 30 + 15
    assert rows["'007"] == {
        "name": "'007", "source": "rack.M204_00.0", "description": "'=HYPERLINK(1); +1, \"x\"",
        "sensor": "pt", "low": "'-1.125", "high": "'1234567.123456789", "address": "996",
        "status_address": "998"}
    assert rows["'1-May"]["calibration"] == "'-0.5, 1e-07"
    assert rows["rack_M204_00_1_2"] == {"name": "rack_M204_00_1_2", "source": "rack.M204_00.1",
                                        "address": "52000", "table": "input"}
    assert rows["rack_M201_00_6"]["address"] == "104"

    for style in (["--semicolon"], []):
        sheet = gateway.ctl("signals", "--blank", *style).stdout
        (plant.directory / "signals.csv").write_text(sheet)
        gateway.reload(extra=KEPT + LISTED)
        assert rows_of(gateway.ctl("signals").stdout) == rows
    assert "refused" not in gateway.log()


def test_a_list_reloads_and_a_faulty_one_changes_nothing(plant):
    sim = plant.sim("M204", "--do", "set M204_00.3 3")
    sheet = plant.directory / "signals.csv"
    header = "Котельная №2\r\n\r\nИмя;Канал;Сигнал;НПИ;ВПИ;Адрес\r\n"
    sheet.write_bytes((header + "пар;М204_00.3;4–20 мА;0;1,6;100\r\n").encode("cp1251"))
    gateway = plant.gateway(sim, rack="on_reconnect = safe", extra=LISTED)
    assert gateway.mbpoll("-t 3:float -B -r 100") == [0.8]

    sheet.write_bytes((header + "пар;М204_00.3;апр.20;0;01.июн;100\r\n").encode("cp1251"))
    checked = run(BUILD / "mpsud", "-c", gateway.config, "--check", cwd="/")
    assert checked.returncode == 78
    assert re.findall(r"signals.csv:4: row 4, column (. \S+): ", checked.stderr) == [
        "C (Сигнал)", "E (ВПИ)"]
    for fault in ("one of 2 faults", "the file is empty"):
        refused = gateway.ctl("reload")
        assert refused.returncode == 1 and fault in refused.stderr
        assert gateway.mbpoll("-t 3:float -B -r 100") == [0.8]
        sheet.write_bytes(b"")
    assert "пар" in gateway.ctl("signals").stdout

    sheet.write_text(header + "пар;M204_00.3;4-20mA;0;16;200\nгаз;M204_01.0\nКотёл 2", "utf-16")
    reloaded = gateway.ctl("reload")
    assert reloaded.returncode == 0 and "row 6, column A (Имя): the row has" in reloaded.stderr
    gateway.wait_log("signals.csv:5: rack rack has no M204_01")
    assert gateway.mbpoll("-t 3:float -B -r 200") == [8]
    sim.do("set M204_00.3 0")
    wait_for(lambda: gateway.mbpoll("-t 3:float -B -r 200"), Refused(11))


def test_every_heading_in_the_manual_is_known(plant):
    """A second column of the same meaning is a fault that names the key."""
    config = plant.directory / "mpsud.conf"
    config.write_text("[tcp]\nlisten = 127.0.0.1:502\n[rack]\nport = /dev/null\n" + LISTED)
    table = re.findall(r"^\| `(\w+)` \| (.*) \|$", (ROOT / "docs/signals.md").read_text(), re.M)
    assert len(table) == 29
    for part in (table[:10], table[10:]):
        pairs = [(key, other) for key, others in part for other in others.split(", ")]
        headings = [key for key, _ in table] + [other for _, other in pairs]
        (plant.directory / "signals.csv").write_text(";".join(headings))
        said = run(BUILD / "mpsud", "-c", config, "--check").stderr
        assert re.findall(r'is also "(\w+)"', said) == [key for key, _ in pairs]
