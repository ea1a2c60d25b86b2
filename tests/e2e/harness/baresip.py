"""A stock baresip softphone with one account at the gateway, driven through its control socket."""
import json
import socket
import subprocess
from pathlib import Path

from harness import tree
from harness.net import own_address, wait_for

MODULES = ("account", "contact", "menu", "presence", "ctrl_tcp")


class Baresip:
    """`account` and `contacts` are the lines of its files of those names."""

    def __init__(self, folder, account, contacts=""):
        self.address, self.folder = own_address(), Path(folder) / "baresip"
        self.folder.mkdir()
        (self.folder / "config").write_text(
            f"sip_listen {self.address}:5070\nnet_interface {self.address}\nctrl_tcp_listen {self.address}:4444\n"
            "module_path /usr/lib/baresip/modules\nmodule g711.so\n" + "".join(f"module_app {m}.so\n" for m in MODULES))
        (self.folder / "accounts").write_text(account + "\n")
        (self.folder / "contacts").write_text(contacts + "\n")
        self.process = self.control = None
        self.events = []

    def __enter__(self):
        self.process = subprocess.Popen([tree.program("baresip"), "-4", "-f", self.folder], stdin=subprocess.DEVNULL)
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        if self.control:
            self.control.close()

    def _connect(self):
        try:
            with socket.create_connection((self.address, 4444), 20) as connection:
                return connection.makefile("rwb")
        except ConnectionRefusedError:
            return None

    def command(self, name):
        """What the command prints. Events that came meanwhile are added to `events`."""
        self.control = self.control or wait_for(self._connect, "baresip's control socket")
        request = json.dumps({"command": name}).encode()
        self.control.write(b"%d:%s," % (len(request), request))
        self.control.flush()
        while True:
            length = int(b"".join(iter(lambda: self.control.read(1) or b":", b":")))
            message = json.loads(self.control.read(length + 1)[:-1], strict=False)
            if message.get("response"):
                return message["data"]
            self.events.append(message)
