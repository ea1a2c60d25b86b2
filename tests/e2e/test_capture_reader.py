"""The capture reader, up to SCCP: on files that Wireshark's tools wrote, and on forms that tshark confirms."""
import gzip
import random
import struct
import subprocess
from typing import NamedTuple

import pytest

from harness import capture_forms, tree, tshark, wire
from harness.capture_forms import POINT_CODES, over_sctp

STANDARDS = {"itu": "ITU", "ansi": "ANSI", "japan": "Japan", "china": "Chinese ITU"}
BEGINS = [wire.initial_dp(tid) for tid in range(1, 6)]
PLAIN = wire.pcap(wire.frame(wire.udt(begin), tsn) for tsn, begin in enumerate(BEGINS))


class Found(NamedTuple):
    frame: int
    time: str
    variant: str
    label: str
    calling: str
    called: str
    data: bytes


class Dump:
    """What the reader finds in files, given as paths or as their contents."""

    def __init__(self, folder, *files, chunk=65536):
        paths = [save(folder, file, f"{number}.in") if isinstance(file, bytes) else file
                 for number, file in enumerate(files)]
        done = subprocess.run([tree.BUILD / "tests/tcap/capture_dump", str(chunk), *paths], capture_output=True,
                              text=True, timeout=60)
        assert done.returncode == 0, done.stderr
        rows = [line.split("\t") for line in done.stdout.splitlines()]
        self.messages = [Found(int(row[1]), *row[2:7], bytes.fromhex(row[7])) for row in rows if row[0] == "message"]
        self.data = [message.data for message in self.messages]
        self.problems = [(int(row[1]), row[2]) for row in rows if row[0] == "problem"]
        self.errors = [row[1] for row in rows if row[0] == "error"]
        self.counters = {row[1]: int(row[2]) for row in rows if row[0] == "counter" and int(row[2])}

    def clean(self):
        assert not self.problems and not self.errors
        return self


def save(folder, content, name="capture.pcap"):
    (folder / name).write_bytes(content)
    return folder / name


def run(program, *args, **options):
    return subprocess.run([tree.program(program), *map(str, args)], check=True, capture_output=True, timeout=120,
                          **options).stdout


def editcap(folder, *options, source=PLAIN):
    return run("editcap", *options, save(folder, source), "-")


def address_text(frame, party):
    long_forms = frame[f"sccp.{party}.ansi_pc"] + frame[f"sccp.{party}.chinese_pc"]
    point_code = frame[f"sccp.{party}.pc"] or long_forms[-2:-1]
    return "/".join([*(point_code or ["0"]), *frame[f"sccp.{party}.ssn"], *(frame[f"sccp.{party}.digits"] or [""])])


@pytest.mark.parametrize("variant", STANDARDS)
def test_every_form_in_one_pcapng_agrees_with_tshark(tmp_path, variant):
    forms = capture_forms.forms(variant)
    files = [save(tmp_path, wire.pcap(frames, link_type), f"{number}.pcap")
             for number, (_, link_type, frames) in enumerate(forms.values())]
    merged = save(tmp_path, run("mergecap", "-a", "-w", "-", *files), "merged.pcapng")
    dump = Dump(tmp_path, merged).clean()
    assert dump.data == [data for data, _, _ in forms.values()]

    fields = [f"sccp.{party}.{field}" for party in ("calling", "called")
              for field in ("pc", "ansi_pc", "chinese_pc", "ssn", "digits")]
    theirs = tshark.fields(merged, "frame.number", "tcap.otid", *fields, where="tcap.otid", check=False,
                           preferences=(f"mtp3.standard:{STANDARDS[variant]}", "sctp.tsn_analysis:FALSE"))
    theirs = {int(frame["tcap.otid"][0], 16): frame for frame in theirs}
    for tid, (name, ours) in enumerate(zip(forms, dump.messages), 1):
        assert ours.frame == int(theirs[tid]["frame.number"][0]), name
        if name != "sua":
            assert ours.calling == address_text(theirs[tid], "calling"), name
            assert ours.called == address_text(theirs[tid], "called"), name


