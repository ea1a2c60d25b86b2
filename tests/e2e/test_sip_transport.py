"""Where responses and NOTIFYs go: routes, names, connections and address families."""
import ctypes
import select
import socket
import subprocess

import pytest

from harness import tree
from harness.dns import NameServer
from harness.gateway import ALICE, Gateway
from harness.kamailio import Kamailio, proxy_to
from harness.net import free_port, own_address, wait_for
from harness.sip import Client, spirits_body

TA = spirits_body(("TA", "2025550143"))
# A header that comes back in each NOTIFY, and takes it past 1300 bytes.
LARGE = {"Call-ID": "x" * 1300}


@pytest.fixture(scope="module")
def dns(tmp_path_factory):
    with NameServer(tmp_path_factory.mktemp("dns")) as server:
        yield server


@pytest.fixture(scope="module")
def gateway(tmp_path_factory, dns):
    with Gateway(tmp_path_factory.mktemp("transport"), dns.line + "\nsip trusted-peer 127.0.0.0/8") as running:
        yield running


def subscribe_for(gateway, contact, **headers):
    """Subscribes from a client that is then gone, so that only `contact` can get the NOTIFY."""
    with Client(gateway) as client:
        assert client.try_subscribe(TA, headers={"Contact": contact, **headers}).response.status == 200


def test_a_response_goes_to_the_via_port_or_with_rport_to_the_source(gateway):
    with Client(gateway) as sender, Client(gateway, address=sender.address) as named:
        sender.send(sender.build("OPTIONS", headers={"Via": f"SIP/2.0/UDP {named.sent_by};branch={{branch}}"}))
        assert named.receive().status == 200
        via = f"SIP/2.0/UDP nat.example:{named.port};rport;branch={{branch}}"
        response = sender.request("OPTIONS", headers={"Via": via})
        assert f";rport={sender.port}" in response["Via"] and f";received={sender.address}" in response["Via"]


def test_notify_follows_the_route_set_and_the_latest_contact(gateway):
    with Client(gateway) as alice, Client(gateway) as proxy, Client(gateway) as moved:
        routes = [f"<sip:{proxy.sent_by};lr;ftag=1>;x=y", "<sip:second.example;lr>"]
        subscription = alice.try_subscribe(TA, headers={"Record-Route": routes})
        assert subscription.response.all("Record-Route") == routes
        notify = proxy.notify()
        assert (notify["Route"], f"<{notify.uri}>") == (", ".join(routes), alice.contact)
        subscription.refresh(headers={"Contact": moved.contact, "Record-Route": f"<sip:{moved.sent_by};lr>"})
        assert f"<{proxy.notify().uri}>" == moved.contact


def test_the_subscribers_connection_is_reused_and_replaced_when_it_is_lost(gateway):
    with Client(gateway, transport="tcp", listen_tcp=True) as alice:
        subscription = alice.try_subscribe(TA)
        first = subscription.notify(None)
        assert first.link is alice.link
        alice.hang_up()
        alice.answers.clear()
        again = subscription.notify()
        assert again.link is not alice.link and again.raw == first.raw


def test_a_burst_on_a_new_connection_is_whole(gateway):
    with Client(gateway, listen_tcp=True) as far, Client(gateway, transport="tcp") as sender:
        headers = {"P-Asserted-Identity": "<sip:alice@example.net>", "Event": "spirits-INDPs",
                   "Content-Type": "application/spirits-event+xml", "Contact": f"<sip:{far.sent_by};transport=tcp>",
                   "Via": [f"SIP/2.0/TCP {sender.sent_by};branch={{branch}}", "SIP/2.0/UDP far;branch=z9hG4bK1"]}
        sender.send(b"".join(sender.build("SUBSCRIBE", headers=headers, body=TA) for _ in range(1500)))
        assert {sender.receive().status for _ in range(1500)} == {200}
        assert len({far.notify()["Call-ID"] for _ in range(1500)}) == 1500 and len(far.streams) == 1


def test_a_message_may_arrive_a_byte_at_a_time_between_keep_alives(gateway):
    with Client(gateway, transport="tcp") as alice:
        alice.link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        alice.send(b"\r\n\r\n")
        assert alice.link.recv(2) == b"\r\n"
        for byte in alice.build("OPTIONS", body="a body") + b"\r\n" + alice.build("OPTIONS"):
            alice.send(bytes([byte]))
        assert [alice.receive().status for _ in range(2)] == [200, 200]


