"""The console, and changing the configuration of a running daemon.

A transcript in console/ has commands after `>` and outside actions after `!`, each followed by what the console
then prints. There, `...` is any text, or on a line of its own any lines.
"""
import contextlib
import os
import re
import signal
import socket
import stat
from pathlib import Path

import pytest

from harness import sim, tree, wire
from harness.gateway import ALICE, Console, Gateway
from harness.net import wait_for
from harness.sip import Client, spirits_body
from harness.stp import Stp

TRANSCRIPTS = sorted(Path(__file__).with_name("console").glob("*.vty"))
INAP_CONTINUE = bytes.fromhex("02011f")
BOB = "user bob\n password builder\n allow 202555* calls"
WATCH = spirits_body(("TA", "2025550143"))


def act(gateway, client, verb, *args):
    if verb == "subscribe":
        client.subscribe(spirits_body(args))
    elif verb == "feed":
        gateway.feed(tree.shared("captures/" + args[0]))
    else:
        client.notify(int(args[0]))
    client.quiet()
    return gateway.console.unasked()


def pattern_of(lines):
    return "".join(r"(?:.*\n)*?" if line == "..." else re.escape(line).replace(r"\.\.\.", ".*") + "\n"
                   for line in lines)


@pytest.mark.parametrize("path", TRANSCRIPTS, ids=lambda path: path.stem)
def test_transcript(tmp_path, path):
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        for step in re.split(r"^(?=[>!] )", re.sub(r"^(#.*)?\n", "", path.read_text(), flags=re.M), flags=re.M)[1:]:
            first, *expected = step.splitlines()
            printed = gateway.console.run(first[2:]) if first[0] == ">" else act(gateway, alice, *first[2:].split())
            assert re.fullmatch(pattern_of(expected), printed), f"{first}\n{printed}"


def test_trace_explains_a_message_that_is_not_decoded(tmp_path):
    capture = tree.shared("captures/cap_terminating.pcap").read_bytes()
    with Gateway(tmp_path, "numbering country-code 1") as gateway:
        gateway.console.run("trace line 2025550122")
        gateway.feed(capture + capture[24:])
        assert re.search(r"event TAA on \+12025550122\n(.*\n)+.*ignored:duplicate", gateway.console.unasked())


def test_a_held_call_is_traced_and_timed_and_continued_at_shutdown(tmp_path):
    with Stp(tmp_path) as stp, stp.gateway(tmp_path, "role scf\nsip disposition-timeout 30000") as gateway:
        with stp.switch() as switch, Client(gateway) as alice:
            gateway.console.run("trace line 2025550111")
            switch.call(1)
            assert "answered the switch" in gateway.console.unasked()
            assert gateway.metric("spirits_answer_seconds_count") == 1

            subscription = alice.subscribe(spirits_body(("OAI", "2025550111", "R")))
            switch.send(wire.udt(wire.initial_dp(tid=2)))
            subscription.notify(status=None)
            assert gateway.metric("spirits_held_calls") == 1
            assert re.search(r"inap +ours +00000002", gateway.console.run("show dialogues"))
            gateway.stop()
            while INAP_CONTINUE not in switch.receive():
                pass


def test_the_console_can_ask_for_a_password(tmp_path):
    with Gateway(tmp_path, top="password sesame\nline vty\n login") as gateway:
        with socket.create_connection((gateway.address, gateway.console_port), 20) as console:
            console.sendall(b"show links\rsesame\rshow subscriptions\rexit\r")
            printed = console.makefile("rb").read()
    assert printed.count(b"Password:") == 2 and b"capture" not in printed and b"0 subscriptions" in printed


def script(gateway, text):
    """What the console prints for text that is sent as by `nc -N`."""
    with socket.create_connection((gateway.address, gateway.console_port), 20) as console:
        console.sendall(text)
        console.shutdown(socket.SHUT_WR)
        return console.makefile("rb").read()


