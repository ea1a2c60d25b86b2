"""Who gets in, and what the logs keep of it."""
import hashlib
import json
import re
import stat

import pytest

from harness import tree
from harness.baresip import Baresip
from harness.gateway import ALICE, Gateway, run_daemon
from harness.net import own_address, wait_for
from harness.sip import SPIRITS_TYPE, Client, Message, spirits_body

LINE = "2025550143"
TA = spirits_body(("TA", LINE))
SUBSCRIBE = {"Event": "spirits-INDPs", "Content-Type": SPIRITS_TYPE}
PROXY = own_address()


@pytest.fixture(scope="module")
def gateway(tmp_path_factory):
    hashed = tree.spirits("passwd", "--realm", "example.net", "bob", input=b"sesame street\r\n").stdout
    users = ALICE + f"""
user bob
{hashed}  identity tel:+12025550100
  allow {LINE} calls
  notify-login gateway password open up
user carol
 password wonder
 allow * calls
"""
    lines = f"sip trusted-peer {PROXY}\naudit-log audit.log\nsip lockout user-failures 5"
    with Gateway(tmp_path_factory.mktemp("authentication"), lines, users) as running:
        yield running


def challenges(client, **headers):
    return client.exchange(client.build("SUBSCRIBE", headers={**SUBSCRIBE, **headers})).all("WWW-Authenticate")


def authorization(client, challenge, uri=None):
    challenged = Message(f"SIP/2.0 401 Unauthorized\r\nWWW-Authenticate: {challenge}\r\n\r\n".encode())
    return client.authorization(challenged, "SUBSCRIBE", uri or "sip:%s:%d" % client.server)


def send(client, credentials, **headers):
    return client.exchange(client.build("SUBSCRIBE", None, {**SUBSCRIBE, "Authorization": credentials, **headers}, TA))


@pytest.mark.parametrize("user, password", [("alice", "wonder"), ("bob", "sesame street")], ids=["clear", "hashed"])
@pytest.mark.parametrize("algorithm", ["MD5", "SHA-256"])
def test_both_algorithms_work_with_both_kinds_of_password(gateway, user, password, algorithm):
    with Client(gateway, user, password) as client:
        challenge, = [each for each in challenges(client) if each.endswith(f"algorithm={algorithm}")]
        assert send(client, authorization(client, challenge), Expires=0).status == 200


def test_a_retransmission_is_no_replay_but_a_new_request_is(gateway):
    with Client(gateway) as alice:
        credentials = authorization(alice, challenges(alice)[0])
        first = send(alice, credentials)
        sent = alice.last_sent
        alice.notify()
        assert (first.status, alice.exchange(sent)["To"]) == (200, first["To"])
        assert alice.exchange(sent.replace(b"z9hG4bK", b"z9hG4bKfork")).status == 482
        assert send(alice, credentials).status == 401
        assert alice.quiet()


def test_credentials_for_another_uri_are_refused(gateway):
    with Client(gateway) as alice:
        assert send(alice, authorization(alice, challenges(alice)[0], "sip:other@example.org")).status == 400


def test_an_unknown_user_looks_like_a_wrong_password(gateway):
    def answer(user):
        with Client(gateway, user, "guess") as client:
            response = client.try_subscribe(TA).response
            own = [(name, re.sub(r'nonce="\w+"', "", value)) for name, value in response.headers
                   if name not in ("via", "from", "to", "call-id")]
            assert client.quiet()
            return response.first_line, own
    assert answer("alice") == answer("nobody")
    assert answer("bob")[0] == "SIP/2.0 401 Unauthorized"


def test_a_dialog_is_its_owners_alone(gateway):
    with Client(gateway) as client:
        subscription = client.subscribe(TA)
        for client.user, client.password, status in [("carol", "wonder", 403), ("alice", None, 401)]:
            assert subscription.refresh(0).status == status
        client.password = "wonder"
        assert subscription.unsubscribe()


def test_one_users_failures_do_not_lock_out_the_others_behind_a_proxy(gateway):
    with Client(gateway, "carol", "guess") as proxy:
        assert [proxy.try_subscribe(TA).response.status for _ in range(6)] == [401] * 5 + [403]
        proxy.password = "wonder"
        assert 0 < int(proxy.try_subscribe(TA).response["Retry-After"]) <= 60
        proxy.user = "alice"
        assert proxy.subscribe(TA).unsubscribe()
    with Client(gateway, "carol") as elsewhere:
        assert elsewhere.subscribe(TA).unsubscribe()


@pytest.mark.parametrize("identity", ["<sip:bob@example.net>", '"Bob" <sip:b@example.org>, <tel:+1-202-555-0100>',
                                      ["<tel:+12025550100>", "<sip:b@example.org>"]])
def test_an_asserted_identity_counts_only_from_a_trusted_peer(gateway, identity):
    headers = {"P-Asserted-Identity": identity}
    with Client(gateway, password=None, address=PROXY) as proxy, Client(gateway, password=None) as stranger:
        assert proxy.try_subscribe(TA, expires=0, headers=headers).response.status == 200
        assert proxy.try_subscribe(spirits_body(("TA", "1")), headers=headers).response.status == 403
        assert proxy.try_subscribe(TA).response.status == 401
        assert stranger.try_subscribe(TA, headers=headers).response.status == 401


@pytest.mark.parametrize("status, asked, answered", [(401, "WWW-Authenticate", "Authorization"),
                                                     (407, "Proxy-Authenticate", "Proxy-Authorization")])
