"""More SUBSCRIBEs than the gateway can read, and the bench that measures it."""
import os
import subprocess
import sys
import time

import pytest

from harness import tree
from harness.gateway import Gateway
from harness.net import wait_for
from harness.sip import SPIRITS_TYPE, Client, Message, spirits_body


def flood_until_refused(client):
    """Each request costs the gateway far more than it costs us, and is refused for its last event."""
    body = spirits_body(*[("TA", 2025550100 + line) for line in range(30)], ("TA", "none"))
    request = client.build("SUBSCRIBE", body=body, headers={
        "P-Asserted-Identity": "<sip:alice@example.net>", "Event": "spirits-INDPs", "Content-Type": SPIRITS_TYPE})
    deadline = time.monotonic() + 30
    client.udp.setblocking(False)
    for number in range(5_000_000):
        client.udp.sendto(request.replace(b"z9hG4bK", b"z9hG4bK%d" % number), client.server)
        try:
            if (response := client.udp.recv(4096)).startswith(b"SIP/2.0 503"):
                return Message(response)
        except BlockingIOError:
            assert time.monotonic() < deadline
    raise AssertionError("no 503")


def test_a_flood_is_shed_and_counted_and_the_gateway_recovers(tmp_path):
    with Gateway(tmp_path, "sip trusted-peer 127.0.0.0/8") as gateway:
        with Client(gateway) as flood:
            assert int(flood_until_refused(flood)["Retry-After"]) > 0
        assert gateway.metric("spirits_notifier_dropped_overload_total") > 0
        with Client(gateway) as alice:
            wait_for(lambda: alice.try_subscribe(spirits_body(("TA", "2025550143"))).response.status == 200, "recovery")


@pytest.mark.once
def test_the_bench_runs():
    for program in ("kamailio", "osmo-stp"):
        tree.program(program)
    done = subprocess.run([sys.executable, "-B", "-m", "benchmarks", "--rounds", "1", "--scale", "0.002", "setup"],
                          env={**os.environ, "SPIRITS_BUILD": str(tree.BUILD)}, cwd=tree.SOURCE / "contrib",
                          capture_output=True, text=True, timeout=300)
    assert "trusted / Kamailio" in done.stdout and "Traceback" not in done.stderr, done.stderr