def test_variant_is_known_from_the_first_message_and_may_change_on_a_link(tmp_path):
    cases = [(variant, name, *form) for variant in STANDARDS for name, form in capture_forms.forms(variant).items()
             if name.startswith(variant)]
    alone = [Dump(tmp_path, wire.pcap(frames, link_type)).messages[0] for _, _, _, link_type, frames in cases]
    order = random.Random(1).choices(range(len(cases)), k=200)
    mixed = Dump(tmp_path, *(wire.pcap(cases[index][4], cases[index][3]) for index in order)).clean().messages
    for index, found in [*enumerate(alone), *zip(order, mixed, strict=True)]:
        variant, name, data, *_ = cases[index]
        opc, dpc = POINT_CODES[variant]
        addresses = ("0/241/4420794600", "0/241/12025550100") if "titles" in name else (f"{opc}/241/", f"{dpc}/241/")
        assert (found.label, found.calling, found.called, found.data) == (f"{opc}>{dpc}", *addresses, data), name


def test_no_routing_label_is_mistaken_for_another(tmp_path):
    """The octets of a long label stand where a short label's SCCP message would begin."""
    rng = random.Random(2)
    tempting = [0, 1, 3, 5, 7, 9, 0x0a, 0x11, 0x13, 0x80, 0x81]
    frames, labels = [], []
    for _ in range(5000):
        variant = rng.choice(list(STANDARDS)[:3])
        mask = {"itu": 0x3fff, "japan": 0xffff, "ansi": 0xffffff}[variant]
        opc, dpc = (int.from_bytes(bytes(rng.choices(tempting, k=3)), "little") & mask for _ in range(2))
        called, calling = (wire.address(rng.choice([6, 146]), *rng.choice([(pc,), (None,), (None, "1202555")]),
                                        variant=variant) for pc in (dpc, opc))
        message = wire.sccp(rng.choice([wire.UDT, wire.XUDT]), wire.initial_dp(1, padding=rng.randrange(150)), called,
                            calling, rng.choice([0, 1, 0x80, 0x81]))
        frames.append(wire.mtp3(message, opc, dpc, variant, rng.choice(tempting[:7])))
        labels.append(f"{opc}>{dpc}")
    assert [found.label for found in Dump(tmp_path, wire.pcap(frames, 141)).clean().messages] == labels


def test_forms_that_tshark_does_not_read(tmp_path):
    begin = BEGINS[0]
    message = wire.m3ua(wire.udt(begin))
    unpadded = wire.m3ua(wire.udt(begin, calling=wire.address(241)), pad=False)
    assert len(unpadded) % 4
    halves = [wire.sua(part, wire.sua_address(241, 2), wire.sua_address(241, 1),
                       wire.parameter(0x117, flags + b"\0\0\7"))
              for part, flags in ((begin[:20], b"\x81"), (begin[20:], b"\0"))]
    frames = [over_sctp(wire.m3ua(wire.udt(begin), before=wire.parameter(4, b"odd", pad=False))),
              over_sctp(unpadded[:4] + struct.pack(">I", len(unpadded) + -len(unpadded) % 4) + unpadded[8:]),
              over_sctp(message, ppid=3 << 24), over_sctp(message + message),
              *(over_sctp(half, wire.PPID_SUA) for half in halves),
              *capture_forms.sctp_fragments(message, 2**32 - 1)]
    assert Dump(tmp_path, wire.pcap(frames)).clean().data == [begin] * 7
    annex_a = [wire.mtp2(b"", annex_a=True), wire.mtp2(wire.mtp3(wire.udt(begin)), annex_a=True), wire.mtp2(b"\1")]
    assert Dump(tmp_path, wire.pcap(annex_a, 140)).counters == {"frames": 3, "messages": 1, "ignored:control": 2}
    longest = wire.initial_dp(1, padding=3880)
    assert Dump(tmp_path, wire.pcap([wire.frame(wire.sccp(wire.LUDT, longest))])).clean().data == [longest]


