"""`spirits vectors`: the public vectors, our own, and files as people write them."""
import csv
import re

import pytest

from harness import tree, tshark

OURS = sorted((tree.SOURCE / "tests/vectors").glob("*.tsv"))
HEADER = "id\tlayer\toperation\thex\texpect\n"
INITIAL_DP = "cap\tinitialDP\t300c8001078304041321439c0103"


def rows_of(path):
    with open(path, newline="") as file:
        return [row for row in csv.DictReader(file, delimiter="\t") if not row["id"].startswith("#")]


def run(text, status=0):
    return tree.spirits("vectors", "-", input=text if isinstance(text, bytes) else text.encode(), status=status)


def test_the_public_vectors_pass():
    assert tree.spirits("vectors", tree.shared("vectors/peers.tsv")).stdout == "49 passed, 0 failed\n"


@pytest.mark.parametrize("path", OURS, ids=lambda path: path.name)
def test_our_vectors_pass(path):
    done = tree.spirits("vectors", path)
    assert done.stdout == f"{len(rows_of(path))} passed, 0 failed\n"


@pytest.mark.once
@pytest.mark.parametrize("layer", ["tcap", "sccp", "m3ua"])
def test_tshark_reads_the_valid_envelopes(tmp_path, layer):
    # What is left out has private values, which tshark objects to, or breaks the standard in ways that we tolerate.
    rows = [row for row in rows_of(tree.SOURCE / "tests/vectors/envelopes.tsv") if row["layer"] == layer and
            "event=OAI" in row["expect"] and not re.search("user-information|private|padding|ludt", row["id"])]
    preferences = tshark.wrap(tmp_path / "vectors.pcap", [bytes.fromhex(row["hex"]) for row in rows], layer)
    frames = tshark.fields(tmp_path / "vectors.pcap", "tcap.otid", "isup.calling", preferences=preferences)
    assert len(frames) == len(rows) > 0 and all(frame["tcap.otid"] for frame in frames)
    # tshark finds INAP by its subsystem, which bare TCAP does not have.
    assert layer == "tcap" or all(frame["isup.calling"] == ["2025550111"] for frame in frames)


@pytest.mark.parametrize("expect", [
    "OK", "serviceKey=7", "service-key = 7; callingPartyNumber=+1234;", "callingPartyNumber=1234",
    "event=OAI;line=+1234",
    "eventTypeBCSM=analysedInformation", "eventTypeBCSM=3", "callingPartyNumber=0x04132143", "parameters.serviceKey=7",
    "calledPartyNumber=",
])
def test_expectations_that_hold(expect):
    assert run(f"{HEADER}a\t{INITIAL_DP}\t{expect}\n").stdout == "1 passed, 0 failed\n"


def test_each_failure_has_a_line_with_its_place_and_cause():
    failures = {
        f"{INITIAL_DP}\treject": "expected reject, but it decodes",
        f"{INITIAL_DP}00\tok": "does not decode: bad argument: other bytes follow it",
        f"{INITIAL_DP}\tserviceKey=7;serviceKey=70": "expected serviceKey=70, but found 7",
        f"{INITIAL_DP}\tcallingPartyNumber=123": "but found +1234",
        f"{INITIAL_DP}\tserviceKey=": "but found 7",
        f"{INITIAL_DP}\tservice=7": "no such field",
        f"{INITIAL_DP}\tfine": 'bad expect "fine"',
        f"{INITIAL_DP}": 'bad expect ""',
        f"{INITIAL_DP}0\treject": "odd number of hex digits",
        "tcap\t\t62g0\treject": 'character 3, "g", is no hex digit',
        "tcap\t\t\tok": "it is empty",
        "isup\t\t00\treject": 'unknown layer "isup"',
        "cap\t\t3000\tok": "needs an operation",
        "cap\tdance\t3000\treject": 'unknown operation "dance"',
    }
    text = HEADER + "".join(f"v{n}\t{row}\n" for n, row in enumerate(failures)) + f"good\t{INITIAL_DP}\tok\n"
    *lines, count = run(text, status=1).stdout.splitlines()
    assert count == f"1 passed, {len(failures)} failed"
    for n, (line, cause) in enumerate(zip(lines, failures.values(), strict=True)):
        assert line.startswith(f"FAIL -:{n + 2}: v{n}: ") and cause in line


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", "\t;,")
def test_files_as_spreadsheets_save_them(encoding, separator):
    rows = [["Jeux d'essai, été"], [], ["Expect", "note", " HEX ", "Layer", "operation"], ["# a comment"], ["", "", ""],
            ['"otid=08a50001;message=begin"', '"two\nlines"', "0x62 0X06 48:04:08:A5:00:01", "TCAP"],
            ["ok", "", "30 06 04 04 91 21 43 65", "map", "UpdateLocation result"]]
    text = "".join(separator.join(row) + "\r\n" for row in rows)
    assert run(text.encode(encoding)).stdout == "2 passed, 0 failed\n"


@pytest.mark.parametrize("text, cause", [
    (b"", "no header"), (HEADER, "no vectors"), ("layer\thex\ntcap\t00\n", 'no column "expect"'),
    (b"\xd4\xc3\xb2\xa1\2\0\4\0", "not a text file"),
])
def test_a_file_that_cannot_be_run_does_not_pass(text, cause):
    done = run(text, status=1)
    assert cause in done.stderr and not done.stdout
