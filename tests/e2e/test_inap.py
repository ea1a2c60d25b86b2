"""INAP, CAP and the link from an SCP before tshark: our vectors, and what we encode at either end."""
import csv
import os
import re
import subprocess

import pytest

from harness import tree, tshark, wire

# tshark's name for each protocol, and a context in which it reads every operation.
PROTOCOLS = {"inap": ("inap", "04000101010000"), "cap": ("camel", "04000001170304")}

CODES = dict(
    initialDP=0, originationAttemptAuthorized=1, collectedInformation=2, analysedInformation=3, routeSelectFailure=4,
    oCalledPartyBusy=5, oNoAnswer=6, oAnswer=7, oDisconnect=8, termAttemptAuthorized=9, tBusy=10, tNoAnswer=11,
    tAnswer=12, tDisconnect=13, oMidCall=14, tMidCall=15, assistRequestInstructions=16, establishTemporaryConnection=17,
    connectToResource=19, connect=20, releaseCall=22, requestReportBCSMEvent=23, eventReportBCSM=24,
    initiateCallAttempt=32, resetTimer=33, callInformationReport=44, callInformationRequest=45, cancel=53,
    facilitySelectedAndAvailable=80, originationAttempt=81, terminationAttempt=82, oAbandon=83, oSuspended=84,
    tSuspended=85, continueWithArgument=88, disconnectLeg=90,
)

# The ISUP numbers, whose tags differ from one operation to the next.
NUMBERS = ("dialledDigits", "calledPartyNumber", "callingPartyNumber", "originalCalledPartyID", "redirectingPartyID")


def begin(tid, context, vector):
    if vector["layer"] == "tcap":
        return bytes.fromhex(vector["hex"])
    request = wire.ber(0x60, wire.ber(0xa1, wire.ber(0x06, bytes.fromhex(context))))
    dialogue = wire.ber(0x28, wire.ber(0x06, bytes.fromhex("00118605010101")), wire.ber(0xa0, request))
    invoke = wire.ber(0xa1, bytes([2, 1, 1, 2, 1, CODES[vector["operation"]]]), bytes.fromhex(vector["hex"]))
    return wire.ber(0x62, wire.ber(0x48, tid.to_bytes(4, "big")), wire.ber(0x6b, dialogue), wire.ber(0x6c, invoke))


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_tshark_finds_each_number_of_the_valid_vectors_in_the_same_member(protocol, tmp_path):
    dissector, context = PROTOCOLS[protocol]
    path = tree.SOURCE / f"tests/vectors/{protocol}.tsv"
    assert " 0 failed" in tree.spirits("vectors", path).stdout
    with open(path, newline="") as file:
        # tshark holds to the standard's order and tags, and to CAP v4 in that context.
        vectors = [row for row in csv.DictReader(file, delimiter="\t")
                   if row["expect"] != "reject" and not re.search("private|out-of-order|segmented|v2", row["id"])]
    capture = tmp_path / "vectors.pcap"
    preferences = tshark.wrap(capture, [begin(tid, context, vector) for tid, vector in enumerate(vectors)], "tcap")
    members = [name for name in NUMBERS if protocol == "inap" or name != "dialledDigits"]
    frames = tshark.fields(capture, dissector, *(f"{dissector}.{name}" for name in members), preferences=preferences)
    assert len(frames) == len(vectors)
    for vector, frame in zip(vectors, frames):
        assert frame[dissector], vector["id"]
        ours = dict(pair.split("=") for pair in vector["expect"].split(";") if "=" in pair)
        for name in members:
            theirs = [digits_of(octets) for octets in frame[f"{dissector}.{name}"]]
            assert theirs == ([ours[name].lstrip("+")] if name in ours else []), f"{vector['id']}: {name}"


def digits_of(isup_number):
    octets = bytes.fromhex(isup_number)
    digits = "".join(f"{octet & 15:x}{octet >> 4:x}" for octet in octets[2:])
    return digits[:-1] if octets[0] & 0x80 else digits


@pytest.fixture(scope="module")
def scf_traffic(tmp_path_factory):
    capture = tmp_path_factory.mktemp("inap") / "scf.pcap"
    subprocess.run([tree.BUILD / "tests/mapping/inap/scf_test"], env={**os.environ, "RIG_CAPTURE": capture},
                   check=True, capture_output=True, timeout=120)
    return capture


@pytest.mark.parametrize("dissector", ["inap", "camel"])
def test_tshark_reads_what_the_scf_sends(scf_traffic, dissector):
    names = ("eventTypeBCSM", "monitorMode", "applicationTimer", "timervalue")
    code = "inap.code.local" if dissector == "inap" else "camel.local"
    frames = tshark.fields(scf_traffic, code, *(f"{dissector}.{name}" for name in names), "inap.sendingSideID",
                           "isup.called", f"{dissector}.cause_indicator", "m3ua.protocol_data_opc")
    sent = [[" ".join(values) for values in frame.values()][:-1] for frame in frames
            if frame["m3ua.protocol_data_opc"] == ["2"]]
    # Operations, points, modes, no-answer timer, Tssf, legs, destination, cause.
    assert ["31", "", "", "", "", "", "", ""] in sent
    assert ["22", "", "", "", "", "", "", "21"] in sent
    assert ["20", "", "", "", "", "", "12025550199", ""] in sent
    assert ["55", "", "", "", "", "", "", ""] in sent
    assert ["23 33", "18", "1", "", "35", "01", "", ""] in sent
    assert ["23 31", "15 14 16 18 17 17 13", "0 0 0 0 0 0 0", "30", "", "02 02 02 01 01 02 02", "", ""] in sent
    assert ["23", "17 17", "2 2", "", "", "01 02", "", ""] in sent


def test_tshark_reads_the_manuals_scp_datagrams_as_tcap(tmp_path):
    page = (tree.SOURCE / "docs/scp-link.md").read_text()
    datagrams = [bytes.fromhex(text) for text in re.findall(r"^(?:SCP|Gateway) +([0-9a-f ]+)$", page, re.MULTILINE)]
    capture = tmp_path / "link.pcap"
    frames = tshark.fields(capture, "tcap.tid", "tcap.components", preferences=tshark.wrap(capture, datagrams, "tcap"))
    assert [int(frame["tcap.tid"][0], 16) for frame in frames] == [1, 1, 3, 3, 3, 3, 3]
    assert [len(frame["tcap.components"]) for frame in frames] == [1, 1, 1, 0, 1, 1, 1]