@pytest.mark.parametrize("file_type", ["pcapng", "nsecpcap", "modpcap"])
def test_file_formats_in_chunks_of_any_size(tmp_path, file_type):
    converted = editcap(tmp_path, "-F", file_type)
    expected = Dump(tmp_path, PLAIN).clean().messages
    assert [(found.frame, found.data) for found in expected] == list(enumerate(BEGINS, 1))
    for content in converted, run("gzip", "-c", input=converted):
        for chunk in 1, 7, 4096:
            assert Dump(tmp_path, content, chunk=chunk).clean().messages == expected


def test_nanoseconds_are_kept(tmp_path):
    shifted = editcap(tmp_path, "-F", "nsecpcap", "-t", "0.000000123", source=editcap(tmp_path, "-F", "nsecpcap"))
    for content in shifted, editcap(tmp_path, "-F", "pcapng", source=shifted):
        assert Dump(tmp_path, content).messages[1].time == "1700000000.001000123"


def block(kind, body):
    body += bytes(-len(body) % 4)
    return struct.pack(">II", kind, 12 + len(body)) + body + struct.pack(">I", 12 + len(body))


def test_big_endian_files_and_rare_blocks_agree_with_tshark(tmp_path):
    frames = [wire.frame(wire.udt(begin), tsn) for tsn, begin in enumerate(BEGINS)]
    assert Dump(tmp_path, wire.pcap(frames, order=">")).clean().messages == Dump(tmp_path, PLAIN).messages
    size = len(frames[0])
    binary_stamps = struct.pack(">HHB3xHHQ4x", 9, 1, 0x8a, 14, 8, 0)
    content = b"".join([
        block(0x0a0d0d0a, struct.pack(">IHHq", 0x1a2b3c4d, 1, 0, -1)),
        block(1, struct.pack(">HHI", 1, 0, 0) + binary_stamps),
        block(6, struct.pack(">IQII", 0, 1024 * 1700000000 + 512, size, size) + frames[0]), block(0x7777, b"unknown"),
        block(0xbad, b"\0\0\x7e\xd9custom"), block(3, struct.pack(">I", size) + frames[1]),
        block(2, struct.pack(">HHQII", 0, 0, 1024 * 1700000001, size, size) + frames[2]),
        editcap(tmp_path, "-F", "pcapng", source=wire.pcap(frames[3:]))])
    found = Dump(tmp_path, content).clean().messages
    theirs = tshark.fields(save(tmp_path, content), "frame.number", "frame.time_epoch", where="tcap")
    assert [message.data for message in found] == BEGINS
    assert [str(message.frame) for message in found] == [frame["frame.number"][0] for frame in theirs]
    assert [found[0].time, found[2].time] == theirs[0]["frame.time_epoch"] + theirs[2]["frame.time_epoch"]


@pytest.mark.parametrize("options, wrap", [
    (["-S", "2905,2905,3"], wire.m3ua), (["-6", "2001:db8::1,2001:db8::2", "-S", "1,2,3"], wire.m3ua),
    (["-T", "40000,7777"], wire.ipa), (["-l", "141"], wire.mtp3), (["-P", "sccp"], bytes)])
def test_text2pcap(tmp_path, options, wrap):
    text = "".join(f"000000 {wrap(wire.udt(begin)).hex(' ')}\n" for begin in BEGINS)
    assert Dump(tmp_path, run("text2pcap", *options, "-", "-", input=text.encode())).clean().data == BEGINS


def test_several_files_are_one_stream(tmp_path):
    first, second = (wire.pcap([wire.frame(segment)]) for segment in wire.segments(BEGINS[0], 30))
    assert [(found.frame, found.data) for found in Dump(tmp_path, first, second).clean().messages] == [(1, BEGINS[0])]
    joined = PLAIN + editcap(tmp_path, "-F", "pcapng") + PLAIN
    assert Dump(tmp_path, joined, chunk=5).clean().data == BEGINS * 3
    assert Dump(tmp_path, gzip.compress(PLAIN[:100]) + gzip.compress(PLAIN[100:]) + bytes(9)).clean().data == BEGINS


