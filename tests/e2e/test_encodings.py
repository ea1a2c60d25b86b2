"""The same traffic in any length forms, and with private members anywhere, gives the same events."""
import random

import pytest

from harness import sim, tree, wire

CONSTRUCTED = 0x20


def parse(data):
    """Definite-length BER as a list of (identifier octets, contents), where constructed contents are such a list."""
    values, at = [], 0
    while at < len(data):
        start = at
        at += 1
        if data[start] & 0x1f == 0x1f:
            while data[at] & 0x80:
                at += 1
            at += 1
        tag, length, at = data[start:at], data[at], at + 1
        if length & 0x80:
            length, at = int.from_bytes(data[at:at + (length & 0x7f)], "big"), at + (length & 0x7f)
        contents, at = data[at:at + length], at + length
        values.append((tag, parse(contents) if tag[0] & CONSTRUCTED else contents))
    return values


def private_member(rng):
    """Its number is above all those that ANSI TCAP uses."""
    if rng.random() < 0.5:
        return bytes([0xdf, rng.randrange(0x40, 0x80)]), rng.randbytes(rng.randrange(4))
    return bytes([0xff, 0x81, rng.randrange(0x80)]), [(b"\x80", rng.randbytes(2)), (b"\xa1", [(b"\x83", b"\0")])]


def encode(values, rng, private):
    return b"".join(encode_value(tag, contents, rng, private) for tag, contents in values)


def encode_value(tag, contents, rng, private):
    if tag[0] & CONSTRUCTED:
        members = list(contents)
        if rng.random() < private:
            members.insert(rng.randint(0, len(members)), private_member(rng))
        contents = encode(members, rng, private)
        if rng.random() < 0.4:
            return tag + b"\x80" + contents + b"\0\0"
    if len(contents) < 0x80 and rng.random() < 0.5:
        return tag + bytes([len(contents)]) + contents
    size = rng.randint(1 + (len(contents) > 0xff), 4)
    return tag + bytes([0x80 | size]) + len(contents).to_bytes(size, "big") + contents


def rewritten(path, messages, rewrite):
    frames = [wire.frame(wire.sccp(wire.LUDT, rewrite(sccp.data), sccp.called, sccp.calling), tsn, opc=opc, dpc=dpc)
              for tsn, (opc, dpc, sccp) in enumerate(messages)]
    path.write_bytes(wire.pcap(frames, step=0.5))
    done = tree.spirits("decode", "--json", path)
    assert "0 ignored, 0 skipped" in done.stderr
    return sim.objects(done.stdout)


@pytest.mark.parametrize("private", [0, 0.25], ids=["lengths", "private members"])
def test_the_events_do_not_depend_on_the_encoding(tmp_path, private):
    capture = tmp_path / "calls.pcap"
    sent = sim.write(capture, "--protocol", "all", "--caller-name", "Bob")
    messages = list(sim.messages(capture))
    expected = rewritten(capture, messages, bytes)
    assert len(expected) == len(sent)
    for seed in range(5):
        rng = random.Random(seed)
        assert rewritten(capture, messages, lambda data: encode(parse(data), rng, private)) == expected, f"seed {seed}"
