"""`make install`, and what it installs: the unit, the manual pages and the completion."""
import os
import re
import shutil

import pytest

from harness import BUILD, ROOT, SANITIZED, run

pytestmark = pytest.mark.skipif(SANITIZED, reason="only the plain build is installed")

PROGRAMS = {"mpsud": "man8/mpsud.8", "mpsuctl": "man1/mpsuctl.1", "mpsu-sim": "man1/mpsu-sim.1"}


def make(build, *words):
    """In a build folder of its own, since tests run at once; the programs are not rebuilt."""
    programs = " ".join(str(BUILD / name) for name in PROGRAMS)
    done = run("make", "-C", ROOT, "-o", "all", f"BUILD={build}", f"PROGRAMS={programs}", *words,
               env={"PATH": os.environ["PATH"]})
    assert done.returncode == 0, done.stdout + done.stderr


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    make(tmp_path_factory.mktemp("build"), "install", f"PREFIX={folder}")
    return folder


def manual(prefix, page):
    done = run("groff", "-Kutf8", "-man", "-ww", "-Tutf8", "-P-cbou", prefix / "share/man" / page)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_uninstall_removes_all_that_install_put_there(tmp_path):
    root = tmp_path / "a root"
    make(tmp_path / "build", "install", f"DESTDIR={root}")
    assert files_in(root) >= {
        "etc/mpsu-gateway/mpsud.conf", "usr/local/bin/mpsud", "usr/local/bin/mpsuctl",
        "usr/local/bin/mpsu-sim", "usr/local/lib/systemd/system/mpsud.service",
        "usr/local/share/man/man5/mpsud.conf.5",
        "usr/local/share/bash-completion/completions/mpsuctl"}
    unit = (root / "usr/local/lib/systemd/system/mpsud.service").read_text()
    assert "ExecStart=/usr/local/bin/mpsud -c /etc/mpsu-gateway/mpsud.conf\n" in unit
    make(tmp_path / "build", "uninstall", f"DESTDIR={root}")
    assert files_in(root) == set()


def test_an_edited_configuration_outlives_install_and_uninstall(tmp_path):
    config = tmp_path / "root/etc/mpsu-gateway/mpsud.conf"
    config.parent.mkdir(parents=True)
    config.write_text("; mine\n")
    for target in ("install", "uninstall"):
        make(tmp_path / "build", target, f"DESTDIR={tmp_path / 'root'}", "PREFIX=/usr")
        assert config.read_text() == "; mine\n"


def test_the_installed_configuration_opens_nothing(prefix):
    done = run(prefix / "bin/mpsud", "-c", prefix / "etc/mpsu-gateway/mpsud.conf", "--check")
    assert done.returncode == 78 and "no rack is configured" in done.stderr


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_the_unit_is_valid_and_confined(prefix):
    unit = prefix / "lib/systemd/system/mpsud.service"
    verified = run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", unit)
    assert verified.returncode == 0 and "mpsud" not in verified.stderr, verified.stderr
    scored = run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
    assert scored.returncode == 0, scored.stdout
    # Each of these would hide an adapter that is plugged in later.
    assert not re.search("^(PrivateDevices|Device|ProtectClock)", unit.read_text(), re.MULTILINE)


@pytest.mark.parametrize("program", PROGRAMS)
def test_each_program_has_a_version_and_a_page_with_every_option_and_command(prefix, program):
    page = manual(prefix, PROGRAMS[program])
    name, version = run(prefix / "bin" / program, "--version").stdout.split()
    assert name == program and f"mpsu-gateway {version}" in page
    usage = run(prefix / "bin" / program, "--help").stdout
    commands = usage.partition("Commands:")[2].partition("\n\n")[0]
    words = re.findall(r"--[\w-]+", usage) + re.findall(r"\n  (\w+)", commands)
    assert words and set(words) <= set(re.findall(r"[\w-]+", page))


def test_the_page_of_the_configuration_has_every_key(prefix):
    """A unit test holds docs/configuration.md to the reader's own table."""
    reference = (ROOT / "docs/configuration.md").read_text()
    wanted = re.findall(r"^## (\[\w+\])$|^\| `(\w+)` \|", reference, re.MULTILINE)
    page = manual(prefix, "man5/mpsud.conf.5")
    assert wanted and re.findall(r"^(\[\w+\])$|^ +(\w+) \(default:", page, re.MULTILINE) == wanted


def complete(*words):
    script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
              '_mpsuctl "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; '
              'for word in "${COMPREPLY[@]}"; do printf "%s\\n" "$word"; done')
    done = run("bash", "-c", script, ROOT / "packaging/mpsuctl.bash", BUILD / "mpsuctl", *words)
    assert done.stderr == ""
    return done.stdout.splitlines()


def test_completion_knows_the_commands_and_options():
    assert complete("--json", "res") == ["restart", "rescan", "resume"]
    assert complete("--last", "5", "events", "--k") == ["--kind"]
    assert complete("history", "--k") == []
    offered = {option for command in complete("") for option in complete(command, "--")}
    assert offered >= set(re.findall(r"--[\w-]+", run(BUILD / "mpsuctl", "--help").stdout))
    kinds = run(BUILD / "mpsuctl", "events", "--kind", "x").stderr.partition("the kinds are")[2]
    assert complete("events", "--kind", "") == re.findall(r"\w+", kinds)


def test_completion_offers_the_daemons_names_as_plain_text(plant):
    gateway = plant.gateway(plant.sim("M204", name="boiler"),
                            extra='[tag a "b" $(id)]\nsource = M204_00.0\n')
    assert complete("-c", gateway.config, "ack", "") == ["boiler"]
    assert complete("-c", gateway.config, "read", "") == [r'a\ \"b\"\ \$\(id\)', "boiler.M204_00"]
