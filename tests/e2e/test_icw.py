"""Call waiting from the switch, through osmo-stp, and from an SCP, over UDP; with SIPp and baresip as the clients."""
import contextlib
import os
import re
import socket
from pathlib import Path

import pytest

from harness import icw, pki, tree
from harness.baresip import Baresip
from harness.gateway import Gateway, run_daemon
from harness.icw import ANNOUNCEMENT, CALLER, ELSEWHERE, VOICEMAIL, instructions, new_lines, online
from harness.net import own_address, wait_for
from harness.sip import SPIRITS_TYPE, Client
from harness.sipp import Sipp, send
from harness.stp import Stp

CARRIERS = ["inap", "cap", "win", "scp"]
PORTS = {str(7000 + index): 20000 + 2 * index for index in range(12)}
ANSWER_SDP = "v=0\no=- 1 1 IN IP4 [local_ip]\ns=-\nc=IN IP4 [local_ip]\nt=0 0\nm=audio 6000 RTP/AVP 0\n"


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    pool = "".join(f"icw media-port {number} 192.0.2.7 {port}\n" for number, port in PORTS.items())
    with icw.network(tmp_path_factory.mktemp("icw"), icw.TARGETS + pool + "icw connect-delay 300\n"
                     "icw activation-prefix *54\nicw access-number 8005550100") as running:
        yield running


@pytest.fixture
def phone(network):
    with Client(network.gateway) as client:
        yield client


def respond(status, headers="", body="", to=";tag=sipp", cseq="[last_CSeq:]"):
    return send(f"SIP/2.0 {status} Answer\n[last_Via:]\n[last_From:]\n[last_To:]{to}\n[last_Call-ID:]\n{cseq}\n"
                f"{headers}Content-Length: [len]\n\n{body}")


RINGING = '<recv request="INVITE" rrs="true"/>\n' + respond(180)
ACK = '<recv request="ACK"/>\n'
CANCELLED = RINGING + '<recv request="CANCEL"/>\n' + respond(200) + respond(487, cseq="CSeq: 1 INVITE") + ACK
ACCEPTED = RINGING + respond(200, "Contact: <sip:[local_ip]:[local_port]>\nContent-Type: application/sdp\n",
                             ANSWER_SDP) + ACK
HUNG_UP = '<recv request="BYE"/>\n' + respond(200, to="")


def redirected(user):
    return RINGING + respond(302, f"Contact: <sip:{user}@example.net>\n") + ACK


@contextlib.contextmanager
def sipp_phone(tmp_path, phone, line, steps):
    """SIPp plays the steps at the line's registered contact."""
    with Sipp(tmp_path, None, steps) as sipp:
        bound = "%s:%04X" % (socket.inet_aton(sipp.address)[::-1].hex().upper(), sipp.port)
        wait_for(lambda: bound in Path("/proc/net/udp").read_text(), "SIPp to listen")
        online(phone, line, Contact=f"<sip:{line}@{sipp.address}:{sipp.port}>")
        yield sipp


@pytest.mark.parametrize("via", CARRIERS)
def test_each_disposition(tmp_path, network, phone, via):
    lines = new_lines(7)
    cases = [(redirected(lines[0]), f"route {lines[0]}"), (RINGING + respond(486) + ACK, "release 17"),
             (RINGING + respond(603) + ACK, "release 17"), (redirected("away"), f"route {ANNOUNCEMENT}"),
             (redirected("voicemail"), f"route {VOICEMAIL}"), (redirected(ELSEWHERE), f"route {ELSEWHERE}"),
             (redirected("9005550100"), "continue")]
    with contextlib.ExitStack() as stack:
        phones = [stack.enter_context(sipp_phone(tmp_path, phone, line, steps))
                  for line, (steps, _) in zip(lines, cases)]
        given = network.instructions(lines[0], "--calls", 7, "--lines", 7, "--rate", 1000, via=via)
        assert given == [expected for _, expected in cases]
        for each in phones:
            each.finish()


