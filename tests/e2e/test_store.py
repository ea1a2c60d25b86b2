"""The state file: what survives kill -9, a full disk, and the files that are refused."""
import random
import re
import resource
import sqlite3
import subprocess
import time

import pytest

from harness import tree
from harness.gateway import Gateway
from harness.net import own_address
from harness.sip import SPIRITS_TYPE, Client, Subscription, spirits_body

STATE = "state-file {folder}/state.db\nsip min-expires 1\nsip location-interval 0\n"
CALLER, MOBILE = "2025550111", "+19786148973"  # in the captures below
IN_FLIGHT = 16


def call():
    return tree.shared("captures/inap_cs1plus_call.pcap")


def registration():
    return tree.shared("captures/map_update_location.pcap")


def crash(gateway):
    gateway.kill()
    gateway.start()


def expires_of(notify):
    return int(re.search(r"expires=(\d+)", notify["Subscription-State"])[1])


class Load:
    """Many SUBSCRIBEs at once, as from a trusted proxy. It checks that no dialog's CSeq goes back."""

    def __init__(self, client):
        self.client, self.waiting, self.acknowledged, self.notified = client, {}, {}, {}

    def send(self, subscription, body=""):
        subscription.cseq += 1
        headers = {**subscription.headers, "Expires": 600, "Content-Type": SPIRITS_TYPE if body else None,
                   "P-Asserted-Identity": "<sip:alice@example.net>"}
        self.client.send(self.client.build("SUBSCRIBE", subscription.uri, headers, body, subscription.cseq))
        self.waiting[subscription.call_id] = subscription

    def send_new(self):
        self.send(Subscription(self.client, "sip:%s:%d" % self.client.server, "spirits-INDPs"),
                  spirits_body(("TA", f"303555{len(self.acknowledged):04}")))

    def take(self, timeout):
        """Handles one message, and returns it."""
        message = self.client.poll(timeout=timeout)
        if message and message.method:
            assert message.cseq > self.notified.get(message["Call-ID"], 0), message
            self.notified[message["Call-ID"]] = message.cseq
            self.client.answer(message)
        elif message:
            assert message.status == 200, message
            subscription = self.acknowledged[message["Call-ID"]] = self.waiting.pop(message["Call-ID"])
            subscription.headers["To"] = message["To"]
        return message

    def refresh_all(self):
        """Each must be accepted within its dialog, and bring a NOTIFY."""
        left, before, unheard = list(self.acknowledged.values()), dict(self.notified), set()
        while left or self.waiting or unheard:
            while left and len(self.waiting) + len(unheard) < IN_FLIGHT:
                unheard.add(left[-1].call_id)
                self.send(left.pop())
            assert self.take(20), f"{len(self.waiting)} refreshes and {len(unheard)} NOTIFYs are missing"
            unheard = {call_id for call_id in unheard if self.notified.get(call_id) == before.get(call_id)}


def test_twenty_kills_under_load_lose_no_acknowledged_subscription(tmp_path):
    chance, proxy = random.Random(6), own_address()
    with Gateway(tmp_path, STATE + f"sip trusted-peer {proxy}") as gateway, Client(gateway, address=proxy) as client:
        load = Load(client)
        for _ in range(20):
            enough = len(load.acknowledged) + chance.randrange(1, 150)
            while len(load.acknowledged) < enough:
                while len(load.waiting) < IN_FLIGHT:
                    load.send_new()
                assert load.take(20)
            time.sleep(chance.random() / 200)
            gateway.kill()
            while load.take(0.01):
                pass
            load.waiting.clear()
            gateway.start()
            assert gateway.metric("spirits_subscriptions") >= len(load.acknowledged)
        load.refresh_all()


def test_a_subscription_is_back_with_its_dialog_time_and_a_higher_cseq(tmp_path):
    with Gateway(tmp_path, STATE) as gateway, Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("OA", CALLER), persist=True), expires=300)
        last = subscription.first
        time.sleep(1.1)
        for _ in range(3):
            crash(gateway)
            gateway.feed(call())
            notify = subscription.notify()
            assert notify.events[0]["name"] == "OA"
            assert (notify["From"], notify["To"], notify.uri) == (last["From"], last["To"], last.uri)
            assert notify.cseq > last.cseq
            assert 200 < expires_of(notify) < 300
            last = notify
        assert subscription.unsubscribe().state.startswith("terminated")
        crash(gateway)
        assert gateway.metric("spirits_subscriptions") == 0