def test_an_enable_password_guards_all_that_changes_something(tmp_path):
    attempt = b"write file %s/copy.cfg\rshow running-config\rshow links\r" % bytes(tmp_path)
    with Gateway(tmp_path, top="enable password sesame") as gateway:
        printed = script(gateway, attempt + b"enable\rone\rtwo\rthree\r" + attempt)
        assert printed.count(b"capture.pipe: ") == 2 and b"wonder" not in printed
        assert not (tmp_path / "copy.cfg").exists()
        assert b"wonder" in script(gateway, b"enable\rsesame\r" + attempt)
        assert "enable password sesame\n" in (tmp_path / "copy.cfg").read_text()


@pytest.mark.parametrize("top, warning, greeting", [
    ("line vty\n login", "turns everybody away", b"password is not set"),
    ("password sesame", "only with `login`", b"spirits-gw> "),
    ("password 8 abcdef\nline vty\n login", "give it in clear", b"Password: "),
], ids=["no password", "no login", "hidden"])
def test_a_login_that_cannot_work_draws_a_warning(tmp_path, top, warning, greeting):
    with Gateway(tmp_path, top=top) as gateway:
        assert warning in gateway.log()
        assert greeting in script(gateway, b"") and greeting in script(gateway, b"")


def test_a_script_gets_its_output_and_a_posted_form_gets_nothing_run(tmp_path):
    with Gateway(tmp_path) as gateway:
        assert b"0 subscriptions" in script(gateway, b"show subscriptions\n")
        with contextlib.suppress(OSError):
            script(gateway, b"POST / HTTP/1.1\r\n\r\nenable\r\nwrite file %s/copy.cfg\r\n" % bytes(tmp_path))
        assert gateway.console.run("who").count("vty[") == 1 and not (tmp_path / "copy.cfg").exists()


def test_a_trace_ends_with_its_console_or_the_next_trace(tmp_path):
    with Gateway(tmp_path) as gateway:
        other = Console(gateway.address, gateway.console_port)
        gateway.console.run("trace line 2025550111")
        other.run("trace line 2025550111")
        assert "another console" in gateway.console.unasked()
        other.close()
        gateway.feed(tree.shared("captures/inap_cs1plus_call.pcap"))
        assert gateway.console.unasked() == ""


def test_subscriptions_are_paged_and_can_be_ended(tmp_path):
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        subscriptions = [alice.subscribe(spirits_body(("TA", f"20255501{n:02}"))) for n in range(52)]
        first = re.findall(r"watches (\d+)", gateway.console.run("show subscriptions"))
        assert first == [f"20255501{n:02}" for n in range(50)]
        page = gateway.console.run("show subscriptions page 2")
        assert re.findall(r"watches (\d+)", page) == ["2025550150", "2025550151"]
        assert page.endswith("52 subscriptions, page 2 of 2\n")
        assert gateway.console.run("subscription end " + page.split(":")[0]).startswith("Ended")
        assert subscriptions[50].notify().state.startswith("terminated")
        assert gateway.metric("spirits_subscriptions") == 51


def test_the_console_changes_users_and_rights(tmp_path):
    with Gateway(tmp_path) as gateway, Client(gateway, "bob", "builder") as bob:
        assert bob.try_subscribe(WATCH).response.status == 401
        assert gateway.console.configure(*BOB.split("\n")) == ""
        subscription = bob.subscribe(WATCH)
        gateway.console.configure("user bob", "no allow 202555*")
        assert subscription.notify().state == "terminated;reason=rejected"


def test_the_console_changes_lists(tmp_path):
    with Gateway(tmp_path, "list sip:team@example.net\n member 2025550161") as gateway:
        assert gateway.console.configure("list sip:team@example.net", "member 2025550162", "no member 2025550161") == ""
        assert " list sip:team@example.net\n  member 2025550162\n" in gateway.console.run("show running-config")


def test_pasted_blocks_end_each_other(tmp_path):
    pasted = " list sip:team@example.net\n  member 2025550161\n"
    users = " user bob\n  password builder\n user carol\n  password singer\n"
    with Gateway(tmp_path) as gateway:
        assert gateway.console.configure("user alice", *(pasted + users).splitlines(), "exit", "sip t1 400") == ""
        running = gateway.console.run("show running-config")
    assert pasted in running and users in running and "password wonder" in running