def test_a_file_cut_anywhere_gives_what_came_before(tmp_path):
    record = (len(PLAIN) - 24) // len(BEGINS)
    cuts = [size for size in range(25, 24 + 2 * record, 3) if (size - 24) % record]
    dump = Dump(tmp_path, *(PLAIN[:size] for size in cuts))
    assert dump.data == [BEGINS[0] for size in cuts if size > 24 + record]
    assert len(dump.errors) == len(cuts) and all("cut short" in error for error in dump.errors)
    for content in editcap(tmp_path, "-F", "pcapng")[:-10], gzip.compress(PLAIN, 0)[:-20]:
        dump = Dump(tmp_path, content)
        assert dump.data == BEGINS[:4] and "cut short" in dump.errors[0] and "after frame 4" in dump.errors[0]


@pytest.mark.parametrize("content, cause, kept", [
    (b"", "it is empty", 0), (b"hello, this is text\n" * 3, "not a pcap or pcapng capture", 0),
    (b"abc", "not a pcap or pcapng capture", 0), (PLAIN[:10], "cut short inside its header", 0),
    (b"\x28\xb5\x2f\xfd" + bytes(20), "zstd", 0), (b"\x1f\x8b" + bytes(20), "gzip", 0),
    (PLAIN + b"\xff" * 16, "after frame 5: a frame claims 4294967295 bytes", 5)], ids=range(7))
def test_unreadable_file_is_explained_and_the_next_is_read(tmp_path, content, cause, kept):
    dump = Dump(tmp_path, content, PLAIN)
    assert len(dump.errors) == 1 and cause in dump.errors[0]
    assert dump.data == BEGINS[:kept] + BEGINS


def test_snap_length_is_named_wherever_it_cuts(tmp_path):
    dump = Dump(tmp_path, editcap(tmp_path, "-s", "96"))
    assert [frame for frame, cause in dump.problems if "snap length kept only 96" in cause] == [1, 2, 3, 4, 5]
    forms = capture_forms.forms("itu")
    for name in "ethernet", "ipv6", "ipa", "itu titles mtp2", "bare sccp", "sua":
        _, link_type, (frame,) = forms[name]
        sizes = range(1, len(frame) - 3)
        records = (struct.pack("<IIII", 0, 0, size, len(frame)) + frame[:size] for size in sizes)
        dump = Dump(tmp_path, wire.pcap([], link_type) + b"".join(records))
        assert [frame for frame, cause in dump.problems if "snap length" in cause] == list(sizes), name


def test_chunks_before_the_snap_length_are_read(tmp_path):
    bundle = wire.ethernet(wire.ipv4(wire.sctp(*(wire.chunk(wire.m3ua(wire.udt(begin))) for begin in BEGINS))))
    dump = Dump(tmp_path, editcap(tmp_path, "-s", "300", source=wire.pcap([bundle])))
    assert dump.data == BEGINS[:2] and dump.counters["dropped:snap_length"] == 1


@pytest.mark.parametrize("split", [
    lambda data: [wire.frame(segment) for segment in wire.segments(data, 20)],
    lambda data: capture_forms.sctp_fragments(wire.m3ua(wire.udt(data)), 5),
    lambda data: capture_forms.ipv4_fragments(wire.sctp(wire.chunk(wire.m3ua(wire.udt(data)))), 5),
], ids=["sccp", "sctp", "ip"])
def test_pieces_that_are_copied_reordered_or_lost(tmp_path, split):
    rng = random.Random(3)
    for _ in range(10):
        pieces = split(BEGINS[0]) * 2
        rng.shuffle(pieces)
        assert set(Dump(tmp_path, wire.pcap(pieces)).clean().data) == {BEGINS[0]}
    # Each message reuses the key of the one before, whose last copy comes late.
    doubled = [piece for begin in BEGINS for piece in split(begin) for _ in range(2)]
    assert Dump(tmp_path, wire.pcap(doubled)).clean().data == BEGINS
    dump = Dump(tmp_path, wire.pcap([wire.frame(wire.udt(BEGINS[1])), *split(BEGINS[0])[:-1]]))
    assert dump.data == [BEGINS[1]] and [frame for frame, cause in dump.problems if "incomplete" in cause] == [2]


