"""Certificates, TLS contexts and S/MIME, all made by the openssl command."""
import ssl
import subprocess
from pathlib import Path

from harness import tree

EC = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
RSA = ["-newkey", "rsa:2048"]


def openssl(*args, data=b""):
    """Returns its standard output."""
    done = subprocess.run([tree.program("openssl"), *map(str, args)], input=data, capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


class Certificate:
    """`pem` holds the certificate and its chain up to, but not with, the root. Without an issuer it is self-signed."""

    def __init__(self, folder, name, issuer=None, alt=None, authority=False, key=EC):
        self.folder, self.issuer = Path(folder), issuer
        self.pem, self.key = self.folder / f"{name}.pem", self.folder / f"{name}.key"
        options = ["-addext", f"basicConstraints=critical,CA:{str(authority).upper()}"]
        options += ["-addext", f"subjectAltName={alt}"] if alt else []
        options += ["-CA", issuer.pem, "-CAkey", issuer.key] if issuer else []
        own = openssl("req", "-x509", *key, "-nodes", "-days", 2, "-subj", f"/CN={name}", "-keyout", self.key, *options)
        self.pem.write_bytes(own + (issuer.pem.read_bytes() if issuer and issuer.issuer else b""))

    def issue(self, name, alt=None, **options):
        return Certificate(self.folder, name, self, alt, **options)

    def lines(self, topic):
        """The configuration that makes it the gateway's, for "tls" or "smime"."""
        return f"sip {topic} certificate {self.pem}\nsip {topic} key {self.key}\n"


def client_context(root, own=None, version=None):
    context = ssl.create_default_context(cafile=root.pem)
    if own:
        context.load_cert_chain(own.pem, own.key)
    if version:
        context.minimum_version = context.maximum_version = version
    return context


def server_context(own):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(own.pem, own.key)
    return context