def offered_port(invite):
    port = int(re.search(r"c=IN IP4 192.0.2.7\r\n.*m=audio (\d+) ", icw.parts(invite)[0][1], re.S)[1])
    return next(number for number in PORTS if PORTS[number] == port)


@pytest.mark.parametrize("via", CARRIERS[:3])
def test_voip_takes_the_offered_port_until_the_caller_hangs_up(tmp_path, network, phone, via):
    [line] = new_lines()
    with sipp_phone(tmp_path, phone, line, ACCEPTED + HUNG_UP) as sipp:
        given = network.instructions(line, via=via)
        sipp.finish()
        assert given == [f"route {offered_port(sipp.received('INVITE')[0])}"]
    assert network.gateway.metric("spirits_icw_ports_in_use") == 0


def test_voip_from_an_scp_takes_the_port_until_bye(tmp_path, network, phone):
    [line] = new_lines()
    with sipp_phone(tmp_path, phone, line, ACCEPTED) as sipp:
        given = network.instructions(line, via="scp")
        sipp.finish()
        [invite] = sipp.received("INVITE")
    assert given == [f"route {offered_port(invite)}"] and network.gateway.metric("spirits_icw_ports_in_use") == 1
    dialog = {"From": invite["To"] + ";tag=sipp", "To": invite["From"], "Call-ID": invite["Call-ID"]}
    assert phone.request("BYE", headers=dialog).status == 200
    assert network.gateway.metric("spirits_icw_ports_in_use") == 0


@pytest.mark.parametrize("via", CARRIERS)
def test_a_caller_who_hangs_up_causes_cancel(tmp_path, network, phone, via):
    [line] = new_lines()
    with (sipp_phone(tmp_path, phone, line, CANCELLED) as sipp,
          network.call(line, "--abandon-after", "1s", via=via) as switch):
        assert instructions(switch) == ["abandoned"]
        assert ("reset-timer" in switch.story()) == (via != "scp")
        sipp.finish()


@pytest.mark.parametrize("via", CARRIERS)
def test_no_answer_applies_the_default(tmp_path, network, phone, via):
    [line] = new_lines()
    with (network.configured("icw answer-timeout 2", "icw default voicemail",
                             undo=["no icw answer-timeout", "no icw default"]),
          sipp_phone(tmp_path, phone, line, CANCELLED) as sipp):
        assert network.instructions(line, via=via) == [f"route {VOICEMAIL}"]
        sipp.finish()


@pytest.mark.parametrize("via", CARRIERS)
def test_the_invite_shows_the_caller_unless_withheld(network, phone, via):
    [line] = new_lines()
    online(phone, line)
    invites = []
    # WIN gives the name only with the attempt.
    for script in ("TAA TB", "TAA:withheld TB"):
        with network.call(line, "--caller-name", 'Ada "<L>"', via=via, script=script) as switch:
            invites.append(phone.receive("INVITE"))
            phone.answer(invites[-1], 486)
            switch.finish()
    shown, withheld = invites
    assert [kind for kind, _ in icw.parts(shown)] == ["application/sdp", SPIRITS_TYPE]
    event = icw.event_of(shown)
    assert dict(name="TB", CalledPartyNumber=line, CallingPartyNumber=CALLER, Cause="Busy").items() <= event.items()
    name = r"Ada \"<L>\"" if via != "cap" else "Name Unavailable"
    assert shown["From"].startswith(f'"{name}" <sip:{CALLER}@example.net>')
    assert shown["To"] == f"<sip:{line}@example.net>"
    assert withheld["From"].startswith("<sip:anonymous@")
    assert icw.event_of(withheld)["CallingPartyNumber"] == "anonymous"
    assert CALLER.encode() not in withheld.raw and b"Ada" not in withheld.raw


def test_a_client_that_cannot_be_reached_goes_offline(network, phone):
    [line] = new_lines()
    online(phone, line, Contact=f"<sip:gone@{own_address()}:5999>")
    assert network.instructions(line) == ["continue"]
    assert online(phone, line, Contact=None).all("Contact") == []
    assert network.instructions(line, via="scp") == ["continue 63"]


