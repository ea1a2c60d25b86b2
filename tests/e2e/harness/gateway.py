"""A running spirits-gw on a loopback address of its own, and its console.

    with Gateway(tmp_path) as gateway:
        ...subscribe to gateway.address, gateway.sip_port as alice / wonder...
        gateway.feed(shared("captures/camel.pcap"))
"""
import errno
import os
import re
import signal
import socket
import subprocess
import textwrap
import urllib.error
import urllib.request
from pathlib import Path

from harness import tree
from harness.net import own_address, wait_for

ALICE = """
user alice
 password wonder
 allow * calls mobility control
"""


def run_daemon(*args, status=0, **options):
    """For a spirits-gw that ends by itself: checks its exit status, and returns the finished process."""
    done = subprocess.run([tree.SPIRITS_GW, *args], stdin=subprocess.DEVNULL, capture_output=True, text=True,
                          errors="replace", timeout=60, **options)
    assert done.returncode == status, done.stderr
    return done


class Console:
    """A session on the VTY, in enable mode."""

    PROMPT = re.compile(r"(?:^|\n)spirits-gw(?:\([\w-]+\))?[>#] $")

    def __init__(self, address, port):
        self.socket = socket.create_connection((address, port), timeout=20)
        self.read_until(self.PROMPT)
        self.run("enable")

    def read_until(self, pattern):
        """Returns what arrives up to a match, without telnet's negotiation and carriage returns."""
        received = b""
        while not re.search(pattern, text := re.sub(rb"\xff..|\r", b"", received).decode(errors="replace")):
            chunk = self.socket.recv(1 << 16)
            assert chunk, f"the console closed after: {text}"
            received += chunk
        return text

    def run(self, *commands):
        """Types each command, and returns what they printed."""
        printed = ""
        for command in commands:
            self.socket.sendall(command.encode() + b"\r")
            lines = self.read_until(self.PROMPT).split("\n")
            printed += "".join(line + "\n" for line in lines[1:-1])
        return printed

    def unasked(self):
        """What has been printed since the last prompt, as by a trace."""
        self.socket.sendall(b"!\r")
        return self.read_until(r"(?:^|\n)!\n.*[>#] $").rsplit("!\n", 1)[0]

    def configure(self, *commands):
        """Types the commands inside the `spirits` block."""
        return self.run("configure terminal", "spirits", *commands, "end")

    def close(self):
        self.socket.close()


class Gateway:
    """Leaving the `with` block stops the daemon and checks that it ends cleanly.

    `lines` and `users` go in the `spirits` block, and `top` before it. In all three, {address} and {folder} are
    filled in. Unless `lines` has its own, the daemon gets SIP over UDP and TCP, the realm example.net, HTTP, and a
    named pipe as its source.
    """

    sip_port = 5060
    console_port = 4290
    http_port = 8080

    def __init__(self, folder, lines="", users=ALICE, top="", address=None):
        self.folder = Path(folder)
        self.address = address or own_address()
        self.config = self.folder / "gw.cfg"
        self.pipe = self.folder / "capture.pipe"
        self.log_file = self.folder / "gw.log"
        self.process = None
        self._console = None
        self.folder.mkdir(parents=True, exist_ok=True)
        if not self.pipe.exists():
            os.mkfifo(self.pipe)
        self.write_config(lines, users, top)

    def write_config(self, lines="", users=ALICE, top=""):
        defaults = {
            "sip listen": "sip listen udp {address} %d\nsip listen tcp {address} %d" % (self.sip_port, self.sip_port),
            "sip realm": "sip realm example.net",
            "source ": "source capture capture.pipe",
            "http listen": "http listen {address} %d" % self.http_port,
        }
        parts = [line for words, line in defaults.items() if words not in lines] + [lines, users]
        block = "".join(textwrap.indent(textwrap.dedent(part).strip("\n"), " ") + "\n" for part in parts)
        text = "line vty\n bind {address} %d\n%s\nspirits\n%s" % (self.console_port, textwrap.dedent(top), block)
        self.config.write_text(text.replace("{address}", self.address).replace("{folder}", str(self.folder)))

    def start(self, **options):
        """Returns once the daemon is ready. The options go to Popen."""
        options.setdefault("stdin", subprocess.DEVNULL)
        with open(self.log_file, "w") as log:
            self.process = subprocess.Popen([tree.SPIRITS_GW, "-c", self.config], stderr=log, **options)
        self.wait_log(r" ready\n")
        return self

    def stop(self):
        """Ends it with SIGTERM, and checks its exit status, which shows what the sanitizers found."""
        if self.process:
            status = self._end(signal.SIGTERM)
            assert status == 0, self.log()

    def kill(self):
        self._end(signal.SIGKILL)

    def _end(self, number):
        process, self.process = self.process, None
        if self._console:
            self._console.close()
            self._console = None
        process.send_signal(number)
        try:
            return process.wait(30)
        finally:
            process.kill()

    def __enter__(self):
        return self.start()

    def __exit__(self, failure, *_):
        if failure and self.process:
            self.kill()
            print(self.log())
        self.stop()

    def log(self):
        return self.log_file.read_text(errors="replace")

    def wait_log(self, pattern, start=0):
        def found():
            ended = self.process.poll() is not None
            match = re.search(pattern, self.log()[start:])
            assert match or not ended, f"spirits-gw ended with status {self.process.returncode}:\n{self.log()}"
            return match
        return wait_for(found, f"{pattern!r} in {self.log_file}")

    def reload(self):
        """Sends SIGHUP, and returns the log line that says how it went."""
        start = len(self.log())
        self.process.send_signal(signal.SIGHUP)
        return self.wait_log(r".*(reloaded|running configuration stays).*\n", start)[0]

    def open_pipe(self):
        """The writing end of the named pipe."""
        def attempt():
            try:
                return os.open(self.pipe, os.O_WRONLY | os.O_NONBLOCK)
            except OSError as error:
                assert error.errno == errno.ENXIO
        descriptor = wait_for(attempt, "the daemon to read its pipe")
        os.set_blocking(descriptor, True)
        return open(descriptor, "wb")

    def feed(self, capture):
        """Writes a capture, given as a path or as bytes, to the pipe, and returns once the daemon has handled it."""
        start = len(self.log())
        with self.open_pipe() as pipe:
            pipe.write(capture if isinstance(capture, bytes) else Path(capture).read_bytes())
        self.wait_log(r"capture.pipe: ended", start)

    @property
    def console(self):
        self._console = self._console or Console(self.address, self.console_port)
        return self._console

    def get(self, path):
        """The status and text of an HTTP GET."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"http://{self.address}:{self.http_port}{path}", timeout=20) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()

    def metrics(self):
        """Each sample, by its name and labels as /metrics prints them."""
        samples = (line.rsplit(" ", 1) for line in self.get("/metrics")[1].splitlines() if not line.startswith("#"))
        return {name: float(value) for name, value in samples}

    def metric(self, name):
        """The sum of a metric over its labels, or one sample if `name` has them."""
        values = [value for key, value in self.metrics().items() if name in (key, key.split("{")[0])]
        assert values, f"there is no metric {name}"
        return sum(values)