@pytest.mark.parametrize("listen_tcp", [True, False])
def test_a_large_notify_goes_by_tcp_unless_that_is_refused(gateway, listen_tcp):
    with Client(gateway, listen_tcp=listen_tcp) as alice:
        notify = alice.subscribe(TA, headers=LARGE).first
        assert notify["Via"].startswith("SIP/2.0/TCP" if listen_tcp else "SIP/2.0/UDP")
        assert (notify.link is alice.udp) != listen_tcp and "transport" not in notify["Contact"]


def test_a_large_notify_goes_by_udp_if_tcp_is_never_accepted(gateway):
    with Client(gateway) as alice, socket.create_server((alice.address, alice.port), backlog=0) as full:
        with socket.create_connection(full.getsockname()):
            assert alice.subscribe(TA, headers=LARGE).first.link is alice.udp


def test_udp_alone_with_an_advertised_address(tmp_path):
    with Gateway(tmp_path, "sip listen udp {address} 5060 advertise gw.example.net 15060") as gateway:
        with Client(gateway, listen_tcp=True) as alice:
            subscription = alice.subscribe(TA, headers=LARGE)
        assert subscription.response["Contact"] == subscription.first["Contact"] == "<sip:gw.example.net:15060>"
        assert subscription.first["Via"].startswith("SIP/2.0/UDP gw.example.net:15060;")


def test_a_contact_that_refuses_connections_is_tried_again(gateway):
    address = own_address()
    subscribe_for(gateway, f"<sip:{address}:5070;transport=tcp>")
    with Client(gateway) as other:
        assert other.quiet()
    with Client(gateway, address=address, port=5070, listen_tcp=True) as late:
        assert late.notify().state == "active"


def test_a_contact_that_stays_unreachable_ends_its_subscription(tmp_path):
    with Gateway(tmp_path, "sip t1 10") as gateway:
        subscribe_for(gateway, f"<sip:{own_address()};transport=tcp>")
        gateway.wait_log("its Contact cannot be reached")
        assert gateway.metric("spirits_subscriptions") == 0


def test_names_are_resolved_through_srv_with_failover(gateway, dns):
    with Client(gateway) as plain, Client(gateway) as backup:
        dns.records.update({
            ("plain.example", "A"): [plain.address],
            ("_sip._udp.farm.example", "SRV"): [(20, backup.port, "backup.example"), (10, 5060, "down.example")],
            ("down.example", "A"): [own_address()], ("backup.example", "A"): [backup.address]})
        for _ in range(2):
            subscribe_for(gateway, f"<sip:plain.example:{plain.port}>")
            assert plain.notify().state == "active"
        subscribe_for(gateway, "<sip:farm.example>")
        assert backup.notify().uri == "sip:farm.example"
    assert dns.asked.count(("plain.example", "A")) == 1


def test_a_silent_server_is_passed_over_and_then_left_alone(tmp_path, dns):
    with Gateway(tmp_path, dns.line + "\nsip t1 80") as gateway, Client(gateway) as mute, Client(gateway) as backup:
        dns.records.update({
            ("_sip._udp.pair.example", "SRV"): [(10, mute.port, "mute.example"), (20, backup.port, "spare.example")],
            ("mute.example", "A"): [mute.address], ("spare.example", "A"): [backup.address]})
        subscribe_for(gateway, "<sip:pair.example>")
        first, again = mute.receive("NOTIFY"), backup.notify()
        assert again.cseq == first.cseq and again.branch != first.branch
        subscribe_for(gateway, "<sip:pair.example>")
        later = backup.notify()
        assert not mute.poll(lambda message: message["Call-ID"] == later["Call-ID"], timeout=0.05)


def test_the_hosts_file_counts(gateway):
    with Client(gateway, address="127.0.0.1") as local:
        subscribe_for(gateway, f"<sip:localhost:{local.port}>")
        assert local.notify().state == "active"


def test_a_silent_name_server_delays_nobody_else(gateway):
    with Client(gateway) as slow, Client(gateway) as quick:
        slow.try_subscribe(TA, headers={"Contact": "<sip:silent.example:5060>"})
        failures = gateway.metric("spirits_sip_dns_failures_total")
        quick.subscribe(TA)
        assert gateway.metric("spirits_sip_dns_failures_total") == failures
        assert slow.notify().uri == "sip:silent.example:5060"