def test_users_and_lists_outlive_other_edits_and_a_refused_line_changes_nothing(tmp_path):
    lines = "icw trigger TB 202* sip:a@127.0.0.1 user bob\nlist sip:team@example.net\n member 2025550161 name A B"
    with Gateway(tmp_path, lines, ALICE + BOB) as gateway, Client(gateway, "bob", "two words") as bob:
        gateway.console.configure("user bob", "password two words", "notify-login gw password x y", "exit",
                                  "list sip:team@example.net", "member 2025550162", "member 2025550162")
        before = gateway.console.run("show running-config")
        assert before.count("member") == 2
        for refused in (["no user bob"], ["user bob", "smime sign"], ["user bob", "smime certificate gone.pem"],
                        ["sip min-expires 3600", "sip max-expires 5", "no sip min-expires"], ['sip realm a"b'],
                        ["list sip:team@example.net", "no member 1"]):
            assert gateway.console.configure(*refused).count("% ") == 1
        assert gateway.console.configure("sip realm example.org", "sip t1 400", "no sip t1",
                                         "sip realm example.net") == ""
        assert gateway.console.run("show running-config") == before
        bob.subscribe(WATCH)


def test_the_gateway_serves_while_a_reload_waits_for_a_file(tmp_path):
    os.mkfifo(tmp_path / "slow.csv")
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        gateway.write_config("directory slow.csv")
        gateway.console.socket.sendall(b"reload\r")
        with open(tmp_path / "slow.csv", "w") as directory:
            alice.subscribe(WATCH)
            assert gateway.get("/healthz")[0] == 200 and "reloaded" not in gateway.log()
            directory.write("001010000000001,2025550143\n")
        assert "reloaded" in gateway.console.read_until(Console.PROMPT)
        assert "1 mobiles listed" in gateway.log()


def test_a_reload_that_waits_withholds_events_and_outlives_its_console_and_signals(tmp_path):
    os.mkfifo(tmp_path / "slow.csv")
    sim.write(tmp_path / "call.pcap", "--protocol", "inap", "incoming")
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        subscriptions = [alice.subscribe(spirits_body(("TAA", "2025550143"), persist=True)),
                         alice.subscribe(event="dialog", uri="sip:2025550143@example.net")]
        gateway.write_config("directory slow.csv", "user alice\n password wonder\n allow 1 calls")
        gateway.console.socket.sendall(b"reload\r")
        with open(tmp_path / "slow.csv", "w") as directory:
            gateway.console.close()
            gateway.feed(tmp_path / "call.pcap")
            for last in (each.notify() for each in subscriptions):
                assert (last.state, last.body) == ("terminated;reason=rejected", b"")
            gateway.process.send_signal(signal.SIGHUP)
            gateway.process.send_signal(signal.SIGTERM)
            assert alice.quiet()
            directory.write("001010000000001,2025550143\n")
        assert gateway.process.wait(30) == 0 and gateway.log().count("reloaded") == 1


def test_a_refused_reload_logs_no_password_and_no_whole_number(tmp_path):
    with Gateway(tmp_path) as gateway:
        for line, logged in (("pasword hunter2", "pasword ..."), ("Password=hunter2", "Password ..."),
                             ("key hunter2", "key ..."), ("notify-login a hunter2", "notify-login ..."),
                             ("allow 2025550143 cals", "allow xxxxxxx143 cals")):
            gateway.write_config(users="user alice\n " + line)
            assert f": {logged}: " in gateway.reload()
        assert "hunter2" not in gateway.log()


