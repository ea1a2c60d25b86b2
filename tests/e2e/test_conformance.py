"""Rules of RFC 3910 and RFC 6665 that no other test shows, and the table in docs/conformance.md."""
import re

import pytest

from harness import pki, tree
from harness.gateway import Gateway
from harness.sip import MOBILITY, SPIRITS_TYPE, Client, spirits_body
from harness.watch import Watch

LINE = "2025550143"
CALLED, CALLING = "CalledPartyNumber", "CallingPartyNumber"
# RFC 3910, 5.2.1, 5.2.2 and 6.1
MANDATORY = {
    **dict.fromkeys("OAA OA OTS ONA OCPB ORSF OD TA TNA TD TAA".split(), {CALLING, CALLED}),
    **dict.fromkeys(["OCI", "OAI"], {CALLING, "DialledDigits"}),
    **dict.fromkeys(["OMC", "OAB"], {CALLING}),
    **dict.fromkeys(["TMC", "TAB", "TFSA", "UNREGMS", "UNREGNTWK"], {CALLED}),
    **dict.fromkeys(["LUSV", "LUDV", "REG"], {CALLED, "Cell-ID"}),
    "TB": {CALLING, CALLED, "Cause"},
}


@pytest.fixture
def gateway(tmp_path):
    with Gateway(tmp_path, "sip location-interval 0") as running:
        yield running


def play(gateway, *options):
    tree.spirits("sim", "--write", gateway.folder / "played.pcap", *options)
    gateway.feed(gateway.folder / "played.pcap")


def test_each_event_has_its_package_and_its_mandatory_parameters(gateway):
    with Client(gateway, transport="tcp") as alice:
        subscriptions = {name: alice.subscribe(spirits_body((name, LINE))) for name in MANDATORY}
        play(gateway, "--protocol", "inap,map")
        for name, subscription in subscriptions.items():
            first, notify, is_call = subscription.first, subscription.notify(), name not in MOBILITY
            event, = notify.events
            assert (first.state, first.body, first["Content-Type"]) == ("active", b"", None)
            assert notify.state == ("terminated;reason=fired" if is_call else "active")
            assert ("expires=" in notify["Subscription-State"]) != is_call
            assert notify["Event"] == ("spirits-INDPs" if is_call else "spirits-user-prof")
            assert {"spirits-INDPs", "spirits-user-prof"} <= set(re.split(", *", notify["Allow-Events"]))
            assert notify["Content-Type"] == SPIRITS_TYPE
            assert (event["name"], event["type"]) == (name, "INDPs" if is_call else "userprof")
            assert event.get("mode") == ("N" if is_call else None)
            assert set(event) - {"name", "type", "mode", "Detail"} == MANDATORY[name]
            assert event[CALLING if name.startswith("O") else CALLED] == LINE and "unknown" not in event.values()


def test_a_withheld_number_is_anonymous(gateway):
    with Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("TAA", LINE)))
        play(gateway, "--protocol", "cap", "incoming-withheld")
        notify = subscription.notify()
        assert notify.events[0][CALLING] == "anonymous" and b"5550199" not in notify.raw


def test_a_duration_may_be_shortened_but_never_lengthened(gateway):
    with Client(gateway) as alice:
        for asked in (5, 3600, 2 ** 32 - 1):
            subscription = alice.subscribe(spirits_body(("TA", LINE)), expires=asked)
            left = int(subscription.first["Subscription-State"].split("expires=")[1])
            assert 0 < left <= int(subscription.response["Expires"]) <= min(asked, 86400)


def test_cancel_is_answered_and_changes_nothing(gateway):
    with Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("TA", LINE)))
        sent = alice.last_sent.split(b"\r\n\r\n")[0].replace(b"SUBSCRIBE", b"CANCEL")
        assert alice.exchange(re.sub(rb"Content-Length: \d+", b"Content-Length: 0", sent) + b"\r\n\r\n").status == 481
        assert subscription.refresh().status == 200 and subscription.notify().state == "active"


def test_the_example_that_conforms_to_section_8(tmp_path):
    gateway = Gateway(tmp_path)
    root = pki.Certificate(tmp_path, "ca", authority=True)
    own, alice = root.issue("gateway", f"IP:{gateway.address}"), root.issue("alice", "URI:sip:alice@example.net")
    example = (tree.SOURCE / "contrib/examples/rfc3910-section-8.cfg").read_text()
    example = example.replace("127.0.0.1", gateway.address).replace("capture -", "capture capture.pipe")
    gateway.config.write_text(f"line vty\n bind {gateway.address} 4290\n{example}")
    tls = ["--ca", root.pem, "--cert", alice.pem, "--key", alice.key, "--json", LINE]
    smime = ["--smime-cert", alice.pem, "--smime-key", alice.key, "--smime-peer", own.pem]
    with gateway:
        assert "must be signed" in Watch(gateway, *tls, password=None, port=5061, status=1).finish()
        with Watch(gateway, *tls, *smime, password=None, port=5061) as watch:
            play(gateway, "--protocol", "inap", "incoming")
            assert [report["event"] for report in watch.reports(4)] == ["TAA", "TFSA", "TA", "TD"]


def test_the_table_names_tests_that_exist():
    sources = "".join(path.read_text() for path in (tree.SOURCE / "tests").rglob("*test*")
                      if path.suffix in (".c", ".py"))
    named = re.findall(r"`([a-z0-9]+(?:_[a-z0-9]+)+)`", (tree.SOURCE / "docs/conformance.md").read_text())
    assert len(named) > 40
    assert [name for name in named if not re.search(rf"(def |TEST\(){name}\b", sources)] == []
