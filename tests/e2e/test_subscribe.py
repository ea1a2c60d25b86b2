"""SUBSCRIBE as clients write it, and each refusal."""
import re
import socket

import pytest

from harness import tree
from harness.dns import NameServer
from harness.gateway import ALICE, Gateway
from harness.net import own_address
from harness.sip import SPIRITS_NAMESPACE, SPIRITS_TYPE, Client, Message, spirits_body

LINE = "2025550143"
TA = spirits_body(("TA", LINE))
USERS = ALICE + """
user bob
 password builder
 allow 202555* calls
"""


@pytest.fixture(scope="module")
def gateway(tmp_path_factory):
    folder = tmp_path_factory.mktemp("subscribe")
    with NameServer(folder) as dns, Gateway(folder, dns.line + "\nsip min-expires 10", USERS) as running:
        yield running


@pytest.fixture
def alice(gateway):
    with Client(gateway) as client:
        yield client


def event(inside, attributes='type="INDPs" name="TA"'):
    return f'<spirits-event xmlns="{SPIRITS_NAMESPACE}"><Event {attributes}>{inside}</Event></spirits-event>'


def assert_refused(response, status, why):
    assert response.status == status, response
    assert re.fullmatch(r'399 \S+ ".*"', response["Warning"]) and why in response["Warning"], response


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_subscribe_refresh_and_unsubscribe(gateway, transport):
    with Client(gateway, transport=transport) as alice:
        subscription = alice.try_subscribe(TA)
        first = subscription.notify()
        assert subscription.response.serial < first.serial
        assert (subscription.response["Expires"], first.state, first.body) == ("600", "active", b"")
        assert 590 <= int(first["Subscription-State"].split("expires=")[1]) <= 600
        assert (first["From"], first["To"]) == (subscription.response["To"], subscription.response["From"])
        assert "spirits-INDPs, spirits-user-prof" in subscription.response["Allow-Events"]
        assert subscription.refresh(10 ** 9)["Expires"] == "86400"
        assert subscription.notify().cseq == first.cseq + 1
        assert subscription.unsubscribe()["Subscription-State"] == "terminated;reason=timeout"
        assert_refused(subscription.refresh(60), 481, "no such subscription")


def test_options_needs_no_credentials(gateway):
    with Client(gateway, password=None) as stranger:
        response = stranger.request("OPTIONS")
    assert response.status == 200 and "SUBSCRIBE" in response["Allow"] and "spirits-INDPs" in response["Allow-Events"]


def test_a_poll_leaves_nothing(gateway, alice):
    before = gateway.metric("spirits_subscriptions")
    poll = alice.subscribe(TA, expires=0)
    assert (poll.response["Expires"], poll.first.state) == ("0", "terminated;reason=timeout")
    assert alice.exchange(alice.last_sent)["To"] == poll.response["To"]
    assert alice.quiet() and gateway.metric("spirits_subscriptions") == before


def test_the_id_is_echoed_and_dialogs_are_not_shared(alice):
    subscription = alice.subscribe(TA, event="spirits-INDPs;id=seven")
    assert subscription.first["Event"] == "spirits-INDPs;id=seven"
    assert_refused(subscription.refresh(headers={"Event": "spirits-INDPs;id=eight"}), 403, "sharing")
    assert subscription.unsubscribe()["Event"] == "spirits-INDPs;id=seven"


def test_a_retransmission_makes_no_second_subscription_and_a_merged_request_is_refused(gateway, alice):
    before = gateway.metric("spirits_subscriptions")
    subscription = alice.subscribe(TA)
    sent = alice.last_sent
    assert alice.exchange(sent)["To"] == subscription.response["To"]
    assert_refused(alice.exchange(sent.replace(b"z9hG4bK", b"z9hG4bKfork")), 482, "another path")
    assert alice.quiet() and gateway.metric("spirits_subscriptions") == before + 1


