"""`source interface`, on loopback, with a filter that lets in the test's own addresses alone."""
import signal
import socket
import subprocess

import pytest

from harness import tree, wire
from harness.gateway import Gateway
from harness.net import own_address, wait_for
from harness.sip import Client, disposition_body, spirits_body
from harness.stp import Stp

SCTP_OVER_UDP = 9899


@pytest.fixture(autouse=True)
def may_capture():
    try:
        socket.socket(socket.AF_PACKET, socket.SOCK_RAW).close()
    except PermissionError:
        pytest.skip("a tap needs CAP_NET_RAW")


def send_sctp(address, packets):
    with socket.socket(type=socket.SOCK_DGRAM) as sink, socket.socket(type=socket.SOCK_DGRAM) as sender:
        sink.bind((address, SCTP_OVER_UDP))
        sender.bind((address, 0))
        for packet in packets:
            sender.sendto(packet, (address, SCTP_OVER_UDP))


def attempt(tid):
    return wire.sctp(wire.chunk(wire.m3ua(wire.udt(wire.initial_dp(tid)))))


@pytest.mark.parametrize("interface", ["lo", "any"])
def test_tap_raises_what_passes_its_filter(tmp_path, interface):
    watched = own_address()
    with Gateway(tmp_path, f"source interface {interface} filter udp and host {watched}") as gateway:
        with Client(gateway) as alice:
            subscription = alice.subscribe(spirits_body(("OAI", "2025550111")))
            send_sctp(own_address(), [attempt(1)])
            send_sctp(watched, [attempt(2)])
            assert subscription.notify().events[0]["name"] == "OAI"
        assert gateway.metric("spirits_capture_frames_total") == 1


def test_kernel_drops_are_counted(tmp_path):
    watched = own_address()
    with Gateway(tmp_path, f"source interface lo filter udp and host {watched}") as gateway:
        gateway.process.send_signal(signal.SIGSTOP)
        send_sctp(watched, [bytes(60000)] * 1000)
        gateway.process.send_signal(signal.SIGCONT)
        wait_for(lambda: gateway.metric("spirits_tap_dropped_kernel_total"), "the drops")


def test_event_on_both_tap_and_link_is_raised_once_and_can_hold_the_call(tmp_path):
    with Stp(tmp_path) as stp, stp.switch() as switch:
        tap = f"source interface lo filter tcp port 5000 and host {stp.address}"
        with stp.gateway(tmp_path, "role scf\n" + tap) as gateway:
            with Client(gateway) as alice:
                subscription = alice.subscribe(spirits_body(("OAI", "2025550111", "R"), persist=True))
                for tid in 1, 2, 3:
                    switch.send(wire.udt(wire.initial_dp(tid)))
                    subscription.notify(body=disposition_body("release"))
                    release_call = wire.ber(0x02, b"\x16")
                    assert release_call in switch.assert_ends(tid).data
                # The tap sees each question and answer on both sides of the STP.
                wait_for(lambda: "lo: up, 12 messages" in gateway.console.run("show links"), "the tap's copies")
                assert gateway.metric("spirits_events_total") == 3
                assert gateway.metric("spirits_link_sent_total") == 3


def test_tap_is_down_while_its_interface_is(tmp_path):
    if subprocess.run(["unshare", "--net", "true"]).returncode:
        pytest.skip("no network namespace can be made")

    def set_interface(state):
        subprocess.run(["nsenter", "--net", f"--target={gateway.process.pid}", "ip", "link", "set", "lo", state],
                       check=True)

    gateway = Gateway(tmp_path, "source interface lo")
    with open(gateway.log_file, "w") as log:
        gateway.process = subprocess.Popen(["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "-",
                                            tree.SPIRITS_GW, "-c", gateway.config], stderr=log)
    try:
        gateway.wait_log(r" ready\n")
        set_interface("down")
        gateway.wait_log("tap on lo is down: the interface is not up")
        set_interface("up")
        gateway.wait_log("tap on lo is up again")
    finally:
        gateway.stop()


@pytest.mark.parametrize("line, status, cause", [("source interface no-such-if0", 1, "no-such-if0"),
                                                 ("source interface lo filter sctp and and", 2, "filter")])
def test_tap_that_cannot_open_is_explained(tmp_path, line, status, cause):
    done = subprocess.run([tree.SPIRITS_GW, "-c", Gateway(tmp_path, line).config], capture_output=True, text=True,
                          timeout=60)
    assert done.returncode == status and cause in done.stderr and "gw.cfg:" in done.stderr, done.stderr
