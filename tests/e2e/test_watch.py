"""`spirits watch`, against the gateway and against a notifier that the test plays."""
import json
import os
import pty
import subprocess
import termios
from types import SimpleNamespace

import pytest

from harness import tree
from harness.gateway import Gateway
from harness.net import wait_for
from harness.presence import frames
from harness.sip import SPIRITS_TYPE, Client, spirits_body
from harness.watch import Watch

LINE = "2025550143"
USERS = """
user alice
 password wonder
 allow * calls mobility
user bob
 password wonder
 allow 2025550111 calls
"""
LIST = "list sip:team@example.net\n member 2025550111\n member 3035550100"


@pytest.fixture
def gateway(tmp_path):
    with Gateway(tmp_path, LIST, USERS) as running:
        yield running


def subscriptions(gateway):
    return gateway.console.run("show subscriptions").count("alice")


def test_the_servers_uri_chooses_the_transport(gateway):
    with Watch(gateway, "-s", f"sip:{gateway.address}:{gateway.sip_port};transport=tcp;lr", "-e", "TA", "4518"):
        assert ";transport=tcp" in gateway.console.run("show subscriptions")
    wait_for(lambda: not subscriptions(gateway), "the subscription to end")


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_json_agrees_with_decode_and_leaving_unsubscribes(gateway, transport):
    capture = tree.shared("captures/ansi_map_win.pcap")
    decoded = [json.loads(line) for line in tree.spirits("decode", "--json", capture).stdout.splitlines()]
    with Watch(gateway, "--json", "-t", transport, "45*") as watch:
        assert subscriptions(gateway) == 2
        gateway.feed(capture)
        for report, event in zip(watch.reports(3), decoded, strict=True):
            for key in ("time", "protocol", "event", "line", "calling", "called", "trigger", "dp_type"):
                assert report[key] == event[key]
    wait_for(lambda: not subscriptions(gateway), "the subscriptions to end")


def test_rows_for_people_and_a_whole_notify(gateway):
    with Watch(gateway, "--raw", 1, "--count", 2, "-e", "ta,TD", "45-18") as watch:
        gateway.feed(tree.shared("captures/ansi_map_win.pcap"))
        watch.finish()
    lines = watch.output().splitlines()
    assert lines[1].startswith("NOTIFY sip:") and "Event: spirits-INDPs" in lines and "</spirits-event>" in lines
    assert [line.split() for line in lines[-2:]] == ["00:09:17 TA 4518 answered from 208".split(),
                                                     "00:09:22 TD 4518 call ended from 208".split()]


def test_once_ends_with_the_first_event(gateway):
    with Watch(gateway, "--once", "-j", "4518") as watch:
        gateway.feed(tree.shared("captures/ansi_map_win.pcap"))
        watch.finish()
    assert [report["event"] for report in watch.reports(1)] == ["TAA"]


def test_it_comes_back_after_a_restart_and_gives_up_when_its_right_goes(gateway):
    with Watch(gateway, "-e", "calls", LINE, status=1) as watch:
        gateway.stop()
        gateway.start()
        watch.wait_said("subscribed", times=2)
        gateway.console.configure("user alice", "no allow *")
        assert "reason: rejected" in watch.finish()


def test_refusals_say_why_and_only_what_was_asked_for_must_work(gateway):
    with Watch(gateway, "2025550111", user="bob") as watch:
        assert "403 Forbidden: you do not have the mobility right" in watch.errors()
    assert "mobility right" in Watch(gateway, "-e", "all", "2025550111", user="bob", status=1).finish()
    assert "calls right" in Watch(gateway, LINE, user="bob", status=1).finish()
    assert "wrong user name or password" in Watch(gateway, *range(100, 140), password="guess", status=1).finish()
    assert gateway.metric("spirits_auth_refused_credentials_total") <= 2
    assert "no password for alice" in Watch(gateway, LINE, password=None, status=1).finish()
    assert "cannot reach" in Watch(gateway, LINE, port=5099, status=1).finish()
    assert "timed out after 0 of 1" in Watch(gateway, "-n", 1, "--timeout", "1s", LINE, status=1).finish()


def test_the_password_comes_from_a_file_or_a_prompt(gateway, tmp_path):
    (tmp_path / "secret").write_bytes(b"\xef\xbb\xbfwonder\r\nsecond line\r\n")
    Watch(gateway, "--password-file", tmp_path / "secret", "--expires", 0, LINE, password="guess").finish()
    terminal, other_end = pty.openpty()
    process = subprocess.Popen([tree.SPIRITS, "watch", "-s", f"sip:{gateway.address}", "-u", "alice", "--expires", "0",
                                LINE], stdin=other_end, stderr=other_end, start_new_session=True)
    os.close(other_end)
    with open(terminal, "r+b", buffering=0) as screen:
        shown = b""
        while b"Password for alice: " not in shown:
            shown += screen.read(100)
        wait_for(lambda: not termios.tcgetattr(screen)[3] & termios.ECHO, "the echo to be off")
        screen.write(b"wonder\n")
        assert process.wait(20) == 0 and b"wonder" not in screen.read(1000)


