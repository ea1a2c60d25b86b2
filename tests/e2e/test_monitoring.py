"""/healthz, /metrics, the alert rules and the dashboard."""
import contextlib
import fcntl
import http.client
import json
import os
import re
import resource
import signal
import socket
import ssl
import subprocess

import pytest

from harness import tree
from harness.gateway import Gateway, run_daemon
from harness.net import own_address, wait_for
from harness.sip import Client, spirits_body
from harness.stp import GATEWAY_CS7

MONITORING = tree.SOURCE / "contrib/monitoring"
CONNECTIONS = 4096


def promtool(*args, **options):
    done = subprocess.run([tree.program("promtool"), *args], capture_output=True, text=True, timeout=60, **options)
    assert done.returncode == 0, done.stdout + done.stderr


def test_metrics_follow_the_traffic_and_name_no_number(tmp_path):
    (tmp_path / "2025550199.pcap").touch()
    lines = "source capture capture.pipe\nsource capture 2025550199.pcap"
    with Gateway(tmp_path, lines) as gateway, Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("OA", "2025550111")))
        assert gateway.metric("spirits_subscriptions") == 1
        gateway.feed(tree.shared("captures/inap_cs1plus_call.pcap"))
        subscription.notify()
        wait_for(lambda: gateway.metric("spirits_delivery_seconds_count") == 1, "the delivery to be timed")
        metrics, text = gateway.metrics(), gateway.get("/metrics")[1]
    assert metrics["spirits_subscriptions"] == 0
    assert [metrics[f'spirits_events_total{{event="{name}"}}'] for name in ("OAI", "OA", "OD", "TA")] == [1, 1, 1, 0]
    assert metrics["spirits_capture_frames_total"] == 6
    assert metrics['spirits_dropped_total{stage="tcap",reason="undecodable"}'] == 0
    assert 0 < metrics["spirits_delivery_seconds_sum"] < 20
    assert all(name.startswith("spirits_") and "555" not in name for name in metrics)
    promtool("check", "metrics", input=text)


@pytest.mark.once
def test_a_link_that_is_down_shows_and_the_rules_and_dashboard_use_real_metrics(tmp_path):
    lines = "source sigtran 0\nsource capture capture.pipe\nstate-file state.db"
    with Gateway(tmp_path, lines, top=GATEWAY_CS7 % "{address}") as gateway:
        assert gateway.get("/healthz") == (503, "source sigtran 0 is down\n")
        assert gateway.metric("spirits_link_up") == 0
        promtool("check", "metrics", input=gateway.get("/metrics")[1])
        served = {name.split("{")[0] for name in gateway.metrics()}
    for path in (MONITORING / "alerts.yml", MONITORING / "dashboard.json", tree.SOURCE / "docs/operating.md"):
        used = set(re.findall(r"spirits_[a-z_]+[a-z]\b", path.read_text()))
        assert used and {name for name in used if name not in served and name + "_count" not in served} == set()


@pytest.mark.once
def test_promtool_accepts_the_rules_and_the_dashboards_queries(tmp_path):
    panels = json.loads((MONITORING / "dashboard.json").read_text())["panels"]
    rules = [{"alert": f"Query{index}", "expr": target["expr"].replace("$__rate_interval", "5m")}
             for index, target in enumerate(target for panel in panels for target in panel["targets"])]
    (tmp_path / "queries.yml").write_text(json.dumps({"groups": [{"name": "dashboard", "rules": rules}]}))
    promtool("check", "rules", MONITORING / "alerts.yml", tmp_path / "queries.yml")
    promtool("test", "rules", tree.SOURCE / "tests/e2e/alerts_test.yml")


def test_other_requests_are_refused_and_a_silent_client_holds_nobody_up(tmp_path):
    with Gateway(tmp_path) as gateway, socket.create_connection((gateway.address, gateway.http_port)) as silent:
        silent.sendall(b"GET /metr")
        client = http.client.HTTPConnection(gateway.address, gateway.http_port, timeout=20)
        for method, path, body, status in (("GET", "/nothing", None, 404), ("POST", "/metrics", "x", 405),
                                           ("POST", "/metrics", "x" * 100000, 413), ("HEAD", "/healthz", None, 200),
                                           ("GET", "/healthz?verbose", None, 200)):
            client.request(method, path, body)
            response = client.getresponse()
            response.read()
            assert response.status == status
        client.close()


def connect(gateway, source):
    return socket.create_connection((gateway.address, gateway.http_port), 20, (source, 0))


def test_one_address_cannot_take_every_connection(tmp_path):
    source = own_address()
    with Gateway(tmp_path, "http limit address-connections 2") as gateway:
        with connect(gateway, source), connect(gateway, source), connect(gateway, source) as third:
            assert third.recv(1) == b""
            assert gateway.get("/healthz")[0] == 200


@pytest.mark.once
def test_the_port_is_served_again_after_every_connection_has_gone_at_once(tmp_path):
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if most < 2 * CONNECTIONS:
        pytest.skip("too few descriptors are allowed")
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    with Gateway(tmp_path) as gateway:
        with contextlib.ExitStack() as stack:
            stack.callback(gateway.process.send_signal, signal.SIGCONT)
            source = own_address()
            for count in range(1, CONNECTIONS + 1):
                last = stack.enter_context(connect(gateway, source))
                if count % 64 == 0:  # so as not to overrun a short listening queue
                    last.sendall(b"HEAD /healthz HTTP/1.1\r\nHost: gw\r\n\r\n")
                    assert last.recv(1000).startswith(b"HTTP/1.1 200")
            gateway.process.send_signal(signal.SIGSTOP)
        assert gateway.get("/healthz")[0] == 200


