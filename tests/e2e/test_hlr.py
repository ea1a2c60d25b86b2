"""Marks in the HLR, and MAP in the scf role, through a real osmo-stp."""
import subprocess

import pytest

from harness import hlr as mobile, sim, tree, tshark, wire
from harness.gateway import Gateway
from harness.sip import Client, spirits_body
from harness.stp import Stp

LINES = mobile.LINES + "numbering country-code 1\nstate-file {folder}/state.db\n"
OURS, THEIRS = "+12025550143", "+12025550161"
UNKNOWN_SUBSCRIBER, ATSI_NOT_ALLOWED = 1, 60


@pytest.fixture
def stp(tmp_path):
    with Stp(tmp_path) as running:
        yield running


@pytest.fixture
def hlr(stp):
    with stp.switch() as peer:
        yield mobile.Hlr(peer)


def watch(client, number):
    subscription = client.subscribe(spirits_body(("REG", number)))
    assert subscription.first.state == "pending"
    return subscription


def read_by_tshark(tmp_path, hlr, *names):
    capture = tmp_path / "sent.pcap"
    capture.write_bytes(wire.pcap([wire.frame(message, tsn) for tsn, message in enumerate(hlr.heard)]))
    return [tuple(",".join(frame[name]) for name in names) for frame in tshark.fields(capture, *names)]


def test_the_first_subscription_switches_on_and_the_last_off_across_a_crash(tmp_path, stp, hlr):
    with stp.gateway(tmp_path, LINES) as gateway, Client(gateway) as alice:
        first = watch(alice, "(202) 555-0143")
        hlr.answer(hlr.expect("ask", OURS), False)
        request = hlr.expect("on", OURS)
        assert alice.quiet()
        hlr.answer(request, True)
        assert first.notify().state == "active"
        other = watch(alice, THEIRS)
        hlr.answer(hlr.expect("ask", THEIRS), True)
        assert other.notify().state == "active"
        second = alice.subscribe(spirits_body(("LUDV", OURS)))
        assert second.first.state == "active"

        gateway.kill()
        gateway.start().wait_log(r"link gw .* is up")
        hlr.peer.ping()  # by now the STP has also read the acknowledgement, and routes to the gateway
        hlr.note_attach(1, OURS)
        assert first.notify().events[0]["Cell-ID"] == "001-01-1-2"
        other.unsubscribe()
        first.unsubscribe()
        hlr.note_attach(2, "+12025550100")  # its answer is the next message, so nothing was switched off
        second.unsubscribe()
        hlr.answer(hlr.expect("off", OURS), False)

    ours, theirs = "12025550143,12025550700", "12025550161,12025550700"
    assert read_by_tshark(tmp_path, hlr, "gsm_old.localValue", "e164.msisdn", "gsm_map.ms.modifyCSI_State",
                          "sccp.called.ssn", "sccp.calling.ssn") == [
        ("62", ours, "", "6", "147"), ("65", ours, "1", "6", "147"), ("62", theirs, "", "6", "147"),
        ("89", "", "", "7", "147"), ("89", "", "", "7", "147"), ("65", ours, "0", "6", "147")]


def test_a_refusal_or_silence_ends_the_subscription(tmp_path, stp, hlr):
    lines = LINES + "hlr global-title subscriber\nhlr timeout 2\n"
    with stp.gateway(tmp_path, lines) as gateway, Client(gateway) as alice:
        refused = watch(alice, OURS)
        hlr.refuse(hlr.expect("ask", OURS), ATSI_NOT_ALLOWED)
        hlr.refuse(hlr.expect("on", OURS), UNKNOWN_SUBSCRIBER)
        assert refused.notify().state == "terminated;reason=noresource"
        gateway.wait_log("the M-CSI of x+143 cannot be switched on: unknownSubscriber")

        ignored = watch(alice, THEIRS)
        hlr.expect("ask", THEIRS)
        assert ignored.notify().state == "terminated;reason=noresource"

        hlr.send_to_scf(mobile.begin(1, mobile.MM_EVENT_REPORTING, 120, b""))
        hlr.send_to_scf(mobile.begin(2, mobile.MM_EVENT_REPORTING, mobile.NOTE_MM_EVENT, wire.ber(0x30), version=4))
    assert read_by_tshark(tmp_path, hlr, "sccp.called.digits", "sccp.calling.digits", "gsm_old.invokeProblem",
                          "tcap.result")[2:] == [
        ("12025550161", "12025550700", "", ""), ("", "", "1", "0"), ("", "", "", "1")]


def test_the_simulated_hlr_and_the_gateway_agree(tmp_path, stp):
    with (sim.live(stp, "--hlr", "--hlr-unknown", THEIRS, "-p", "map", "--script", "REG", "--duration", "60s") as live,
          stp.gateway(tmp_path, LINES) as gateway, Client(gateway) as alice):
        assert "playing the HLR" in live.process.stderr.readline()
        subscription = watch(alice, OURS)
        notifies = [subscription.notify()]
        notifies += [] if notifies[0].body else [subscription.notify()]
        assert (notifies[-1].state, notifies[-1].events[0]["name"]) == ("active", "REG")
        assert watch(alice, THEIRS).notify().state == "terminated;reason=noresource"
        subscription.unsubscribe()
        live.until(hlr="off")


def test_tshark_reads_the_simulated_hlr(tmp_path, stp):
    identity = wire.ber(0xa0, wire.ber(0x81, b"\x91" + mobile.tbcd(OURS[1:])))
    scf = b"\x91" + mobile.tbcd("12025550700")
    switch_on = wire.ber(0x30, identity, wire.ber(0x81, scf), bytes.fromhex("a406 800107 820101"))
    ask = wire.ber(0x30, identity, bytes.fromhex("a103 830107"), wire.ber(0x82, scf))
    with stp.switch("gw") as peer, sim.live(stp, "--hlr", "--duration", "60s") as live:
        assert "playing the HLR" in live.process.stderr.readline()
        peer.ping()  # by now the STP has also read the simulator's acknowledgement, and routes to it
        scf_side = mobile.Hlr(peer)
        for code, argument in ((mobile.INTERROGATION, ask), (mobile.MODIFICATION, switch_on)):
            peer.send(wire.udt(mobile.begin(code, mobile.ANY_TIME_INFO_HANDLING, code, argument),
                               called=wire.address(6, 1), calling=wire.address(147, 2)))
            scf_side.receive()
    assert read_by_tshark(tmp_path, scf_side, "gsm_old.localValue", "e164.msisdn", "gsm_map.ms.csi_Active_element") == [
        ("62", "12025550700", ""), ("65", "12025550700", "1")]


@pytest.mark.parametrize("lines, cause", [
    (mobile.LINES.replace("scf\n", "monitor\n"), "`role monitor` sends no TCAP"),
    (mobile.LINES, "only through a `source sigtran`"),
    ("directory none.csv", "No such file"),
    ("directory gw.cfg", "no row holds a MIN or IMSI and a number"),
])
def test_check_names_what_cannot_work(tmp_path, lines, cause):
    done = subprocess.run([tree.SPIRITS_GW, "-c", Gateway(tmp_path, lines).config, "--check"], capture_output=True,
                          text=True, timeout=60)
    assert done.returncode == 2 and cause in done.stderr, done.stderr
