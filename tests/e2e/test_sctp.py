"""M3UA over real SCTP, through osmo-stp. Where the kernel has no SCTP, this file runs itself in a QEMU guest."""
import contextlib
import re
import socket
import struct

import pytest

from harness import guest, tree, wire
from harness.gateway import Gateway
from harness.net import own_address, wait_for
from harness.sip import Client, spirits_body
from harness.stp import Stp, example_cs7

# The switch reaches each STP over IPA, so that the test can play it by hand.
STP = """\
cs7 instance 0
 point-code format %(format)s
 point-code %(stp)s
 asp first 2906 2905 m3ua
  local-ip {address}
  remote-ip %(host)s
 asp second 2907 2905 m3ua
  local-ip {address}
  remote-ip %(other_host)s
 as gw m3ua
  asp first
  asp second
  traffic-mode %(mode)s
  routing-key 7 %(gateway)s
 as switch ipa
  routing-key 0 %(switch)s
  point-code override dpc %(gateway)s
 route-table system
  update route %(gateway)s %(mask)s linkset gw
 listen m3ua 2905
  local-ip {address}
 listen ipa 5000
  local-ip {address}
  accept-asp-connections dynamic-permitted
"""
ITU = {"format": "3 8 3", "mask": "7.255.7", "stp": "0.23.1", "gateway": "0.0.2", "switch": "0.0.1"}
ANSI = {"format": "8 8 8", "mask": "255.255.255", "stp": "9.9.9", "gateway": "201.2.3", "switch": "204.5.6"}

# RFC 4666: classes and types, tags, and values.
ERROR, NOTIFY, ASP_UP, ASP_UP_ACK, REGISTER = (0, 0), (0, 1), (3, 1), (3, 4), (9, 1)
ASP_ACTIVE, ASP_INACTIVE, ASP_ACTIVE_ACK, ASP_INACTIVE_ACK = (4, 1), (4, 2), (4, 3), (4, 4)
ASP_DOWN_ACK, BEAT, BEAT_ACK, REGISTERED = (3, 5), (3, 3), (3, 6), (9, 2)
ROUTING_CONTEXT, TRAFFIC_MODE, ERROR_CODE, STATUS = 0x06, 0x0b, 0x0c, 0x0d
BEAT_DATA, REGISTRATION_RESULT, REGISTRATION_STATUS = 0x09, 0x208, 0x212
M3UA_PPID = 3
OVERRIDE, AS_PENDING, ALTERNATE_ASP_ACTIVE = 1, 0x10004, 0x20002
UNSUPPORTED_CLASS, INVALID_ROUTING_CONTEXT, NO_CONFIGURED_AS = 0x03, 0x19, 0x1a


class Network:
    """STPs that know two gateways by address and port, and those gateways, each with an ASP for every STP."""

    def __init__(self, folder, mode, plan=ITU, stps=1):
        self.folder = folder
        self.plan = {**plan, "mode": mode, "host": own_address(), "other_host": own_address()}
        self.stps = [Stp(folder, STP % self.plan) for _ in range(stps)]

    def gateway(self, number=0):
        cs7 = "cs7 instance 0\n point-code format %(format)s\n point-code %(gateway)s\n" % self.plan
        for index, stp in enumerate(self.stps):
            cs7 += f" asp stp{index} 2905 {2906 + number} m3ua\n  local-ip {{address}}\n  remote-ip {stp.address}\n"
        cs7 += " as gw m3ua\n" + "".join(f"  asp stp{index}\n" for index in range(len(self.stps)))
        cs7 += "  traffic-mode %(mode)s\n  routing-key 7 %(gateway)s\n" % self.plan
        return Gateway(self.folder / str(number), "source sigtran 0\nrole scf", top=cs7,
                       address=self.plan["other_host" if number else "host"])


def wait_links(gateway, count):
    wait_for(lambda: gateway.metric("spirits_link_up") == count, f"{count} active ASPs", timeout=60)


def message(kind, *numbers):
    """Of a class and type, with parameters given as a tag and a number."""
    parameters = (wire.parameter(tag, number.to_bytes(4, "big")) for tag, number in numbers)
    return wire.sigtran(kind[0], b"".join(parameters), kind[1])


