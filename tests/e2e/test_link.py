"""`source sigtran` over IPA, through a real osmo-stp, with the switch played by hand."""
import socket
import subprocess

import pytest

from harness import guest, tshark, wire
from harness.gateway import Gateway
from harness.net import own_address, wait_for
from harness.sip import Client, spirits_body
from harness.stp import GATEWAY_CS7, IPA_CCM, IPA_CONFIG, IPA_PORT, IpaPeer, Stp
from harness.tree import SPIRITS_GW

CS1_CONTEXT = bytes.fromhex("04000101010000")
UNEQUIPPED_USER = 4
TRANSPORT_ERROR = 8


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """A gateway in the scf role, and the switch's connection."""
    folder = tmp_path_factory.mktemp("link")
    with Stp(folder) as stp, stp.gateway(folder, "role scf") as gateway, stp.switch() as switch:
        yield gateway, switch


def subsystem_test(ssn, variant="itu"):
    management = {"called": wire.address(1, 2, variant=variant), "calling": wire.address(1, 1, variant=variant)}
    return wire.udt(bytes([3, ssn, 2, 0]) + bytes(2 if variant == "ansi" else 1), **management)


ADDRESSES = {
    "subsystems alone": (wire.address(241), wire.address(12)),
    "foreign point codes": (wire.address(241, 202), wire.address(241, 101)),
    "global titles": (wire.address(241, gt="12025550100"), wire.address(241, gt="4420794600")),
    "title without a subsystem": (wire.address(gt="12025550100"), wire.address(241, gt="4420794600")),
    "ansi": (wire.address(241, 0x010203, variant="ansi"), wire.address(241, 0x040506, variant="ansi")),
    "ansi titles": (wire.address(241, gt="2025550100", variant="ansi"),
                    wire.address(8, gt="303555010", variant="ansi")),
    "japan": (wire.address(241, 0xe001, variant="japan"), wire.address(241, 0x7002, variant="japan")),
}


@pytest.mark.parametrize("name", ADDRESSES)
def test_answer_goes_to_the_callers_address(network, name):
    called, calling = ADDRESSES[name]
    answer = network[1].call(0x100 + list(ADDRESSES).index(name), called=called, calling=calling)
    assert (answer.kind, answer.called, answer.calling) == (wire.UDT, calling, called)


def test_answer_to_a_title_says_where_we_are(network):
    answer = network[1].call(0x200, called=wire.address(241), calling=wire.address(241, gt="4420794600"))
    assert answer.calling == wire.address(241, 2)


def test_segments_in_any_order_and_long_unitdata_are_one_message(network):
    _, switch = network
    first, second, third = wire.segments(wire.initial_dp(0x300, padding=500), 200)
    switch.send(second, first, first, third, third)
    switch.assert_ends(0x300)
    switch.send(wire.sccp(wire.LUDT, wire.initial_dp(0x301, padding=900)))
    switch.assert_ends(0x301)


@pytest.mark.parametrize("variant", ["itu", "ansi"])
def test_subsystem_test_is_answered_for_ours_alone(network, variant, tmp_path):
    _, switch = network
    switch.send(subsystem_test(99, variant), subsystem_test(146, variant))
    preferences = tshark.wrap(tmp_path / "ssa.pcap", [switch.receive()], "sccp") + tshark.ANSI * (variant == "ansi")
    assert tshark.fields(tmp_path / "ssa.pcap", "sccpmg.message_type", "sccpmg.ssn", preferences=preferences) == [
        {"sccpmg.message_type": ["0x01"], "sccpmg.ssn": ["146"]}]


def test_undeliverable_message_is_returned_if_it_asks(network):
    gateway, switch = network
    begin, nobody = wire.initial_dp(0x400), wire.address(99, 2)
    switch.send(wire.udt(begin, called=nobody),
                wire.sccp(wire.UDTS, begin, called=nobody, handling=wire.RETURN_ON_ERROR),
                wire.udt(begin, called=nobody, handling=wire.RETURN_ON_ERROR),
                wire.sccp(wire.XUDT, b"\0\1\2", called=nobody, handling=wire.RETURN_ON_ERROR))
    assert wire.parse_sccp(switch.receive()) == (wire.UDTS, UNEQUIPPED_USER, wire.SWITCH, nobody, begin)
    assert wire.parse_sccp(switch.receive()) == (wire.XUDTS, UNEQUIPPED_USER, wire.SWITCH, nobody, b"\0\1\2")
    assert gateway.metric("spirits_link_returned_total") == 2


