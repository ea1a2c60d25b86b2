"""`source capture`: files, named pipes and standard input."""
import json
import os
import struct
import subprocess

import pytest

from harness import tree
from harness.gateway import Gateway, run_daemon
from harness.sip import Client, spirits_body

HEADER = 24
LINE = "2025550111"
WHOLE_CALL = spirits_body(("OAI", LINE), ("OA", LINE), ("OD", LINE), persist=True)


@pytest.fixture
def call():
    """One INAP call: OAI in frame 1, OA in frame 3 and OD in frame 5."""
    return tree.shared("captures/inap_cs1plus_call.pcap").read_bytes()


def records(capture):
    offset = HEADER
    while offset < len(capture):
        end = offset + 16 + struct.unpack_from("<I", capture, offset + 8)[0]
        yield capture[offset:end]
        offset = end


def repeated(capture, times, seconds_apart=600):
    frames = [(struct.unpack_from("<I", frame)[0], frame[4:]) for frame in records(capture)]
    return capture[:HEADER] + b"".join(struct.pack("<I", seconds + n * seconds_apart) + rest
                                       for n in range(times) for seconds, rest in frames)


def names(subscription, count):
    seen = []
    while len(seen) < count:
        seen += [event["name"] for event in subscription.notify().events]
    return seen


def test_each_packet_is_handled_as_it_arrives_while_sip_is_served(tmp_path, call):
    frames = list(records(call))
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        subscription = alice.subscribe(WHOLE_CALL)
        with gateway.open_pipe() as pipe:
            pipe.write(call[:HEADER] + frames[0] + frames[1] + frames[2][:30])
            pipe.flush()
            assert names(subscription, 1) == ["OAI"]
            assert alice.quiet()
            pipe.write(frames[2][30:])
            pipe.flush()
            assert names(subscription, 1) == ["OA"]


def test_a_pipe_outlives_writers_that_say_nothing_talk_rubbish_or_stop_short(tmp_path, call):
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        subscription = alice.subscribe(WHOLE_CALL)
        for bad in (b"", b"This is no capture. " * 20000, call[:HEADER + 40]):
            gateway.feed(bad)
        assert "capture.pipe: not a pcap or pcapng capture" in gateway.log()
        gateway.feed(call)
        assert names(subscription, 3) == ["OAI", "OA", "OD"]
        assert gateway.get("/healthz")[0] == 200


def test_writers_that_follow_each_other_at_once_lose_nothing(tmp_path, call):
    frames = list(records(repeated(call, 40)))
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        subscription = alice.subscribe(WHOLE_CALL)
        for start in range(0, len(frames), 6):
            with gateway.open_pipe() as pipe:
                pipe.write(call[:HEADER] + b"".join(frames[start:start + 6]))
        assert names(subscription, 120) == ["OAI", "OA", "OD"] * 40


def test_standard_input_and_serving_after_its_end(tmp_path, call):
    gateway = Gateway(tmp_path, "source capture -")
    gateway.start(stdin=subprocess.PIPE)
    try:
        with Client(gateway) as alice:
            subscription = alice.subscribe(WHOLE_CALL)
            gateway.process.stdin.write(call)
            gateway.process.stdin.close()
            assert names(subscription, 3) == ["OAI", "OA", "OD"]
            gateway.wait_log("standard input: ended after 6 frames")
            assert subscription.refresh().status == 200
            assert gateway.get("/healthz") == (200, "ok\n")
    finally:
        gateway.stop()


def test_files_give_the_events_that_decode_gives(tmp_path):
    captures = sorted(tree.shared("captures").glob("*.*cap"))
    for capture in captures:
        decoded = [json.loads(line)["event"] for line in tree.spirits("decode", "--json", capture).stdout.splitlines()]
        with Gateway(tmp_path, f"source capture {capture}") as gateway:
            gateway.wait_log("ended after")
            counted = {key.split('"')[1]: value for key, value in gateway.metrics().items()
                       if key.startswith("spirits_events_total") and value}
        assert counted == {name: decoded.count(name) for name in decoded}, capture.name
    assert len(captures) > 10


def test_a_capture_read_flat_out_waits_for_its_subscriber_but_not_for_a_dead_one(tmp_path, call):
    calls = 2000
    with Gateway(tmp_path, "sip limit backlog 1000") as gateway, Client(gateway, transport="tcp") as alice:
        with Client(gateway) as dead:
            dead.subscribe(WHOLE_CALL)
            subscription = alice.subscribe(WHOLE_CALL)
            (tmp_path / "calls.pcap").write_bytes(repeated(call, calls))
            with gateway.open_pipe() as pipe:
                writer = subprocess.Popen(["cat", tmp_path / "calls.pcap"], stdout=pipe)
            assert names(subscription, 3 * calls) == ["OAI", "OA", "OD"] * calls
            assert writer.wait(20) == 0


def test_a_time_out_fires_when_the_pipe_falls_silent(tmp_path):
    """A registration waits 5 s for its result: 4.9 s pass in the capture, and the rest on our clock."""
    capture = tree.shared("captures/map_update_location.pcap").read_bytes()
    frames = list(records(capture))[:2]
    seconds, microseconds = struct.unpack_from("<II", frames[0])
    stamp = divmod(seconds * 1000000 + microseconds + 4900000, 1000000)
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        subscription = alice.subscribe(spirits_body(("REG", "+19786148973")))
        with gateway.open_pipe() as pipe:
            pipe.write(capture[:HEADER] + b"".join(frames) + struct.pack("<IIII", *stamp, 60, 60) + bytes(60))
            pipe.flush()
            assert subscription.notify(timeout=4).events[0]["name"] == "REG"


def test_mode_r_is_refused_where_no_link_could_hold_a_call(tmp_path):
    with Gateway(tmp_path, "role scf") as gateway, Client(gateway) as alice:
        assert alice.try_subscribe(spirits_body(("TAA", LINE, "R"))).response.status == 488
        assert "`role scf` answers only on a `source sigtran`" in gateway.log()


def test_a_source_that_cannot_be_opened_is_named_with_its_line(tmp_path):
    os.mkdir(tmp_path / "folder")
    for name, cause in (("gone.pcap", "No such file or directory"), ("folder", "Is a directory")):
        gateway = Gateway(tmp_path, f"source capture {name}")
        line = gateway.config.read_text().splitlines().index(f" source capture {name}") + 1
        said = run_daemon("-c", gateway.config, status=2).stderr
        assert f"gw.cfg:{line}: source capture {tmp_path}/{name}: {cause}" in said


def test_a_file_that_is_no_capture_is_named_and_the_daemon_is_unhealthy(tmp_path):
    with Gateway(tmp_path, "source capture gw.cfg") as gateway:
        gateway.wait_log(r"ERROR .*gw.cfg: not a pcap or pcapng capture: at byte 0")
        assert gateway.get("/healthz") == (503, "source capture 1 is down\n")
        assert gateway.metric("spirits_source_up") == 0


def test_bad_frames_are_counted_and_cannot_flood_the_log(tmp_path, call):
    first = next(records(call))
    cut = first[:8] + struct.pack("<I", len(first) - 16 - 40) + first[12:-40]
    with Gateway(tmp_path) as gateway, Client(gateway) as alice:
        subscription = alice.subscribe(WHOLE_CALL)
        gateway.feed(call[:HEADER] + cut * 500 + call[HEADER:])
        assert names(subscription, 3) == ["OAI", "OA", "OD"]
        assert gateway.metric("spirits_decode_errors_total") == 500
        assert gateway.log().count("skipped") == 20 and "capture.pipe: frame 1: skipped: " in gateway.log()
