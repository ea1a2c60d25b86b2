"""A real osmo-stp on a loopback address of its own, with the gateway on one side and a switch on the other.

    with Stp(tmp_path) as stp, stp.gateway(tmp_path, "role scf") as gateway:
        spirits("replay", *stp.options, "--fast", capture)

or, to play the switch by hand:

        with stp.switch() as switch:
            switch.send(wire.udt(wire.initial_dp(tid=1)))
            answer = wire.parse_sccp(switch.receive()).data
"""
import contextlib
import re
import socket
import struct
import subprocess
from pathlib import Path

from harness import tree
from harness.gateway import Gateway
from harness.net import own_address, wait_for
from harness.wire import ber, initial_dp, ipa, parse_sccp, udt

IPA_PORT = 5000
IPA_SCCP = 0xfd
IPA_CCM = 0xfe


def example_cs7(name):
    """The cs7 block of a configuration in contrib/examples."""
    return re.search(r"^cs7 .*\n( .*\n)+", (tree.SOURCE / "contrib/examples" / name).read_text(), re.M)[0]


IPA_CONFIG = example_cs7("osmo-stp-ipa.conf").replace("127.0.0.1", "{address}")
GATEWAY_CS7 = example_cs7("gateway-ipa.cfg").replace("127.0.0.1", "{address}", 1).replace("127.0.0.1", "%s")


class IpaPeer:
    """One end of an IPA connection, which sends and receives bare SCCP messages."""

    def __init__(self, connection):
        self.socket = connection
        self.socket.settimeout(20)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.buffer = b""

    @classmethod
    def connect(cls, address, name):
        peer = cls(socket.create_connection((address, IPA_PORT), timeout=20))
        assert peer.frame()[1][0] == 0x04, "expected an identity request"
        unit = name.encode() + b"\0"
        peer.socket.sendall(ipa(b"\x05" + struct.pack(">HB", len(unit) + 1, 1) + unit, IPA_CCM))
        assert peer.frame() == (IPA_CCM, b"\x06")
        peer.socket.sendall(ipa(b"\x06", IPA_CCM))
        peer.ping()  # now the STP has read the acknowledgement, and routes to us
        return peer

    def ping(self):
        self.socket.sendall(ipa(b"\x00", IPA_CCM))
        assert self.frame() == (IPA_CCM, b"\x01")

    def frame(self):
        while len(self.buffer) < 3 or len(self.buffer) < 3 + int.from_bytes(self.buffer[:2], "big"):
            chunk = self.socket.recv(1 << 16)
            assert chunk, "the IPA connection was closed"
            self.buffer += chunk
        length, protocol = struct.unpack(">HB", self.buffer[:3])
        payload, self.buffer = self.buffer[3:3 + length], self.buffer[3 + length:]
        return protocol, payload

    def send(self, *messages):
        self.socket.sendall(b"".join(map(ipa, messages)))

    def receive(self):
        while (frame := self.frame())[0] != IPA_SCCP:
            pass
        return frame[1]

    def assert_ends(self, tid):
        """The next message must be the TCAP End of this transaction. Returns it, taken apart."""
        answer = parse_sccp(self.receive())
        assert answer.data[0] == 0x64 and ber(0x49, tid.to_bytes(4, "big")) in answer.data, answer
        return answer

    def call(self, tid, **options):
        """An attempt on a line that nobody watches, which a gateway in the scf role continues and ends."""
        self.send(udt(initial_dp(tid), **options))
        return self.assert_ends(tid)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()


class Stp:
    """In `config`, {address} is filled in. The default routes between the IPA clients `gw` (0.0.2) and `switch`."""

    def __init__(self, folder, config=IPA_CONFIG, address=None):
        self.address = address or own_address()
        self.config = Path(folder) / f"stp-{self.address}.cfg"
        self.log_file = self.config.with_suffix(".log")
        self.process = None
        self.config.write_text(("line vty\n bind {address}\n" + config).replace("{address}", self.address))

    @property
    def cs7(self):
        """The gateway's cs7 block, for Gateway's `top`."""
        return GATEWAY_CS7 % self.address

    @property
    def options(self):
        """What `spirits replay` and `spirits sim` need in order to connect as the switch."""
        return ["--stp", f"{self.address}:{IPA_PORT}", "--connect-timeout", "30"]

    def start(self):
        with open(self.log_file, "a") as log:
            self.process = subprocess.Popen([tree.program("osmo-stp"), "-c", self.config], stdin=subprocess.DEVNULL,
                                            stdout=log, stderr=log, cwd=self.config.parent)
        wait_for(self._console_is_open, "osmo-stp to start", timeout=60)
        return self

    def _console_is_open(self):
        """The console opens after the listeners."""
        assert self.process.poll() is None, self.log_file.read_text()
        with socket.socket() as probe:
            return probe.connect_ex((self.address, 4239)) == 0

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    def switch(self, name="switch"):
        return IpaPeer.connect(self.address, name)

    @contextlib.contextmanager
    def gateway(self, folder, lines="", **options):
        """A running Gateway with `source sigtran 0`, whose link to this STP is up."""
        with Gateway(folder, "source sigtran 0\n" + lines, top=self.cs7, **options) as gateway:
            gateway.wait_log(r"link gw .* is up")
            yield gateway
