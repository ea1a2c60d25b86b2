"""The configuration file: how it is read, how its errors are reported, and that the manual's examples load."""
import re
import socket
import subprocess

import pytest

from harness import tree
from harness.gateway import Gateway, run_daemon
from harness.net import own_address
from harness.stp import GATEWAY_CS7

GOOD = """\
! A comment
line vty
 bind {address} 4290
cs7 instance 0
 point-code 0.0.2
 asp gw 5000 0 ipa
  local-ip {address}
  remote-ip {address}
 as gw ipa
  asp gw
  routing-key 0 0.0.2
  point-code override dpc 0.0.1
spirits
 sip listen udp {address} 5060
 user alice
  password wonder
  allow 303555* calls
 source capture -
 numbering country-code 44
 user bob
  password builder
"""
LEAST = "spirits\n sip listen udp 127.0.0.1 5060\n source capture -\n"


def indented(unit):
    return lambda text: re.sub(r"^ +", lambda match: unit * len(match[0]), text, flags=re.M).encode()


SAVED = {
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "no last newline": lambda text: text.rstrip().encode(),
    "tabs": indented("\t"),
    "four spaces": indented("    "),
    "flat": indented(""),
    "tabs and spaces": lambda text: text.replace("\n  ", "\n\t").encode(),
    "ragged": lambda text: text.replace("  allow", "      allow").replace(" source", "   source").encode(),
    "closed by exit and end": lambda text: (text.replace(" source", "  exit\n source") + "end\n").encode(),
}


def check(folder, text, status=2):
    (folder / "gw.cfg").write_bytes(text if isinstance(text, bytes) else text.encode())
    return run_daemon("-c", "gw.cfg", "--check", status=status, cwd=folder).stderr


def test_every_way_of_saving_gives_the_same_state(tmp_path):
    gateway = Gateway(tmp_path)
    states = {}
    for name, save in {"plain": str.encode, **SAVED}.items():
        gateway.config.write_bytes(save(GOOD.format(address=gateway.address)))
        with gateway:
            states[name] = gateway.console.run("show running-config")
    assert "  password wonder\n  allow 303555* calls\n user bob" in states["plain"]
    assert [name for name, state in states.items() if state != states["plain"]] == []


@pytest.mark.parametrize("lines, error", [
    (" role sfc", "4: role sfc: expected `role (monitor|scf)`"),
    (" frobnicate now", "4: frobnicate now: unknown command"),
    (" http listen 127.0.0.1 70000", "4: http listen 127.0.0.1 70000: expected `http listen ADDRESS <1-65535>`"),
    (" http listen localhost 80", "4: http listen localhost 80: the address must be a numeric"),
    (" subsystem 241 cap initial-dp REG", "4: subsystem 241 cap initial-dp REG: expected the name of a call event"),
    (" numbering country-code 0044\n role scf", "4: numbering country-code 0044: expected 1 to 3 digits"),
    (" numbering national-prefix 0", "4: numbering national-prefix 0: `numbering country-code` is missing"),
    (" http certificate gone.pem", "4: http certificate gone.pem: "),
    (" user a\n  password x\n allow 1 calls", "6: allow 1 calls: this line belongs in the `user` block"),
    (" password secret", "4: password ...: this line belongs in the `user` block"),
    ("role scf", "4: role scf: this line belongs in the `spirits` block"),
    (" write", "4: write: unknown command"),
    (" \x1b[2J", "4: ?[2J: unknown command"),
    (" role " + "x" * 5000, "4: role xxx"),
    (" role" + " scf" * 500, "4: role scf scf"),
    ("cs7 instance 0\n point-code 9999.1", "5: point-code 9999.1: Invalid point code"),
    ("cs7 instance 0\n as gw ipa\n  asp nobody", "6: asp nobody: "),
], ids=lambda value: value[:30])
def test_an_error_names_the_line_its_text_and_the_cause(tmp_path, lines, error):
    assert check(tmp_path, LEAST + lines + "\n").startswith("gw.cfg:" + error)


def test_what_is_missing_is_named(tmp_path):
    assert "gw.cfg:1: there is no `spirits` block" in check(tmp_path, "")
    assert "gw.cfg:2: spirits: no source" in check(tmp_path, "!\nspirits\n sip listen udp 127.0.0.1 5060\n")
    assert re.match(r"gw.cfg:1: spirits: .*sip listen", check(tmp_path, "spirits\n source capture -\n"))
    assert check(tmp_path, bytes(range(256)) * 4).startswith("gw.cfg:")
    assert "gone.cfg: No such file" in run_daemon("-c", tmp_path / "gone.cfg", status=2).stderr
    assert "Usage" in run_daemon(status=2).stderr


