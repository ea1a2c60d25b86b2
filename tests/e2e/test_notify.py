"""From signalling to NOTIFY: with SIPp, Kamailio and xmllint, and in bursts."""
import json
import random
import re
import subprocess

import pytest

from harness import sipp, tree
from harness.gateway import Gateway
from harness.kamailio import Kamailio, proxy_to
from harness.net import wait_for
from harness.sip import EXTENSION_NAMESPACE, MOBILITY, SPIRITS_NAMESPACE, SPIRITS_TYPE, Client, spirits_body

LINE = "2025550143"
CALL_EVENTS = "OAA OCI OAI OA OTS ONA OCPB ORSF OMC OAB OD TA TNA TMC TAB TD TAA TFSA TB".split()


@pytest.fixture
def gateway(tmp_path):
    with Gateway(tmp_path) as running:
        yield running


def traffic(folder, *options):
    tree.spirits("sim", "--write", folder / "traffic.pcap", *options)
    return folder / "traffic.pcap"


def attempts(folder, count, *options):
    return traffic(folder, "-p", "inap", "--script", "TAA", "--line", LINE, "--calls", count, "--rate", 1000, *options)


def lines_in(capture):
    return [json.loads(line)["line"] for line in tree.spirits("decode", "--json", capture).stdout.splitlines()]


def without_detail(event):
    return {name: value for name, value in event.items() if name != "Detail"}


CAPTURES = {
    "inap_cs1plus_call.pcap": ("2025550111", {"type": "INDPs", "name": "OA", "mode": "N",
                                              "CallingPartyNumber": "2025550111",
                                              "CalledPartyNumber": "0114402079460123"}),
    "ansi_map_win.pcap": ("4518", {"type": "INDPs", "name": "TA", "mode": "N", "CalledPartyNumber": "4518",
                                   "CallingPartyNumber": "208"}),
    "ansi_map_ota.pcap": ("634501", {"type": "userprof", "name": "REG", "CalledPartyNumber": "634501",
                                     "Cell-ID": "12-6-1"}),
}


def sipp_gets_the_event(folder, gateway, server, capture, transport, unsubscribes):
    line, expected = CAPTURES[capture]
    package = "spirits-user-prof" if expected["name"] in MOBILITY else "spirits-INDPs"
    steps = sipp.subscriber(spirits_body((expected["name"], line)), package) + sipp.answer_notify()
    steps += sipp.unsubscribe(package) if unsubscribes else ""
    with sipp.Sipp(folder, server, steps, transport) as subscriber:
        subscriber.wait_for_notifies(1)
        gateway.feed(tree.shared("captures/" + capture))
        first, notify, *_ = subscriber.finish()
    assert (first.state, notify["Event"], notify["Content-Type"]) == ("active", package, SPIRITS_TYPE)
    assert notify.state == ("active" if unsubscribes else "terminated;reason=fired")
    assert [without_detail(event) for event in notify.events] == [expected]
    assert gateway.metric("spirits_subscriptions") == 0
    return notify


@pytest.mark.parametrize("capture, transport", list(zip(CAPTURES, ["udp", "tcp", "udp"])))
def test_sipp_gets_the_event_of_a_real_capture(tmp_path, gateway, capture, transport):
    sipp_gets_the_event(tmp_path, gateway, gateway, capture, transport, "ota" in capture)


@pytest.mark.parametrize("near, far", [("udp", "udp"), ("udp", "tcp"), ("tcp", "udp")])
def test_sipp_through_a_record_routing_kamailio(tmp_path, gateway, near, far):
    with Kamailio(tmp_path, proxy_to(gateway, far)) as proxy:
        notify = sipp_gets_the_event(tmp_path, gateway, proxy, "ansi_map_ota.pcap", near, True)
    vias = notify.all("Via")
    assert proxy.address in vias[0] and vias[1].startswith(f"SIP/2.0/{far.upper()} {gateway.address}")


def test_a_proxy_that_does_not_record_route_is_left_out(tmp_path, gateway):
    with Kamailio(tmp_path, proxy_to(gateway, "tcp", record_route=False)) as proxy, Client(proxy) as alice:
        assert len(alice.subscribe(spirits_body(("TA", LINE))).first.all("Via")) == 1


def write_schemas(folder):
    """RFC 3910's schema as printed, but for the import of xml:lang, which would be fetched; and ours beside it."""
    text = tree.shared("specs/rfc3910.txt").read_text()
    text = re.sub(r"\nGurbani.*\[Page \d+\]\s+RFC 3910 .*\n", "\n", text)
    schema = re.search(r"<xs:schema .*</xs:schema>", text, re.S)[0]
    (folder / "rfc.xsd").write_text(re.sub(r"<xs:import .*?/>", "", schema, flags=re.S))
    (folder / "both.xsd").write_text(f"""<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
        <xs:import namespace="{SPIRITS_NAMESPACE}" schemaLocation="rfc.xsd"/>
        <xs:import namespace="{EXTENSION_NAMESPACE}" schemaLocation="{tree.SOURCE}/sip/spirits/spirits-gw-ext-1.xsd"/>
        </xs:schema>""")
    return folder / "both.xsd"


