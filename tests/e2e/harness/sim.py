"""`spirits sim`: the captures that it writes, and its reports from a link."""
import contextlib
import json
import struct
import subprocess

from harness import tree, wire


def objects(text):
    return [json.loads(line) for line in text.splitlines()]


def write(path, *args):
    """Writes a capture, and returns the simulator's own account of the events in it."""
    return [each for each in objects(tree.spirits("sim", "--json", "--write", path, *args).stdout) if "sent" in each]


def decode(*args, **options):
    return objects(tree.spirits("decode", "--json", *args, **options).stdout)


def messages(path):
    """Each frame of a written capture as (OPC, DPC, wire.Sccp)."""
    data, at = path.read_bytes(), 24
    while at < len(data):
        [length] = struct.unpack_from("<I", data, at + 8)
        frame, at = data[at + 16:at + 16 + length], at + 16 + length
        label = frame.index(b"\x02\x10", 14 + 20 + 12 + 16 + 8) + 4
        yield *struct.unpack_from(">II", frame, label), wire.parse_sccp(frame[label + 12:])


class Live:
    """A simulator on a link, in the background. `lines` is what it has reported so far."""

    def __init__(self, stp, *args):
        self.process = subprocess.Popen([tree.SPIRITS, "sim", "--json", *stp.options, *map(str, args)], text=True,
                                        stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.lines = []

    def until(self, **members):
        """Reads up to the next line that has these members, and returns it. The simulator's time-outs end the wait."""
        for text in self.process.stdout:
            self.lines.append(json.loads(text))
            if members.items() <= self.lines[-1].items():
                return self.lines[-1]
        raise AssertionError(f"no {members} in {self.lines}: {self.process.stderr.read()}")

    def finish(self, status=0):
        """Returns the summary."""
        self.lines += objects(self.process.stdout.read())
        assert self.process.wait(60) == status, (self.lines, self.process.stderr.read())
        return self.lines.pop()

    def story(self, call=1):
        """What happened in one call, a word for each line."""
        return [line.get("sent") or line.get("instruction") or line["outcome"]
                for line in self.lines if line.get("call") == call]


@contextlib.contextmanager
def live(stp, *args):
    simulator = Live(stp, *args)
    try:
        yield simulator
    finally:
        simulator.process.kill()
        simulator.process.communicate()