def test_a_challenge_is_answered_on_the_connection_that_registered(network):
    [line] = new_lines()
    with Client(network.gateway, transport="tcp") as phone:
        online(phone, line)
        with network.call(line) as switch:
            challenge = {"WWW-Authenticate": 'Digest realm="phone", nonce="n", qop="auth"'}
            phone.answer(phone.receive("INVITE"), 401, challenge)
            again = phone.receive("INVITE")
            assert again.link is phone.link and 'username="alice"' in again["Authorization"]
            phone.answer(again, 302, {"Contact": f"<tel:{ELSEWHERE}>"})
            assert instructions(switch) == [f"route {ELSEWHERE}"]


def test_several_calls_wait_at_once(network, phone):
    [line] = new_lines()
    online(phone, line)
    with network.call(line, "--calls", 3) as switch:
        invites = [phone.receive("INVITE") for _ in range(3)]
        assert len({offered_port(invite) for invite in invites}) == 3
        assert network.gateway.console.run(f"show icw {line}").count(f"a call from {CALLER} waits") == 3
        for index in (2, 0, 1):
            phone.answer(invites[index], 302, {"Contact": f"<sip:202555010{index}@example.net>"})
        assert instructions(switch) == ["route 2025550100", "route 2025550101", "route 2025550102"]


def test_taa_arms_tb_or_asks_where_configured(network, phone):
    [line] = new_lines()
    online(phone, line)
    for setting, event in (("no icw at-attempt", "TB"), ("icw at-attempt", "TAA")):
        with network.configured(setting, undo=["no icw at-attempt"]), network.call(line, script="TAA TB") as switch:
            invite = phone.receive("INVITE")
            phone.answer(invite, 486)
            assert icw.event_of(invite)["name"] == event and instructions(switch)[-1] == "release 17"


def test_a_static_trigger_invites_its_host(network, phone):
    [line] = new_lines()
    trigger = f"icw trigger OAI {line}"
    with (network.configured(f"{trigger} sip:screen@{phone.sent_by} user alice", undo=["no " + trigger]),
          network.call(line, script="OAI") as switch):
        invite = phone.receive("INVITE")
        assert invite.uri == f"sip:screen@{phone.sent_by}" and icw.event_of(invite)["CallingPartyNumber"] == line
        phone.answer(invite, 302, {"Contact": f"<sip:{ELSEWHERE}@example.net>"})
        assert instructions(switch) == [f"route {ELSEWHERE}"]


def test_a_trigger_at_taa_leaves_tb_to_the_owner(network, phone):
    [line] = new_lines()
    trigger = f"icw trigger TAA {line}"
    online(phone, line)
    with (network.configured(f"{trigger} sip:screen@{own_address()}", undo=["no " + trigger]),
          network.call(line, script="TAA TB") as switch):
        phone.answer(phone.receive("INVITE"), 486)
        assert instructions(switch) == ["continue", "release 17"]


@pytest.mark.parametrize("via", CARRIERS[:3])
def test_the_activation_prefix_is_stripped(network, via):
    before = network.gateway.metric("spirits_icw_primed_total")
    given = network.instructions(new_lines()[0], "--other", "*548005550123", via=via, script="OAI")
    assert given == ["route 8005550123"]
    assert network.gateway.metric("spirits_icw_primed_total") == before + 1


def test_an_access_number_primes_the_line_for_as_long_as_the_call(network):
    [line] = new_lines()
    with (network.configured("icw default reject", undo=["no icw default"]),
          network.call(line, "--other", "8005550100", script="OAI 1h OD") as switch):
        switch.until(instruction="continue")
        assert network.instructions(line, via="scp") == ["release 17"]
        switch.process.terminate()
        wait_for(lambda: "offline" in network.gateway.console.run(f"show icw {line}"), "the line to go offline")


BIND = "6223 480400000001 6c1b a119 020101 020200c8 3010 80070011894c020315 c10101 c20207d0"
REQUEST = "622d 480400000003 6c25 a123 020101 020171 301b 810703170353551033 830703100252551034 8d028291 c103416461"