def test_a_dialog_is_its_owners_and_its_cseq_goes_up(gateway, alice):
    subscription = alice.subscribe(TA)
    with Client(gateway, "bob", "builder") as bob:
        assert_refused(bob.request("SUBSCRIBE", subscription.uri, {**subscription.headers, "Expires": 0}, cseq=9), 403,
                       "another user")
    assert_refused(alice.request("SUBSCRIBE", subscription.uri, subscription.headers, cseq=0), 500, "CSeq")
    assert subscription.refresh().status == 200


def test_compact_headers(alice):
    headers = {"v": f"SIP/2.0/UDP {alice.sent_by};branch={{branch}}", "f": "sip:alice@example.net;tag=1",
               "t": "tel:+12025550143", "i": "compact", "m": alice.contact, "o": "spirits-INDPs", "l": len(TA),
               "c": "Application/Spirits-Event+XML ; charset=utf-8", "Date": "no date at all"}
    headers.update(dict.fromkeys(["Via", "From", "To", "Call-ID", "Contact"]))
    assert alice.request("SUBSCRIBE", "tel:+12025550143", headers, TA)["Expires"] == "3600"
    assert alice.notify()["From"].startswith("<tel:+12025550143>;tag=")


def test_the_rfcs_examples_as_printed(gateway):
    text = tree.shared("specs/rfc3910.txt").read_text()
    text = re.sub(r"\n+Gurbani.*\[Page \d+\]\s+RFC 3910 .*\n+", "\n\n", text)
    examples = re.findall(r"SUBSCRIBE (sip:\S+) SIP/2.0\n(.*?)Content-Length: \.\.\.(.*?</spirits-event>)", text, re.S)
    assert len(examples) == 2
    for uri, head, body in examples:
        headers = dict(line.strip().split(": ", 1) for line in head.splitlines() if line.strip())
        del headers["CSeq"]
        # The Via names no port, and neither it nor the Contact resolves.
        with Client(gateway, port=5060) as client:
            headers["Via"] = headers["Via"].split("branch=")[0] + "branch={branch}"
            response = client.request("SUBSCRIBE", uri, headers, body, cseq=18992)
            assert response.status == 200 and f"received={client.address}" in response["Via"]
            assert client.notify().uri == "sip:vkg@host.example.com"
            client.request("SUBSCRIBE", uri, {**headers, "To": response["To"], "Expires": 0}, cseq=19000)
            client.notify()


PREFIXED = f"""<?xml version="1.0" encoding="%s"?>
<!-- a comment -->
<p:spirits-event xmlns:p="{SPIRITS_NAMESPACE}" xmlns:x="urn:example:x">
  <x:Event name="nonsense"/>
  <p:Event x:mode="R" type=" INDPs " name="TA">
    <x:note>é</x:note><p:Cause>Busy</p:Cause>
    <p:CalledPartyNumber>
       (202) 555<!-- cut -->-<![CDATA[01.43]]>
    </p:CalledPartyNumber>
  </p:Event>
  <p:Unknown/>
</p:spirits-event>
"""
BODIES = {
    "prefixes": (PREFIXED % "UTF-8").encode(),
    "utf-8 with a mark": (PREFIXED % "UTF-8").encode("utf-8-sig"),
    "utf-16 with a mark": (PREFIXED % "UTF-16").encode("utf-16"),
    "utf-16be with a mark": ("\ufeff" + PREFIXED % "UTF-16").encode("utf-16-be"),
    "utf-16be without": (PREFIXED % "UTF-16BE").encode("utf-16-be"),
    "utf-16 that says utf-8": (PREFIXED % "UTF-8").encode("utf-16"),
    "utf-8 that says utf-16": (PREFIXED % "utf-16").encode(),
    "latin-1": (PREFIXED % "ISO-8859-1").encode("latin-1"),
    "white space around": ("\r\n  " + PREFIXED % "UTF-8" + "\r\n\r\n").replace("\n", "\r\n").encode(),
    "white space before utf-16": ("\r\n  " + PREFIXED % "UTF-16").encode("utf-16"),
    "white space before utf-16be": ("\r\n  " + PREFIXED % "UTF-16").encode("utf-16-be"),
    "tel": event("<CalledPartyNumber>tel:202-555-0143;phone-context=+1</CalledPartyNumber>").encode(),
}


