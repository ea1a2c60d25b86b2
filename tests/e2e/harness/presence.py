"""Reading presence, dialog and list bodies, and checking them against the schemas printed in their RFCs."""
import email
import os
import re
import struct
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest

from harness import tree

PIDF = "urn:ietf:params:xml:ns:pidf"
NS = {"p": PIDF, "dm": PIDF + ":data-model", "rpid": PIDF + ":rpid", "caps": PIDF + ":caps",
      "gs": PIDF + ":3gppPresence-status", "gt": PIDF + ":3gppPresence-tuple", "diff": PIDF + "-diff",
      "d": "urn:ietf:params:xml:ns:dialog-info", "l": "urn:ietf:params:xml:ns:rlmi",
      "w": "urn:ietf:params:xml:ns:watcherinfo"}
LIST_HEADERS = {"Supported": "eventlist", "Accept": "application/pidf+xml, application/dialog-info+xml, "
                                                    "application/rlmi+xml, multipart/related"}


def texts(body, path):
    return [element.text for element in ElementTree.fromstring(body).findall(path, NS)]


def activities(body):
    return [element.tag.split("}")[1] for element in ElementTree.fromstring(body).findall(".//rpid:activities/*", NS)]


def pidf(entity, status="<basic>open</basic>", rest=""):
    """A document as a client publishes it."""
    prefixes = "".join(f' xmlns:{prefix}="{NS[prefix]}"' for prefix in ("dm", "rpid", "gs", "gt"))
    return (f'<?xml version="1.0" encoding="UTF-8"?><presence xmlns="{PIDF}"{prefixes} entity="{entity}">'
            f'<tuple id="t1"><status>{status}</status></tuple>{rest}</presence>')


def publish(client, uri, body="", etag=None, expires=600, headers=None):
    return client.request("PUBLISH", uri, {"Event": "presence", "Expires": expires, "SIP-If-Match": etag,
                                           "Content-Type": "application/pidf+xml" if body else None,
                                           **(headers or {})}, body)


class ListState:
    """A list's NOTIFY, taken apart by Python's MIME parser. `members` maps each URI to (state, reason, document)."""

    def __init__(self, notify):
        whole = email.message_from_bytes(b"Content-Type: %s\r\n\r\n%s" % (notify["Content-Type"].encode(), notify.body))
        assert whole.get_content_type() == "multipart/related" and not whole.defects
        assert whole.get_param("type") == "application/rlmi+xml" and notify["Require"] == "eventlist"
        self.types = {part.get_content_type() for part in whole.get_payload()}
        parts = {part["Content-ID"]: part.get_payload(decode=True) for part in whole.get_payload()}
        self.documents = list(parts.values())
        self.rlmi = ElementTree.fromstring(parts.pop(whole.get_param("start")))
        self.version, self.full = int(self.rlmi.get("version")), self.rlmi.get("fullState") == "true"
        self.members = {}
        for resource in self.rlmi.findall("l:resource", NS):
            instance = next(resource.iterfind("l:instance", NS), {})
            document = parts.pop(f"<{instance.get('cid')}>") if instance.get("state") == "active" else None
            self.members[resource.get("uri")] = (instance.get("state"), instance.get("reason"), document)
        assert not parts


def frames(name, first, last):
    """Some frames of a shared pcap file, counted from 1, as a capture."""
    data = tree.shared("captures/" + name).read_bytes()
    order, at, records = "<" if data[0] == 0xd4 else ">", 24, []
    while at < len(data):
        records.append(data[at:at + 16 + struct.unpack_from(order + "I", data, at + 8)[0]])
        at += len(records[-1])
    return data[:24] + b"".join(records[first - 1:last])


class Schemas:
    """One schema that imports those of the RFCs in $SPIRITS_RFC_DIR, as rfcNNNN.txt."""

    XML = "http://www.w3.org/XML/1998/namespace"
    XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'

    def __init__(self, folder):
        if "SPIRITS_RFC_DIR" not in os.environ:
            pytest.skip("the RFCs' texts are not part of this project: set SPIRITS_RFC_DIR to a folder of them")
        self.folder, imports = folder, {}
        for number in (3863, 4479, 4480, 5196, 4235, 4662, 3858, 5261, 5262):
            for index, schema in enumerate(self._read(number)):
                target = re.search(r'targetNamespace="([^"]*)"|$', schema.split("schema", 1)[1].split(">")[0])[1]
                name = {PIDF: "pidf.xsd", None: "common-schema.xsd" if number == 4479 else "patch-ops.xsd"}.get(
                    target, f"{number}-{index}.xsd")
                (folder / name).write_text(self._localised(schema))
                imports.update({target: name} if target in NS.values() else {})
        (folder / "xml.xsd").write_text(f'<xs:schema {self.XS} targetNamespace="{self.XML}">'
                                        '<xs:attribute name="lang" type="xs:language"/></xs:schema>')
        lines = "".join(f'<xs:import namespace="{target}" schemaLocation="{name}"/>'
                        for target, name in imports.items())
        (folder / "all.xsd").write_text(f"<xs:schema {self.XS}>{lines}</xs:schema>")

    @staticmethod
    def _read(number):
        text = (Path(os.environ["SPIRITS_RFC_DIR"]) / f"rfc{number}.txt").read_text(errors="replace")
        text = re.sub(r"\n.*\[Page \d+\]\s*RFC \d+ .*\n", "\n", text)
        return re.findall(r"(?:<!DOCTYPE schema \[.*?\]>\s*)?<xsd?:schema\s.*?</xsd?:schema>", text, re.S)

    @staticmethod
    def _localised(schema):
        schema = re.sub(r'"http://www.w3.org/2001/(03/)?xml.xsd"', '"xml.xsd"', schema)
        schema = schema.replace('"urn:ietf:params:xml:schema:patch-ops"', '"patch-ops.xsd"')
        # RFC 4480 uses RFC 4479's common types without including them.
        if f'targetNamespace="{NS["rpid"]}"' in schema and "common-schema" not in schema:
            schema = schema.replace(">", '><xs:include schemaLocation="common-schema.xsd"/>', 1)
        return schema

    def validate(self, *bodies):
        files = [self.folder / f"body{index}.xml" for index in range(len(bodies))]
        for file, body in zip(files, bodies):
            file.write_bytes(body)
        command = [tree.program("xmllint"), "--nonet", "--noout", "--schema", self.folder / "all.xsd", *files]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
