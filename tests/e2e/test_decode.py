"""`spirits decode`: the public captures, its views and filters, and pasted messages."""
import csv
import json
import os
import pty
import re
import select
import signal
import subprocess

import pytest

from harness import sim, tree, wire
from harness.net import wait_for

BEGIN = wire.initial_dp(1, context=bytes.fromhex("0011894c020304"))


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    """A WIN and an INAP call of each kind, overlapping, on the lines 2025550100 to 2025550103."""
    path = tmp_path_factory.mktemp("decode") / "calls.pcap"
    sim.write(path, "-p", "inap,win", "-l", "2025550100", "--lines", 4, "--parallel", 4, "outgoing", "incoming-busy")
    return path


def capture_of(path, *messages):
    path.write_bytes(wire.pcap([wire.frame(message, tsn) for tsn, message in enumerate(messages)]))
    return path


def test_each_public_capture_gives_exactly_its_rows():
    with open(tree.shared("captures/expected.tsv"), newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    captures = sorted(tree.shared("captures").glob("*cap"))
    assert {row["file"] for row in rows} < {path.name for path in captures}
    for path in captures:
        expected = [{key: value.lstrip("+") for key, value in row.items() if value and key != "file"}
                    for row in rows if row["file"] == path.name]
        events = sim.decode(path)
        assert len(events) == len(expected), path.name
        for event, row in zip(events, expected):
            assert {key: str(event.get(key)).lstrip("+") for key in row} == row, path.name


def test_json_has_the_keys_that_are_known_and_no_others():
    assert sim.decode(tree.shared("captures/camel2.pcap"))[0] == {
        "time": "2005-11-24T12:16:05.000000Z", "frame": 1, "protocol": "cap", "operation": "initialDP", "event": "OCI",
        "line": "7010900", "calling": "75", "calling_restricted": True, "called": "1227010900", "dialled": "1227010900",
        "call": 1, "dp_type": "TDP-R"}


def test_the_table_is_aligned(calls):
    heading, *rows = tree.spirits("decode", calls, tree.shared("captures/inap_cs1plus_call.pcap")).stdout.splitlines()
    starts = {word[0]: word.start() for word in re.finditer(r"\S+", heading)}
    assert all(row[start - 1] == " " != row[start] for row in rows for start in starts.values() if start)
    assert [row[starts["EVENT"]:].split()[0] for row in rows[:-3]] == [event["event"] for event in sim.decode(calls)]
    assert rows[-1][starts["CALLED"]:].startswith("0114402079460123  ")


def test_a_bad_message_is_reported_and_the_next_one_is_handled(tmp_path):
    capture = capture_of(tmp_path / "bad.pcap", wire.udt(BEGIN[:-2]), wire.udt(b"\0\1"), wire.udt(BEGIN))
    done = tree.spirits("decode", "--json", capture)
    assert [event["frame"] for event in sim.objects(done.stdout)] == [3]
    assert re.search(r"bad.pcap: frame 1: .*length", done.stderr)
    assert "read 3 frames, 2 TCAP messages, 1 event; 1 ignored, 1 skipped" in done.stderr
    assert tree.spirits("decode", "--quiet", capture).stderr == ""


def test_bad_files_are_named_and_the_others_are_read(calls, tmp_path):
    (tmp_path / "notes.txt").write_text("no capture, only some words\n")
    done = tree.spirits("decode", "--json", tmp_path / "notes.txt", tmp_path / "absent", tmp_path, calls, status=1)
    assert sim.objects(done.stdout) == sim.decode(calls)
    assert all(words in done.stderr for words in ("notes.txt: ", "absent: No such file", "Is a directory"))


def test_a_file_cut_short_gives_what_came_before(calls):
    done = tree.spirits("decode", "--json", "-", input=calls.read_bytes()[:-200])
    assert sim.objects(done.stdout) == sim.decode(calls)[:-1] and "cut short" in done.stderr


def test_an_unknown_subsystem_explains_itself_and_can_be_named(tmp_path):
    address = wire.address(12)
    capture = capture_of(tmp_path / "12.pcap", wire.udt(wire.initial_dp(1), called=address, calling=address))
    done = tree.spirits("decode", capture)
    assert done.stdout == "" and "--subsystem" in done.stderr
    assert "operation 0" in tree.spirits("decode", "--operations", capture).stdout
    assert sim.decode("--subsystem", "12=inap", capture)[0]["protocol"] == "inap"
    assert sim.decode("--protocol", "CAP", "--variant", "itu", capture)[0]["protocol"] == "cap"
    assert sim.decode("--protocol", "CAP", "--variant", "ansi", tree.shared("captures/camel2.pcap")) == []


@pytest.mark.parametrize("options, lines", [
    (["--line", "(202) 555-0101"], "1"),
    (["--line", "2025550100,2025550102", "--line", "tel:2025550103"], "023"),
    (["--line", "202555*", "--event", "tb"], "23"),
    (["--event", "mobility"], ""),
    (["--line", "+12025550101"], ""),
    (["--line", "+12025550101", "--country-code", "+1"], "1"),
    (["--line", "+1202*", "--country-code", "1", "--event", "OA"], "01"),
    (["--line", "8 1 2025550102", "--country-code", "1", "--international-prefix", "8"], "2"),
])
def test_filters(calls, options, lines):
    assert {event["line"][-1] for event in sim.decode(*options, calls)} == set(lines)


def test_a_line_that_misses_by_its_form_draws_one_warning(calls):
    assert tree.spirits("decode", "--line", "+12025550101", calls).stderr.count("--country-code") == 1


def test_operations_have_named_parameters_and_their_events(calls):
    rows = sim.decode("--operations", "--line", "2025550102", calls)
    assert [(row["message"], row["operation"], row.get("event")) for row in rows] == [
        ("begin", "initialDP", "TAA"), ("continue", "requestReportBCSMEvent", None), ("continue", "continue", None),
        ("continue", "eventReportBCSM", "TB"), ("end", "continue", None)]
    assert rows[0]["parameters"]["calledPartyNumber"] == "2025550102"
    assert rows[1]["parameters"]["bcsmEvents"][0]["monitorMode"] == "interrupted"
    assert [row["operation"] for row in sim.decode("-o", "--event", "TB", calls)] == ["eventReportBCSM", "TBusy"]
    assert {row["frame"] for row in sim.decode("-o", calls)} == set(range(1, len(list(sim.messages(calls))) + 1))
    text = tree.spirits("decode", "--operations", calls).stdout
    assert re.search(r"\n  initialDP .*\n(    .*\n)*    callingPartyNumber: 2025550100\n(    .*\n)*  => OAA", text)


def test_a_line_filter_keeps_what_came_before_the_first_event():
    rows = sim.decode("--operations", "--line", "+19786148967", tree.shared("captures/map_update_location.pcap"))
    assert [row["frame"] for row in rows] == [5, 6, 7, 8]


def test_a_ladder_joins_the_transactions_of_a_call(calls):
    assert tree.spirits("decode", "--ladder", "--line", "2025550103", calls).stdout == """\
Call 4, win, line 2025550103, 3035550199 -> 2025550103, 2026-01-01
   frame  time (UTC)      pc 1 ssn 8                                  pc 2 ssn 14
      16  00:00:00.300    |-- query: AnalyzedInformation ------------>|  TAA 2025550103
      17  00:00:00.302    |<- response: AnalyzedInformation result ---|
      18  00:00:00.324    |-- query: TBusy -------------------------->|  TB 2025550103 Busy
      19  00:00:00.326    |<- response: TBusy result -----------------|

"""
    assert tree.spirits("decode", "--ladder", calls).stdout.count("Call ") == 4


PASTED = {
    "tcap": BEGIN, "sccp": wire.udt(BEGIN), "mtp3": wire.mtp3(wire.udt(BEGIN)), "m3ua": wire.m3ua(wire.udt(BEGIN)),
    "ip": wire.frame(wire.udt(BEGIN))[14:], "ethernet": wire.frame(wire.udt(BEGIN)),
}


@pytest.mark.parametrize("layer", PASTED)
def test_hex_at_any_layer(layer):
    [row] = sim.decode("--hex", PASTED[layer].hex())
    assert (row["event"], row["parameters"]["callingPartyNumber"]) == ("OAI", "2025550111")
    assert "time" not in row and "frame" not in row
    assert layer in tree.spirits("decode", "--layer", layer, "--hex", PASTED[layer].hex()[:-20], status=1).stderr


def test_hex_as_people_paste_it():
    def dump(form, group):
        return "".join(form % (at, BEGIN[at:at + 16].hex(" ", -group), "ab cd ef") for at in range(0, len(BEGIN), 16))
    expected = sim.decode("--hex=" + BEGIN.hex())
    assert sim.decode("--hex", *BEGIN.hex(" ").upper().split()) == expected
    for text in (BEGIN.hex(":") + "\r\n", ", ".join(map(hex, BEGIN)), "".join(f"\\x{octet:02x}" for octet in BEGIN),
                 dump("%04x   %-47s   %s\n", 1), dump("\t0x%04x:  %-39s  %s\n", 2), dump("%08x: %-39s  %s\n", 2)):
        assert sim.decode("--hex", input=text.encode()) == expected, text


def test_hex_without_a_context_or_an_envelope():
    done = tree.spirits("decode", "--hex", wire.initial_dp(1).hex())
    assert "callingPartyNumber: 2025550111" in done.stdout and "reads as inap" in done.stderr
    [row] = sim.decode("--argument-of", "initialDP", "--protocol", "cap", "--hex", "300c8001078304041321439c0103")
    assert (row["protocol"], row["line"]) == ("cap", "+1234")
    assert "--argument-of" in tree.spirits("decode", "--hex", "300c8001078304041321439c0103", status=1).stderr


@pytest.mark.parametrize("arguments, cause", [
    ("", "name a capture"), ("--jsno x", "unknown option '--jsno'"), ("x --line", "--line needs a value"),
    ("--event OX x", "the events are OAA"), ("--line abc x", '--line "abc"'), ("--ladder --json x", "no JSON form"),
    ("--subsystem 300=inap x", "up to 255"), ("--subsystem 12=isup x", "the protocols are"),
    ("--variant us x", "itu, ansi"), ("--national-prefix 0 x", "needs --country-code"), ("--hex 6z", "no hex digit"),
    ("--layer sccp x", "go with --hex"),
])
def test_bad_usage(arguments, cause):
    done = tree.spirits("decode", *arguments.split(), status=2)
    assert cause in done.stderr and not done.stdout


@pytest.mark.parametrize("view", [[], ["--json"], ["--operations"]])
def test_events_from_a_live_pipe_come_at_once_and_an_interrupt_gets_the_summary(view):
    with subprocess.Popen([tree.SPIRITS, "decode", *view, "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, bufsize=0) as decode:
        decode.stdin.write(wire.pcap([wire.frame(wire.udt(BEGIN))]))
        assert select.select([decode.stdout], [], [], 30)[0] and b"OAI" in decode.stdout.read(4096)
        decode.send_signal(signal.SIGINT)
        assert decode.wait(30) == -signal.SIGINT and b"1 event" in decode.stderr.read()


def test_progress_shows_on_a_terminal_and_stays_out_of_the_results():
    ours, theirs = pty.openpty()
    file = wire.pcap([wire.frame(wire.udt(BEGIN))])
    with subprocess.Popen([tree.SPIRITS, "decode", "--json", "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=theirs, bufsize=0) as decode:
        decode.stdin.write(file)
        wait_for(lambda: decode.stdin.write(file[24:]) and select.select([ours], [], [], 0)[0], "the progress line")
        assert json.loads(decode.communicate(timeout=30)[0].splitlines()[0])["event"] == "OAI"
    assert re.match(rb"\r\x1b\[Kstandard input: 0 MB, \d+ events", os.read(ours, 4096))
    os.close(ours)
    os.close(theirs)