@pytest.mark.parametrize("kind", BODIES)
def test_bodies_as_clients_write_them(gateway, kind):
    with Client(gateway, "bob", "builder") as bob:
        subscription = bob.subscribe(BODIES[kind])
        assert f"{LINE} TA" in gateway.console.run("show subscriptions user bob")
        subscription.unsubscribe()


NUMBER = f"<CalledPartyNumber>{LINE}</CalledPartyNumber>"
REFUSALS = {
    "no body": ("", {}, 400, "needs a body"),
    "not xml": ("<spirits-event>\n<Event>", {}, 400, "XML line 2"),
    "binary": (b"\xff\xfe\x00\xd8\x00\x00\x01", {}, 400, "XML"),
    "no namespace": (event(NUMBER).replace(SPIRITS_NAMESPACE, "urn:other"), {}, 400, "namespace"),
    "no event": (spirits_body(), {}, 400, "no Event"),
    "unknown event": (spirits_body(("TX&#10;Y", LINE)), {}, 400, "no event named TX?Y"),
    "wrong type": (event(NUMBER, 'type="userprof" name="TA"'), {"Event": "spirits-INDPs"}, 400, "must be INDPs"),
    "wrong package": (TA, {"Event": "spirits-user-prof"}, 400, "belongs to the package spirits-INDPs"),
    "wrong mode": (spirits_body(("TA", LINE, "X")), {}, 400, "N or R"),
    "wrong party": (event(NUMBER, 'type="INDPs" name="OA"'), {}, 400, "needs a CallingPartyNumber"),
    "no number": (spirits_body(("TA", "call me")), {}, 400, "only digits"),
    "prefix alone": (spirits_body(("TA", "202555*")), {}, 400, "Persist"),
    "no contact": (TA, {"Contact": None}, 400, "Contact"),
    "star contact": (TA, {"Contact": "*"}, 400, "Contact"),
    "tel route": (TA, {"Record-Route": "<tel:+12025550100>"}, 400, "Record-Route"),
    "bad expires": (TA, {"Expires": "soon"}, 400, "Expires"),
    "two expires": (TA, {"Expires": [60, 70]}, 400, "Expires"),
    "no from": (TA, {"From": None}, 400, "From"),
    "other cseq": (TA, {"CSeq": "1 INVITE"}, 400, "CSeq"),
    "short body": (TA, {"Content-Length": 5000}, 400, "shorter"),
    "other line": (spirits_body(("TA", LINE), ("TA", "3035550100")), {}, 403, "calls right on 3035550100"),
    "wider prefix": (spirits_body(("TA", "202*"), persist=True), {}, 403, "calls right on 202*"),
    "location": (spirits_body(("REG", LINE)), {}, 403, "mobility"),
    "mode r": (spirits_body(("TAA", LINE, "R")), {}, 403, "control"),
    "accept": (TA, {"Accept": "application/pidf+xml, text/*"}, 406, SPIRITS_TYPE),
    "accept q=0": (TA, {"Accept": f"*/*, {SPIRITS_TYPE};q=0"}, 406, SPIRITS_TYPE),
    "accept nothing": (TA, {"Accept": ""}, 406, SPIRITS_TYPE),
    "content type": (TA, {"Content-Type": "text/plain"}, 415, SPIRITS_TYPE),
    "no content type": (TA, {"Content-Type": None}, 415, SPIRITS_TYPE),
    "encoding": (TA, {"Content-Encoding": "gzip"}, 415, "encoded"),
    "require": (TA, {"Require": "teleport"}, 420, "extension"),
    "too brief": (TA, {"Expires": 9}, 423, "at least 10"),
    "unknown dialog": (TA, {"To": "<sip:example.net>;tag=never"}, 481, "no such"),
    "package": (TA, {"Event": "weather"}, 489, "package"),
    "no package": (TA, {"Event": None}, 489, "Event"),
}
COMPANIONS = {420: ("Unsupported", "teleport"), 423: ("Min-Expires", "10"), 489: ("Allow-Events", "spirits-INDPs")}


