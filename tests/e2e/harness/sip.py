"""A small SIP user agent that shares no code with the gateway.

    with Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("TA", "2025550143")))   # takes the first NOTIFY too
        ...
        assert subscription.notify().events[0]["name"] == "TA"

Nothing runs in the background: messages are read while a call waits for one, and the others are kept for later.
"""
import hashlib
import itertools
import re
import secrets
import select
import socket
import time
import xml.etree.ElementTree as ElementTree

from harness.net import own_address

SPIRITS_TYPE = "application/spirits-event+xml"
SPIRITS_NAMESPACE = "urn:ietf:params:xml:ns:spirits-1.0"
EXTENSION_NAMESPACE = "urn:spirits-gw:ext:1"
MOBILITY = ("LUSV", "LUDV", "REG", "UNREGMS", "UNREGNTWK")
COMPACT = {"v": "via", "f": "from", "t": "to", "i": "call-id", "m": "contact", "l": "content-length",
           "c": "content-type", "o": "event", "u": "allow-events", "k": "supported"}
TIMEOUT = 20


def spirits_body(*events, persist=False):
    """A SUBSCRIBE body. Each event is (name, number) or (name, number, mode)."""
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n<spirits-event xmlns="{SPIRITS_NAMESPACE}">\n'
    for name, number, *mode in events:
        element = "CallingPartyNumber" if name.startswith("O") else "CalledPartyNumber"
        attributes = f'type="{"userprof" if name in MOBILITY else "INDPs"}" name="{name}"'
        attributes += f' mode="{mode[0]}"' if mode else ""
        text += f"<Event {attributes}><{element}>{number}</{element}></Event>\n"
    return text + (f'<Persist xmlns="{EXTENSION_NAMESPACE}"/>\n' if persist else "") + "</spirits-event>\n"


def disposition_body(action, **attributes):
    """The body of the 200 to a mode R NOTIFY."""
    attributes = "".join(f' {name}="{value}"' for name, value in attributes.items())
    return (f'<spirits-event xmlns="{SPIRITS_NAMESPACE}">'
            f'<Disposition xmlns="{EXTENSION_NAMESPACE}" action="{action}"{attributes}/></spirits-event>')


def host_port(host, port):
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def compose(first_line, headers, body=b""):
    """A header whose value is None is left out, and one whose value is a list is repeated."""
    body = body.encode() if isinstance(body, str) else body
    headers = dict(headers) if "l" in headers else {"Content-Length": len(body), **headers}
    lines = [f"{name}: {value}" for name, values in headers.items() if values is not None
             for value in (values if isinstance(values, list) else [values])]
    return "\r\n".join([first_line, *lines, "", ""]).encode() + body


class Message:
    """message["Event"] is a header's first value, or None. `link` is the socket that it came on, and `serial`
    counts the messages that a client has read."""

    def __init__(self, raw, source=None, link=None):
        head, _, self.body = raw.partition(b"\r\n\r\n")
        self.raw, self.source, self.link = raw, source, link
        self.first_line, *lines = head.decode(errors="replace").split("\r\n")
        self.headers = []
        for line in lines:
            name, _, value = line.partition(":")
            self.headers.append((COMPACT.get(name.strip().lower(), name.strip().lower()), value.strip()))
        first, second, _ = self.first_line.split(" ", 2)
        self.status, self.method, self.uri = (int(second), None, None) if first == "SIP/2.0" else (None, first, second)

    def all(self, name):
        return [value for key, value in self.headers if key == name.lower()]

    def __getitem__(self, name):
        return next(iter(self.all(name)), None)

    def __repr__(self):
        return self.raw[:2000].decode(errors="replace")

    @property
    def cseq(self):
        return int(self["CSeq"].split()[0])

    @property
    def branch(self):
        return re.search(r"branch=([^;,\s]*)|$", self["Via"])[1]

    @property
    def state(self):
        """Subscription-State without its `expires`, such as "active" or "terminated;reason=fired"."""
        return re.sub(r";expires=\d+", "", self["Subscription-State"])

    @property
    def events(self):
        """Each Event of a SPIRITS body as a dict of its attributes and children, with its Detail under "Detail"."""
        if not self.body:
            return []
        root = ElementTree.fromstring(self.body)
        events = root.findall("{%s}Event" % SPIRITS_NAMESPACE)
        details = root.findall("{%s}Detail" % EXTENSION_NAMESPACE)
        return [{**event.attrib, **{child.tag.split("}")[1]: child.text for child in event}, "Detail": detail.attrib}
                for event, detail in zip(events, details, strict=True)]


