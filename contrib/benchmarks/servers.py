"""The programs under test, each on a loopback address of its own, and the table of results."""
import contextlib
import itertools
import json
import os
import re
import shutil
import signal
import socket
import sqlite3
import statistics
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable, Sequence
from pathlib import Path

STP = """\
line vty
 bind {address}
cs7 instance 0
 point-code 0.23.1
 as gw ipa
  routing-key 0 0.0.2
  point-code override dpc 0.0.1
 as switch ipa
  routing-key 0 0.0.1
  point-code override dpc 0.0.2
 listen ipa 5000
  local-ip {address}
  accept-asp-connections dynamic-permitted
"""

GATEWAY = """\
line vty
 bind {address} 4290
cs7 instance 0
 point-code 0.0.2
 asp gw 5000 0 ipa
  local-ip {address}
  remote-ip {stp}
 as gw ipa
  asp gw
  routing-key 0 0.0.2
  point-code override dpc 0.0.1
spirits
 state-file {folder}/state.db
 sip listen udp {address} 5060
 sip realm example.net
 sip trusted-peer 127.0.0.0/8
 source sigtran 0
 role scf
 http listen {address} 8080
 user alice
  password wonder
  allow * calls mobility
"""

# In memory only, one process, no authentication, and no server transactions.
KAMAILIO = """\
#!KAMAILIO
debug=0
log_stderror=yes
children=1
disable_tcp=yes
auto_aliases=no
dns=no
rev_dns=no
listen=udp:{address}:5060
loadmodule "tm.so"
loadmodule "sl.so"
loadmodule "presence.so"
loadmodule "presence_mwi.so"
modparam("tm", "wt_timer", 100)
modparam("presence", "db_url", "")
modparam("presence", "server_address", "sip:{address}:5060")
modparam("presence", "subs_db_mode", 0)
modparam("presence", "publ_cache", 2)
modparam("presence", "notifier_processes", 0)
modparam("presence", "subs_htable_size", 16)
modparam("presence", "pres_htable_size", 16)
request_route {{
    if (method == "PUBLISH") {{ handle_publish(); exit; }}
    if (method == "SUBSCRIBE") {{ handle_subscribe(); exit; }}
    sl_send_reply("200", "OK");
}}
"""


def wait_for(condition: Callable[[], object], what: str, pause: float = 0.01) -> None:
    deadline = time.monotonic() + 180
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"bench: gave up waiting for {what}")
        time.sleep(pause)