def test_incomplete_message_is_returned_if_it_asks(network):
    _, switch = network
    silent, asking, whole = (wire.segments(wire.initial_dp(0x480 + n, padding=300), 200, reference=2, handling=handling)
                             for n, handling in enumerate([0, wire.RETURN_ON_ERROR, wire.RETURN_ON_ERROR]))
    switch.send(silent[0], asking[0], *whole)  # each takes the reference over from the one before
    assert wire.parse_sccp(switch.receive()) == (wire.XUDTS, TRANSPORT_ERROR, wire.SWITCH, wire.GATEWAY,
                                                 wire.parse_sccp(asking[0]).data)
    switch.assert_ends(0x482)


def test_dialogue_that_names_its_context_is_served_on_any_subsystem(network):
    _, switch = network
    switch.send(wire.udt(wire.initial_dp(0x500, context=CS1_CONTEXT), called=wire.address(200, 2),
                         handling=wire.RETURN_ON_ERROR))
    switch.assert_ends(0x500)


def test_survives_what_crashes_the_librarys_sccp(network):
    gateway, switch = network
    begin = wire.initial_dp(0x600)
    whole = wire.udt(begin)
    malformed = [wire.udt(begin, called=b"\x12\xf1"), wire.udt(begin, called=b"\x12\xf1\x00"),
                 wire.udt(begin, calling=b"\x04"), wire.udt(begin, called=wire.address(241, gt="1" * 400)),
                 wire.udt(begin, calling=wire.address(241, gt="7" * 33)), b"\x09\x00\xff\xff\xff", b"\xee",
                 wire.sccp(wire.XUDT, begin, optional=b"\x10\x01\x80"),
                 *(whole[:size] for size in range(1, len(whole)))]
    before = gateway.metric("spirits_link_dropped_malformed_total")
    switch.send(*malformed, bytes.fromhex("01010203020200024201"))
    switch.call(0x601)
    assert gateway.metric("spirits_link_dropped_malformed_total") == before + len(malformed)
    assert gateway.metric("spirits_link_ignored_sccp_connection_total") == 1


def test_monitor_notifies_and_sends_no_tcap(tmp_path):
    with Stp(tmp_path) as stp, stp.gateway(tmp_path) as gateway, stp.switch() as switch, Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("OAI", "2025550111")))
        switch.send(wire.udt(wire.initial_dp(1)), wire.udt(b"\x62\x03\x48\x01\x09"),
                    wire.udt(bytes.fromhex("6506480101490102")),
                    wire.udt(wire.initial_dp(2), called=wire.address(99), handling=wire.RETURN_ON_ERROR),
                    *(wire.segments(wire.initial_dp(tid), 20, handling=wire.RETURN_ON_ERROR)[0] for tid in (3, 4)),
                    subsystem_test(241))
        assert subscription.notify().events[0]["name"] == "OAI"
        assert wire.parse_sccp(switch.receive()).data[:2] == bytes([1, 241])
        assert gateway.metric("spirits_link_sent_total") == 1


def test_connects_when_the_stp_appears_and_after_it_restarts(tmp_path):
    stp = Stp(tmp_path)
    with Gateway(tmp_path, "source sigtran 0\nrole scf", top=stp.cs7) as gateway:
        gateway.wait_log("link gw .* is down: cannot connect")
        assert gateway.get("/healthz")[0] == 503
        for tid in 1, 2:
            with stp, stp.switch() as switch:
                wait_for(lambda: gateway.metric("spirits_link_up"), "the link")
                for _ in range(3):  # each is a turn of the STP's loop, in which it reads the gateway's last words
                    switch.ping()
                switch.call(tid)
            wait_for(lambda: not gateway.metric("spirits_link_up"), "the loss of the link")


def test_answers_by_the_stp_that_asked_and_goes_on_without_one(tmp_path):
    with Stp(tmp_path) as first, Stp(tmp_path, IPA_CONFIG.replace("as gw", "as second")) as second:
        cs7 = first.cs7 + second.cs7.split("\n", 2)[2].replace("gw", "second")
        with Gateway(tmp_path, "source sigtran 0\nrole scf", top=cs7) as gateway:
            wait_for(lambda: gateway.metric("spirits_link_up") == 2, "both links")
            with first.switch() as one, second.switch() as other:
                for tid, switch in enumerate([one, other, other, one]):
                    switch.call(tid)
                first.kill()
                other.call(9)
                assert gateway.get("/healthz")[0] == 200


