"""The layers below TCAP, built and taken apart by hand, so that tests do not rest on the product's own encoder."""
import struct
from typing import NamedTuple

UDT, UDTS, XUDT, XUDTS, LUDT, LUDTS = 0x09, 0x0a, 0x11, 0x12, 0x13, 0x14
RETURN_ON_ERROR = 0x80
PPID_M2UA, PPID_M3UA, PPID_SUA, PPID_M2PA = 2, 3, 4, 5
IP_SCTP, IP_TCP, IP_UDP, IP_GRE = 132, 6, 17, 47


def bcd(digits):
    digits += "0" * (len(digits) % 2)
    return bytes.fromhex("".join(high + low for low, high in zip(digits[::2], digits[1::2])))


def address(ssn=None, pc=None, gt=None, variant="itu"):
    """An SCCP address, routed on its global title if it has one."""
    ansi = variant == "ansi"
    subsystem = b"" if ssn is None else bytes([ssn])
    point_code = b"" if pc is None else pc.to_bytes(3 if variant in ("ansi", "china") else 2, "little")
    first, second = (subsystem, point_code) if ansi else (point_code, subsystem)
    indicator = 0x80 * ansi | bool(first) | bool(second) << 1
    if gt is None:
        return bytes([indicator | 0x40]) + first + second
    plan = bytes([0, 0x12 - len(gt) % 2])
    return bytes([indicator | (1 if ansi else 4) << 2]) + first + second + plan + (b"" if ansi else b"\4") + bcd(gt)


GATEWAY = address(241, 2)
SWITCH = address(241, 1)


def sccp(kind, data, called=GATEWAY, calling=SWITCH, handling=0, optional=b"", order=(0, 1, 2, 3)):
    """Any connectionless message. `order` is that of the parts: called, calling, data, optional."""
    size = 2 if kind >= LUDT else 1
    head = bytes([kind, handling]) + (b"\x0f" if kind >= XUDT else b"")
    parts = [bytes([len(called)]) + called, bytes([len(calling)]) + calling, len(data).to_bytes(size, "little") + data]
    if kind >= XUDT:
        parts.append(optional and optional + b"\0")
    pointers, body = [0] * len(parts), b""
    for index in order:
        if index < len(parts) and parts[index]:
            pointers[index] = (len(parts) - index) * size - (size - 1) + len(body)
            body += parts[index]
    return head + b"".join(pointer.to_bytes(size, "little") for pointer in pointers) + body


def udt(data, **options):
    return sccp(UDT, data, **options)


def segments(data, size, reference=1, **options):
    """XUDT segments of `size` octets."""
    pieces = [data[at:at + size] for at in range(0, len(data), size)]
    options["handling"] = options.get("handling", 0) | 1
    return [sccp(XUDT, piece, optional=bytes([0x10, 4, (0xc0 if not index else 0x40) | len(pieces) - 1 - index])
                 + reference.to_bytes(3, "little"), **options) for index, piece in enumerate(pieces)]


class Sccp(NamedTuple):
    kind: int
    handling: int
    called: bytes
    calling: bytes
    data: bytes


def parse_sccp(message):
    """Takes a UDT, XUDT or their returns apart."""
    first = 3 if message[0] >= XUDT else 2
    starts = (at + message[at] for at in range(first, first + 3))
    return Sccp(*message[:2], *(message[start + 1:start + 1 + message[start]] for start in starts))


def mtp3(message, opc=1, dpc=2, variant="itu", sls=0, service=3):
    if variant == "itu":
        label = struct.pack("<I", dpc | opc << 14 | sls << 28)
    else:
        size = 2 if variant == "japan" else 3
        label = dpc.to_bytes(size, "little") + opc.to_bytes(size, "little") + bytes([sls])
    return bytes([0x80 | service]) + label + message


def mtp2(message, annex_a=False):
    if annex_a:
        return struct.pack("<HHH", 0x8005, 0x8006, len(message)) + message
    return bytes([0x85, 0x86, min(len(message), 63)]) + message


def parameter(tag, value, pad=True):
    return struct.pack(">HH", tag, 4 + len(value)) + value + bytes(-len(value) % 4 * pad)


def sigtran(message_class, body, message_type=1):
    return struct.pack(">BBBBI", 1, 0, message_class, message_type, 8 + len(body)) + body


def m3ua(message, opc=1, dpc=2, pad=True, before=b""):
    return sigtran(1, before + parameter(0x210, struct.pack(">IIBBBB", opc, dpc, 3, 2, 0, 0) + message, pad))


def m2ua(message, interface=1):
    return sigtran(6, parameter(1, struct.pack(">I", interface)) + parameter(0x300, message))