def test_ipv6_beside_ipv4(tmp_path):
    try:
        port = free_port("::1")
    except OSError:
        tree.absent("the loopback interface has no IPv6")
    lines = f"sip listen udp {{address}} 5060\nsip listen udp ::1 {port}\nsip listen tcp [::1] {port}"
    with Gateway(tmp_path, lines) as gateway:
        for transport in ("udp", "tcp"):
            with Client(("::1", port), transport=transport) as alice:
                assert f"[::1]:{port}" in alice.subscribe(TA).first["Via"]
        for transport in ("udp", "tcp"):
            with Client(("::1", port), listen_tcp=True) as far:
                subscribe_for(gateway, f"<sip:{far.sent_by};transport={transport}>")
                assert far.notify()["Via"].startswith(f"SIP/2.0/{transport.upper()} [::1]:{port}")


@pytest.fixture
def own_network():
    """Moves this thread, and what it starts, into a network namespace that has nothing but loopback."""
    libc, new_network = ctypes.CDLL(None), 0x40000000
    with open("/proc/thread-self/ns/net") as usual:
        if libc.unshare(new_network) != 0:
            pytest.skip("a network namespace needs root")
        try:
            subprocess.run([tree.program("ip"), "link", "set", "lo", "up"], check=True)
            yield
        finally:
            assert libc.setns(usual.fileno(), new_network) == 0


def test_wildcard_listeners_answer_from_the_address_that_was_called(tmp_path, own_network):
    lines = "".join(f"sip listen {kind} {address} 5060\n" for kind in ("udp", "tcp") for address in ("0.0.0.0", "::"))
    with Gateway(tmp_path, lines):
        for host, written in (("127.5.5.5", "127.5.5.5"), ("::1", "[::1]")):
            with Client((host, 5060), listen_tcp=True) as alice:
                subscription = alice.subscribe(TA)
                assert subscription.response.source[0] == subscription.first.source[0] == host
                assert subscription.response["Contact"] == subscription.first["Contact"] == f"<sip:{written}:5060>"
                large = alice.subscribe(TA, headers=LARGE).first
                assert large.link is not alice.udp and "0.0.0.0" not in large["Via"]
        for host, written in (("127.0.0.1", "127.0.0.1"), ("::1", "[::1]")):
            with Client((host, 5060), transport="tcp") as alice:
                assert alice.subscribe(TA).first["Contact"] == f"<sip:{written}:5060;transport=tcp>"


def test_an_outbound_proxy_carries_every_notify(tmp_path):
    gateway = Gateway(tmp_path)
    with Kamailio(tmp_path, proxy_to(gateway)) as proxy:
        gateway.write_config(f"sip outbound-proxy sip:{proxy.address};transport=tcp", ALICE)
        with gateway, Client(gateway) as alice:
            near, far = alice.subscribe(TA).first.all("Via")
    assert proxy.address in near and far.startswith(f"SIP/2.0/TCP {gateway.address}")


def is_closed(connection):
    connection.settimeout(20)
    try:
        return connection.recv(1) == b""
    except ConnectionError:
        return True


def test_connections_are_limited(tmp_path):
    with Gateway(tmp_path, "sip limit connections 2\nsip t1 10") as gateway:
        with Client(gateway, transport="tcp") as first, Client(gateway, transport="tcp") as second:
            assert first.request("OPTIONS").status == second.request("OPTIONS").status == 200
            with Client(gateway, transport="tcp") as third:
                third.send(third.build("OPTIONS"))
                assert is_closed(third.link)
            mute = [socket.create_connection(first.server) for _ in range(200)]

            def evicted():
                """Mute connections go only while room is short, so whatever room they leave is taken again."""
                mute.append(socket.create_connection(first.server))
                return first.request("OPTIONS") and len(select.select(mute[:200], [], [], 0)[0]) > 150
            wait_for(evicted, "eviction")

        def served():
            with Client(gateway, transport="tcp") as again:
                again.send(again.build("OPTIONS"))
                return again.poll()
        wait_for(served, "a free connection")
        for connection in mute:
            connection.close()


def test_without_a_store_shutdown_asks_subscribers_to_come_back(tmp_path):
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        alice.subscribe(TA)
        gateway.stop()
        assert alice.notify().state == "terminated;reason=deactivated"