def test_sighup_applies_a_good_file_and_leaves_a_bad_one_alone(tmp_path):
    with Gateway(tmp_path) as gateway, Client(gateway) as alice, Client(gateway, "bob", "builder") as bob:
        subscription = alice.subscribe(WATCH)
        before = gateway.console.run("show running-config")
        for lines, top in (("role sfc", ""), ("", "cs7 instance 0\n asp gw 5000 0 pigeon"), ("", "nonsense")):
            gateway.write_config(lines, users=BOB, top=top)
            assert re.search(r"gw.cfg:\d+: .*; the running configuration stays", gateway.reload())
            assert gateway.console.run("show running-config") == before
        assert gateway.metric("spirits_config_reload_ok") == 0
        assert alice.quiet()

        gateway.write_config("role scf", users=BOB, top="log stderr\n logging level gw debug")
        assert "restart is needed for: lines outside the `spirits` block, role" in gateway.reload()
        assert subscription.notify().state == "terminated;reason=rejected"
        bob.subscribe(WATCH)
        assert gateway.metric("spirits_config_reload_ok") == 1


def test_a_reload_says_when_part_of_it_could_not_be_applied(tmp_path):
    (tmp_path / "empty.csv").touch()
    with Gateway(tmp_path) as gateway, socket.create_server((gateway.address, 8081)):
        for line in ("http listen {address} 8081", "directory empty.csv"):
            gateway.write_config(line)
            assert "in part" in gateway.reload() and gateway.metric("spirits_config_reload_ok") == 0
        gateway.write_config()
        assert "in part" not in gateway.reload() and gateway.metric("spirits_config_reload_ok") == 1


def test_a_reload_reopens_log_files_and_keeps_one_that_cannot_be(tmp_path):
    folder = tmp_path / "logs"
    folder.mkdir()
    log = folder / "own.log"
    with Gateway(tmp_path, top=f"log file {log}\n logging filter all 1") as gateway:
        folder.rename(tmp_path / "moved")
        assert "reloaded" in gateway.reload() and "reloaded" in gateway.reload()
        wait_for(lambda: "the old one stays open" in (tmp_path / "moved/own.log").read_text(), "the old log file")
        folder.mkdir()
        gateway.console.run("reload")
        wait_for(lambda: log.exists() and "reloaded" in log.read_text(), "a new log file")


def test_write_gives_a_file_that_loads_to_the_same_state(tmp_path):
    lines = "state-file state.db\nnumbering country-code 44\nnumbering national-prefix none\nsip accept-202"
    top = "cs7 instance 0\n point-code 0.0.2\n asp gw 5000 0 ipa\n  local-ip {address}\n  remote-ip {address}"
    gateway = Gateway(tmp_path / "etc", lines, ALICE + BOB, top)
    gateway.config.chmod(0o640)
    original = gateway.config.read_text()
    with gateway:
        gateway.console.configure("user carol", "password two words", "route-to 303*", "exit", "no user bob")
        gateway.console.run("configure terminal", "log stderr", "logging print level 0",
                            "logging print extended-timestamp 0", "end")
        running = gateway.console.run("show running-config")
        assert "saved" in gateway.console.run("write")
        gateway.console.run(f"write file {tmp_path}/copy.cfg")
        assert "restart" not in gateway.reload()
    with gateway:
        assert gateway.console.run("show running-config") == running
    assert "\nlog stderr\n" in running
    assert "password two words" in running and "bob" not in running
    assert (tmp_path / "etc/gw.cfg.sav").read_text() == original
    assert stat.S_IMODE(gateway.config.stat().st_mode) == 0o640
    assert stat.S_IMODE((tmp_path / "copy.cfg").stat().st_mode) == 0o600
    assert " state-file etc/state.db\n" in (tmp_path / "copy.cfg").read_text()


def test_a_console_that_types_rubbish_or_reads_nothing_holds_nobody_up(tmp_path):
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        with socket.create_connection((gateway.address, gateway.console_port)) as deaf:
            deaf.sendall(b"show counters all\r" * 200 + b"x" * 5000 + b"\r" + b"show subscriptions " * 300 + b"\r")
            alice.subscribe(WATCH)
        wait_for(lambda: gateway.console.run("who").count("vty[") == 1, "the session to close")