@pytest.mark.parametrize("algorithm", ["MD5", "SHA-256"])
def test_we_answer_a_challenge_to_our_notify(gateway, status, asked, answered, algorithm):
    with Client(gateway, "bob", "sesame street") as bob:
        subscription = bob.try_subscribe(TA)
        challenge = f'Digest realm="app", nonce="abc", qop="auth,auth-int", opaque="o", algorithm={algorithm}'
        first = subscription.notify(status, headers={asked: challenge})
        second = subscription.notify()
        fields = {key: a or b for key, a, b in re.findall(r'(\w+)=(?:"([^"]*)"|([^,\s]+))', second[answered])}

        def digest(*parts):
            return hashlib.new(algorithm.replace("-", ""), ":".join(parts).encode()).hexdigest()
        assert (second.cseq, fields["uri"], fields["opaque"]) == (first.cseq + 1, second.uri, "o")
        assert fields["response"] == digest(digest("gateway", "app", "open up"), "abc", fields["nc"], fields["cnonce"],
                                            "auth", digest("NOTIFY", second.uri))
        assert subscription.unsubscribe().cseq > second.cseq


def test_stacks_that_fail_on_sha_256_are_offered_md5_alone(gateway):
    with Client(gateway) as alice:
        assert [each.split("=")[-1] for each in challenges(alice)] == ["MD5", "SHA-256"]
        assert len(challenges(alice, **{"User-Agent": "sofia-sip/1.12.11devel"})) == 1
        assert len(challenges(alice, From="<sip:alice@example.net>;tag=7ZyXp0Qg4aHBc")) == 1


@pytest.mark.once
def test_stock_baresip_logs_in(gateway, tmp_path):
    before = gateway.metric("spirits_auth_accepted_digest_total")
    with Baresip(tmp_path, f"<sip:alice@{gateway.address}>;regint=0;auth_pass=wonder",
                 f"<sip:{LINE}@{gateway.address}>;presence=p2p"):
        wait_for(lambda: gateway.metric("spirits_auth_accepted_digest_total") > before, "baresip to log in")


def test_the_audit_file_has_it_all_and_the_log_has_no_secret(tmp_path):
    users = f"user {LINE}\n password sesame\n allow {LINE} calls\n"
    audit = tmp_path / "audit.log"
    with Gateway(tmp_path, f"audit-log {audit}", users) as gateway, Client(gateway, LINE, "sesame") as client:
        client.subscribe(TA).unsubscribe()
        client.try_subscribe(spirits_body(("REG", "303-555-0199")))
        wait_for(lambda: audit.read_text().count("\n") >= 3, "the audit log")
        rotated = audit.rename(tmp_path / "audit.log.1")
        gateway.reload()
        for number in range(80):
            client.user = f"\\\\\x1b[2J\\\"{number}"
            client.try_subscribe(TA, headers={"From": "<sip:x@example.net>;tag=1"})
    records = [json.loads(line) for line in rotated.read_text().splitlines()]
    assert [(r["action"], r["user"], r["status"]) for r in records if "status" in r] == [
        ("subscribe", LINE, 200), ("unsubscribe", LINE, 200), ("refuse", LINE, 403)]
    assert [records[0][key] for key in ("what", "package", "peer")] == [f"{LINE} TA", "spirits-INDPs", client.sent_by]
    assert "3035550199" in records[-1]["reason"]
    names = [json.loads(line)["user"] for line in audit.read_text().splitlines()]
    assert names == [f'\\\x1b[2J"{n}' for n in range(80)]
    assert stat.S_IMODE(audit.stat().st_mode) == 0o600
    assert "xxxxxxx143" in gateway.log() and not re.search(f"sesame|{LINE}|5550199|\x1b", gateway.log())
    assert "no more records are shown" in gateway.log()


def test_users_are_edited_live_and_written_back(tmp_path):
    with Gateway(tmp_path, "numbering country-code 1") as gateway, Client(gateway, "dave", "a b") as dave:
        added = ["user dave", "password a b", "identity sip:d@example.org", "allow (202) 555-0143 calls, mobility",
                 "route-to 303*", "max-subscriptions 7"]
        assert gateway.console.configure("sip digest sha-256", "sip trusted-peer 192.0.2.0/24", *added) == ""
        calls, mobility = dave.subscribe(TA), dave.subscribe(spirits_body(("REG", LINE)))
        gateway.console.configure("user dave", f"no allow +1{LINE} mobility")
        assert mobility.notify().state == "terminated;reason=rejected"
        written = [line.strip() for line in gateway.console.run("show running-config").splitlines()]
        added[3] = f"allow {LINE} calls"
        assert set(added) | {"sip digest sha-256", "sip trusted-peer 192.0.2.0/24"} <= set(written)
        gateway.console.configure("no user dave")
        assert calls.notify().state == "terminated;reason=rejected"


@pytest.mark.parametrize("line, cause", [
    ("allow 2025550143", "expected a right"),
    ("allow 2025550143 call", "`call` is no right"),
    ("allow 20x5 calls", "only digits"),
    ("password-hash md5 12ab", "32 hex digits"),
    ("smime encrypt", "the user's `smime certificate`"),
])
def test_a_bad_user_line_is_named(tmp_path, line, cause):
    config = Gateway(tmp_path, users=f"user alice\n {line}").config
    assert cause in run_daemon("--check", "-c", config, status=2).stderr
