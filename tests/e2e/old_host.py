"""A plant's old host, written from the protocol's description and sharing no code with ours."""
import functools
import os
import pty
import re
import select
import signal
import subprocess
import time
import tty

from harness import BUILD, PATIENCE, Program, free_port, wait_until

HOST, RACK = ">", "<"
CHECKS = ("sum", "negsum", "xor", "crc16")


def crc16(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return crc


def check(kind, data):
    if kind == "crc16":
        return list(crc16(data).to_bytes(2, "little"))
    if kind == "xor":
        return [functools.reduce(int.__xor__, data, 0)]
    return [(sum(data) if kind == "sum" else -sum(data)) % 256]


@functools.lru_cache(maxsize=256)
def on_wire(frame, sender, body, filler=0):
    """A frame's bytes in order, each with its sender. Each `any` gets a value from the filler."""
    words = re.findall(r"[][]|[^][\s]+", frame)
    if "[" not in words:
        words = re.findall(r"[][]|[^][\s]+", frame.replace("body", "[body]"))
    fillers = iter(range(filler, filler + 99 * 37, 37))
    fixed = {"[": [], "]": [], "body": list(body), "len": [len(body)], "len16": [len(body), 0]}
    parts = [fixed[word] if word in fixed else [] if word in CHECKS or word[0] in "<>"
             else [next(fillers) % 256] if word == "any" else [int(word, 16)] for word in words]
    covered = sum(parts[words.index("["):words.index("]")], [])
    return [(word[0], int(word[1:], 16)) if word[0] in "<>" else (sender, byte)
            for word, part in zip(words, parts)
            for byte in (check(word, covered) if word in CHECKS else [0] if word[0] in "<>"
                         else part)]


class Lost(Exception):
    """The rack did not say what it should have."""


class OldHost:
    """Talks through a pty, whose other end is `port`."""

    def __init__(self, request="body", reply="body any", counts_header=False, echo=False, pause=0):
        self.request, self.reply, self.echo, self.pause = request, reply, echo, pause
        self.counted = 0 if counts_header else 4
        self.fd, self.line = pty.openpty()
        tty.setraw(self.line)
        self.port = os.ttyname(self.line)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self.fd)
        os.close(self.line)

    def read(self, count, patience=PATIENCE):
        data = b""
        while len(data) < count:
            if not select.select([self.fd], [], [], patience)[0]:
                raise Lost
            data += os.read(self.fd, count - len(data))
        return data

    def send(self, data, patience=PATIENCE):
        os.write(self.fd, data)
        if self.echo:
            self.read(len(data), patience)

    def play(self, script, patience):
        """Sends the host's bytes of a script, and returns those heard in place of the rack's."""
        heard = b""
        for turn in re.finditer("<+|>+", "".join(sender for sender, _ in script)):
            if turn[0][0] == HOST:
                self.send(bytes(byte for _, byte in script[turn.start():turn.end()]), patience)
            else:
                heard += self.read(len(turn[0]), patience)
        return heard

    def exchange(self, body, patience):
        script = on_wire(self.request, HOST, body)
        if self.play(script, patience) != bytes(byte for by, byte in script if by == RACK):
            raise Lost
        head = len(on_wire(self.reply.split("body")[0].replace("[", "").replace("]", "") + " body",
                           RACK, b""))
        header = self.play(on_wire(self.reply, RACK, bytes(4))[:head + 4], patience)[-4:]
        size = header[2] + self.counted
        if header[0] not in (1, 2) or header[1] != 0 or not 4 <= size < 256:
            raise Lost
        rest = self.play(on_wire(self.reply, RACK, bytes(size))[head + 4:], patience)
        return header + rest[:size - 4]

    def settle(self, silence):
        while select.select([self.fd], [], [], silence)[0]:
            os.read(self.fd, 4096)

    def ask(self, request, troubled=False):
        """Returns the reply's body, after as many tries as it takes."""
        deadline = time.monotonic() + PATIENCE
        patience = 0.05 if troubled else 1
        while True:
            try:
                reply = self.exchange(bytes.fromhex(request), patience)
                break
            except Lost:
                assert time.monotonic() < deadline, f"no reply to {request}"
                # The simulator takes 200 ms to give up half an exchange.
                self.settle(0.25 if ">" in self.reply or patience == 1 else 0.05)
                patience = 1
        if troubled:
            self.settle(0.05)
        time.sleep(self.pause)
        return reply


class Tap:
    """mpsuctl tap, running. Its standard error is `log()`."""

    def __init__(self, plant, *arguments, name="tap", stdout=subprocess.PIPE, **popen):
        self.capture = plant.directory / f"{name}.capture"
        self.output = plant.directory / f"{name}.err"
        saving = () if "-o" in arguments else ("-o", self.capture)
        with open(self.output, "wb") as errors:
            self.process = subprocess.Popen(
                [str(word) for word in (BUILD / "mpsuctl", "tap", *arguments, *saving)], text=True,
                stdin=subprocess.DEVNULL, stdout=stdout, stderr=errors, **popen)
        plant.programs.append(self)
        self.wait_log("Ctrl-C ends it")

    log = Program.log
    wait_log = Program.wait_log
    stop = Program.stop

    def finish(self, how=signal.SIGTERM, statuses=(0,)):
        """Returns what it prints."""
        if how is not None:
            self.process.send_signal(how)
        printed = self.process.communicate(timeout=2 * PATIENCE)[0]
        assert self.process.returncode in statuses, f"{self.log()}{printed}"
        assert not re.search("Sanitizer|runtime error", self.log()), self.log()
        return printed

    def wait_saved(self, text, count=1):
        wait_until(lambda: self.capture.read_text().count(text) >= count, f"{text} in the capture")


def keys_of(configuration):
    return dict(re.findall(r"^(\w+) = (.*)$", configuration, re.MULTILINE))


def start_daemon(plant, configuration, name="drafted"):
    """Runs a printed configuration, on a loopback port. Returns the daemon and that port."""
    port = free_port()
    config = plant.directory / f"{name}.conf"
    config.write_text(configuration.replace("0.0.0.0:502", f"127.0.0.1:{port}"))
    daemon = Program([BUILD / "mpsud", "-c", config], plant.directory / f"{name}.log")
    plant.programs.append(daemon)
    daemon.wait_log("link up")
    return daemon, port
