"""SIP over TLS, against OpenSSL's own client and server."""
import os
import socket
import ssl
import subprocess
from contextlib import nullcontext, suppress

import pytest

from harness import pki, tree
from harness.gateway import ALICE, Gateway, run_daemon
from harness.net import own_address, wait_for
from harness.sip import Client, spirits_body
from harness.watch import Watch

TA = spirits_body(("TA", "4518"))
TLS_PORT = 5061
USERS = ALICE + "user bob\n identity app.example.org\n allow 4518 calls\n"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return pki.Certificate(tmp_path_factory.mktemp("pki"), "root", authority=True)


@pytest.fixture(scope="module")
def issuer(root):
    return root.issue("issuer", authority=True)


def tls_gateway(folder, issuer, lines=""):
    address = own_address()
    own = issuer.issue(f"gateway-{address}", f"IP:{address}")
    lines = (f"sip listen udp {address} 5060\nsip listen tls {address} {TLS_PORT}\n"
             f"{own.lines('tls')}sip tls ca {issuer.issuer.pem}\n{lines}")
    gateway = Gateway(folder, lines, USERS, address=address)
    gateway.certificate = own
    return gateway


@pytest.fixture(scope="module")
def gateway(tmp_path_factory, issuer):
    with tls_gateway(tmp_path_factory.mktemp("tls"), issuer) as running:
        yield running


def client(gateway, root, own=None, version=None, **options):
    return Client((gateway.address, TLS_PORT), transport=pki.client_context(root, own, version), **options)


def s_client(gateway, *options):
    command = [tree.program("openssl"), "s_client", "-connect", f"{gateway.address}:{TLS_PORT}", *map(str, options)]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=30)


def test_s_client_verifies_the_chain_in_tls_1_2_and_1_3_only(gateway, root):
    for version in ("2", "3"):
        done = s_client(gateway, f"-tls1_{version}", "-CAfile", root.pem, "-verify_ip", gateway.address,
                        "-verify_return_error")
        assert done.returncode == 0 and f"New, TLSv1.{version}" in done.stdout, done.stderr
    assert "alert protocol version" in s_client(gateway, "-tls1_1", "-cipher", "ALL:@SECLEVEL=0").stderr


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3], ids=["1.2", "1.3"])
def test_notifies_come_back_on_the_subscribers_connection(gateway, root, version):
    with client(gateway, root, version=version) as alice:
        subscription = alice.subscribe(TA)
        gateway.feed(tree.shared("captures/ansi_map_win.pcap"))
        notify = subscription.notify()
        assert notify.link is alice.link and notify.events[0]["name"] == "TA"
        assert notify["Via"].startswith("SIP/2.0/TLS") and "transport=tls" in notify["Contact"]


@pytest.mark.parametrize("name, alt", [("someone", "URI:sip:bob@example.net"), ("app", "DNS:app.example.org"),
                                       ("bob", None)])
def test_a_client_certificate_names_the_user(gateway, root, issuer, name, alt):
    with client(gateway, root, issuer.issue(name, alt), password=None) as bob:
        assert bob.subscribe(TA).unsubscribe()
        assert bob.try_subscribe(spirits_body(("TA", "4519"))).response.status == 403


def test_other_certificates_leave_it_to_the_digest(gateway, root, issuer, tmp_path):
    forged = pki.Certificate(tmp_path, "alice", alt="URI:sip:alice@example.net")
    for own in (forged, issuer.issue("proxy", "URI:sip:alice@example.org")):
        with client(gateway, root, own, password=None) as stranger:
            assert stranger.try_subscribe(TA).response.status == 401
            stranger.password = "wonder"
            assert stranger.subscribe(TA).unsubscribe()


def test_a_bad_handshake_harms_no_other_connection(gateway, root):
    with client(gateway, root) as alice, Client(gateway) as bystander:
        alice.subscribe(TA)
        with socket.create_connection((gateway.address, TLS_PORT), 20) as confused, suppress(ConnectionError):
            confused.sendall(bystander.build("OPTIONS"))
            while confused.recv(100):
                pass
        os.write(alice.link.fileno(), b"\x17\x03")  # the start of a record, for which the gateway must simply wait
        assert bystander.quiet()
        assert not alice.poll() and alice.link in alice.streams


@pytest.mark.parametrize("fault", [None, "another address", "another authority"])
def test_a_subscriber_that_we_call_must_prove_its_address(gateway, issuer, tmp_path, fault):
    address = own_address()
    signer = pki.Certificate(tmp_path, "other", authority=True) if fault == "another authority" else issuer
    own = signer.issue(f"app-{address}", "IP:" + ("127.0.0.9" if fault == "another address" else address))
    with socket.create_server((address, TLS_PORT)) as listener, Client(gateway) as alice:
        listener.settimeout(20)
        subscription = alice.try_subscribe(TA, headers={"Contact": f"<sips:alice@{address}>"})
        connection = listener.accept()[0]
        connection.settimeout(20)
        if fault:
            with pytest.raises((ssl.SSLError, ConnectionError)):
                pki.server_context(own).wrap_socket(connection, server_side=True)
            listener.accept()[0].close()  # it tries again, and never in clear
            assert alice.quiet()
            return
        context = pki.server_context(own)
        context.verify_mode = ssl.CERT_REQUIRED
        context.load_verify_locations(issuer.issuer.pem)
        alice.streams[context.wrap_socket(connection, server_side=True)] = b""
        assert subscription.notify().state == "active"


@pytest.mark.parametrize("host, alt, good", [
    ("localhost", "DNS:localhost", True), ("localhost.", "DNS:localhost", True),
    ("localhost", "URI:sip:localhost", True), ("localhost", "DNS:example.org,IP:127.0.0.1", False)])
