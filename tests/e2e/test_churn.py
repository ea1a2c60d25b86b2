"""Edits, reloads and listings at random, while subscribers and a switch keep the gateway busy.

It is here for the sanitizers, and asserts only what holds in whatever order things happen. For a longer run, set
SPIRITS_CHURN_STEPS and SPIRITS_CHURN_SEED. For the threads, point SPIRITS_BUILD at a build with -fsanitize=thread.
"""
import os
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

from harness import icw, pki, sim
from harness.gateway import Console, run_daemon
from harness.net import wait_for
from harness.presence import LIST_HEADERS, pidf, publish
from harness.sip import Client, disposition_body, spirits_body

STEPS = int(os.environ.get("SPIRITS_CHURN_STEPS", 30))
SEED = int(os.environ.get("SPIRITS_CHURN_SEED", 1))
NAMES = ["ann", "ben", "cy"]
LINES = [str(2025550100 + index) for index in range(8)]
LISTS = ["sip:team@example.net", "sip:desk@example.net"]
DIRECTORY = "".join(f"00101{line},{line}\n" for line in LINES)
SETTINGS = """
sip listen udp {address} 5060
sip listen tcp {address} 5060
sip listen tls {address} 5061
sip tls certificate own.pem
sip tls key own.key
sip smime certificate own.pem
sip smime key own.key
sip lockout user-failures 1000000
sip lockout address-failures 1000000
sip min-expires 1
state-file state.db
directory mobiles.csv
audit-log audit.log
icw answer-timeout 1
"""
# So many that reading and printing them takes several turns of the loop.
BYSTANDERS = "".join(f"user u{index}\n password p\n allow {3035550000 + index} calls\n" for index in range(200))


def blocks(names):
    users = "".join(f"user {name}\n password wonder\n allow 202555* calls mobility control\n"
                    " smime certificate own.pem\n" for name in names)
    return BYSTANDERS + users + "".join(f"list {uri}\n" + "".join(f" member {line}\n" for line in LINES[:5])
                                        for uri in LISTS)


def replace(path, text):
    path.with_suffix(".new").write_text(text)
    path.with_suffix(".new").replace(path)


def an_edit(pick):
    name, line, uri, no = pick(NAMES), pick(LINES), pick(LISTS), pick(["", "no "])
    right = pick(["calls", "mobility", "control", "calls mobility control"])
    return pick([
        [f"user {name}", f"{no}allow {pick([line, '202555*'])} {right}"],
        [f"user {name}", "password wonder", "allow 202555* calls mobility control", "smime certificate own.pem"],
        [f"user {name}", f"{no}smime {pick(['sign', 'encrypt', 'key-id'])}", f"{no}identity tel:{line}"],
        [f"user {name}", pick(["no smime certificate", "notify-login gw password x y", f"{no}route-to 202*"])],
        [f"no user {name}"],
        [f"list {uri}", f"{no}member {line}", f"{no}member sip:far@example.org", pick(["no owner", f"owner {name}"])],
        [f"list {uri}", *(f"member {each} name Desk" for each in LINES)],
        [f"no list {uri}"],
        [f"sip realm {pick(['example.net', 'example.net', 'example.org', chr(34)])}"],
        [pick(["sip tls ca own.pem", "no sip tls ca", "sip tls key gone.pem", "sip tls certificate own.pem"])],
        [pick(["no sip smime key", "sip smime key own.key", "sip login gw password x", "no sip login"])],
        [pick(["no directory", "directory mobiles.csv", "max-mobiles 2", "no audit-log", "audit-log audit.log"])],
        [pick([f"icw sdp-only {name}", "icw media-port 7000 192.0.2.7 20000", "no icw media-port 7000"])],
        ["exit", pick(["log file more.log", "log file more.log blocking-io", "no log file more.log"])],
    ])


def edit(gateway, pick):
    for _ in range(STEPS):
        assert "Unknown command" not in gateway.console.configure(*an_edit(pick))