@pytest.mark.once
def test_check_opens_nothing(tmp_path):
    text = GOOD.format(address=own_address()) + " state-file state.db\n audit-log audit.log\n source sigtran 0\n"
    (tmp_path / "gw.cfg").write_text("log file gw.log\n logging level gw debug\n" + text)
    traced = subprocess.run([tree.program("strace"), "-f", "-e", "trace=%network,%file", tree.SPIRITS_GW, "-c",
                             "gw.cfg", "--check"], cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (traced.returncode, traced.stdout) == (0, "gw.cfg: OK\n"), traced.stderr
    assert not re.search(r"socket\(|O_CREAT|O_WRONLY|O_RDWR", traced.stderr)


def test_relative_names_follow_the_file_and_then_the_working_directory(tmp_path):
    (tmp_path / "here.pcap").touch()
    gateway = Gateway(tmp_path / "etc", "state-file my state.db\nsource capture here.pcap")
    gateway.start(cwd=tmp_path)
    links = gateway.console.run("show links")
    gateway.stop()
    assert f"capture {tmp_path}/here.pcap:" in links
    assert (tmp_path / "etc/my state.db").exists()


def test_a_console_port_that_is_taken_stops_the_daemon_only_if_it_was_chosen(tmp_path):
    gateway = Gateway(tmp_path)
    with socket.create_server((gateway.address, gateway.console_port)):
        assert "line vty: cannot listen" in run_daemon("-c", gateway.config, status=1).stderr
        gateway.config.write_text(gateway.config.read_text().replace(f" {gateway.console_port}\n", "\n"))
        with gateway:
            assert "no console" in gateway.log()
            assert gateway.get("/healthz")[0] == 200


def manual_examples():
    for page in [tree.SOURCE / "README.md", *sorted(tree.SOURCE.glob("docs/*.md"))]:
        blocks = re.findall(r"^```\w*\n(.*?)^```", page.read_text(), re.M | re.S)
        whole = [block for block in blocks if re.match(r"(!.*\n)*(spirits\n|line vty|cs7 |log )", block)
                 and re.search(r"^spirits$", block, re.M)]
        yield from (pytest.param(block, id=f"{page.name}-{index}") for index, block in enumerate(whole))
    for path in sorted(tree.SOURCE.glob("contrib/examples/**/*.cfg")):
        if re.search(r"^spirits$", path.read_text(), re.M):
            yield pytest.param(path.read_text(), id=path.name)


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    """A certificate and its key in one file, to stand in for those that the examples name."""
    path = tmp_path_factory.mktemp("pem") / "any.pem"
    path.write_bytes(subprocess.run(
        [tree.program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=example.net",
         "-keyout", "-"], capture_output=True, check=True).stdout)
    return path


@pytest.mark.once
@pytest.mark.parametrize("text", manual_examples())
def test_the_examples_load(tmp_path, pem, text):
    """An example that shows only some lines of the block is given the ones that every configuration needs."""
    (tmp_path / "mobiles.csv").write_text("imsi,number\n001010000000001,2025550143\n")
    text = re.sub(r"^( +(sip |http )?(tls |smime )?(certificate|key|ca)) .*", rf"\1 {pem}", text, flags=re.M)
    text = re.sub(r"^( +directory) .*", r"\1 mobiles.csv", text, flags=re.M)
    for line in ("sip listen udp 127.0.0.1 5060", "source capture -"):
        if not re.search("^ +" + re.match("sip listen|source", line)[0], text, re.M):
            text += f"spirits\n {line}\n"
    if "source sigtran" in text and "cs7 instance" not in text:
        text += GATEWAY_CS7.format(address="127.0.0.1") % "127.0.0.1"
    check(tmp_path, text, status=0)


@pytest.mark.once
def test_the_manual_has_every_line(tmp_path):
    manual = (tree.SOURCE / "docs/configuration.md").read_text()
    with Gateway(tmp_path) as gateway:
        listed = gateway.console.configure("list", "user alice", "list", "exit", "list sip:a@example.net", "list")
    keywords = {re.match(r"[a-z][a-z0-9-]*( [a-z][a-z0-9-]*)*", line.strip())[0] for line in listed.splitlines()}
    common = ("no ", "help", "list", "show ", "write", "exit", "end")
    assert "role" in keywords and "allow" in keywords
    assert sorted(words for words in keywords if not words.startswith(common) and f"`{words}" not in manual) == []
