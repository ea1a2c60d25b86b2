"""S/MIME bodies, made and read by `openssl cms`."""
import email
from types import SimpleNamespace

import pytest

from harness import pki, sim, tree
from harness.gateway import Gateway
from harness.pki import openssl
from harness.sip import SPIRITS_TYPE, Client, disposition_body, spirits_body
from harness.stp import Stp
from harness.watch import Watch

XML = spirits_body(("TA", "4518")).encode()
ENTITY = f"Content-Type: {SPIRITS_TYPE}\r\n\r\n".encode() + XML
ENVELOPE = {"Content-Type": "application/pkcs7-mime;smime-type=enveloped-data;name=smime.p7m"}
POLICIES = {"plain": [], "signed": ["sign"], "encrypted": ["encrypt"], "strict": ["sign", "encrypt", "require"],
            "keyid": ["sign", "encrypt", "key-id"]}


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    own = pki.Certificate(folder, "gateway", key=pki.RSA)
    own.pem.write_bytes(2 * own.pem.read_bytes())  # as when a certificate is joined to its full chain
    return SimpleNamespace(gateway=own, user=pki.Certificate(folder, "user"), other=pki.Certificate(folder, "other"))


@pytest.fixture(scope="module")
def gateway(tmp_path_factory, keys):
    users = "user keyless\n password wonder\n allow * calls\n"
    for name, policy in POLICIES.items():
        users += f"user {name}\n password wonder\n allow * calls\n smime certificate {keys.user.pem}\n"
        users += "".join(f" smime {word}\n" for word in policy)
    with Gateway(tmp_path_factory.mktemp("smime"), keys.gateway.lines("smime"), users) as running:
        yield running


def sign(data, signer, *options):
    return openssl("cms", "-sign", "-signer", signer.pem, "-inkey", signer.key, *options, data=data)


def encrypt(data, recipient, *options):
    return openssl("cms", "-encrypt", "-binary", "-aes128", "-outform", "DER", *options, recipient.pem, data=data)


def as_sip(mime):
    """The headers and the body with which SIP carries what openssl wrote as mail."""
    message = email.message_from_bytes(mime)
    headers = {name: message[name] for name in ("Content-Type", "Content-Transfer-Encoding")}
    return headers, mime.replace(b"\r\n\r\n", b"\n\n", mime.startswith(b"MIME-Version: 1.0\r")).split(b"\n\n", 1)[1]


FORMS = {
    "multipart/signed": lambda k: as_sip(sign(ENTITY, k.user)),
    "with CRLF": lambda k: as_sip(sign(ENTITY, k.user, "-crlfeol")),
    "binary": lambda k: as_sip(sign(ENTITY, k.user, "-binary")),
    "key id, no certificate": lambda k: as_sip(sign(ENTITY, k.user, "-keyid", "-nocerts")),
    "opaque in base64": lambda k: as_sip(sign(ENTITY, k.user, "-nodetach")),
    "enveloped": lambda k: (ENVELOPE, encrypt(ENTITY, k.gateway)),
    "enveloped by key id": lambda k: (ENVELOPE, encrypt(ENTITY, k.gateway, "-keyid")),
    "GCM": lambda k: (ENVELOPE, encrypt(ENTITY, k.gateway, "-aes-256-gcm")),
    "bare XML": lambda k: (ENVELOPE, encrypt(XML, k.gateway)),
    "both: signed first": lambda k: (ENVELOPE, encrypt(sign(ENTITY, k.user), k.gateway)),
    "both: encrypted first": lambda k: as_sip(sign(encrypt(ENTITY, k.gateway, "-outform", "SMIME"), k.user)),
    "both: DER in DER": lambda k: (ENVELOPE, encrypt(sign(XML, k.user, "-nodetach", "-outform", "DER"), k.gateway)),
}


def subscribe(gateway, user, headers, body):
    """The response."""
    with Client(gateway, user, transport="tcp") as client:
        return client.try_subscribe(body, "spirits-INDPs", expires=0, headers=headers).response


@pytest.mark.parametrize("form", FORMS)
def test_we_accept_what_openssl_makes(gateway, keys, form):
    headers, body = FORMS[form](keys)
    assert subscribe(gateway, "plain", headers, body).status == 200
    assert subscribe(gateway, "strict", headers, body).status == (200 if form.startswith("both") else 403)


