"""ANSI-41 and WIN before tshark: what we encode at either end, and our vectors."""
import csv
import os
import re
import subprocess

import pytest

from harness import tree, tshark

VECTORS = tree.SOURCE / "tests/vectors/win.tsv"
FAMILY = 0x900

SPECIFIERS = {
    "QualificationRequest": 6, "QualificationDirective": 7, "RegistrationNotification": 13,
    "RegistrationCancellation": 14, "LocationRequest": 15, "RoutingRequest": 16, "MSInactive": 22,
    "TransferToNumberRequest": 23, "RedirectionRequest": 24, "BulkDeregistration": 34, "OriginationRequest": 47,
    "ServiceRequest": 63, "AnalyzedInformation": 64, "ConnectionFailureReport": 65, "ConnectResource": 66,
    "DisconnectResource": 67, "FacilitySelectedAndAvailable": 68, "InstructionRequest": 69, "Modify": 70,
    "ResetTimer": 71, "Search": 72, "SeizeResource": 73, "SRFDirective": 74, "TBusy": 75, "TNoAnswer": 76,
    "CallControlDirective": 81, "OAnswer": 82, "ODisconnect": 83, "TAnswer": 85, "TDisconnect": 86,
    "OCalledPartyBusy": 88, "ONoAnswer": 89,
}

# What tshark must make of `sample` in tests/mapping/win/codec_test.c.
SAMPLE = {
    "bcd_digits": {"2020000143", "2025550143", "12025559001", "*67#", "2025550198", "2025550199", "13035550100"},
    "marketid": {"12"}, "swno": {"2"}, "idno": {"70000"}, "segcount": {"2"},
    "locationAreaID": {"0105"}, "servingCellID": {"0206"},
    "callingPartyNumberDigits1": {"0201210b3130550501f0"}, "callingPartyName": {"20416461"},
    "triggerType": {"65"}, "triggerCapability": {"707018"}, "wINOperationsCapability": {"03"},
    "redirectionReason": {"6"}, "accessDeniedReason": {"3"}, "authorizationDenied": {"3"},
    "deregistrationType": {"3"}, "systemAccessType": {"5"}, "failureType": {"1"}, "releaseCause": {"2"},
    "actionCode": {"2"}, "win_trigger_list": {"220", "65", "223", "69"}, "pC_SSN": {"000605040e"},
}


def traffic_of(unit_test, folder):
    """Runs a unit test, and returns the capture of what passed in it."""
    capture = folder / f"{unit_test}.pcap"
    subprocess.run([tree.BUILD / f"tests/mapping/win/{unit_test}_test"], env={**os.environ, "RIG_CAPTURE": capture},
                   capture_output=True, check=True, timeout=120)
    return capture


def values_in(capture, *names, preferences=tshark.ANSI):
    frames = tshark.fields(capture, *(f"ansi_map.{name}" for name in names), preferences=preferences)
    return {name: {value for frame in frames for value in frame[f"ansi_map.{name}"]} for name in names}


def test_tshark_finds_our_values_in_every_operation(tmp_path):
    assert values_in(traffic_of("codec", tmp_path), *SAMPLE) == SAMPLE


def test_tshark_reads_the_scf_role(tmp_path):
    # tshark has no entry for MSInactive's result, which is empty.
    ours = f"sccp.called.ssn == 8 && !(ansi_tcap.private == {FAMILY + SPECIFIERS['MSInactive']})"
    frames = tshark.fields(traffic_of("scf", tmp_path), "ansi_tcap.private", "ansi_map.actionCode",
                           "ansi_map.destinationDigits", "ansi_map.pC_SSN", "ansi_tcap.rejectProblem",
                           "ansi_tcap.abortCause", where=ours, preferences=tshark.ANSI)

    def sent(name):
        return {value for frame in frames for value in frame[name]}

    assert sent("ansi_map.actionCode") == {"1", "2"}
    assert sent("ansi_map.pC_SSN") == {"000605040e"}
    assert sent("ansi_tcap.rejectProblem") == {"514", "515", "769"}
    assert sent("ansi_tcap.abortCause") == {"4"}
    assert "0601210c440297641032" in sent("ansi_map.destinationDigits")
    assert str(FAMILY + SPECIFIERS["ResetTimer"]) in sent("ansi_tcap.private")


@pytest.mark.parametrize("unit_test", ["call", "registration"])
def test_tshark_reads_the_switch(unit_test, tmp_path):
    assert tshark.assert_clean(traffic_of(unit_test, tmp_path), "ansi_map", preferences=tshark.ANSI) > 20


def tlv(tag, *contents):
    value = b"".join(contents)
    return bytes([tag, 0x82]) + len(value).to_bytes(2, "big") + value


def package(tag, tid, *component):
    return tlv(tag, tlv(0xc7, tid.to_bytes(4, "big")), tlv(0xe8, tlv(*component)))


def query(tid, operation, argument):
    code = (FAMILY + SPECIFIERS[operation]).to_bytes(2, "big")
    return package(0xe2, tid, 0xe9, tlv(0xcf, b"\1"), tlv(0xd1, code), argument)


def test_tshark_reads_the_valid_vectors_as_we_do(tmp_path):
    with open(VECTORS, newline="") as file:
        # tshark objects to any parameter that it does not expect.
        vectors = [row for row in csv.DictReader(file, delimiter="\t")
                   if row["layer"] == "win" and row["expect"] != "reject" and "private" not in row["id"]]
    capture = tmp_path / "win.pcap"
    queries = [query(tid, row["operation"], bytes.fromhex(row["hex"])) for tid, row in enumerate(vectors)]
    frames = tshark.fields(capture, "ansi_map.bcd_digits", preferences=tshark.wrap(capture, queries, "tcap"))
    assert {row["operation"] for row in vectors} == set(SPECIFIERS)
    for vector, frame in zip(vectors, frames, strict=True):
        numbers = re.findall(r"(?:Number|[Dd]igits1?)=(\d+)", vector["expect"])
        assert sorted(numbers) == sorted(frame["ansi_map.bcd_digits"]), vector["id"]