class Client:
    """`server` is a Gateway or (host, port). `transport` is "udp", "tcp", or an ssl.SSLContext.

    It always has a UDP socket; with `listen_tcp` it also accepts connections on the same port. `lose()` is asked for
    each datagram, in and out. Without a password no challenge is answered.
    """

    def __init__(self, server, user="alice", password="wonder", transport="udp", address=None, port=0,
                 listen_tcp=False, lose=None):
        self.server = server if isinstance(server, tuple) else (server.address, server.sip_port)
        self.user, self.password, self.lose = user, password, lose or (lambda: False)
        self.transport = transport if isinstance(transport, str) else "tls"
        self.address = address or ("::1" if ":" in self.server[0] else own_address())
        family = socket.AF_INET6 if ":" in self.address else socket.AF_INET
        self.udp = socket.socket(family, socket.SOCK_DGRAM)
        self.udp.bind((self.address, port))
        self.port = self.udp.getsockname()[1]
        self.listener = socket.create_server((self.address, self.port), family=family) if listen_tcp else None
        self.streams, self.inbox, self.answers = {}, [], {}
        self.link = self.udp
        if self.transport != "udp":
            self.link = socket.create_connection(self.server, TIMEOUT, (self.address, 0))
            if self.transport == "tls":
                self.link = transport.wrap_socket(self.link, server_hostname=self.server[0])
            self.streams[self.link] = b""
        self.sent_by = host_port(self.address, self.port)
        parameter = "" if self.link is self.udp else f";transport={self.transport}"
        self.contact = f"<sip:{user}@{self.sent_by}{parameter}>"
        self.last_sent, self.finished, self.serials = None, set(), itertools.count()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        for each in filter(None, [self.udp, self.listener, *self.streams]):
            each.close()

    def hang_up(self, link=None):
        """Closes a connection, by default the one to the server."""
        (link or self.link).close()
        self.streams.pop(link or self.link, None)

    def send(self, data, link=None, to=None):
        if (link or self.link) is not self.udp:
            (link or self.link).sendall(data)
        elif not self.lose():
            self.udp.sendto(data, to or self.server)

    def _take(self, message):
        """A retransmitted request gets its earlier answer, and nothing is handed out twice."""
        key = (message.branch, message["CSeq"])
        if message.status and message.branch in self.finished:
            return
        if message.method and key in self.answers:
            if self.answers[key]:
                self.send(self.answers[key], message.link, message.source)
            return
        if message.method:
            self.answers[key] = None
        message.serial = next(self.serials)
        self.inbox.append(message)

    def _read_stream(self, link):
        try:
            chunk = link.recv(1 << 20)
        except ConnectionError:
            chunk = b""
        if not chunk:
            return self.hang_up(link)
        data = self.streams[link] + chunk
        while (head := data.find(b"\r\n\r\n")) >= 0:
            length = re.search(rb"\r\n(?:content-length|l) *: *(\d+)", data[:head], re.I)
            end = head + 4 + (int(length[1]) if length else 0)
            if len(data) < end:
                break
            self._take(Message(data[:end], None, link))
            data = data[end:].lstrip(b"\r\n")
        self.streams[link] = data

    def _read(self, timeout):
        for link in select.select([self.udp, *self.streams, *filter(None, [self.listener])], [], [], timeout)[0]:
            if link is self.listener:
                self.streams[link.accept()[0]] = b""
            elif link is not self.udp:
                self._read_stream(link)
            else:
                data, source = link.recvfrom(65535)
                if not self.lose():
                    self._take(Message(data, source, link))

    def poll(self, wanted=lambda message: True, timeout=0.3):
        """The first message that is wanted, or None."""
        deadline = time.monotonic() + timeout
        while True:
            for message in self.inbox:
                if wanted(message):
                    self.inbox.remove(message)
                    return message
            if time.monotonic() > deadline:
                return None
            self._read(max(0, deadline - time.monotonic()))

    def receive(self, method=None, call_id=None, timeout=TIMEOUT):
        """The next request of a method, or the next message of any kind. It is not answered."""
        message = self.poll(lambda m: method in (None, m.method) and call_id in (None, m["Call-ID"]), timeout)
        assert message, f"no {method or 'message'} within {timeout} s; there is: {self.inbox}"
        return message

    def answer(self, request, status=200, headers=None, body=b"", content_type=SPIRITS_TYPE, tag="answered"):
        copied = {name: request.all(name) for name in ("Via", "Record-Route", "From", "Call-ID", "CSeq")}
        copied["To"] = request["To"] + ("" if "tag=" in request["To"] else f";tag={tag}")
        copied["Content-Type"] = content_type if body else None
        data = compose(f"SIP/2.0 {status} Answer", {**copied, **(headers or {})}, body)
        self.answers[request.branch, request["CSeq"]] = data
        self.send(data, request.link, request.source)

    def notify(self, status=200, call_id=None, timeout=TIMEOUT, **answer):
        """The next NOTIFY, which is answered unless `status` is None."""
        message = self.receive("NOTIFY", call_id, timeout)
        if status:
            self.answer(message, status, **answer)
        return message

    def quiet(self):
        """Whether nothing is left to read, once the server has handled all that was sent before."""
        for _ in range(2):
            self.request("OPTIONS")
        return not self.inbox

    def authorization(self, challenged, method, uri):
        """Answers the first challenge."""
        offer = {k: a or b for k, a, b in re.findall(r'(\w+)=(?:"([^"]*)"|([^,\s]+))', challenged["WWW-Authenticate"])}
        algorithm, cnonce = offer.get("algorithm", "MD5"), secrets.token_hex(8)

        def digest(*parts):
            return hashlib.new(algorithm.replace("-", ""), ":".join(parts).encode()).hexdigest()
        response = digest(digest(self.user, offer["realm"], self.password), offer["nonce"], "00000001", cnonce, "auth",
                          digest(method, uri))
        return (f'Digest username="{self.user}", realm="{offer["realm"]}", nonce="{offer["nonce"]}", uri="{uri}", '
                f'response="{response}", algorithm={algorithm}, cnonce="{cnonce}", qop=auth, nc=00000001')

    def exchange(self, data, timeout=TIMEOUT):
        """Sends a request as it is, retransmitting over UDP, and returns its final response."""
        self.last_sent, sent = data, Message(data)
        self.finished.discard(sent.branch)
        for attempt in range(2 * timeout):
            if attempt == 0 or self.link is self.udp:
                self.send(data)
            if response := self.poll(lambda m: (m.status or 0) >= 200 and m.branch == sent.branch, 0.5):
                self.finished.add(sent.branch)
                return response
        raise AssertionError(f"no answer to {sent}")

    def new_headers(self, uri):
        """Those that make a request a new dialog's."""
        return {"From": f"<sip:{self.user}@example.net>;tag={secrets.token_hex(4)}", "To": f"<{uri}>",
                "Call-ID": secrets.token_hex(8), "Contact": self.contact}

    def build(self, method, uri=None, headers=None, body=b"", cseq=1):
        """A request's bytes. `headers` add to the usual ones or replace them; {branch} in Via is filled in."""
        uri = uri or "sip:" + host_port(*self.server)
        headers = {"Via": f"SIP/2.0/{self.transport.upper()} {self.sent_by};branch={{branch}};rport",
                   "Max-Forwards": 70, **self.new_headers(uri), "CSeq": f"{cseq} {method}", **(headers or {})}
        data = compose(f"{method} {uri} SIP/2.0", headers, body)
        return data.replace(b"{branch}", b"z9hG4bK" + secrets.token_hex(8).encode())

    def request(self, method, uri=None, headers=None, body=b"", cseq=1):
        """Returns the final response, after answering one challenge with the next CSeq."""
        uri = uri or "sip:" + host_port(*self.server)
        headers = {**self.new_headers(uri), **(headers or {})}
        response = self.exchange(self.build(method, uri, headers, body, cseq))
        if response.status == 401 and self.password is not None:
            headers["Authorization"] = self.authorization(response, method, uri)
            response = self.exchange(self.build(method, uri, headers, body, cseq + 1))
        return response

    def try_subscribe(self, body=b"", event=None, uri=None, expires=600, headers=None):
        """A Subscription whose `response` may be a refusal. The event package is guessed from a SPIRITS body."""
        event = event or ("spirits-user-prof" if "userprof" in str(body) else "spirits-INDPs")
        subscription = Subscription(self, uri or "sip:" + host_port(*self.server), event)
        subscription.refresh(expires, body, headers)
        return subscription

    def subscribe(self, *args, **options):
        """The same, but it must succeed, and its first NOTIFY is taken as `first`."""
        subscription = self.try_subscribe(*args, **options)
        assert subscription.response.status in (200, 202), subscription.response
        subscription.first = subscription.notify()
        return subscription