class Server:
    """A process group, which ends with the bench at the latest."""

    def __init__(self, bench: "Bench") -> None:
        self.bench, self.address = bench, bench.new_address()
        self.folder = bench.folder / self.address
        self.folder.mkdir()
        self.stp: Server | None = None

    def start(self, *command: object, config: str = "") -> None:
        (self.folder / "cfg").write_text(config.format(address=self.address, folder=self.folder,
                                                       stp=self.stp and self.stp.address))
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen(list(map(str, command)), cwd=self.folder, stdin=subprocess.DEVNULL,
                                            stdout=log, stderr=log, start_new_session=True)
        self.bench.stack.callback(self.kill)

    def kill(self) -> None:
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        if self.stp:
            self.stp.kill()

    def log(self) -> str:
        text = (self.folder / "log").read_text(errors="replace")
        if self.process.poll() is not None:
            raise SystemExit(f"bench: {self.process.args!r} has ended:\n{text}")
        return text

    def answers_sip(self) -> bool:
        self.log()
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind((self.bench.subscriber, 0))
            probe.settimeout(0.02)
            probe.sendto(b"OPTIONS sip:bench SIP/2.0\r\nVia: SIP/2.0/UDP %s:%d;branch=z9hG4bK1\r\nCall-ID: 1\r\n"
                         b"From: <sip:a@b>;tag=1\r\nTo: <sip:a@b>\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n"
                         % (self.bench.subscriber.encode(), probe.getsockname()[1]), (self.address, 5060))
            with contextlib.suppress(TimeoutError):
                return bool(probe.recv(4096))
        return False

    def cpu(self, thread: str | None = None) -> float:
        """Microseconds so far, of all threads of the process and its children, in the kernel too."""
        main = Path(f"/proc/{self.process.pid}")
        children = (main / f"task/{self.process.pid}/children").read_text().split()
        tasks = [task for pid in [main.name, *children] for task in Path("/proc", pid).glob("task/*")]
        return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks
                   if thread in (None, (task / "comm").read_text().strip())) / 1000

    def memory(self, field: str = "VmRSS") -> int:
        return 1024 * int(re.findall(field + r":\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[0])

    def start_load(self, **arguments: object) -> "subprocess.Popen[str]":
        arguments = {"local": self.bench.subscriber, "server": self.address, "stp": self.stp and self.stp.address,
                     **arguments}
        load = subprocess.Popen([self.bench.load, *(f"{name}={value}" for name, value in arguments.items())],
                                stdout=subprocess.PIPE, text=True)
        self.bench.stack.callback(load.kill)
        return load

    def load(self, **arguments: object) -> dict[str, float]:
        return finish_load(self.start_load(**arguments))

    def cost(self, **arguments: object) -> float:
        """The CPU that a load takes. Every request must succeed."""
        before = self.cpu()
        result = self.load(**arguments)
        if result["refused"]:
            raise SystemExit(f"bench: requests were refused: {result}\n{self.log()[-2000:]}")
        time.sleep(0.3)  # for Kamailio's transactions to be freed, and our last commit
        return self.cpu() - before


def finish_load(load: "subprocess.Popen[str]") -> dict[str, float]:
    output = load.communicate()[0]
    if load.returncode:
        raise SystemExit("bench: the load failed")
    return dict(json.loads(output))


def start_stp(bench: "Bench") -> Server:
    stp = Server(bench)
    stp.start("osmo-stp", "-c", "cfg", config=STP)
    wait_for(lambda: "Available via telnet" in stp.log(), "osmo-stp")
    return stp


class Gateway(Server):
    def __init__(self, bench: "Bench", state_of: Server | None = None) -> None:
        super().__init__(bench)
        self.stp = start_stp(bench)
        for file in state_of.folder.glob("state.db*") if state_of else []:
            shutil.copy(file, self.folder)
        os.sync()
        started = time.monotonic()
        self.start(bench.build / "spirits-gw", "-c", "cfg", config=GATEWAY)
        wait_for(lambda: self.answers_sip() and re.search("link gw .* is up", self.log()), "spirits-gw")
        self.start_up = time.monotonic() - started

    def fill(self, count: int, **arguments: object) -> float:
        """Subscribes as fast as the socket's buffer allows, where that is not what is measured. Returns the seconds."""
        result = self.load(subscribes=count, window=1000 if os.geteuid() == 0 else 100, **arguments)
        if result["refused"]:
            raise SystemExit(f"bench: subscriptions were refused: {result}")
        return result["seconds"]

    def is_clean(self) -> bool:
        """The store notes removals at once, and deletes their rows up to a minute later."""
        with contextlib.closing(sqlite3.connect(f"file:{self.folder}/state.db?mode=ro", uri=True)) as store:
            return not store.execute("SELECT 1 FROM removals LIMIT 1").fetchone()

    def metrics(self) -> dict[str, float]:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://{self.address}:8080/metrics", timeout=30) as response:
            samples = (line.rsplit(" ", 1) for line in response.read().decode().splitlines() if line[0] != "#")
        return {name.removeprefix("spirits_").removesuffix("_total"): float(value) for name, value in samples}


def start_kamailio(bench: "Bench") -> Server:
    kamailio = Server(bench)
    kamailio.start(shutil.which("kamailio") or "/usr/sbin/kamailio", "-f", kamailio.folder / "cfg", "-DD", "-E",
                   "-x", "tlsf", "-X", "tlsf", "-m", 512, "-M", 32, "-Y", kamailio.folder, config=KAMAILIO)
    wait_for(kamailio.answers_sip, "Kamailio")
    return kamailio


def start_floor(bench: "Bench") -> Server:
    floor = Server(bench)
    floor.stp = start_stp(bench)
    floor.start(bench.load, "floor=1", f"local={bench.subscriber}", f"server={floor.address}",
                f"stp={floor.stp.address}")
    wait_for(floor.log, "the floor's server")
    return floor


class Bench:
    def __init__(self, build: Path, rounds: int, scale: float) -> None:
        self.build, self.rounds, self.scale = build, rounds, scale
        self.load = build / "contrib/benchmarks/load"
        self.stack = contextlib.ExitStack()
        # Beside the build, since /tmp may be no real disk.
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory(prefix="bench-", dir=build)))
        self.hosts = itertools.count(1)
        self.subscriber = self.new_address()
        self.unsettled: list[Callable[[], None]] = []
        self.missed = False

    def __enter__(self) -> "Bench":
        return self

    def __exit__(self, *_: object) -> None:
        self.stack.close()

    def new_address(self) -> str:
        return f"127.{1 + os.getpid() // 256 % 254}.{os.getpid() % 256}.{next(self.hosts)}"

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.scale))

    def settle(self) -> None:
        """Finishes the rows that wait for clean-up."""
        while self.unsettled:
            self.unsettled.pop(0)()

    def show(self, what: str, values: Sequence[float], unit: str, most: float | None = None,
             least: float | None = None) -> None:
        median = statistics.median(values)
        places = 0 if median >= 100 or all(value == int(value) for value in values) else 1 if median >= 10 else 2
        spread = f"({min(values):.{places}f} to {max(values):.{places}f})" if len(values) > 1 else ""
        missed = (most is not None and median > most) or (least is not None and median < least)
        target = f"at most {most:g}" if most is not None else f"at least {least:g}" if least is not None else ""
        self.missed |= missed
        print(f"  {what:<52}{median:>9.{places}f} {unit:<6}{spread:<22}{target}"
              f"{': MISSED' if missed else ': met' if target else ''}".rstrip(), flush=True)