def test_what_cannot_be_opened_is_refused(gateway, keys):
    headers, signed = as_sip(sign(ENTITY, keys.user))
    enveloped = encrypt(ENTITY, keys.gateway)
    deep = ENTITY
    for _ in range(4):
        deep = encrypt(deep, keys.gateway)
    for user, message, status, why in [
        ("plain", (ENVELOPE, encrypt(ENTITY, keys.other)), 493, "not encrypted to our"),
        ("plain", (ENVELOPE, enveloped[:-20]), 493, "not encrypted to our"),
        ("plain", (ENVELOPE, deep), 400, "layers"),
        ("plain", (headers, signed.replace(b"4518", b"4519")), 403, "signature is wrong"),
        ("plain", (headers, signed[:len(signed) // 2]), 400, "malformed"),
        ("plain", as_sip(sign(ENTITY, keys.other)), 403, "installed certificate"),
        ("plain", (ENVELOPE, encrypt(b"Content-Type: text/plain\r\n\r\nhello", keys.gateway)), 415, "Content-Type"),
        ("keyless", (headers, signed), 403, "no S/MIME certificate"),
        ("strict", ({}, XML), 403, "must be signed"),
    ]:
        response = subscribe(gateway, user, *message)
        assert (response.status, why in response["Warning"]) == (status, True), response
        if status == 493:
            offered = openssl("pkcs7", "-inform", "DER", "-print_certs", data=response.body)
            assert openssl("x509", "-in", keys.gateway.pem) in offered


@pytest.mark.parametrize("user", ["signed", "encrypted", "keyid"])
def test_openssl_verifies_and_decrypts_what_we_send(gateway, keys, user):
    with Client(gateway, user) as client:
        subscription = client.subscribe(XML)
        assert not subscription.first.body
        gateway.feed(tree.shared("captures/ansi_map_win.pcap"))
        notify = subscription.notify()
    entity = f"Content-Type: {notify['Content-Type']}\r\n\r\n".encode() + notify.body
    naming = b"d.subjectKeyIdentifier" if user == "keyid" else b"d.issuerAndSerialNumber"
    if "encrypt" in POLICIES[user]:
        assert "enveloped-data" in notify["Content-Type"] and b"CalledPartyNumber" not in notify.raw
        printed = openssl("cms", "-cmsout", "-print", "-inform", "DER", data=notify.body)
        assert naming.replace(b"subjectKeyIdentifier", b"rKeyId") in printed  # the name that it has with an EC key
        entity = openssl("cms", "-decrypt", "-inform", "DER", "-recip", keys.user.pem, "-inkey", keys.user.key,
                         data=notify.body)
    if "sign" in POLICIES[user]:
        assert naming in openssl("cms", "-cmsout", "-print", data=entity)
        entity = openssl("cms", "-verify", "-CAfile", keys.gateway.pem, data=entity)
    assert entity.startswith(f"Content-Type: {SPIRITS_TYPE}\r\n\r\n<?xml".encode()) and b'name="TA"' in entity


def test_watch_speaks_smime_and_refuses_an_unsigned_body(gateway, keys):
    own = ["--smime-cert", keys.user.pem, "--smime-key", keys.user.key, "-j", "-e", "TA", "4518"]
    peer = ["--smime-peer", keys.gateway.pem]
    with Watch(gateway, *own, *peer, user="strict") as good, \
            Watch(gateway, *own, *peer, user="encrypted", status=1) as unsigned:
        gateway.feed(tree.shared("captures/ansi_map_win.pcap"))
        assert good.reports(1)[0]["calling"] == "208"
        unsigned.wait_said("must be signed")
        assert not unsigned.output()


def test_where_smime_is_required_only_a_protected_disposition_counts(tmp_path, keys):
    users = (f"user alice\n password wonder\n allow * calls control\n smime certificate {keys.user.pem}\n"
             " smime sign\n smime require\n")
    lines = "role scf\nsip disposition-timeout 20000\n" + keys.gateway.lines("smime")
    call = ["--pause", "0", "-p", "cap", "--script", "TAA", "--line"]
    with Stp(tmp_path) as stp, stp.gateway(tmp_path, lines, users=users) as gateway:
        with Watch(gateway, "--smime-cert", keys.user.pem, "--smime-key", keys.user.key, "--smime-peer",
                   keys.gateway.pem, "--disposition", "release", "4518"), sim.live(stp, *call, "4518") as switch:
            switch.finish()
        assert "release" in switch.story()
        with Client(gateway) as alice:
            signed = sign(spirits_body(("TAA", "4519", "R")).encode(), keys.user)
            subscription = alice.subscribe(encrypt(signed, keys.gateway), "spirits-INDPs", headers=ENVELOPE)
            with sim.live(stp, *call, "4519") as switch:
                subscription.notify(body=disposition_body("release"))
                switch.finish()
        assert "continue" in switch.story() and "must be signed" in gateway.log()