def test_a_resent_request_gets_the_same_answer_and_strangers_get_none(network, phone):
    """With the manual's datagrams, and not our own encoder's."""
    online(phone, "2025550143", Contact="*", Expires=0)
    online(phone, "2025550143")
    with socket.socket(type=socket.SOCK_DGRAM) as scp, socket.socket(type=socket.SOCK_DGRAM) as stranger:
        for each, address in ((scp, network.scp_address), (stranger, own_address())):
            each.bind((address, 0))
            each.connect((network.gateway.address, icw.SCP_PORT))
            each.settimeout(20)

        def ask(datagram):
            scp.send(bytes.fromhex(datagram))
            return scp.recv(512).hex()

        stranger.send(bytes.fromhex(BIND))
        assert ask(BIND).endswith("c10101")
        assert ask(REQUEST) == ask(REQUEST) == "650c480400000003490400000003"
        phone.answer(phone.receive("INVITE"), 302, {"Contact": "<sip:2025550199@example.net>"})
        answer = scp.recv(512).hex()
        assert answer.endswith("040702100252551099") and ask(REQUEST) == answer
        assert not phone.poll(lambda message: message.method == "INVITE")
        assert network.gateway.metric("spirits_scp_socket_dropped_not_a_peer_total") == 1
        assert network.gateway.metric("spirits_scp_links_bound") == 1
        stranger.setblocking(False)
        with pytest.raises(BlockingIOError):
            stranger.recv(512)


def test_a_silent_link_is_closed_and_its_call_goes_on(network, phone):
    online(phone, "2025550143", Contact="*", Expires=0)
    online(phone, "2025550143")
    with socket.socket(type=socket.SOCK_DGRAM) as scp:
        scp.bind((network.scp_address, 0))
        scp.settimeout(20)
        for datagram in (BIND.replace("07d0", "00c8"), REQUEST):  # an interval of 200 ms
            scp.sendto(bytes.fromhex(datagram), (network.gateway.address, icw.SCP_PORT))
        phone.answer(phone.receive("INVITE"), 180)
        _, _, answer, unbind = (scp.recv(512).hex() for _ in range(4))
    assert answer.endswith("0201723000") and unbind.endswith("c10102") and phone.receive("CANCEL")


def test_the_simulated_scp_checks_the_server_id(network):
    done = tree.spirits("sim", *network.scp.options, "--server-id", 9, "--connect-timeout", "2s", status=1)
    assert "server" in done.stderr


@pytest.mark.parametrize("lines", ["icw sdp-only alice", "icw sdp-only\nicw media-port 7000 127.0.0.1 20000"],
                         ids=["no pool", "pool"])
def test_baresip_registers_rings_and_rejects(tmp_path, lines):
    [line] = new_lines()
    with icw.network(tmp_path, lines) as network:
        account = f'<sip:{line}@example.net>;auth_user=alice;auth_pass=wonder;outbound="sip:{network.gateway.address}"'
        with Baresip(tmp_path, account) as baresip:
            wait_for(lambda: network.gateway.metric("spirits_icw_registrations"), "baresip to register")
            with network.call(line) as switch:
                wait_for(lambda: CALLER in baresip.command("listcalls"), "baresip to ring")
                baresip.command("hangup")
                assert instructions(switch) == ["release 17"]
            assert any(event.get("type") == "CALL_INCOMING" for event in baresip.events)


def test_openssl_decrypts_an_invite_under_the_users_smime_policy(tmp_path):
    [line], keys = new_lines(), pki.Certificate(tmp_path, "alice")
    users = f"user alice\n password wonder\n allow * control\n smime certificate {keys.pem}\n smime encrypt"
    with icw.network(tmp_path, users=users) as network, Client(network.gateway, transport="tcp") as phone:
        online(phone, line)
        with network.call(line):
            invite = phone.receive("INVITE")
    assert invite["Content-Type"].startswith("application/pkcs7-mime")
    opened = pki.openssl("cms", "-decrypt", "-inform", "DER", "-inkey", keys.key, data=invite.body)
    assert opened.startswith(b"Content-Type: multipart/mixed") and CALLER.encode() in opened