def test_what_expired_or_lost_its_right_meanwhile_is_ended(tmp_path):
    with Gateway(tmp_path, STATE) as gateway, Client(gateway) as alice:
        forbidden = alice.subscribe(spirits_body(("TA", "3035550100")))
        kept = alice.subscribe(spirits_body(("OA", CALLER)))
        brief = alice.subscribe(spirits_body(("TA", CALLER)), expires=2)
        gateway.kill()
        time.sleep(2)
        gateway.write_config(STATE, f"user alice\n password wonder\n allow {CALLER} calls")
        gateway.start()
        assert brief.notify().state == "terminated;reason=timeout"
        assert forbidden.notify().state == "terminated;reason=rejected"
        gateway.feed(call())
        assert kept.notify().state == "terminated;reason=fired"
        gateway.stop()
        assert gateway.start().metric("spirits_subscriptions") == 0


def test_the_manuals_backup_of_a_running_gateway_can_be_restored(tmp_path):
    with Gateway(tmp_path, STATE) as gateway, Client(gateway) as alice:
        alice.subscribe(spirits_body(("TA", CALLER)))
        database = sqlite3.connect(tmp_path / "state.db")
        database.execute("VACUUM INTO ?", [str(tmp_path / "copy.db")])
        database.close()
        alice.subscribe(spirits_body(("TD", CALLER)))
        gateway.kill()
        for path in list(tmp_path.glob("state.db*")):
            path.unlink()
        (tmp_path / "copy.db").rename(tmp_path / "state.db")
        gateway.start()
        assert re.findall(r"\b(?:TA|TD)\b", gateway.console.run("show subscriptions")) == ["TA"]


def test_mobiles_are_remembered(tmp_path):
    with Gateway(tmp_path, STATE) as gateway, Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("REG", MOBILE), ("LUSV", MOBILE)))
        gateway.feed(registration())
        assert subscription.notify().events[0]["name"] == "REG"
        alice.subscribe(spirits_body(("TA", CALLER)))  # its 200 shows that all before it is on disk
        crash(gateway)
        assert "attached" in gateway.console.run(f"show mobile {MOBILE}")
        gateway.feed(registration())
        assert subscription.notify().events[0]["name"] == "LUSV"


def test_on_a_full_disk_only_new_subscriptions_suffer(tmp_path):
    with Gateway(tmp_path, STATE) as gateway, Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("OA", CALLER)))
        unlimited = resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE)
        full = (tmp_path / "state.db-wal").stat().st_size
        resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (full, unlimited[1]))

        refused = alice.try_subscribe(spirits_body(("TA", CALLER))).response
        assert refused.status == 503 and refused["Retry-After"]
        gateway.wait_log("state.db cannot be written")
        gateway.feed(call())
        assert subscription.notify().state == "terminated;reason=fired"

        resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, unlimited)
        gateway.wait_log("state.db can be written again")
        alice.subscribe(spirits_body(("TD", CALLER)))
        crash(gateway)
        assert re.findall(r"\b(?:OA|TA|TD)\b", gateway.console.run("show subscriptions")) == ["TD"]


def refusal(gateway):
    done = subprocess.run([tree.SPIRITS_GW, "-c", gateway.config], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1, done.stderr
    return done.stderr


def test_a_second_daemon_is_refused(tmp_path):
    with Gateway(tmp_path, STATE) as gateway, Client(gateway) as alice:
        second = Gateway(tmp_path / "second", f"state-file {tmp_path}/state.db")
        assert "state.db: it is in use by another spirits-gw" in refusal(second)
        alice.subscribe(spirits_body(("TA", CALLER)))
        assert {path.stat().st_mode & 0o777 for path in tmp_path.glob("state.db*")} == {0o600}


@pytest.mark.parametrize("sql, cause", [("PRAGMA user_version = 2", "format version 2, from a newer release"),
                                        ("UPDATE notifier SET data = 'x'", "damaged")])
def test_a_file_that_is_refused_keeps_its_log_too(tmp_path, sql, cause):
    """The change is in SQLite's log alone, as after a crash."""
    with Gateway(tmp_path, STATE) as gateway:
        pass
    database = sqlite3.connect(tmp_path / "state.db", isolation_level=None)
    database.execute(sql)
    files = {name: (tmp_path / name).read_bytes() for name in ("state.db", "state.db-wal")}
    database.close()
    for name, contents in files.items():
        (tmp_path / name).write_bytes(contents)
    assert re.search(f"state.db: .*{cause}", refusal(gateway))
    assert files == {name: (tmp_path / name).read_bytes() for name in files}
