"""The call-waiting page: its requests, and the page itself in Chromium."""
import http.client
import json
import os
import re
import signal
import subprocess
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from harness import icw, pki, tree
from harness.browser import Browser
from harness.gateway import Gateway, run_daemon
from harness.icw import CALLER, ELSEWHERE, VOICEMAIL, Page, instructions, new_lines, online
from harness.net import wait_for
from harness.sip import Client


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    with icw.network(tmp_path_factory.mktemp("web"), icw.TARGETS + "icw connect-delay 100") as running:
        yield running


@pytest.fixture
def page(network):
    with Page(network.gateway) as opened:
        opened.log_in()
        yield opened


def waiting(page):
    return page.until(lambda state: state["waiting"])["waiting"][0]


def test_each_button(network, page):
    [line] = new_lines()
    assert page.open(line)["online"]
    assert page.post("settings", line=line, default={"action": "reject"}, rules=[]).status == 200
    cases = [("voicemail", f"route {VOICEMAIL}"), ("forward", f"route {ELSEWHERE}"), ("ignore", "release 17"),
             ("answer", f"route {line}")]
    for count, (action, expected) in enumerate(cases, 1):
        with network.call(line, via="scp") as scp:
            call = waiting(page)["id"]
            assert page.post("decide", line=line, id=call, action="forward", target="9005550100").status == 422
            assert page.post("decide", line=line, id=call, action=action, target="(202) 555-0177").status == 200
            assert page.post("decide", line=line, id=call, action="reject").status == 409
            assert instructions(scp) == [expected]
            log = page.until(lambda state: len(state["log"]) == count)["log"]
    assert [entry["outcome"]["action"] for entry in log] == ["answer", "reject", "forward", "voicemail"]
    assert {(entry["number"], entry["name"], entry["by"]) for entry in log} == {(CALLER, "Name Unavailable", "page")}


def test_the_first_answer_wins_and_cancels_the_others(network, page):
    [line] = new_lines()
    page.open(line)
    with Client(network.gateway) as phone:
        online(phone, line)
        with network.call(line) as switch:
            phone.answer(phone.receive("INVITE"), 180)
            page.post("decide", line=line, id=waiting(page)["id"], action="voicemail")
            assert instructions(switch) == [f"route {VOICEMAIL}"] and phone.receive("CANCEL")


def test_a_withheld_caller_appears_nowhere_and_meets_no_rule_for_the_number(network, page):
    [line] = new_lines()
    page.open(line)
    page.post("settings", line=line, default={"action": "continue"}, rules=[{"caller": "303*", "action": "reject"}])
    with network.call(line, "--caller-name", "Ada", "--abandon-after", "1s", via="scp", script="TB:withheld") as scp:
        call = waiting(page)
        assert instructions(scp) == ["abandoned"]
    [entry] = page.until(lambda state: state["log"] and not state["waiting"])["log"]
    assert (entry["withheld"], entry["name"], entry["outcome"]) == (True, "", {"action": "missed"})
    assert not re.search(f"Ada|{CALLER}", json.dumps([call, entry]) + network.gateway.log())


def test_a_closed_page_goes_offline(network, page):
    [line] = new_lines()
    page.open(line)
    page.stream.close()
    wait_for(lambda: "offline" in network.gateway.console.run(f"show icw {line}"), "the line to go offline")


def test_users_see_only_their_own_lines(network):
    [line] = new_lines()
    with Page(network.gateway) as bob:
        assert [bob.get(f"/api/{name}?lines={line}").status for name in ("account", "events")] == [401, 401]
        assert bob.post("login", user="bob", password="wonder").status == 401
        assert bob.log_in("bob", "builder").json["lines"] == ["4045550100"]
        assert bob.get(f"/api/events?lines=4045550100,{line}").status == 403
        for name in ("decide", "settings", "clear-log"):
            assert bob.post(name, line=line, action="reject", default={"action": "reject"}, rules=[]).status == 403
        assert bob.post("logout").status == 200 and bob.get("/api/account").status == 401


def test_a_line_that_json_cannot_repeat_is_refused(page):
    assert page.get("/api/events?lines=tel:2025550143;x=%FF").status == 400