def test_console_may_restart_and_delete_an_asp(tmp_path):
    with Stp(tmp_path) as stp, stp.gateway(tmp_path, "role scf") as gateway, stp.switch() as switch:
        before = len(gateway.log())
        gateway.console.run("configure terminal", "cs7 instance 0", "asp gw 5000 0 ipa", "exit", "end")
        gateway.wait_log("link gw .* is up", before)
        switch.ping()
        switch.call(1)
        gateway.console.run("configure terminal", "cs7 instance 0", "no asp gw", "end")
        assert gateway.get("/healthz")[0] == 503


def test_wrong_name_is_explained(tmp_path):
    with Stp(tmp_path, IPA_CONFIG.replace("as gw", "as other")) as stp:
        with Gateway(tmp_path, "source sigtran 0", top=stp.cs7) as gateway:
            gateway.wait_log("needs an `as NAME ipa`")


@pytest.fixture
def played_stp(tmp_path):
    """A gateway in the scf role, and the STP's end of its connection, with a small window."""
    address = own_address()
    with socket.socket() as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        listener.bind((address, IPA_PORT))
        listener.listen()
        listener.settimeout(20)
        with Gateway(tmp_path, "source sigtran 0\nrole scf", top=GATEWAY_CS7 % address) as gateway:
            with IpaPeer(listener.accept()[0]) as stp:
                stp.socket.sendall(wire.ipa(b"\x06", IPA_CCM))
                assert stp.frame() == (IPA_CCM, b"\x06")
                gateway.wait_log("link gw .* is up")
                yield gateway, stp


def test_queue_is_bounded_while_the_stp_does_not_read(played_stp):
    gateway, stp = played_stp
    bounce = wire.udt(bytes(240), called=wire.address(99), handling=wire.RETURN_ON_ERROR)
    while not gateway.metric("spirits_link_dropped_queue_full_total"):
        stp.send(*[bounce] * 4000)
        assert gateway.metric("spirits_link_received_total") < 200_000
    # What was queued then arrives whole, with no pong inside a frame, and the link serves again.
    for number in range(int(gateway.metric("spirits_link_sent_total"))):
        if number % 10 == 0:
            stp.socket.sendall(wire.ipa(b"\x00", IPA_CCM))
        assert wire.parse_sccp(stp.receive()).data == bytes(240)
    stp.send(wire.udt(wire.initial_dp(1)))
    while stp.receive()[0] == wire.UDTS:
        pass


def test_long_ipa_frame_may_come_in_pieces(played_stp):
    gateway, stp = played_stp
    frame = wire.ipa(wire.sccp(wire.LUDT, wire.initial_dp(1, padding=3000)))
    stp.socket.sendall(wire.ipa(b"") + wire.ipa(bytes(60000), 0xee))
    for piece in frame[:2], frame[2:1400], frame[1400:]:
        stp.socket.sendall(piece)
        assert gateway.get("/healthz")[0] == 200  # a turn of its loop
    stp.assert_ends(1)
    stp.ping()


def start(folder, top, *options):
    gateway = Gateway(folder, "source sigtran 0", top=top)
    return subprocess.run([SPIRITS_GW, "-c", gateway.config, *options], capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("options", [(), ("--check",)])
@pytest.mark.parametrize("old, new, cause", [
    ("instance 0", "instance 1", "there is no `cs7 instance 0`"),
    (" point-code 0.0.2\n", "", "has no point-code"),
    ("routing-key 0 0.0.2", "routing-key 0 0.0.3", "routing-key differs"),
    ("  remote-ip", "  role sg\n  remote-ip", "must have `role asp`"),
    ("  asp gw\n", "  asp gw\n  point-code override patch-sccp both\n", "patch-sccp"),
])
def test_unusable_cs7_block_is_refused(tmp_path, old, new, cause, options):
    done = start(tmp_path, (GATEWAY_CS7 % own_address()).replace(old, new), *options)
    assert done.returncode == 2 and cause in done.stderr and "gw.cfg:" in done.stderr, done.stderr


@pytest.mark.skipif(guest.kernel_has_sctp(), reason="this kernel has SCTP")
def test_m3ua_without_sctp_says_how_to_mend_it(tmp_path):
    cs7 = (GATEWAY_CS7 % own_address()).replace("ipa", "m3ua").replace("  point-code override dpc 0.0.1\n", "")
    done = start(tmp_path, cs7)
    assert done.returncode == 1 and "modprobe sctp" in done.stderr, done.stderr
