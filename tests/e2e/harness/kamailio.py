"""Kamailio on a loopback address of its own, by default as a proxy that record-routes to one server.

    with Kamailio(tmp_path, proxy_to(gateway)) as proxy:
        Client(proxy).subscribe(...)
"""
import os
import signal
import subprocess
from pathlib import Path

from harness import tree
from harness.net import own_address
from harness.sip import Client

CORE = """#!KAMAILIO
debug=1
log_stderror=yes
children=1
tcp_children=1
auto_aliases=no
dns=no
rev_dns=no
use_dns_cache=off
listen=udp:{address}:5060
listen=tcp:{address}:5060
"""
MODULES = ("tm", "sl", "rr", "pv", "textops", "siputils")


def proxy_to(server, transport="udp", record_route=True, script=""):
    """The inside of request_route. `script` runs for each request that starts a dialog."""
    return f"""
    if (has_totag()) {{ loose_route(); t_relay(); exit; }}
    {"record_route();" if record_route else ""}
    $du = "sip:{server.address}:{server.sip_port};transport={transport}";
    {script}
    t_relay();
    """


class Kamailio:
    """`route` is the inside of request_route; `setup` loads more modules and sets parameters. Both know {address}."""

    sip_port = 5060

    def __init__(self, folder, route, setup="", address=None):
        self.address = address or own_address()
        self.folder = Path(folder) / f"kamailio-{self.address}"
        self.folder.mkdir()
        text = CORE + "".join(f'loadmodule "{name}.so"\n' for name in MODULES) + setup + """
request_route {
    if (method == "OPTIONS" && $rU == "kamailio") { sl_send_reply("200", "OK"); exit; }
""" + route + "\n}\n"
        (self.folder / "kamailio.cfg").write_text(text.replace("{address}", self.address))
        self.process = None

    def __enter__(self):
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen(
                [tree.program("kamailio"), "-f", self.folder / "kamailio.cfg", "-DD", "-E", "-m", "32", "-M", "8",
                 "-Y", self.folder, "-w", self.folder], stdout=log, stderr=log, start_new_session=True)
        try:
            with Client(self) as client:
                self._wait_until_ready(client)
        except BaseException:
            self.__exit__(True)
            raise
        return self

    def _wait_until_ready(self, client):
        for _ in range(400):
            assert self.process.poll() is None, "Kamailio did not start"
            client.send(client.build("OPTIONS", f"sip:kamailio@{self.address}"))
            if client.poll(timeout=0.05):
                return
        raise AssertionError("Kamailio does not answer")

    def __exit__(self, failure, *_):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        if failure:
            print(self.log())

    def log(self):
        return (self.folder / "log").read_text(errors="replace")