@pytest.mark.parametrize("kind", REFUSALS)
def test_refusals(gateway, kind):
    body, headers, status, why = REFUSALS[kind]
    with Client(gateway, "bob", "builder") as bob:
        response = bob.try_subscribe(body, headers=headers).response
        assert_refused(response, status, why)
        assert bob.exchange(bob.last_sent).status == status and bob.quiet()
    name, value = COMPANIONS.get(status, ("Via", "SIP"))
    assert value in response[name]


def test_other_methods_schemes_and_versions(alice):
    assert "SUBSCRIBE" in alice.request("MESSAGE")["Allow"]
    assert [alice.request(method).status for method in ("MESSAGE", "DANCE", "NOTIFY", "BYE")] == [405, 501, 481, 481]
    assert alice.try_subscribe(TA, uri="mailto:a@example.net").response.status == 416
    assert alice.exchange(alice.build("OPTIONS").replace(b" SIP/2.0\r", b" SIP/3.0\r")).status == 505


def test_a_doctype_is_refused_and_nothing_is_loaded(alice):
    with socket.create_server((own_address(), 0)) as bait:
        url = "http://%s:%d/" % bait.getsockname()
        for doctype in ("<!DOCTYPE spirits-event>", f'<!DOCTYPE spirits-event SYSTEM "{url}">',
                        f'<!DOCTYPE spirits-event [<!ENTITY % a SYSTEM "{url}">%a;<!ENTITY n "{LINE}">]>'):
            for encoding in ("utf-8", "utf-16"):
                assert_refused(alice.try_subscribe((doctype + event(NUMBER)).encode(encoding)).response, 400, "DOCTYPE")
        bait.setblocking(False)
        with pytest.raises(BlockingIOError):
            bait.accept()
    alice.subscribe(TA)


def test_rubbish_is_counted_and_the_next_message_is_handled(gateway, alice):
    before = gateway.metric("spirits_sip_dropped_malformed_total")
    stun = bytes.fromhex("000100002112a442") + bytes(12)
    for rubbish in (b"\r\n\r\n", b"hello", stun, b"SUBSCRIBE sip:a SIP/2.0\r\n\r\n", b"SIP/2.0 200 OK\r\n\r\n"):
        alice.send(rubbish)
    assert alice.quiet() and gateway.metric("spirits_sip_dropped_malformed_total") == before + 4


def test_limits(tmp_path):
    limits = ["events 2", "user-subscriptions 2", "subscriptions 3", "message-size 2000"]
    gateway = Gateway(tmp_path, "".join(f"sip limit {limit}\n" for limit in limits), USERS)
    with gateway, Client(gateway) as alice, Client(gateway, "bob", "builder") as bob:
        assert_refused(alice.try_subscribe(spirits_body(*[("TA", LINE)] * 3)).response, 413, "more than 2 events")
        assert_refused(alice.try_subscribe(TA + " " * 2000).response, 413, "2000 bytes")
        with Client(gateway, transport="tcp") as large:
            head = large.build("SUBSCRIBE", headers={"Content-Length": 10 ** 9})
            large.send(large.build("OPTIONS") + head)
            assert large.receive().status == 200
            assert_refused(large.poll(lambda m: m.branch == Message(head).branch, 20), 413, "2000 bytes")
        first = alice.subscribe(TA)
        alice.subscribe(TA)
        assert_refused(alice.try_subscribe(TA).response, 403, "limit of 2")
        bob.subscribe(TA)
        full = bob.try_subscribe(TA).response
        assert_refused(full, 503, "limit")
        assert int(full["Retry-After"]) > 0 and first.refresh(body=TA).status == 200
        first.notify()
        first.unsubscribe()
        bob.subscribe(TA)
