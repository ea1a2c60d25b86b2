"""`spirits replay`, through a real osmo-stp."""
import csv
import time

import pytest

from harness import tree, tshark, wire
from harness.net import own_address, wait_for
from harness.stp import Stp
from harness.tree import spirits


@pytest.fixture(scope="module")
def stp(tmp_path_factory):
    with Stp(tmp_path_factory.mktemp("replay")) as running:
        yield running


def capture_of(folder, messages, **options):
    path = folder / "calls.pcap"
    frames = [wire.frame(message, tsn, opc=101, dpc=202) for tsn, message in enumerate(messages)]
    path.write_bytes(wire.pcap(frames, **options))
    return path


def test_monitor_finds_the_events_of_every_shared_capture(stp, tmp_path):
    with open(tree.shared("captures/expected.tsv")) as table:
        expected = list(csv.DictReader(table, delimiter="\t"))
    with stp.gateway(tmp_path) as gateway:
        for name in dict.fromkeys(row["file"] for row in expected):
            spirits("replay", *stp.options, "--fast", tree.shared(f"captures/{name}"))
        wait_for(lambda: gateway.metric("spirits_events_total") >= len(expected), "the events")
        for event in {row["event"] for row in expected}:
            assert gateway.metric(f'spirits_events_total{{event="{event}"}}') == sum(
                row["event"] == event for row in expected), event


def test_point_codes_are_kept_in_the_addresses_and_rewritten(stp, tmp_path):
    title = wire.address(241, gt="12025550100")
    capture = capture_of(tmp_path, [wire.udt(b"one", called=wire.address(146), calling=wire.address(241, 77)),
                                    wire.udt(b"two", called=title, calling=wire.address(8))])
    with stp.switch("gw") as gateway:
        done = spirits("replay", *stp.options, "--fast", "--rewrite", "202=0.1.0", "--rewrite", "77=5", capture)
        assert done.stdout.startswith("2 messages sent, 0 skipped")
        assert wire.parse_sccp(gateway.receive())[2:] == (wire.address(146, 8), wire.address(241, 5), b"one")
        assert wire.parse_sccp(gateway.receive())[2:] == (title, wire.address(8, 101), b"two")


def test_long_message_leaves_in_segments_that_tshark_joins(stp, tmp_path):
    begin = wire.initial_dp(7, padding=2000)
    with stp.switch("gw") as gateway:
        spirits("replay", *stp.options, capture_of(tmp_path, [wire.sccp(wire.LUDT, begin)]))
        segments = []
        while sum(len(wire.parse_sccp(segment).data) for segment in segments) < len(begin):
            segments.append(gateway.receive())
    assert max(map(len, segments)) <= 268 and b"".join(wire.parse_sccp(segment).data for segment in segments) == begin
    frames = tshark.fields(capture_of(tmp_path, segments), "sccp.segmentation.remaining", "tcap.otid", check=False)
    assert [frame["tcap.otid"] for frame in frames] == [[]] * (len(segments) - 1) + [["00000007"]]


@pytest.mark.parametrize("options, step, least", [
    ((), 0.2, 0.4), (("--speed", "1000"), 200, 0.4), (("--fast",), 1e6, 0)])
def test_pace(stp, tmp_path, options, step, least):
    capture = capture_of(tmp_path, [wire.udt(b"x")] * 3, step=step)
    started = time.monotonic()
    assert spirits("replay", *stp.options, *options, capture).stdout.startswith("3 messages sent")
    assert time.monotonic() - started >= least


def test_flat_out_from_a_pipe_loses_nothing(stp, tmp_path):
    count = 5000
    content = capture_of(tmp_path, [wire.udt(b"%200d" % number) for number in range(count)]).read_bytes()
    with stp.switch("gw") as gateway:
        done = spirits("replay", *stp.options, "--fast", "-", input=content[:-5])
        assert "standard input: cut short" in done.stderr
        assert [int(wire.parse_sccp(gateway.receive()).data) for _ in range(count - 1)] == list(range(count - 1))


def test_failures_are_explained(stp, tmp_path):
    capture = capture_of(tmp_path, [wire.udt(b"x")])
    assert "--stp" in spirits("replay", capture, status=2).stderr
    assert "--opc" in spirits("replay", *stp.options, "--opc", "8.0.0", capture, status=2).stderr
    assert "numeric address" in spirits("replay", "--stp", "stp.example.net", capture, status=2).stderr
    assert "missing.pcap: No such file" in spirits("replay", *stp.options, tmp_path / "missing.pcap", status=1).stderr
    assert "not a pcap" in spirits("replay", *stp.options, __file__, status=1).stderr
    assert "no link" in spirits("replay", "--stp", own_address(), "--connect-timeout", "0.2", capture, status=1).stderr
