"""The simulator, a real osmo-stp, the gateway in the scf role, and a subscriber."""
import itertools

import pytest

from harness import sim, tshark
from harness.net import wait_for
from harness.sip import Client, disposition_body, spirits_body
from harness.sipp import Sipp, answer_notify, subscriber
from harness.stp import Stp

PROTOCOLS = ["inap", "cap", "win"]
OTHER, ELSEWHERE = "3035550199", "2025550177"
USER = """
user alice
 password wonder
 allow * calls mobility control
 route-to 202555*
"""
LINES = (str(number) for number in itertools.count(2025550100))


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """The tests share it, each on lines of its own."""
    folder = tmp_path_factory.mktemp("live")
    with Stp(folder) as stp, stp.gateway(folder, "role scf\nsip disposition-timeout 3000", users=USER) as gateway:
        yield stp, gateway


@pytest.fixture
def long_holds(network):
    """These bring a ResetTimer, after which tshark takes a WIN result for that operation's."""
    network[1].console.configure("sip disposition-timeout 20000")
    yield network
    network[1].console.configure("sip disposition-timeout 3000")


def play(stp, *args):
    with sim.live(stp, "--pause", "0", *args) as switch:
        summary = switch.finish()
    assert summary["answered"] == summary["requests"] > 0
    return switch


def notified_call(tmp_path, network, protocol, capture):
    stp, gateway = network
    line = next(LINES)
    with Sipp(tmp_path, gateway, subscriber(spirits_body(("TA", line))) + answer_notify()) as sipp:
        sipp.wait_for_notifies(1)
        switch = play(stp, "-p", protocol, "--line", line, "--write", capture, "--script", "TAA TA")
        notify = sipp.finish()[-1]
    [event] = notify.events
    assert notify.state == "terminated;reason=fired" and event["Detail"]["protocol"] == protocol
    assert (event["name"], event["CalledPartyNumber"], event["CallingPartyNumber"]) == ("TA", line, OTHER)
    assert switch.story() == ["TAA", "arm", "continue", "TA"]


def held_call(tmp_path, network, protocol, capture, action, **attributes):
    stp, gateway = network
    line = next(LINES)
    steps = subscriber(spirits_body(("TB", line, "R"))) + answer_notify(disposition_body(action, **attributes))
    with Sipp(tmp_path, gateway, steps) as sipp:
        sipp.wait_for_notifies(1)
        switch = play(stp, "-p", protocol, "--line", line, "--write", capture, "incoming-busy")
        [event] = sipp.finish()[-1].events
    assert (event["name"], event["mode"], event["Cause"]) == ("TB", "R", "Busy")
    [answer] = [each for each in switch.lines if each.get("at") == "TB"]
    assert (answer["instruction"], answer.get("number")) == (action, attributes.get("number"))


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_modes_n_and_r_with_sipp_and_tshark_reads_our_side(tmp_path, network, protocol):
    parts = [tmp_path / f"{n}.pcap" for n in range(4)]
    notified_call(tmp_path, network, protocol, parts[0])
    held_call(tmp_path, network, protocol, parts[1], "continue")
    held_call(tmp_path, network, protocol, parts[2], "release")
    held_call(tmp_path, network, protocol, parts[3], "route", number=ELSEWHERE)

    capture = tmp_path / "link.pcap"
    capture.write_bytes(parts[0].read_bytes()[:24] + b"".join(part.read_bytes()[24:] for part in parts))
    operation, number = {"inap": ("inap.code.local", "isup.called"), "cap": ("camel.local", "isup.called"),
                         "win": ("ansi_map.actionCode", "ansi_map.bcd_digits")}[protocol]
    ours = tshark.fields(capture, operation, number, where="m3ua.protocol_data_opc == 2",
                         preferences=["sctp.tsn_analysis:FALSE"])
    codes = {code for frame in ours for code in frame[operation]}
    assert codes == ({"1", "2"} if protocol == "win" else {"23", "31", "22", "20"})
    assert [frame[number] for frame in ours if frame[number]] == [[ELSEWHERE]]