def test_a_page_in_clear_beyond_loopback_draws_a_warning(tmp_path):
    """The address is not this machine's, so the daemon gets no further than its warnings."""
    for lines, warns in (("", True), ("no icw web-page", False)):
        gateway = Gateway(tmp_path, "http listen 192.0.2.1 8080\n" + lines)
        assert ("passwords in clear" in run_daemon("-c", gateway.config, status=1).stderr) == warns


def test_cross_site_requests_are_refused(page):
    [line] = new_lines()
    for headers, status in (({"Origin": "https://other.example"}, 403), ({"Origin": "null"}, 403),
                            ({"Sec-Fetch-Site": "same-site"}, 403), ({"Content-Type": "text/plain"}, 415),
                            ({"Origin": f"http://{page.gateway.address}:8080"}, 200)):
        assert page.post("clear-log", headers, line=line).status == status
    assert page.get(f"/api/events?lines={line}", {"Sec-Fetch-Site": "cross-site"}).status == 403
    policy = page.get("/").getheader("Content-Security-Policy")
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy


@pytest.mark.parametrize("change", [
    {"line": 5}, {"default": None}, {"default": {"action": "voip"}},
    {"default": {"action": "announcement", "target": "x"}}, {"rules": {}}, {"rules": [7]},
    {"rules": [{"caller": "<b>", "action": "reject"}]}, {"rules": [{"caller": "1", "action": "reject"}] * 101},
    {"rules": [{"caller": "1", "action": "forward", "target": "900"}]}])
def test_bad_settings_are_refused_with_the_reason(page, change):
    response = page.post("settings", **{"line": "2025550100", "default": {"action": "reject"}, "rules": [], **change})
    assert response.status in (400, 422) and response.json["error"]


def test_over_tls_a_new_password_ends_the_session(tmp_path):
    root = pki.Certificate(tmp_path, "root", authority=True)
    gateway = Gateway(tmp_path)
    own = root.issue("gateway", f"IP:{gateway.address}")
    gateway.write_config(f"http certificate {own.pem}\nhttp key {own.key}", icw.USERS)
    with gateway, Page(gateway, pki.client_context(root)) as page:
        assert page.log_in().getheader("Set-Cookie").endswith("; HttpOnly; SameSite=Strict; Secure")
        page.open("2025550143")
        gateway.console.configure("user alice", "password other")
        page.stream.read()
        assert "offline" in gateway.console.run("show icw 2025550143") and page.get("/api/account").status == 401
        gateway.console.configure("no icw web-page")
        assert page.get("/").status == 404


def test_a_page_that_opens_while_http_stops_does_not_end_the_daemon(tmp_path):
    with Gateway(tmp_path, users=icw.USERS) as gateway, Page(gateway) as page:
        page.log_in()
        with closing(http.client.HTTPConnection(gateway.address, gateway.http_port, timeout=20)) as kept:
            kept.request("GET", "/healthz")
            kept.getresponse().read()
            gateway.write_config("no http listen", icw.USERS)
            # The request and the signal then reach the daemon in one turn of its loop.
            gateway.process.send_signal(signal.SIGSTOP)
            os.waitid(os.P_PID, gateway.process.pid, os.WSTOPPED)
            kept.request("GET", "/api/events?lines=2025550143", headers={"Cookie": page.cookie})
            gateway.process.send_signal(signal.SIGHUP)
            gateway.process.send_signal(signal.SIGCONT)
            gateway.wait_log("reloaded")
        assert "offline" in gateway.console.run("show icw 2025550143")


def test_the_log_and_settings_outlive_a_restart(tmp_path):
    [line] = new_lines()
    rules = [{"caller": "303*", "action": "reject"}, {"caller": CALLER, "action": "announcement", "target": "away"}]
    with icw.network(tmp_path, icw.TARGETS + "state-file {folder}/state.db\nicw log calls 2") as network:
        with Page(network.gateway) as page:
            page.log_in()
            page.open(line)
            page.post("settings", line=line, default={"action": "forward", "target": ELSEWHERE}, rules=rules)
            assert network.instructions(line, "--calls", 3, "--rate", 1000) == [f"route {icw.ANNOUNCEMENT}"] * 3
            assert network.instructions(line, "--other", "3035550100") == ["release 17"]
            before = page.until(lambda state: state["log"] and state["log"][0]["outcome"]["action"] == "reject")
            network.gateway.stop()
        with Page(network.gateway.start()) as page:
            page.log_in()
            assert page.open(line) == before and len(before["log"]) == 2 and before["rules"] == rules
            network.gateway.console.run(f"icw forget {line}")
            page.until(lambda state: not state["log"] and not state["rules"])


