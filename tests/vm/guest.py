"""A Debian guest under QEMU: its power, its serial ports, and a root shell in it."""
import base64
import contextlib
import json
import os
import socket
import subprocess
import tty

from harness import BUILD, Program, wait_until

IMAGE = BUILD / "vm" / "image"
# Only a failing test waits this long.
PATIENCE = 300
UART = "/dev/ttyS1"
RTU_UART = "/dev/ttyS2"
ADAPTER = "/dev/serial/by-id/usb-QEMU_QEMU_USB_SERIAL_rack-if00-port0"
END_OF_OUTPUT = "=== status "


def listen(path):
    path.unlink(missing_ok=True)
    listener = socket.socket(socket.AF_UNIX)
    listener.settimeout(PATIENCE)
    listener.bind(str(path))
    listener.listen()
    return listener


def accept(listener):
    with listener.accept()[0] as connection:
        connection.settimeout(PATIENCE)
        return connection.makefile("rw", errors="replace")


def cable_to(sim):
    host, port = sim.port.removeprefix("tcp://").split(":")
    return f"host={host},port={port},nodelay=on"


class Guest:
    """One simulator is wired to UART, another to ADAPTER, and the pty `rtu` to RTU_UART."""

    def __init__(self, directory, uart_sim, usb_sim):
        self.directory = directory
        self.uart_sim = uart_sim
        self.usb_sim = usb_sim
        self.disk = IMAGE.parent / f"{directory.name}.disk"
        self.qemu = self.shell = self.monitor = self.rtu = None
        self.ptys = []
        subprocess.run(["cp", "--sparse=always", IMAGE / "disk", self.disk], check=True)

    def command(self):
        # With directsync the disk has no cache, so a kill loses just what the guest still holds.
        return [
            "qemu-system-x86_64", "-nodefaults", "-no-reboot", "-display", "none", "-nic", "none",
            "-accel", "tcg", "-m", "512", "-kernel", IMAGE / "kernel", "-initrd", IMAGE / "initrd",
            "-append", "root=/dev/vda rootfstype=ext4 rw console=ttyS0 quiet panic=-1",
            "-drive", f"file={self.disk},format=raw,if=virtio,cache=directsync",
            "-qmp", f"unix:{self.directory / 'monitor'}",
            "-chardev", f"socket,id=shell,path={self.directory / 'shell'}",
            "-device", "virtio-serial", "-device", "virtserialport,chardev=shell,name=shell",
            "-serial", f"file:{self.directory / 'console.log'}",
            "-chardev", f"socket,id=uart,{cable_to(self.uart_sim)}", "-serial", "chardev:uart",
            "-chardev", "pty,id=rtu", "-serial", "chardev:rtu",
            "-chardev", f"socket,id=usb,{cable_to(self.usb_sim)},reconnect=1",
            "-device", "qemu-xhci", "-device", "usb-serial,chardev=usb,serial=rack,port=1"]

    def boot(self, adapter=True):
        """Returns once systemd has started all that is enabled."""
        self.usb_sim.do("cable plug" if adapter else "cable unplug")
        with listen(self.directory / "monitor") as monitor, \
                listen(self.directory / "shell") as shell:
            self.qemu = Program(self.command(), self.directory / "qemu.log")
            self.monitor, self.shell = accept(monitor), accept(shell)
        self.ask("qmp_capabilities")
        self.hold_pty()
        self.run("systemctl is-system-running --wait || { systemctl --failed; false; }")

    def hold_pty(self):
        """QEMU looks only once a second at a pty that nobody has open. It is held past a cut, so
        that its name cannot pass to another program while a master still uses it."""
        names = {device["label"]: device["filename"] for device in self.ask("query-chardev")}
        self.rtu = names["rtu"].removeprefix("pty:")
        self.ptys.append(os.open(self.rtu, os.O_RDWR | os.O_NOCTTY))
        tty.setraw(self.ptys[-1])

    def is_on(self):
        return self.qemu is not None

    def cut_power(self):
        self.qemu.process.kill()
        self.wait_off()

    def shut_down(self):
        """The first half of a reboot: QEMU ends where the machine would reset."""
        self.send("systemctl reboot")
        assert self.wait_off() == 0

    def wait_off(self):
        status = self.qemu.process.wait(PATIENCE)
        self.qemu = None
        for stream in (self.shell, self.monitor):
            with contextlib.suppress(ConnectionError):
                stream.close()
        # So that no last request can reach a rack after the test has looked at it.
        for sim in (self.uart_sim, self.usb_sim):
            sim.do("cable drop")
        return status

    def discard(self):
        self.disk.unlink()
        if self.is_on():
            self.cut_power()
        for pty in self.ptys:
            os.close(pty)

    def ask(self, command):
        print(json.dumps({"execute": command}), file=self.monitor, flush=True)
        for answer in map(json.loads, self.monitor):
            assert "error" not in answer, answer
            if "return" in answer:
                return answer["return"]
        raise ConnectionError("QEMU has ended")

    def plug(self):
        self.usb_sim.do("cable plug")

    def unplug(self):
        """QEMU takes the adapter off the bus while its socket is closed. Not device_del, in which
        QEMU 7.2 can crash while the line is busy."""
        self.usb_sim.do("cable unplug")
        wait_until(lambda: self.attempt(f"test -e {ADAPTER}")[0], "the adapter to go", PATIENCE)

    def send(self, script):
        print(f"({script}\n) </dev/null 2>&1; printf '\\n{END_OF_OUTPUT}%d\\n' $?", file=self.shell,
              flush=True)

    def attempt(self, script):
        """Returns the exit status and the output."""
        self.send(script)
        lines = []
        for line in self.shell:
            if line.startswith(END_OF_OUTPUT):
                return int(line.removeprefix(END_OF_OUTPUT)), "".join(lines).strip()
            lines.append(line)
        raise ConnectionError("QEMU has ended")

    def run(self, script):
        status, output = self.attempt(script)
        assert status == 0, f"{script[:200]}\n{output}"
        return output

    def put(self, path, content):
        self.run(f"base64 -d >{path} <<END && sync {path}\n"
                 f"{base64.encodebytes(content).decode()}END")

    def logs(self):
        found = [(log.name, log.read_text(errors="replace")[-4000:])
                 for log in sorted(self.directory.glob("*.log"))]
        # The failure may be that the guest is off, or hangs.
        with contextlib.suppress(OSError, ValueError, AttributeError):
            found.append(("journal", self.attempt("journalctl -b -n 60 -u mpsud")[1]))
        return found
