"""`spirits sim --write`: each event in each protocol, as tshark reads it and as `spirits decode` does."""
import collections

import pytest

from harness import sim, tree, tshark

LINE, OTHER, FORWARDED_TO = "2025550161", "3035550122", "4155550177"

ORIGINATING = "OAA OCI OAI OA OTS ONA OCPB ORSF OMC OAB OD".split()
CALLS = set(ORIGINATING + "TA TNA TMC TAB TD TAA TFSA TB".split())
MOBILITY = "LUSV LUDV REG UNREGMS UNREGNTWK".split()
CAP2 = CALLS - {"OAA", "OAI", "OTS", "OMC", "TMC", "TFSA"}
CARRIED = {
    "inap": CALLS,
    "inap-dp": CALLS - {"OTS", "TAB"},
    "inap-cs1": CALLS - {"OTS", "TFSA"},
    "inap-cs1-dp": CALLS - {"OTS", "TFSA", "OAB", "TAB"},
    "cap": CALLS - {"OAA", "TFSA"},
    "cap3": CAP2 | {"OAI"},
    "cap2": CAP2,
    "cap1": {"OCI", "OA", "OD", "TAA", "TA", "TD"},
    "win": CALLS - {"ORSF", "OTS", "OMC", "OAB", "TMC", "TAB"} | set(MOBILITY),
    "map": set(MOBILITY),
    "map-hlr": set(MOBILITY) - {"UNREGMS"},
    "map2-hlr": set(MOBILITY) - {"UNREGMS"},
}

# The standards' codes, which the product's own tables have no part in.
EVENT_TYPES = dict(OAA=1, OCI=2, OAI=3, ORSF=4, OCPB=5, ONA=6, OA=7, OMC=8, OD=9, OAB=10, TAA=12, TB=13, TNA=14, TA=15,
                   TMC=16, TD=17, TAB=18, OTS=19, TFSA=26)
DP_OPERATIONS = dict(OAA=1, OCI=2, OAI=3, ORSF=4, OCPB=5, ONA=6, OA=7, OD=8, TAA=9, TB=10, TNA=11, TA=12, TD=13, OMC=14,
                     TMC=15, TFSA=80, OAB=83)
TRIGGERS = dict(OCI=1, OAA=36, OAI=37, TAA=38, OA=40, OD=41, OCPB=42, ONA=43, TFSA=64, TB=65, TNA=66, TA=69, TD=70)

FIELDS = """
    inap.code.local inap.eventTypeBCSM inap.cause_indicator camel.eventTypeBCSM camel.cause_indicator isup.calling
    isup.called isup.redirecting isup.address_presentation_restricted_indicator gsm_a.dtap.cld_party_bcd_num
    ansi_map.triggerType ansi_map.bcd_digits ansi_map.deregistrationType ansi_map.swno ansi_map.locationAreaID
    gsm_map.ms.eventMet gsm_map.address.digits gsm_old.localValue gsm_map.cellGlobalIdOrServiceAreaIdFixedLength
""".split()


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    """Every scenario in every protocol: what the simulator says it sent, what decode finds, and tshark's frames."""
    capture = tmp_path_factory.mktemp("sim") / "all.pcap"
    sent = sim.write(capture, "--protocol", "all", "--line", LINE, "--other", OTHER, "--caller-name", "Bob")
    scenarios = {each["call"]: each["scenario"] for each in sent if "scenario" in each}
    done = tree.spirits("decode", "--json", capture)
    assert "0 ignored, 0 skipped" in done.stderr
    events = sim.objects(done.stdout)
    assert [event["event"] for event in events] == [each["sent"] for each in sent]
    return [{**event, "dialect": each["protocol"], "scenario": scenarios[each["call"]], "played": each["call"]}
            for event, each in zip(events, sent)], tshark.fields(capture, *FIELDS)


def parties(event):
    if event["scenario"] == "outgoing-forwarded":
        return OTHER, FORWARDED_TO
    return (LINE, OTHER) if event["event"] in ORIGINATING else (OTHER, LINE)


def check_decoded(events):
    found = collections.defaultdict(set)
    for event in events:
        found[event["dialect"]].add(event["event"])
        assert event["line"] == LINE and event["dialect"].startswith(event["protocol"]), event
        if event["event"] in MOBILITY:
            continue
        assert (event["calling"], event["called"]) == parties(event), event
        assert event.get("calling_restricted", False) == (event["scenario"] == "incoming-withheld"), event
        assert event.get("cause") == (None if event["event"] != "TB" else
                                      "Unreachable" if "unreachable" in event["scenario"] else "Busy"), event
    assert found == CARRIED
    calls = {(event["played"], event["call"]) for event in events if event["event"] in CALLS}
    assert len(calls) == len(dict(calls)) == len({call for _, call in calls})