def test_a_removed_user_is_not_invited_while_the_reload_goes_on(tmp_path):
    [line], keys = new_lines(), pki.Certificate(tmp_path, "alice")
    users = f"user alice\n password wonder\n allow * control\n smime certificate {keys.pem}\n smime encrypt"
    os.mkfifo(tmp_path / "slow.csv")
    with icw.network(tmp_path, users=users) as network, Client(network.gateway) as phone:
        gateway = network.gateway
        online(phone, line)
        gateway.config.write_text(gateway.config.read_text().split(" user alice")[0] + " directory slow.csv\n")
        gateway.console.socket.sendall(b"reload\r")
        with open(tmp_path / "slow.csv", "w"):
            assert network.instructions(line) == ["continue"] and phone.quiet(), phone.inbox


@pytest.mark.parametrize("line, cause", [
    ("icw default voicemail", "`icw voicemail` is missing"), ("icw require-priming", "nothing could prime"),
    ("icw announcement 123 5001", "a word"), ("icw media-port 7000 gateway 20000", "numeric"),
    ("icw media-port 1 192.0.2.7 2\nicw media-port 2 192.0.2.7 2", "has this RTP address"),
    ("icw trigger REG 1 sip:a@192.0.2.1", "a call event"), ("icw trigger TB 1 http://a", "a URI"),
    ("icw trigger TB 1 sip:a@192.0.2.1 user eve", "the user eve"), ("scp-link listen ::1 5900", "peer` is missing")])
def test_a_bad_line_is_refused_with_its_cause(tmp_path, line, cause):
    assert cause in run_daemon("-c", Gateway(tmp_path, line).config, "--check", status=2).stderr


def test_shutting_down_continues_the_call_and_cancels_the_invite(tmp_path):
    [line] = new_lines()
    with icw.network(tmp_path) as network, Client(network.gateway) as phone:
        online(phone, line)
        with network.call(line) as switch, network.call(line, via="scp") as scp:
            for _ in range(2):
                phone.answer(phone.receive("INVITE"), 180)
            phone.request("OPTIONS")
            network.gateway.stop()
            assert instructions(switch) == instructions(scp) == ["continue"]
            assert phone.receive("CANCEL")["Call-ID"] != phone.receive("CANCEL")["Call-ID"]


def test_a_phone_registers_and_is_asked_over_tls(tmp_path):
    root = pki.Certificate(tmp_path, "root", authority=True)
    address = own_address()
    lines = (f"role scf\nsip listen tls {address} 5061\nsip require-tls\nsip tls ca {root.pem}\n"
             f"icw media-port 7000 192.0.2.7 20000\n{root.issue('gateway', f'IP:{address}').lines('tls')}")
    [line] = new_lines()
    with (Stp(tmp_path) as stp, stp.gateway(tmp_path, lines, users=icw.USERS, address=address) as gateway,
          Client((address, 5061), transport=pki.client_context(root)) as phone):
        network = icw.Network(stp, gateway, address)
        online(phone, line)
        with network.call(line) as switch:
            invite = phone.receive("INVITE")
            assert invite.link is phone.link and invite["Via"].startswith("SIP/2.0/TLS")
            phone.answer(invite, 200, {"Contact": phone.contact}, ANSWER_SDP.replace("[local_ip]", phone.address)
                         .encode(), "application/sdp")
            assert phone.receive("ACK").link is phone.link
            assert instructions(switch) == ["route 7000"]
        bye = phone.receive("BYE")
        assert bye.link is phone.link
        phone.answer(bye)

        # Once its connection has gone, the phone is called at its Contact, and must prove that address.
        with socket.create_server((phone.address, phone.port)) as listener:
            listener.settimeout(20)
            phone.hang_up()
            with network.call(line) as switch:
                context = pki.server_context(root.issue("phone", f"IP:{phone.address}"))
                connection = listener.accept()[0]
                connection.settimeout(20)
                phone.streams[context.wrap_socket(connection, server_side=True)] = b""
                phone.answer(phone.receive("INVITE"), 486)
                assert phone.receive("ACK")["Via"].startswith("SIP/2.0/TLS")
                assert instructions(switch) == ["release 17"]
