"""Racks behind Debian's ser2net, and behind a device server that dials in."""
import os
import select
import shutil
import socket
import struct
import termios
import threading
from pathlib import Path

import pytest

from harness import BUILD, PATIENCE, Program, free_port, wait_for, wait_until

SER2NET = shutil.which("ser2net", path=f"{os.environ['PATH']}:/usr/sbin")
needs_ser2net = pytest.mark.skipif(SER2NET is None, reason="ser2net is not installed")
ACCEPTERS = {"tcp": "tcp", "telnet": "telnet,tcp", "rfc2217": "telnet(rfc2217),tcp"}
# Every value, and then what telnet would take for line ends and for commands.
BYTES = bytes(range(256)) + b"\r\0\r\n\n\r\r\r\xff\xff\xff\xfb\xff\xfa\xff\xf0"
INPUTS, OUTPUTS = 5000, 7000


def wait_for_socket(row):
    """Asks the kernel, since a trial connection would count as a client."""
    wait_until(lambda: row in Path("/proc/net/tcp").read_text(), f"a socket with {row}")


def wait_for_listener(port):
    wait_for_socket(f":{port:04X} 00000000:0000 0A")


class Ser2net(Program):
    def __init__(self, directory, device, mode):
        self.port = free_port()
        config = directory / "ser2net.yaml"
        config.write_text("connection: &rack\n"
                          f"  accepter: {ACCEPTERS[mode]},127.0.0.1,{self.port}\n"
                          f"  connector: serialdev,{device},57600n81,local\n"
                          "  options:\n    kickolduser: true\n    chardelay: false\n")
        super().__init__([SER2NET, "-n", "-d", "-u", "-c", config, "-P", directory / "ser2net.pid"],
                         directory / "ser2net.log")
        wait_for_listener(self.port)

    def stop(self):
        self.process.kill()
        self.process.wait()


def behind_ser2net(plant, mode, scheme):
    """Returns the simulator, whose `port` now leads through ser2net, and its pty."""
    sim = plant.sim("M201,M203", "--rig")
    pty = os.path.realpath(sim.port)
    plant.programs.append(Ser2net(plant.directory, pty, mode))
    sim.port = f"{scheme}://127.0.0.1:{plant.programs[-1].port}"
    return sim, pty


class Caller:
    """A device server that dials in, and joins the connection to a simulator's TCP port."""

    def __init__(self, gateway_port, sim_port):
        self.gateway = socket.create_connection(("127.0.0.1", gateway_port), PATIENCE)
        self.rack = socket.create_connection(("127.0.0.1", sim_port), PATIENCE)
        self.is_alive = True
        self.thread = threading.Thread(target=self.relay, daemon=True)
        self.thread.start()

    def relay(self):
        other = {self.gateway: self.rack, self.rack: self.gateway}
        try:
            while self.is_alive:
                for end in select.select(list(other), [], [], 0.01)[0]:
                    other[end].sendall(end.recv(1024))
        except ConnectionError:
            pass

    def freeze(self):
        """As after a power cut: the connection stays open, and nothing more passes."""
        self.is_alive = False
        self.thread.join()


@needs_ser2net
@pytest.mark.parametrize("mode", ACCEPTERS)
def test_every_byte_crosses_ser2net_both_ways(plant, mode):
    sim, _ = behind_ser2net(plant, mode, mode)
    gateway = plant.gateway(sim)
    master = gateway.master()
    for start in range(0, len(BYTES), 4):
        words = list(struct.unpack("<2H", BYTES[start:start + 4]))
        master.write(OUTPUTS, *words)
        wait_for(lambda: master.inputs(INPUTS, 2), words)
    assert gateway.mbpoll(f"-t 3:hex -r {INPUTS} -c 2") == words
    assert b"".join(bytes.fromhex(write)[4:6] for write in sim.writes()) == BYTES
    assert "link down" not in gateway.log()


@needs_ser2net
def test_rfc2217_sets_the_line(plant):
    sim, pty = behind_ser2net(plant, "rfc2217", "rfc2217")
    plant.gateway(sim, rack="stop_bits = 2")
    terminal = os.open(pty, os.O_RDWR | os.O_NOCTTY)
    _, _, flags, _, _, speed, _ = termios.tcgetattr(terminal)
    os.close(terminal)
    assert (speed, flags & termios.CSTOPB) == (termios.B115200, termios.CSTOPB)