def check_inap(event, frame, first):
    prefix = "inap" if event["protocol"] == "inap" else "camel"
    if event["dialect"].endswith("-dp"):
        assert frame["inap.code.local"] == [str(DP_OPERATIONS[event["event"]])]
    else:
        assert frame[prefix + ".eventTypeBCSM"] == [str(EVENT_TYPES[event["event"]])]
    if event["event"] == "TB":
        assert frame[prefix + ".cause_indicator"] == ["17" if event["cause"] == "Busy" else "20"]
    if first:
        assert frame["isup.calling"][0] == event["calling"]
        assert event["called"] in frame["isup.called"] + frame["gsm_a.dtap.cld_party_bcd_num"]
        assert frame["isup.redirecting"] == [LINE] * (event["scenario"] == "outgoing-forwarded")
        assert ("1" in frame["isup.address_presentation_restricted_indicator"]) == ("calling_restricted" in event)


def check_win(event, frame, first):
    if event["event"] in CALLS:
        trigger = 67 if event.get("cause") == "Unreachable" else TRIGGERS[event["event"]]
        assert frame["ansi_map.triggerType"] == [str(trigger)]
        assert not first or {event["calling"], event["called"]} <= set(frame["ansi_map.bcd_digits"])
        assert event["cell"] == f"12-{frame['ansi_map.swno'][0]}-{int(frame['ansi_map.locationAreaID'][0], 16)}-7"
    elif event["event"].startswith("UNREG"):
        assert frame["ansi_map.deregistrationType"] == ["3" if event["event"] == "UNREGMS" else "2"]
    else:
        assert frame["ansi_map.bcd_digits"] == [LINE]


def check_map(event, frame, _):
    if event["dialect"] != "map":
        assert frame["gsm_old.localValue"] == ["67" if event["event"] == "UNREGNTWK" else "2"]
        return
    cell = frame["gsm_map.cellGlobalIdOrServiceAreaIdFixedLength"][0]
    assert int(frame["gsm_map.ms.eventMet"][0], 16) == MOBILITY.index(event["event"])
    assert frame["gsm_map.address.digits"] == [LINE]
    assert (cell[:6], event["cell"]) == ("00f110", f"001-01-{int(cell[6:10], 16)}-{int(cell[10:], 16)}")


def test_each_event_in_each_protocol_reads_the_same_in_decode_and_in_tshark(everything):
    events, frames = everything
    check_decoded(events)
    for before, event in zip([{}, *events], events):
        check = {"win": check_win, "map": check_map}.get(event["protocol"], check_inap)
        print(event)
        check(event, frames[event["frame"] - 1], before.get("played") != event["played"])


def test_a_seed_gives_one_file_whose_overlapping_calls_all_decode(tmp_path):
    first, again, other = (tmp_path / name for name in ("first", "again", "other"))
    options = ("--calls", 2000, "--rate", 500, "--line", "+442079460000", "--lines", 5000, "--variant", "ansi")
    sent = sim.write(first, *options, "--seed", 7)
    sim.write(again, *options, "--seed", 7)
    sim.write(other, *options, "--seed", 8)
    assert first.read_bytes() == again.read_bytes() != other.read_bytes()
    assert {each["line"] for each in sent} == {f"+{442079460000 + n}" for n in range(2000)}
    assert {each["protocol"] for each in sent} == {"inap", "cap", "win", "map", "map-hlr"}
    assert sorted((event["line"], event["event"]) for event in sim.decode(first)) == \
        sorted((each["line"], each["sent"]) for each in sent)


@pytest.mark.parametrize("protocol", ["inap", "cap", "win"])
def test_a_call_of_hours_keeps_its_numbers(tmp_path, protocol):
    sim.write(tmp_path / "long", "-p", protocol, "--script", "taa,TA 11h TD:called", "--start", "2030-05-06T07:00:00Z")
    last = sim.decode(tmp_path / "long")[-1]
    assert (last["event"], last["time"][:16], last["calling"]) == ("TD", "2030-05-06T18:00", "3035550199")


@pytest.mark.parametrize("arguments, cause", [
    ("-p win outgoing-mid-call", "cannot carry OMC"),
    ("-p cap --script OAA", "can begin with OAA"),
    ("-p sip", "expected inap, cap"),
    ("incomming", 'unknown scenario "incomming"'),
    ("--script TAA,OA", "it mixes"),
    ("--script TAA,TA:unreachable", "qualifier"),
    ("--script 5s", "no event"),
    ("--line 99 --lines 2", "do not fit"),
    ("--line bob", '--line "bob"'),
    ("--calls 0", "whole number from 1"),
    ("--hlr", "needs --stp"),
])
def test_bad_usage_names_its_cause_and_writes_nothing(tmp_path, arguments, cause):
    assert cause in tree.spirits("sim", "--write", tmp_path / "no.pcap", *arguments.split(), status=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_failed_write_is_reported(tmp_path):
    assert "No space left" in tree.spirits("sim", "--write", "/dev/full", status=1).stderr
    assert "No such file" in tree.spirits("sim", "--write", tmp_path / "no/such.pcap", status=1).stderr
