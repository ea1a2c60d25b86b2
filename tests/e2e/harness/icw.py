"""Call waiting: a gateway that a switch and an SCP can call, a phone's REGISTER, and the web page's requests."""
import contextlib
import email
import http.client
import itertools
import json
from types import SimpleNamespace
from urllib.parse import quote

from harness import sim
from harness.net import own_address
from harness.sip import Message
from harness.stp import Stp

CALLER, ELSEWHERE, VOICEMAIL, ANNOUNCEMENT = "3035550199", "2025550177", "5000", "5001"
SCP_PORT = 5900
USERS = """
user alice
 password wonder
 allow 202555* control
 route-to 202555*
user bob
 password builder
 allow 4045550100 control
 allow 202555* calls
"""
TARGETS = f"icw voicemail {VOICEMAIL}\nicw announcement away {ANNOUNCEMENT}\n"
_lines = itertools.count(2025551000, 20)


def new_lines(count=1):
    """Consecutive lines of alice's that no other test has used."""
    first = next(_lines)
    return [str(first + offset) for offset in range(count)]


class Network:
    def __init__(self, stp, gateway, scp_address):
        self.stp, self.gateway, self.scp_address = stp, gateway, scp_address
        self.scp = SimpleNamespace(options=["--scp-link", f"{gateway.address}:{SCP_PORT}", "--local", scp_address])

    def call(self, line, *options, via="inap", script="TB"):
        """A simulator that calls the line, as a switch of that protocol or as the "scp"."""
        carrier = (self.scp,) if via == "scp" else (self.stp, "--protocol", via)
        return sim.live(*carrier, "--line", line, "--script", script, *options)

    def instructions(self, line, *options, **how):
        """Plays the calls to their end."""
        with self.call(line, *options, **how) as switch:
            return instructions(switch)

    @contextlib.contextmanager
    def configured(self, *lines, undo):
        assert self.gateway.console.configure(*lines) == ""
        yield
        assert self.gateway.console.configure(*undo) == ""


@contextlib.contextmanager
def network(folder, lines="", users=USERS):
    scp = own_address()
    link = f"scp-link listen {{address}} {SCP_PORT}\nscp-link peer {scp}\n"
    with Stp(folder) as stp, stp.gateway(folder, "role scf\n" + link + lines, users=users) as gateway:
        yield Network(stp, gateway, scp)


def instructions(switch):
    """Waits for the simulator, and gives the answer to each request in the order of the calls, as in "route 5000"."""
    switch.finish()
    answers = sorted((each for each in switch.lines if "at" in each), key=lambda each: each["call"])
    return [" ".join(str(each[key]) for key in ("instruction", "outcome", "number", "cause") if key in each)
            for each in answers]


def register(client, line, **headers):
    """Returns the response. An underscore in a header's name stands for a hyphen."""
    cseq = headers.pop("cseq", 1)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return client.request("REGISTER", "sip:example.net", {"To": f"<sip:{line}@example.net>", **headers}, cseq=cseq)


def online(client, line, **headers):
    response = register(client, line, **headers)
    assert response.status == 200, response
    return response


def parts(invite):
    """The media type and content of each part, as Python's own MIME parser reads them."""
    whole = email.message_from_bytes(f"Content-Type: {invite['Content-Type']}\r\n\r\n".encode() + invite.body)
    assert whole.get_content_type() == "multipart/mixed" and not whole.defects
    return [(part.get_content_type(), part.get_payload()) for part in whole.get_payload()]


def event_of(invite):
    return Message(b"SIP/2.0 200 OK\r\n\r\n" + parts(invite)[1][1].encode()).events[0]


class Page:
    """What the page's script does, without a browser. With a TLS context it speaks HTTPS."""

    def __init__(self, gateway, tls=None):
        self.gateway, self.tls, self.cookie, self.stream = gateway, tls, "", None

    def _send(self, method, path, body, headers):
        ends = self.gateway.address, self.gateway.http_port
        connection = (http.client.HTTPSConnection(*ends, timeout=20, context=self.tls) if self.tls
                      else http.client.HTTPConnection(*ends, timeout=20))
        connection.request(method, path, body, {"Cookie": self.cookie, "Connection": "close", **(headers or {})})
        return connection.getresponse()

    def get(self, path, headers=None):
        """The response, with its body as `text`."""
        with self._send("GET", path, None, headers) as response:
            response.text = response.read().decode() if response.getheader("Content-Length") else None
        return response

    def post(self, name, headers=None, **body):
        with self._send("POST", f"/api/{name}", json.dumps(body),
                        {"Content-Type": "application/json", **(headers or {})}) as response:
            response.json = json.load(response)
        return response

    def log_in(self, user="alice", password="wonder"):
        response = self.post("login", user=user, password=password)
        assert response.status == 200, response.json
        self.cookie = response.getheader("Set-Cookie").split(";")[0]
        return response

    def open(self, line):
        """Goes online, and returns the line's state."""
        self.stream = self._send("GET", f"/api/events?lines={quote(line)}", None, None)
        assert self.stream.status == 200
        return self.until(lambda state: True)

    def until(self, wanted):
        """The next state that is wanted."""
        for text in itertools.islice(self.stream, 200):
            if text.startswith(b"data: ") and wanted(state := json.loads(text[6:])):
                return state
        raise AssertionError("the state never came")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.stream:
            self.stream.close()