def test_xmllint_validates_every_event_against_the_rfcs_schema(tmp_path):
    with Gateway(tmp_path, "sip location-interval 0") as gateway, Client(gateway, transport="tcp") as alice:
        # The schema as printed lacks TNA.
        for names in ([name for name in CALL_EVENTS if name != "TNA"], MOBILITY):
            alice.subscribe(spirits_body(*[(name, "*") for name in names], persist=True))
        gateway.feed(traffic(tmp_path))
        notifies, expected = [], gateway.metric("spirits_delivery_matched_total")
        while sum(len(notify.events) for notify in notifies) < expected:
            notifies.append(alice.notify())
    assert {event["name"] for notify in notifies for event in notify.events} == {*CALL_EVENTS, *MOBILITY} - {"TNA"}
    for number, notify in enumerate(notifies):
        (tmp_path / f"body-{number}.xml").write_bytes(notify.body)
    done = subprocess.run([tree.program("xmllint"), "--nonet", "--noout", "--schema", write_schemas(tmp_path),
                           *tmp_path.glob("body-*.xml")], capture_output=True, text=True)
    assert done.returncode == 0 and done.stderr.count(" validates") == len(notifies), done.stderr


def test_many_subscribers_and_lines_each_as_written(tmp_path, gateway):
    with Client(gateway) as alice, Client(gateway, transport="tcp") as other:
        several = alice.subscribe(spirits_body(("OA", "3035550100"), ("TAA", "(202) 555-0143"), ("TA", LINE)))
        same = other.subscribe(spirits_body(("TA", LINE)))
        changed = alice.subscribe(spirits_body(("TAA", LINE)))
        changed.refresh(body=spirits_body(("TD", LINE)))
        changed.notify()
        gateway.feed(traffic(tmp_path, "-p", "cap", "--line", LINE, "--script", "TAA:withheld TA TD"))
        events = [subscription.notify().events[0] for subscription in (several, same, changed)]
        assert alice.quiet() and other.quiet()
    assert [event["name"] for event in events] == ["TAA", "TA", "TD"]
    assert {(e["CalledPartyNumber"].lstrip("+"), e["CallingPartyNumber"]) for e in events} == {(LINE, "anonymous")}
    assert len({event["Detail"]["call"] for event in events}) == 1
    assert (events[0]["Detail"]["protocol"], events[0]["Detail"]["dp-type"]) == ("cap", "TDP-R")


def take_events(subscription, count):
    events, cseq = [], subscription.first.cseq
    while len(events) < count:
        notify = subscription.notify()
        assert (notify.state, notify.cseq) == ("active", cseq + 1)
        events, cseq = events + notify.events, notify.cseq
    return events


@pytest.mark.parametrize("transport, loss", [("tcp", 0), ("udp", 0.1)])
def test_a_burst_of_10000_events_arrives_whole_and_in_order(tmp_path, transport, loss):
    capture, chance = attempts(tmp_path, 10000, "--lines", 9000), random.Random(3910)
    with Gateway(tmp_path, "sip t1 100") as gateway:
        with Client(gateway, transport=transport, lose=lambda: chance.random() < loss) as alice:
            subscription = alice.subscribe(spirits_body(("TAA", "202*"), persist=True))
            with gateway.open_pipe() as pipe:
                writer = subprocess.Popen(["cat", capture], stdout=pipe)
            events = take_events(subscription, 10000)
        writer.wait()
        assert not loss or gateway.metric("spirits_sip_retransmissions_total") > 10
    assert [event["CalledPartyNumber"] for event in events] == lines_in(capture)


def test_a_dead_subscriber_delays_nobody_and_is_removed(tmp_path):
    body = spirits_body(("TAA", LINE), persist=True)
    with Gateway(tmp_path, "sip t1 30") as gateway, Client(gateway) as dead, Client(gateway, transport="tcp") as alive:
        capture = attempts(tmp_path, 200)
        dead.subscribe(body)
        subscription = alive.subscribe(body)
        gateway.feed(capture)
        assert len(take_events(subscription, 200)) == 200
        wait_for(lambda: gateway.metric("spirits_subscriptions") == 1, "the time-out")
        assert gateway.metric("spirits_delivery_dropped_ended_total") == 200


def test_a_subscriber_too_far_behind_is_told_so(tmp_path):
    with Gateway(tmp_path, "sip limit backlog 100") as gateway, Client(gateway, transport="tcp") as slow:
        subscription = slow.subscribe(spirits_body(("TAA", LINE), persist=True))
        gateway.feed(attempts(tmp_path, 300))
        notifies = [subscription.notify()]
        while notifies[-1].state == "active":
            notifies.append(subscription.notify())
    assert notifies[-1].state == "terminated;reason=probation;retry-after=5"
    assert sum(len(notify.events) for notify in notifies) == 100