def m2pa(message):
    return sigtran(11, struct.pack(">IIB", 1, 2, 0) + message)


def sua_address(ssn, pc=None, gt=None):
    fields = parameter(0x8003, struct.pack(">I", ssn))
    if pc is not None:
        fields += parameter(0x8002, struct.pack(">I", pc))
    if gt:
        fields += parameter(0x8001, struct.pack(">IBBBB", 4, len(gt), 0, 1, 4) + bcd(gt))
    return struct.pack(">HH", 1 if gt else 2, 1 | 2 * (pc is not None) | 4 * bool(gt)) + fields


def sua(data, called, calling, extra=b""):
    return sigtran(7, parameter(6, bytes(4)) + parameter(0x115, bytes(4)) + parameter(0x102, calling)
                   + parameter(0x103, called) + parameter(0x116, bytes(4)) + extra + parameter(0x10b, data))


def ipa(payload, protocol=0xfd):
    return struct.pack(">HB", len(payload), protocol) + payload


def chunk(payload, ppid=PPID_M3UA, tsn=1, flags=3, sequence=0):
    """A DATA chunk. In `flags`, 2 begins a message and 1 ends it."""
    return struct.pack(">BBHIHHI", 0, flags, 16 + len(payload), tsn % 2**32, 1, sequence, ppid) \
        + payload + bytes(-len(payload) % 4)


def sctp(*chunks, port=2905):
    return struct.pack(">HHII", port, port, 0x1234, 0) + b"".join(chunks)


def tcp(payload, sequence, ports=(40000, 5000), acknowledged=0, flags=0x08):
    flags |= 0x10 * bool(acknowledged)
    return struct.pack(">HHIIBBHHH", *ports, sequence % 2**32, acknowledged, 0x50, flags, 65535, 0, 0) + payload


def ipv4(payload, protocol=IP_SCTP, hosts=(1, 2), fragment=0, identity=1):
    return struct.pack(">BBHHHBBHII", 0x45, 0, 20 + len(payload), identity, fragment, 64, protocol, 0,
                       *(0xc0000200 + host for host in hosts)) + payload


def ipv6(payload, protocol=IP_SCTP):
    hosts = b"".join(bytes.fromhex("20010db8") + host.to_bytes(12, "big") for host in (1, 2))
    return struct.pack(">IHBB", 6 << 28, len(payload), protocol, 64) + hosts + payload


def ethernet(payload, vlans=(), ethertype=None):
    ethertype = ethertype or (0x86dd if payload[0] >> 4 == 6 else 0x0800)
    tags = b"".join(struct.pack(">HH", tag, 100) for tag in vlans)
    return bytes.fromhex("020000000002020000000001") + tags + struct.pack(">H", ethertype) + payload


def frame(message, tsn=1, **label):
    """An SCCP message in the commonest wrapping."""
    return ethernet(ipv4(sctp(chunk(m3ua(message, **label), tsn=tsn))))


def pcap(frames, link_type=1, order="<", step=0.001):
    """A file of frames, `step` seconds apart."""
    parts = [struct.pack(order + "IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, link_type)]
    for index, data in enumerate(frames):
        seconds, micro = divmod(round(index * step * 1e6), 10**6)
        parts.append(struct.pack(order + "IIII", 1700000000 + seconds, micro, len(data), len(data)) + data)
    return b"".join(parts)


def ber(tag, *contents):
    """One value with a definite length. `tag` is its identifier octet."""
    body = b"".join(contents)
    length = len(body).to_bytes((len(body).bit_length() + 7) // 8 or 1, "big")
    return bytes([tag]) + (bytes([0x80 | len(length)]) if len(body) > 127 else b"") + length + body


def initial_dp(tid, calling="2025550111", called="2025550143", padding=0, context=b""):
    """An INAP Begin that raises OAI for `calling`. `padding` lengthens it by a private member."""
    argument = ber(0x30, ber(0x80, b"\1"), ber(0x82, b"\x03\x10" + bcd(called)), ber(0x83, b"\x03\x13" + bcd(calling)),
                   ber(0x9c, b"\3"), ber(0xde, bytes(at % 251 for at in range(padding))) * bool(padding))
    request = ber(0x60, ber(0xa1, ber(0x06, context)))
    dialogue = ber(0x6b, ber(0x28, ber(0x06, bytes.fromhex("00118605010101")), ber(0xa0, request))) * bool(context)
    return ber(0x62, ber(0x48, tid.to_bytes(4, "big")), dialogue,
               ber(0x6c, ber(0xa1, ber(0x02, b"\1"), ber(0x02, b"\0"), argument)))
