"""What an event on one member costs, in a short resource list and in a long one."""
import os
import re
import socket
import subprocess
import time
from typing import BinaryIO

from benchmarks.cost import ratios
from benchmarks.servers import Bench, Server, wait_for

FIRST_LINE, FEW, MANY = 2025550000, 5, 500
LIST = "sip:team@example.net"
CONFIG = f"""\
line vty
 bind {{address}} 4290
spirits
 sip listen tcp {{address}} 5060
 sip realm example.net
 sip trusted-peer 127.0.0.0/8
 source capture {{folder}}/pipe
 user alice
  allow * calls
 list {LIST}
"""


def answer_notify(link: socket.socket, stream: BinaryIO) -> None:
    head = b""
    while not head.startswith(b"NOTIFY"):
        head = b"".join(iter(lambda: stream.readline() or b"\r\n", b"\r\n"))
        stream.read(int(re.findall(rb"Content-Length: (\d+)", head)[0]))
    copied = b"".join(re.findall(rb"^(?:Via|From|To|Call-ID|CSeq):.*\n", head, re.M))
    link.sendall(b"SIP/2.0 200 OK\r\n%sContent-Length: 0\r\n\r\n" % copied)


def subscribe(link: socket.socket, serial: int) -> None:
    own = "%s:%d" % link.getsockname()
    link.sendall(f"SUBSCRIBE {LIST} SIP/2.0\r\nVia: SIP/2.0/TCP {own};branch=z9hG4bK{serial}\r\nTo: <{LIST}>\r\n"
                 f"From: <sip:alice@example.net>;tag=1\r\nCall-ID: {serial}\r\nCSeq: 1 SUBSCRIBE\r\nEvent: dialog\r\n"
                 f"Contact: <sip:{own};transport=tcp>\r\nP-Asserted-Identity: <sip:alice@example.net>\r\n"
                 "Supported: eventlist\r\nContent-Length: 0\r\n\r\n".encode())


def notify_cost(bench: Bench, members: int, watchers: int) -> float:
    """A subscription gets one NOTIFY a second, so it takes many watchers to have something to measure."""
    gateway = Server(bench)
    os.mkfifo(gateway.folder / "pipe")
    gateway.start(bench.build / "spirits-gw", "-c", "cfg",
                  config=CONFIG + "".join(f"  member {FIRST_LINE + index}\n" for index in range(members)))
    wait_for(lambda: " ready" in gateway.log(), "spirits-gw")
    link = socket.create_connection((gateway.address, 5060), 60, (bench.subscriber, 0))
    with link, link.makefile("rb") as stream:
        for serial in range(watchers):
            subscribe(link, serial)
            answer_notify(link, stream)
        time.sleep(1.1)
        before = gateway.cpu()
        for index in range(FEW):
            line = str(FIRST_LINE + index * members // FEW)
            subprocess.run([bench.build / "spirits", "sim", "--quiet", "--write", gateway.folder / "pipe",
                            "--protocol", "inap", "--start", "now", "--line", line, "--script", "TAA"], check=True)
            for _ in range(watchers):
                answer_notify(link, stream)
            time.sleep(1.1)
        cpu = gateway.cpu() - before
    gateway.kill()
    return cpu / FEW / watchers


def event(bench: Bench) -> None:
    watchers = bench.scaled(200)
    few, many = [], []
    for _ in range(bench.rounds):
        few.append(notify_cost(bench, FEW, watchers))
        many.append(notify_cost(bench, MANY, watchers))
    print(f"CPU for a call on one member of a list, for each of its {watchers} watchers")
    bench.show(f"a list of {FEW}", few, "us")
    bench.show(f"a list of {MANY}", many, "us")
    bench.show("long / short", ratios(many, few), "", most=1.3)