def test_two_switches_may_use_one_segmentation_reference(tmp_path):
    one, other = ([wire.frame(each, opc=opc) for each in wire.segments(BEGINS[opc], 20, calling=wire.address(241))]
                  for opc in (0, 1))
    assert Dump(tmp_path, wire.pcap(frame for pair in zip(one, other) for frame in pair)).clean().data == BEGINS[:2]


def tcp_segments(stream, size, start=2**32 - 50):
    return [wire.ethernet(wire.ipv4(wire.tcp(stream[at:at + size], start + at, ports=(40000, 7001)), wire.IP_TCP))
            for at in range(0, len(stream), size)]


IPA_STREAM = wire.ipa(b"\x06", 0xfe) + b"".join(wire.ipa(wire.udt(begin)) + wire.ipa(b"\0", 0xfe) for begin in BEGINS)


@pytest.mark.parametrize("size", [1, 2, 5, 70, 1000])
def test_ipa_stream_cut_anywhere_reordered_and_retransmitted(tmp_path, size):
    first, *rest = tcp_segments(IPA_STREAM, size)
    assert Dump(tmp_path, wire.pcap([first, *rest])).clean().data == BEGINS
    rest += tcp_segments(IPA_STREAM, size + 30)
    random.Random(size).shuffle(rest)
    assert Dump(tmp_path, wire.pcap([first, *rest])).clean().data == BEGINS


def test_ipa_stream_is_picked_up_in_the_middle_and_after_a_gap(tmp_path):
    assert Dump(tmp_path, wire.pcap(tcp_segments(IPA_STREAM[30:], 160))).clean().data == BEGINS[1:]
    pieces = tcp_segments(IPA_STREAM, 100)
    dump = Dump(tmp_path, wire.pcap(pieces[:1] + pieces[2:]))
    assert dump.data == BEGINS[:1] + BEGINS[3:]
    assert dump.problems == [(2, "TCP: the 100 bytes before this segment were not captured")]


def test_other_traffic_is_ignored_without_a_report(tmp_path):
    rng = random.Random(4)
    connection_request = bytes.fromhex("01010203020200024201")
    frames = [*tcp_segments(rng.randbytes(20000), 500), *tcp_segments(b"\0\0\0\x10" * 50, 20, 1),
              wire.ethernet(bytes(28), ethertype=0x806), wire.ethernet(wire.ipv4(bytes(20), wire.IP_UDP)),
              over_sctp(b"\1\0\0\x14" + bytes(16), ppid=46), over_sctp(bytes(30), ppid=46, flags=2),
              wire.frame(connection_request), over_sctp(wire.m2pa(wire.mtp3(bytes(9), service=5)), wire.PPID_M2PA),
              over_sctp(wire.m2pa(wire.mtp3(connection_request, 0x010203, 0x040906, "ansi")), wire.PPID_M2PA)]
    counters = Dump(tmp_path, wire.pcap(frames)).clean().counters
    assert "messages" not in counters and (counters["ignored:sccp_connection"], counters["ignored:not_sccp"]) == (2, 1)


def test_unknown_link_type_is_reported_once(tmp_path):
    dump = Dump(tmp_path, wire.pcap([bytes(30)] * 3, 105))
    assert dump.problems == [(1, "link type 105 is not supported; all its frames are ignored")]
    assert dump.counters["ignored:link_type"] == 3


def test_damaged_message_is_reported_in_its_links_variant(tmp_path):
    whole = wire.mtp3(*capture_forms.labelled(BEGINS[0], "ansi"), variant="ansi")
    dump = Dump(tmp_path, wire.pcap([whole[:-5], whole, whole[:-5], whole], 141))
    assert dump.data == [BEGINS[0]] * 2
    assert dump.problems == [(frame, "SCCP: data runs past the end of the message") for frame in (1, 3)]