@pytest.mark.once
def test_chromium_logs_in_sees_a_pop_up_and_forwards_the_call(tmp_path):
    """It leaves screenshots in $SPIRITS_SCREENSHOTS, if that names a folder."""
    line, shots = "2025550143", Path(os.environ.get("SPIRITS_SCREENSHOTS", tmp_path))
    users = icw.USERS.replace("allow 202555* control", f"allow {line} control")
    lines = icw.TARGETS + "icw answer-timeout 100"
    with icw.network(tmp_path, lines, users) as network, Browser(tmp_path) as browser:
        browser.resize(860, 745)
        browser.open(f"http://{network.gateway.address}:{network.gateway.http_port}/")
        browser.type("#login [name=user]", "alice")
        browser.type("#login [name=password]", "wonder")
        browser.screenshot(shots / "login.png")
        browser.click("#login button")
        browser.wait_text("#status", "Online")
        browser.evaluate("window.tones = 0; OscillatorNode.prototype.start = () => tones++;"
                         "OscillatorNode.prototype.stop = () => {}")

        browser.type("#add-rule [name=caller]", "Anonymous")
        browser.click("#add-rule button")
        browser.wait_text("#rules", "anonymous")
        assert network.instructions(line, script="TB:withheld") == ["release 17"]

        with network.call(line, "--other", "3035550142") as switch:
            assert browser.wait_text(".call .name") == "Name Unavailable"
            switch.process.terminate()
            wait_for(lambda: browser.text(".call") is None, "the pop-up to go")
        browser.wait_text("#log", "Missed")

        with network.call(line, "--caller-name", "Ada Lovelace") as switch:
            assert CALLER in browser.wait_text(".call", "Ada Lovelace") and browser.evaluate("tones") > 0
            browser.screenshot(shots / "desktop.png")
            browser.resize(360, 740)
            browser.click(".call [data-action=forward]")
            browser.type(".call input", "900 555 0100")
            browser.click(".call form button")
            browser.wait_text(".call .error", "may not be forwarded")
            browser.screenshot(shots / "phone.png")
            assert browser.evaluate("document.documentElement.scrollWidth") == 360
            browser.type(".call input", "(202) 555-0177")
            browser.click(".call form button")
            assert instructions(switch) == [f"route {ELSEWHERE}"]
        browser.wait_text("#log", f"Forwarded to {ELSEWHERE}")
        assert browser.text(".call") is None

        with network.call(line, "--caller-name", "<i>Eve</i>") as switch:
            assert browser.wait_text(".call .name") == "<i>Eve</i>"
            browser.click(".call [data-action=voicemail]")
            assert instructions(switch) == [f"route {VOICEMAIL}"]
        browser.wait_text("#log", "<i>Eve</i>")

        network.gateway.console.configure("user alice", "allow 404* control")
        browser.reload()
        browser.type("#add-line input", "404 555 0100")
        browser.click("#add-line button")
        browser.wait_text("#no-log")
        assert "online" in network.gateway.console.run("show icw 4045550100")

        browser.click("#logout")
        browser.wait_text("#login")
        assert network.gateway.metric("spirits_icw_pages") == 0 and browser.faults == []


@pytest.mark.once
def test_the_demonstration_calls_once_the_page_is_open():
    demo = subprocess.Popen([tree.SOURCE / "contrib/demo-call-waiting"], stdout=subprocess.PIPE, text=True,
                            env={**os.environ, "SPIRITS_BUILD": str(tree.BUILD)})

    def printed(pattern):
        return next(found for text in demo.stdout if (found := re.search(pattern, text)))
    try:
        port, password = printed(r"http://127.0.0.1:(\d+)/ .* password (\w+)").groups()
        with Page(SimpleNamespace(address="127.0.0.1", http_port=int(port))) as page:
            [line] = page.log_in(password=password).json["lines"]
            page.open(line)
            page.post("decide", line=line, id=waiting(page)["id"], action="voicemail")
            assert printed("<- route")
    finally:
        demo.send_signal(signal.SIGTERM)
        demo.communicate(timeout=30)
