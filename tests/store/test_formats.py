"""The state file of each released format opens whole. make_state_file.py says what the files hold."""
import json
import shutil
from pathlib import Path

import pytest

from harness import hlr as mobile, wire
from harness.sip import Client, Subscription
from harness.stp import Stp

MARKED = "+12025550143"
LAST_CSEQ = 10  # no dialog had come further, in either direction


def resume(client, headers):
    """Refreshes a stored dialog from a new address."""
    subscription = Subscription(client, "sip:%s:%d" % client.server, headers["Event"])
    subscription.headers.update(headers)
    subscription.call_id, subscription.cseq = headers["Call-ID"], LAST_CSEQ
    assert subscription.refresh().status == 200, subscription.response
    notify = subscription.notify()
    assert notify.state == "active" and notify.cseq > LAST_CSEQ
    return subscription


@pytest.mark.parametrize("stored", sorted(Path(__file__).parent.glob("format-*.db")), ids=lambda path: path.stem)
def test_it_opens_whole(tmp_path, stored):
    shutil.copyfile(stored, tmp_path / "state.db")
    dialogs = json.loads(stored.with_suffix(".json").read_text())
    with (Stp(tmp_path) as stp, stp.switch() as switch,
          stp.gateway(tmp_path, mobile.LINES + "state-file {folder}/state.db") as gateway, Client(gateway) as alice):
        assert gateway.metric("spirits_subscriptions") == len(dialogs)
        shown = gateway.console.run(f"show mobile {MARKED}")
        assert "attached" in shown and "001-01-1-2" in shown
        subscriptions = {name: resume(alice, headers) for name, headers in dialogs.items()}

        hlr = mobile.Hlr(switch)
        subscriptions["marked by others"].unsubscribe()
        subscriptions["marked"].unsubscribe()
        hlr.answer(hlr.expect("off", MARKED), False)

        switch.send(wire.udt(wire.initial_dp(tid=1, calling="2025550111")))
        assert subscriptions["once"].notify().state == "terminated;reason=fired"
        assert subscriptions["persistent"].notify().events[0]["CallingPartyNumber"] == "2025550111"