def send_m3ua(connection, octets, protocol=M3UA_PPID):
    """On stream 0."""
    information = struct.pack("=8x4s20x", protocol.to_bytes(4, "big"))
    connection.sendmsg([octets], [(socket.IPPROTO_SCTP, 1, information)])


@contextlib.contextmanager
def played_stp(address, gateway):
    """Starts the gateway, and gives it with the STP's end of its association."""
    with socket.socket(proto=socket.IPPROTO_SCTP) as listener:
        listener.bind((address, 2905))
        listener.listen()
        listener.settimeout(60)
        with gateway, listener.accept()[0] as stp:
            stp.settimeout(60)
            yield gateway, stp


class TestWithSctp:
    __test__ = guest.kernel_has_sctp()  # collected only where they can run

    def test_shared_capture_is_replayed_and_notified_through_the_multihomed_example(self, tmp_path):
        hosts = {f"127.0.0.{number}": own_address() for number in range(1, 5)}
        stp_cs7, cs7 = (re.sub(r"127\.0\.0\.\d", lambda host: hosts[host[0]], example_cs7(name))
                        for name in ("osmo-stp-m3ua.conf", "gateway-m3ua.cfg"))
        stp = Stp(tmp_path, stp_cs7, hosts["127.0.0.1"])
        with stp, Gateway(tmp_path, "source sigtran 0", top=cs7) as gateway:
            wait_links(gateway, 1)
            with open("/proc/net/sctp/assocs") as associations:
                assert any(all(host in line for host in hosts.values()) for line in associations)
            with Client(gateway) as alice:
                subscription = alice.subscribe(spirits_body(("OA", "2025550111")))
                tree.spirits("replay", "--m3ua", "--stp", stp.address, "--local", own_address(), "--fast",
                             "--connect-timeout", "25", tree.shared("captures/inap_cs1plus_call.pcap"))
                assert subscription.notify().events[0]["name"] == "OA"

    def test_traffic_resumes_after_the_stp_is_killed_with_ansi_point_codes(self, tmp_path):
        network = Network(tmp_path, "override", ANSI)
        (stp,) = network.stps
        addresses = {"called": wire.address(241, 0xc90203, variant="ansi"),
                     "calling": wire.address(241, 0xcc0506, variant="ansi")}
        with network.gateway() as gateway:
            for tid in 1, 2:
                with stp, stp.switch() as switch:
                    wait_links(gateway, 1)
                    assert switch.call(tid, **addresses).called == addresses["calling"]
                wait_links(gateway, 0)

    @pytest.mark.parametrize("mode, lost", [("override", 0), ("override", 1), ("loadshare", 0), ("broadcast", 1)])
    def test_calls_go_on_when_one_of_two_stps_is_lost(self, tmp_path, mode, lost):
        network = Network(tmp_path, mode, stps=2)
        with network.stps[0] as first, network.stps[1] as second:
            with network.gateway() as gateway, first.switch() as one, second.switch() as other:
                wait_links(gateway, 2)
                for tid, switch in enumerate([one, other, other, one]):
                    switch.call(tid)
                (first, second)[lost].kill()
                wait_links(gateway, 1)
                (other, one)[lost].call(9)

    def test_stp_that_knows_no_registration_and_sends_long_and_broken_data(self, tmp_path):
        network = Network(tmp_path, "loadshare")
        with played_stp(network.stps[0].address, network.gateway()) as (gateway, stp):
            answers = {ASP_UP: message(ASP_UP_ACK), REGISTER: message(ERROR, (ERROR_CODE, UNSUPPORTED_CLASS)),
                       ASP_ACTIVE: message(ASP_ACTIVE_ACK)}
            while answers:
                if answer := answers.pop(tuple(stp.recv(1000)[2:4]), None):
                    send_m3ua(stp, answer)
            wait_links(gateway, 1)
            send_m3ua(stp, wire.sigtran(1, wire.parameter(0x210, b"short")))
            send_m3ua(stp, wire.m3ua(bytes(10000)))
            for size in *range(1900, 1980, 8), 3800:  # the library aborts on some of these
                send_m3ua(stp, wire.m3ua(wire.sccp(wire.LUDT, wire.initial_dp(size, padding=size))))
                while (answer := stp.recv(1000))[2] != 1:
                    pass
                assert wire.ber(0x49, size.to_bytes(4, "big")) in answer
            assert gateway.metric("spirits_link_dropped_malformed_total") == 2

    def test_stp_that_has_no_routing_contexts_activates_us_and_lets_us_stand_by(self, tmp_path):
        address = own_address()
        cs7 = ("cs7 instance 0\n point-code 0.0.2\n asp stp 2905 0 m3ua\n  local-ip {address}\n"
               f"  remote-ip {address}\n  quirk no_notify\n as gw m3ua\n  asp stp\n  traffic-mode override\n")

        def send(kind, *parameters):
            send_m3ua(stp, message(kind, *parameters))

        def refuse_until(wanted, error):
            while (request := stp.recv(1000)) != wanted:
                assert wire.parameter(ROUTING_CONTEXT, bytes(4)) in request
                send(ERROR, (ERROR_CODE, error))

        with played_stp(address, Gateway(tmp_path, "source sigtran 0", top=cs7)) as (gateway, stp):
            stp.recv(1000)
            send(ASP_UP_ACK)
            while tuple(stp.recv(1000)[2:4]) != ASP_ACTIVE:
                pass
            send(ERROR, (ERROR_CODE, NO_CONFIGURED_AS))
            refuse_until(message(ASP_ACTIVE, (TRAFFIC_MODE, OVERRIDE)), NO_CONFIGURED_AS)
            send(ASP_ACTIVE_ACK)
            wait_links(gateway, 1)
            send(NOTIFY, (STATUS, ALTERNATE_ASP_ACTIVE))
            refuse_until(message(ASP_INACTIVE), INVALID_ROUTING_CONTEXT)

    def test_stp_that_leaves_the_protocol_identifier_at_zero(self, tmp_path):
        network = Network(tmp_path, "override")

        def answer(kind, octets):
            while tuple((request := stp.recv(1000))[2:4]) != kind:
                pass
            send_m3ua(stp, octets, protocol=0)
            return request

        with played_stp(network.stps[0].address, network.gateway()) as (gateway, stp):
            answer(ASP_UP, message(ASP_UP_ACK))
            result = message(REGISTERED, (REGISTRATION_STATUS, 0), (ROUTING_CONTEXT, 9))[8:]
            answer(REGISTER, wire.sigtran(9, wire.parameter(REGISTRATION_RESULT, result), 2))
            activation = answer(ASP_ACTIVE, message(ASP_ACTIVE_ACK))
            assert activation == message(ASP_ACTIVE, (TRAFFIC_MODE, OVERRIDE), (ROUTING_CONTEXT, 9))
            wait_links(gateway, 1)
            send_m3ua(stp, message(BEAT, (BEAT_DATA, 77)), protocol=0)
            beat_ack = answer(BEAT_ACK, message(NOTIFY, (STATUS, ALTERNATE_ASP_ACTIVE)))
            assert beat_ack == message(BEAT_ACK, (BEAT_DATA, 77))
            answer(ASP_INACTIVE, message(ASP_INACTIVE_ACK))
            send_m3ua(stp, message(NOTIFY, (STATUS, AS_PENDING)), protocol=0)
            answer(ASP_ACTIVE, message(ASP_ACTIVE_ACK))
            wait_links(gateway, 1)
            send_m3ua(stp, message(ASP_DOWN_ACK), protocol=0)
            gateway.wait_log("the STP took this ASP down")

    def test_standby_gateway_takes_over_again(self, tmp_path):
        network = Network(tmp_path, "override")
        with network.stps[0] as stp, stp.switch() as switch:
            with network.gateway(0) as first:
                wait_links(first, 1)
                with network.gateway(1) as second:
                    first.wait_log("standing by")
                    switch.call(1)
                    assert second.metric("spirits_link_sent_total") == 1
                wait_links(first, 1)
                switch.call(2)


@pytest.mark.once
@pytest.mark.skipif(guest.kernel_has_sctp(), reason="this kernel has SCTP, so the tests ran on it")
def test_in_guest(tmp_path):
    status, log = guest.run(tmp_path, [tree.SOURCE / "tests/run", "--assert=plain", "--tb=short", __file__])
    expected = 10 if (tree.DATA / "captures").exists() else 9
    assert status == 0 and re.search(rf"^{expected} passed, 0 failed", log, re.M), log
