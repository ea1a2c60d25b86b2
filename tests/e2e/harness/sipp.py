"""SIPp, playing a scenario on a loopback address of its own.

    with Sipp(tmp_path, gateway, subscriber(spirits_body(("TA", "4518"))) + answer_notify()) as sipp:
        sipp.wait_for_notifies(1)
        ...cause the event...
        last = sipp.finish()[-1]
"""
import re
import subprocess
from pathlib import Path

from harness import tree
from harness.net import own_address, wait_for
from harness.sip import SPIRITS_TYPE, Message


def send(text, **attributes):
    attributes = "".join(f' {name}="{value}"' for name, value in attributes.items())
    return f"<send{attributes}><![CDATA[\n{text}\n]]></send>\n"


def answer_notify(body=""):
    """Steps that wait for a NOTIFY and accept it."""
    return '<recv request="NOTIFY"/>\n' + send(
        "SIP/2.0 200 OK\n[last_Via:]\n[last_From:]\n[last_To:]\n[last_Call-ID:]\n[last_CSeq:]\n" +
        (f"Content-Type: {SPIRITS_TYPE}\n" if body else "") + f"Content-Length: [len]\n\n{body}")


def subscribe(body, package, expires, cseq, in_dialog=False, headers=""):
    """Steps that send a SUBSCRIBE, answer its challenge with the next CSeq, and get the 200."""
    def request(number, credentials):
        return send(
            f"SUBSCRIBE {'[next_url]' if in_dialog else 'sip:[remote_ip]:[remote_port]'} SIP/2.0\n"
            "Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]\nMax-Forwards: 70\n"
            "From: <sip:sipp@example.net>;tag=[pid]-[call_number]\n"
            f"To: <sip:gateway@example.net>{'[peer_tag_param]' if in_dialog else ''}\n"
            f"Call-ID: [call_id]\nCSeq: {number} SUBSCRIBE\n" + ("[routes]\n" if in_dialog else "") +
            "Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>\n"
            f"Event: {package}\nExpires: {expires}\n{headers}{credentials}" +
            (f"Content-Type: {SPIRITS_TYPE}\n" if body else "") + f"Content-Length: [len]\n\n{body}", retrans=500)
    return (request(cseq, "") + '<recv response="401" auth="true"/>\n' + request(cseq + 1, "[authentication]\n") +
            f'<recv response="200" rrs="{"false" if in_dialog else "true"}"/>\n')


def subscriber(body, package="spirits-INDPs", headers=""):
    """Steps that subscribe and accept the first NOTIFY."""
    return subscribe(body, package, 600, 1, headers=headers) + answer_notify()


def unsubscribe(package="spirits-INDPs"):
    return subscribe("", package, 0, 100, in_dialog=True) + answer_notify()


class Sipp:
    """`server` is a Gateway, a Kamailio, or None to wait for calls. `steps` are the inside of <scenario>."""

    port = 5070

    def __init__(self, folder, server, steps, transport="udp", user="alice", password="wonder", calls=1, options=()):
        self.address = own_address()
        self.folder = Path(folder) / f"sipp-{self.address}"
        self.folder.mkdir()
        (self.folder / "scenario.xml").write_text(f'<?xml version="1.0"?>\n<scenario>\n{steps}</scenario>\n')
        self.command = [
            tree.program("sipp"), *([f"{server.address}:{server.sip_port}"] if server else []), "-sf", "scenario.xml",
            "-t", transport[0] + "1", "-p", self.port, "-i", self.address, "-mi", self.address, "-ci", self.address,
            "-bind_local", "-m", calls, "-r", 1000, "-au", user, "-ap", password, "-nostdin", "-timeout", "60s",
            "-timeout_error", "-trace_msg", "-message_file", "messages", "-trace_err", "-error_file", "errors",
            *options]
        self.process = None

    def __enter__(self):
        self.process = subprocess.Popen(list(map(str, self.command)), cwd=self.folder, stdout=subprocess.DEVNULL)
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def _read(self, name):
        return (self.folder / name).read_bytes() if (self.folder / name).exists() else b""

    def _report(self):
        return (self._read("errors") + self._read("messages")[-4000:]).decode(errors="replace")

    def received(self, method=None):
        """The messages that SIPp has received so far, without retransmissions."""
        log = self._read("messages")
        found = (log[m.end():m.end() + int(m[1])] for m in re.finditer(rb"message received \[(\d+)\] bytes :\n\n", log))
        messages = [Message(raw) for raw in dict.fromkeys(found) if b"\r\n\r\n" in raw]
        return [message for message in messages if method in (None, message.method)]

    def wait_for_notifies(self, count):
        def enough():
            ended = self.process.poll() is not None
            assert len(self.received("NOTIFY")) >= count or not ended, self._report()
            return self.received("NOTIFY")[count - 1:]
        return wait_for(enough, f"SIPp's NOTIFY number {count}")[0]

    def finish(self):
        """Waits for the scenario to succeed, and returns the NOTIFYs that it got."""
        assert self.process.wait(70) == 0, self._report()
        return self.received("NOTIFY")