def inspect(gateway, pick):
    """Some of its consoles hang up in the middle of their command."""
    for _ in range(STEPS // 4):
        console = Console(gateway.address, gateway.console_port)
        commands = [pick(["show subscriptions", f"show subscriptions user {pick(NAMES)}", "show running-config",
                          f"show icw {pick(LINES)}", "subscription end 1", "write file written.cfg", "reload",
                          f"trace line {pick(LINES)}", "logging enable"]) for _ in range(3)]
        console.socket.sendall("".join(command + "\r" for command in commands).encode())
        if pick([True, False]):
            console.socket.sendall(b"exit\r")
            while console.socket.recv(1 << 16):
                pass
        console.close()


def hang_up(gateway, pick, done):
    good = gateway.config.read_text()
    for _ in range(STEPS // 3):
        if done.wait(0.1):
            return
        replace(gateway.config, pick([good, good, good.replace("user ann", "user dee"), good + " nonsense\n",
                                      good.replace("tls key own", "tls key gone")]))
        replace(gateway.folder / "mobiles.csv", pick(["", DIRECTORY, DIRECTORY]))
        gateway.process.send_signal(signal.SIGHUP)


def subscribe(client, pick, done):
    subscriptions = []
    while not done.is_set():
        line, expires = pick(LINES), pick([0, 1, 600])
        uri = f"sip:{line}@example.net"
        made = pick([
            lambda: client.try_subscribe(spirits_body(("TAA", line, pick("NR")), ("TD", line), persist=True)),
            lambda: client.try_subscribe(b"", pick(["presence", "dialog", "presence.winfo"]), uri, expires),
            lambda: client.try_subscribe(event="presence", uri=pick(LISTS), headers=LIST_HEADERS),
            lambda: subscriptions and subscriptions.pop(0).refresh(expires),
            lambda: subscriptions and subscriptions.pop(0).refresh(0),
            lambda: publish(client, uri, pidf(uri)),
            lambda: icw.register(client, line),
        ])()
        if hasattr(made, "refresh") and made.response.status == 200:
            subscriptions.append(made)
        client.poll(lambda message: False, 0.005)
        while client.inbox:
            request = client.inbox.pop(0)
            if request.method == "INVITE":
                client.answer(request, 486)
            elif request.method not in (None, "ACK"):
                client.answer(request, body=pick([b"", disposition_body("continue")]))


def test_nothing_breaks_under_edits_and_reloads(tmp_path, monkeypatch):
    def picker(role):
        return random.Random(f"{SEED} {role}").choice

    monkeypatch.chdir(tmp_path)
    own = pki.Certificate(tmp_path, "own", key=pki.RSA)
    (tmp_path / "mobiles.csv").write_text(DIRECTORY)
    tls = pki.client_context(own, own)
    tls.check_hostname = False
    done = threading.Event()
    with icw.network(tmp_path, SETTINGS, blocks(NAMES)) as network:
        gateway = network.gateway
        with (Client(gateway, "ann") as ann, Client(gateway, "ben", transport="tcp") as ben,
              Client((gateway.address, 5061), "cy", transport=tls) as cy,
              sim.live(network.stp, "--quiet", "--line", LINES[0], "--lines", len(LINES), "--calls", 10 ** 6,
                       "--rate", 50, "--pause", "10ms"), ThreadPoolExecutor(6) as pool):
            steady = [pool.submit(subscribe, client, picker(client.user), done) for client in (ann, ben, cy)]
            steady.append(pool.submit(hang_up, gateway, picker("signals"), done))
            try:
                wait_for(lambda: gateway.metric("spirits_notifier_events_total"), "the first call")
                for console in [pool.submit(work, gateway, picker(work.__name__)) for work in (edit, inspect)]:
                    console.result()
            finally:
                done.set()
            for each in steady:
                each.result()

            replace(tmp_path / "mobiles.csv", DIRECTORY)
            assert "saved" in gateway.console.run("write file written.cfg")
            run_daemon("-c", tmp_path / "written.cfg", "--check")
            gateway.write_config("source sigtran 0\n" + SETTINGS, blocks([]), network.stp.cs7)
            assert "reloaded" in gateway.console.run("reload")
            assert gateway.metric("spirits_subscriptions") == gateway.metric("spirits_icw_registrations") == 0
            # SIGTERM follows at once.
            gateway.process.send_signal(signal.SIGHUP)