def test_presence_dialogs_and_lists(gateway):
    with Watch(gateway, "-j", "--presence", "634501") as presence, \
            Watch(gateway, "-j", "--dialog", "tel:2025550111") as lamp, \
            Watch(gateway, "-j", "--dialog", "--list", "sip:team@example.net", user="bob") as team:
        assert lamp.reports(1)[0]["state"] == "idle"
        assert [(r["event"], r["state"]) for r in team.reports(2)] == [("member", "terminated"), ("dialog", "idle")]
        gateway.feed(frames("inap_cs1plus_call.pcap", 1, 4))
        gateway.feed(tree.shared("captures/ansi_map_ota.pcap"))
        for watch in (lamp, team):
            wait_for(lambda: watch.reports(1)[-1].get("state") == "confirmed", "the call to show")
            assert watch.reports(1)[-1]["direction"] == "initiator"
        wait_for(lambda: presence.reports(1)[-1].get("status") == "open", "the registration to show")
    assert "634501" in presence.reports(1)[-1]["line"]


class Played:
    """The notifier's end of one subscription."""

    def __init__(self, folder, *args, status=0):
        self.server = Client(("127.0.0.1", 0))
        self.watch = Watch(SimpleNamespace(address=self.server.address, folder=folder), *args, port=self.server.port,
                           status=status)
        self.request, self.cseq = self.server.receive("SUBSCRIBE"), 0
        self.server.server = self.request.source

    def accept(self, request, expires=600):
        self.server.answer(request, headers={"Expires": expires, "Contact": self.server.contact}, tag="n")

    def notify(self, state="active;expires=600", body=b""):
        self.cseq += 1
        headers = {"From": self.request["To"] + ";tag=n", "To": self.request["From"], "Event": self.request["Event"],
                   "Call-ID": self.request["Call-ID"], "Subscription-State": state, "Content-Type": SPIRITS_TYPE}
        return self.server.request("NOTIFY", None, headers, body, self.cseq)

    def end(self):
        self.notify("terminated;reason=fired")
        self.server.close()
        return self.watch.finish()


def test_mode_r_is_answered_with_the_disposition(tmp_path):
    played = Played(tmp_path, "-j", "--disposition", "route:202-555-0199", LINE)
    assert b'name="TAA" mode="R"' in played.request.body and b"Persist" in played.request.body
    played.accept(played.request)
    assert not played.notify(body=spirits_body(("TAA", LINE, "N"))).body
    answer = played.notify(body=spirits_body(("TAA", LINE, "R")))
    assert answer["Content-Type"] == SPIRITS_TYPE and b'Disposition action="route" number="2025550199"' in answer.body
    played.end()
    assert [report.get("disposition") for report in played.watch.reports(2)] == [None, "route"]


def test_it_obeys_min_expires_and_refreshes_in_time(tmp_path):
    played = Played(tmp_path, "-e", "TA", "--expires", 5, LINE)
    played.server.answer(played.request, 423, {"Min-Expires": 77})
    second = played.server.receive("SUBSCRIBE")
    assert (second["Expires"], second.body) == ("77", played.request.body)
    played.accept(second, expires=1)
    refresh = played.server.receive("SUBSCRIBE")
    assert "tag=n" in refresh["To"] and not refresh.body
    played.accept(refresh)
    played.end()


def test_what_a_notifier_sends_stays_text(tmp_path):
    played = Played(tmp_path, "-e", "TA", "--raw", 9, LINE, status=1)
    played.accept(played.request)
    assert played.notify(body=spirits_body(("TA", "1&#10;2\u009b2J"))).status == 200
    assert played.notify(body=b"\x1b[2J<").status == 400
    assert "a NOTIFY is refused" in played.end()
    assert "1?2??2J" in played.watch.output() and not set("\x1b\u009b") & set(played.watch.output())


@pytest.mark.parametrize("args, cause", [
    ([], "which line"), (["20x"], "only digits"), (["--once", "202*"], "prefix"), (["-d", "route", LINE], "route:"),
    (["-s", "host:port", LINE], "expected a host"), (["--ca", "absent.pem", LINE], "absent.pem"),
])
def test_bad_usage(args, cause):
    assert cause in tree.spirits("watch", "-u", "alice", *args, status=2).stderr