def test_the_port_opens_only_when_asked_for_and_follows_the_configuration(tmp_path):
    gateway = Gateway(tmp_path)
    with socket.create_server((gateway.address, 8080)):
        assert re.search(r"gw.cfg:\d+: http listen .* in use", run_daemon("-c", gateway.config, status=1).stderr)
    gateway.write_config("no http listen")
    with gateway, socket.create_server((gateway.address, 8081)):
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection((gateway.address, 8080))
        gateway.console.configure(f"http listen {gateway.address} 8080", f"http listen {gateway.address} 8081")
        assert "HTTP stays as it was" in gateway.log()
        assert gateway.get("/healthz") == (200, "ok\n")


def test_sighup_brings_in_a_new_certificate(tmp_path):
    def renew():
        subprocess.run([tree.program("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                        "-nodes", "-subj", "/CN=gw", "-addext", f"subjectAltName=IP:{gateway.address}",
                        "-keyout", "key.pem", "-out", "cert.pem"], cwd=tmp_path, check=True, capture_output=True)
        return ssl.create_default_context(cafile=tmp_path / "cert.pem")

    def healthy(trust):
        Client((gateway.address, 5061), transport=trust).close()
        client = http.client.HTTPSConnection(gateway.address, gateway.http_port, timeout=20, context=trust)
        client.request("GET", "/healthz")
        return client.getresponse().status == 200

    gateway = Gateway(tmp_path, "http certificate cert.pem\nhttp key key.pem\nsip listen tls {address} 5061\n"
                                "sip tls certificate cert.pem\nsip tls key key.pem")
    first = renew()
    with gateway:
        assert healthy(first)
        second = renew()
        assert "reloaded" in gateway.reload()
        assert healthy(second)
        (tmp_path / "key.pem").write_text("damaged")
        assert "key.pem" in gateway.reload()
        assert healthy(second)


@pytest.mark.parametrize("top", ["", "log stderr", "log stderr blocking-io"])
def test_a_log_that_nobody_reads_holds_nothing_up(tmp_path, top):
    gateway = Gateway(tmp_path, top=top)
    unread, log = os.pipe()
    fcntl.fcntl(log, fcntl.F_SETPIPE_SZ, 4096)
    gateway.process = subprocess.Popen([tree.SPIRITS_GW, "-c", gateway.config], stderr=log)
    try:
        gateway.open_pipe().close()
        with Client(gateway) as alice:
            for _ in range(60):
                alice.subscribe(spirits_body(("TA", "2025550143")))
        assert gateway.metric("spirits_log_dropped_blocked_total") > 0
        assert os.get_blocking(log), "whoever shares standard error would find it non-blocking"
    finally:
        gateway.kill()
        os.close(unread)
        os.close(log)


def test_a_log_file_that_takes_nothing_loses_lines_and_counts_them(tmp_path):
    os.mkfifo(tmp_path / "own.log")
    with open(os.open(tmp_path / "own.log", os.O_RDONLY | os.O_NONBLOCK)) as unread:
        fcntl.fcntl(unread, fcntl.F_SETPIPE_SZ, 4096)
        with Gateway(tmp_path, top="log file {folder}/own.log") as gateway:
            wait_for(lambda: gateway.console.run(*["reload"] * 10) and
                     gateway.metric("spirits_log_dropped_blocked_total"), "a line to be dropped")


def test_a_log_file_has_the_last_line_before_the_exit(tmp_path):
    with Gateway(tmp_path, top="log file {folder}/own.log\n logging filter all 1"):
        pass
    assert re.search(r"^\d+ DGW NOTICE stopping$", (tmp_path / "own.log").read_text(), re.M)


def test_a_log_file_with_a_format_of_its_own_gets_nothing_added(tmp_path):
    block = ("log file {folder}/%s\n logging filter all 1\n"
             " logging color 0\n logging print file 0\n logging timestamp %d\n")
    with Gateway(tmp_path, top=block % ("bare.log", 0) + block % ("timed.log", 1)):
        pass
    assert re.search(r"^<\w{4}> stopping$", (tmp_path / "bare.log").read_text(), re.M)
    assert re.search(r"^\w{3} \w{3} [\d :]+ <\w{4}> stopping$", (tmp_path / "timed.log").read_text(), re.M)


def test_systemd_is_told_of_the_start_a_reload_and_the_stop_and_gets_signs_of_life(tmp_path):
    gateway = Gateway(tmp_path)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.settimeout(20)
        systemd.bind("\0" + gateway.address)
        environment = {**os.environ, "NOTIFY_SOCKET": "@" + gateway.address}
        gateway.start(env=environment)
        gateway.reload()
        gateway.stop()
        assert [systemd.recv(100).split()[0] for _ in range(4)] == [b"READY=1", b"RELOADING=1", b"READY=1",
                                                                    b"STOPPING=1"]
        gateway.start(env={**environment, "WATCHDOG_USEC": "100000"})
        told = [systemd.recv(100) for _ in range(3)]
    gateway.stop()
    assert told == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