@needs_ser2net
@pytest.mark.parametrize("mode, scheme, cause", [
    ("telnet", "tcp", "speaks telnet, which spoils the byte FF; write telnet://"),
    ("telnet", "rfc2217", "speaks telnet but not RFC 2217")])
def test_the_wrong_scheme_keeps_the_link_down_and_is_named(plant, mode, scheme, cause):
    sim, _ = behind_ser2net(plant, mode, scheme)
    gateway = plant.gateway(sim, ready=False)
    gateway.wait_log(f"link down: the device server {cause}")
    assert "link up" not in gateway.log()


def test_a_raw_rack_may_begin_its_replies_with_ff(plant):
    sim = plant.sim("M201", "--reply-prefix", "FF", tcp=True)
    assert "link down" not in plant.gateway(sim, rack="reply_prefix = FF").log()


def test_a_device_server_dials_in_again_after_it_has_died(plant):
    sim = plant.sim("M202", tcp=True)
    ports = free_port(), int(sim.port.rpartition(":")[2])
    sim.port = f"listen://127.0.0.1:{ports[0]}"
    gateway = plant.gateway(sim, rack="allow = 127.0.0.1\ntimeout_ms = 65535", ready=False)
    wait_for_listener(ports[0])
    first = Caller(*ports)
    gateway.wait_ready()
    gateway.reload()
    for _ in range(3):
        with socket.create_connection(("127.0.0.1", ports[0]), PATIENCE, ("127.0.0.2", 0)) as other:
            gateway.mbpoll("-t 4 -r 6000", 1)
            assert other.recv(1) == b""
    gateway.wait_log("rack: refused a caller from 127.0.0.2")
    assert gateway.log().count("refused a caller") == 1 and "link down" not in gateway.log()

    first.freeze()
    second = Caller(*ports)
    gateway.wait_log("link up", 2)
    assert "takes the place of the old one" in gateway.log()
    gateway.mbpoll("-t 4 -r 6000", 255)
    assert sim.writes()[-1] == "04 00 43 00 FF 00"
    second.freeze()


def test_the_probe_waits_for_the_caller_that_it_is_told_of(plant):
    sim, port = plant.sim("M203", tcp=True), free_port()
    probe = Program([BUILD / "mpsuctl", "probe", f"listen://127.0.0.1:{port}", "--allow",
                     "127.0.0.1"], plant.directory / "probe.log")
    plant.programs.append(probe)
    wait_for_listener(port)
    with socket.create_connection(("127.0.0.1", port), PATIENCE, ("127.0.0.2", 0)) as stranger:
        assert stranger.recv(1) == b""
    caller = Caller(port, int(sim.port.rpartition(":")[2]))
    assert probe.process.wait(PATIENCE) == 0
    caller.freeze()
    assert f"port = listen://127.0.0.1:{port}\nallow = 127.0.0.1/32\n" in probe.log()


def test_a_stop_does_not_wait_for_a_connection(plant):
    # Once its backlog is full, a server leaves callers unanswered.
    with socket.create_server(("127.0.0.1", 0), backlog=0) as server:
        port = server.getsockname()[1]
        with socket.create_connection(("127.0.0.1", port), PATIENCE):
            gateway = plant.gateway(
                extra=f"[rack]\nport = tcp://127.0.0.1:{port}\ntimeout_ms = 65535\n")
            wait_for_socket(f":{port:04X} 02 ")  # SYN_SENT
            gateway.stop()
    assert "gave up waiting" in gateway.log()


def test_a_server_that_comes_late_and_in_the_wrong_mode_reaches_the_log(plant):
    port = free_port()
    gateway = plant.gateway(extra=f"[rack]\nport = tcp://127.0.0.1:{port}\n", ready=False)
    gateway.wait_log("link down: cannot connect")
    with socket.create_server(("127.0.0.1", port)) as server, server.accept()[0] as connection:
        connection.sendall(bytes.fromhex("FF FB 03 FF FD 03 FF FB 01"))
        gateway.wait_log("the link stays down: the device server speaks telnet")
