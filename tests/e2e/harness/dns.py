"""A name server that knows a few records, on a thread and a loopback address of its own."""
import socket
import struct
import threading
from pathlib import Path

from harness.net import own_address

TYPES = {1: "A", 28: "AAAA", 33: "SRV"}


def encode_name(name):
    return b"".join(bytes([len(label)]) + label.encode() for label in name.split(".")) + b"\0"


def encode_data(kind, value):
    if kind == "SRV":
        priority, port, target = value
        return struct.pack("!HHH", priority, 0, port) + encode_name(target)
    return socket.inet_pton(socket.AF_INET if kind == "A" else socket.AF_INET6, value)


class NameServer:
    """`records` maps (name, type) to a list of addresses, or of (priority, port, target). A name that starts with
    "silent." is never answered. `line` is what the gateway's configuration needs."""

    def __init__(self, folder):
        self.records, self.asked = {}, []
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind((own_address(), 0))
        conf = Path(folder) / "resolv.conf"
        conf.write_text("nameserver %s\nport %d\n" % self.socket.getsockname())
        self.line = f"sip resolv-conf {conf}"
        self.thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.socket.sendto(b"", self.socket.getsockname())
        self.thread.join()
        self.socket.close()

    def _serve(self):
        while (received := self.socket.recvfrom(2048))[0]:
            query, source = received
            labels, end = [], 12
            while query[end]:
                labels.append(query[end + 1:end + 1 + query[end]].decode())
                end += 1 + query[end]
            name, code = ".".join(labels), struct.unpack_from("!H", query, end + 1)[0]
            self.asked.append((name, TYPES.get(code)))
            values = [encode_data(TYPES[code], value) for value in self.records.get(self.asked[-1], [])]
            answers = b"".join(struct.pack("!HHHIH", 0xC00C, code, 1, 60, len(data)) + data for data in values)
            header = query[:2] + struct.pack("!HHHHH", 0x8180 if values else 0x8183, 1, len(values), 0, 0)
            if not name.startswith("silent."):
                self.socket.sendto(header + query[12:end + 5] + answers, source)