class Subscription:
    def __init__(self, client, uri, event):
        self.client, self.uri, self.cseq = client, uri, 0
        self.headers = {**client.new_headers(uri), "Event": event}
        self.call_id = self.headers["Call-ID"]
        self.response = self.first = None

    def refresh(self, expires=600, body=b"", headers=None):
        """Sends a SUBSCRIBE, in the dialog once there is one, and returns its response."""
        headers = {**self.headers, "Expires": expires, "Content-Type": SPIRITS_TYPE if body else None,
                   **(headers or {})}
        response = self.response = self.client.request("SUBSCRIBE", self.uri, headers, body, self.cseq + 1)
        self.cseq = response.cseq if response["CSeq"] else self.cseq
        if response.status < 300 and "tag=" not in self.headers["To"]:
            routes = [route for line in response.all("Record-Route") for route in re.findall(r"<[^>]*>", line)]
            self.headers.update({name: response[name] for name in ("From", "To", "Call-ID")}, Route=routes[::-1])
            self.uri, self.call_id = re.search(r"<([^>]*)>", response["Contact"])[1], response["Call-ID"]
        return response

    def notify(self, status=200, **options):
        return self.client.notify(status, self.call_id, **options)

    def unsubscribe(self):
        """Returns the last NOTIFY."""
        assert self.refresh(0).status == 200, self.response
        return self.notify()