@pytest.mark.parametrize("protocol", ["inap-dp", "inap-cs1", "cap2"])
def test_the_switch_reports_only_what_is_armed(network, protocol):
    stp, gateway = network
    watched, unwatched = next(LINES), next(LINES)
    with Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("OD", watched)))
        switch = play(stp, "-p", protocol, "--line", watched, "--lines", 2, "-n", 2, "--script", "OCI OA OD:called")
        assert subscription.notify().events[0]["name"] == "OD"
    assert {each["line"] for each in switch.lines} == {watched, unwatched}
    assert switch.story(1) == ["OCI", "arm", "continue", "OD"]
    assert switch.story(2) == ["OCI", "continue"]


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_the_caller_of_a_held_call_hangs_up(long_holds, protocol):
    stp, gateway = long_holds
    line = next(LINES)
    with Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("TAA", line, "R")))
        with sim.live(stp, "-p", protocol, "--line", line, "--abandon-after", "1s", "incoming") as switch:
            subscription.notify(None)
            assert switch.finish()["answers"] == {"abandoned": 1}
        wait_for(lambda: gateway.metric("spirits_held_calls") == 0, "the hold to end", timeout=10)


def test_reset_timer_makes_the_switch_wait_past_its_time_out(long_holds):
    stp, gateway = long_holds
    line = next(LINES)
    with Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("TAA", line, "R")))
        with sim.live(stp, "-p", "inap", "--line", line, "--timeout", "1.5s", "--script", "TAA") as switch:
            notify = subscription.notify(None)
            assert switch.until(instruction="reset-timer")["seconds"] >= 20
            alice.poll(lambda _: False, 1.6)
            alice.answer(notify, body=disposition_body("release"))
            assert switch.until(instruction="release")["ms"] > 1500
            assert switch.finish()["failed"] == 0


def test_mobility_is_acknowledged_and_notified(network):
    stp, gateway = network
    for protocol, line in zip(["map", "win"], LINES):
        with Client(gateway) as alice:
            subscription = alice.subscribe(spirits_body(("REG", line), ("UNREGMS", line)))
            play(stp, "-p", protocol, "--line", line, "mobile-off")
            events = subscription.notify().events
            events += subscription.notify().events if len(events) == 1 else []
            assert [event["name"] for event in events] == ["REG", "UNREGMS"]


def test_mixed_calls_at_a_rate_give_percentiles(network):
    options = ("--calls", 1000, "--rate", 2000, "--line", "4150000000", "--lines", 1000, "--pause", "0", "--quiet")
    with sim.live(network[0], *options) as switch:
        summary = switch.finish()
    times = list(summary["answer_ms"].values())
    assert not switch.lines and summary["calls"] == 1000 <= summary["answered"] == summary["requests"]
    assert summary["seconds"] >= 0.499 and list(summary["answer_ms"]) == ["p50", "p90", "p99", "p99.9", "max"]
    assert 0 < times[0] and times == sorted(times)


def test_the_hlr_is_marked_and_its_mobile_then_reports(tmp_path):
    lines = "role scf\nhlr point-code 0.0.1\nhlr scf-address +12025550900"
    with Stp(tmp_path) as stp, stp.gateway(tmp_path, lines) as gateway, Client(gateway) as alice, \
            sim.live(stp, "--hlr-unknown", "1303*", "-p", "map", "--script", "REG", "--duration", "60s") as hlr:
        assert "link is up" in hlr.process.stderr.readline()
        subscription = alice.subscribe(spirits_body(("REG", "+12025550143")))
        assert hlr.until(hlr="on")["line"] == "+12025550143"
        while not (events := subscription.notify().events):
            pass
        assert events[0]["name"] == "REG"
        refused = alice.subscribe(spirits_body(("REG", "+13035550100")))
        assert hlr.until(line="+13035550100")["answer"] == "unknown" and refused.notify().state.startswith("terminated")
        subscription.unsubscribe()
        assert hlr.until(hlr="off")["answer"] == "inactive"
        hlr.process.terminate()
        assert hlr.finish()["calls"] == 1


def test_a_monitor_notifies_and_sends_nothing(tmp_path):
    with Stp(tmp_path) as stp, stp.gateway(tmp_path) as gateway, Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("TAA", "2025550143"), persist=True))
        with sim.live(stp, "--timeout", "1s", "--parallel", 9, "--rate", 100, "--write", tmp_path / "link.pcap",
                      "incoming", "mobile-off") as switch:
            assert switch.finish(status=1)["answers"] == {"timeout": 5}
        protocols = []
        while len(protocols) < 3:
            protocols += [event["Detail"]["protocol"] for event in subscription.notify().events]
        assert protocols == PROTOCOLS and gateway.metric("spirits_link_sent_total") == 0
    assert {opc for opc, _, _ in sim.messages(tmp_path / "link.pcap")} == {1}