def test_a_subscriber_that_we_call_by_name_must_prove_that_name(gateway, issuer, host, alt, good):
    context, asked = pki.server_context(issuer.issue("named", alt)), []
    context.sni_callback = lambda _, name, __: asked.append(name)
    with socket.create_server(("127.0.0.1", 0)) as listener, Client(gateway) as alice:
        listener.settimeout(20)
        alice.try_subscribe(TA, expires=0, headers={"Contact": f"<sips:{host}:{listener.getsockname()[1]}>"})
        with nullcontext() if good else pytest.raises((ssl.SSLError, ConnectionError)):
            with context.wrap_socket(listener.accept()[0], server_side=True) as connection:
                assert connection.recv(7) == b"NOTIFY "
    assert asked == ["localhost"]


def test_a_revoked_certificate_names_nobody(tmp_path):
    root = pki.Certificate(tmp_path, "root", authority=True)
    issuer = root.issue("issuer", authority=True)
    kept, revoked = (issuer.issue(name, "URI:sip:bob@example.net") for name in ("kept", "revoked"))
    (tmp_path / "index").touch()
    (tmp_path / "ca.cnf").write_text(f"[ca]\ndefault_ca=own\n[own]\ndatabase={tmp_path}/index\ndefault_md=sha256\n")
    authority = ["ca", "-config", tmp_path / "ca.cnf", "-cert", issuer.pem, "-keyfile", issuer.key]
    pki.openssl(*authority, "-revoke", revoked.pem)
    (tmp_path / "ca.pem").write_bytes(root.pem.read_bytes() + pki.openssl(*authority, "-gencrl", "-crldays", 1))
    with tls_gateway(tmp_path, issuer, "sip tls ca ca.pem") as gateway:
        for own, status in ((kept, 200), (revoked, 401)):
            with client(gateway, root, own, password=None) as bob:
                assert bob.try_subscribe(TA).response.status == status


def test_require_tls_refuses_clear_text_both_ways(tmp_path, root, issuer):
    with tls_gateway(tmp_path, issuer, "sip require-tls") as gateway:
        with Client(gateway) as alice:
            response = alice.try_subscribe(TA).response
            assert response.status == 403 and "TLS" in response["Warning"] and not response["WWW-Authenticate"]
        with client(gateway, root) as alice:
            alice.subscribe(TA, headers={"Contact": f"<sip:alice@{alice.sent_by}>"})
            alice.hang_up()
            gateway.feed(tree.shared("captures/ansi_map_win.pcap"))
            wait_for(lambda: gateway.metric("spirits_sip_unreachable_total"), "the NOTIFY to be given up")
            assert not alice.poll()


def test_a_reload_brings_in_a_new_certificate_and_keeps_connections(tmp_path, root, issuer):
    with tls_gateway(tmp_path, issuer) as gateway, client(gateway, root) as before:
        subscription = before.subscribe(TA)
        gateway.certificate.key.write_text("damaged")
        assert "holds no PEM private key" in gateway.reload()
        with client(gateway, root) as meanwhile:
            assert meanwhile.link.getpeercert() == before.link.getpeercert()
        issuer.issue(f"gateway-{gateway.address}", f"IP:{gateway.address}", key=pki.RSA)
        assert "reloaded" in gateway.reload()
        with client(gateway, root) as after:
            assert after.link.getpeercert()["serialNumber"] != before.link.getpeercert()["serialNumber"]
        assert subscription.refresh().status == 200


def test_watch_verifies_the_gateway_and_logs_in_with_a_certificate(gateway, root, issuer, tmp_path):
    own = issuer.issue("watcher", "URI:sip:bob@example.net")
    with Watch(gateway, "--ca", root.pem, "--cert", own.pem, "--key", own.key, "-j", "-e", "TD", "4518", password=None,
               port=TLS_PORT) as watch:
        gateway.feed(tree.shared("captures/ansi_map_win.pcap"))
        assert watch.reports(1)[0]["event"] == "TD"
    other = pki.Certificate(tmp_path, "other", authority=True)
    assert "not accepted" in Watch(gateway, "--ca", other.pem, "4518", port=TLS_PORT, status=1).finish()


@pytest.mark.parametrize("lines, cause", [
    ("sip listen tls 127.0.0.1 5061", "needs `sip tls certificate`"),
    ("sip require-tls", "no `sip listen tls`"),
    ("sip tls certificate absent.pem", "absent.pem: No such file"),
    ("sip tls certificate ROOT.pem", "holds no PEM private key"),
    ("sip tls certificate ROOT.pem\nsip tls key ISSUER.key", "does not belong"),
    ("sip tls ca ROOT.key", "holds no PEM certificate"),
])
def test_check_names_what_is_wrong_with_the_files(tmp_path, root, issuer, lines, cause):
    lines = lines.replace("ROOT", str(root.folder / "root")).replace("ISSUER", str(issuer.folder / "issuer"))
    assert cause in run_daemon("--check", "-c", Gateway(tmp_path, lines).config, status=2).stderr


@pytest.mark.once
def test_a_burst_reaches_watch_whole(gateway, root, tmp_path):
    tree.spirits("sim", "-w", tmp_path / "burst.pcap", "-p", "inap", "--script", "TAA", "-n", 10000, "-r", 10000)
    with Watch(gateway, "--ca", root.pem, "-j", "-e", "TAA", "202*", port=TLS_PORT) as watch:
        gateway.feed(tmp_path / "burst.pcap")
        times = [report["time"] for report in watch.reports(10000)]
    assert len(times) == 10000 and times == sorted(times)
