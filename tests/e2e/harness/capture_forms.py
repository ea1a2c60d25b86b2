"""One message in each form that a capture can give it. A form takes TCAP, and gives a link type and frames."""
import itertools
import struct

from harness.wire import (IP_GRE, IP_SCTP, IP_TCP, IP_UDP, LUDT, PPID_M2PA, PPID_M2UA, PPID_SUA, UDT, XUDT, address,
                          chunk, ethernet, frame, initial_dp, ipa, ipv4, ipv6, m2pa, m2ua, m3ua, mtp2, mtp3, parameter,
                          sccp, sctp, segments, sigtran, sua, sua_address, tcp, udt)

POINT_CODES = {"itu": (101, 16001), "ansi": (0xe50203, 0x040506), "japan": (0xe001, 0x7002),
               "china": (0xe50203, 0x040506)}


def over_sctp(payload, ppid=3, **options):
    return ethernet(ipv4(sctp(chunk(payload, ppid, **options))))


def ip_packet(data):
    return ipv4(sctp(chunk(m3ua(udt(data)))))


def ipv4_fragments(packet, identity):
    return [ethernet(ipv4(packet[at:at + 48], fragment=at // 8 | 0x2000 * (at + 48 < len(packet)), identity=identity))
            for at in range(0, len(packet), 48)]


def ipv6_fragments(packet, identity):
    return [ethernet(ipv6(struct.pack(">BBHI", IP_SCTP, 0, at | (at + 48 < len(packet)), identity) + packet[at:at + 48],
                          44)) for at in range(0, len(packet), 48)]


def sctp_fragments(message, tsn):
    return [over_sctp(message[at:at + 40], tsn=tsn + at // 40, sequence=tsn % 65536,
                      flags=2 * (at == 0) | (at + 40 >= len(message))) for at in range(0, len(message), 40)]


def interleaved_fragments(message):
    chunks = (struct.pack(">BBHIHHII", 64, flags, 20 + len(part), 50 + number, 1, 0, 77, field) + part
              for number, (flags, field, part) in enumerate([(2, 3, message[:40]), (1, 1, message[40:])]))
    return [ethernet(ipv4(sctp(each))) for each in chunks]


def tunnel(protocol, header, inner):
    return [ethernet(ipv4(header + inner, protocol, hosts=(8, 9)))]


def udp(port, payload):
    return struct.pack(">HHHH", 50000, port, 8 + len(payload), 0) + payload


def labelled(data, variant, gt=False):
    opc, dpc = POINT_CODES[variant]
    called, calling = (address(241, None if gt else pc, digits if gt else None, variant)
                       for pc, digits in ((dpc, "12025550100"), (opc, "4420794600")))
    return udt(data, called=called, calling=calling), opc, dpc


def link_forms():
    yield "ethernet", lambda data: (1, [frame(udt(data))])
    yield "ethernet trailer", lambda data: (1, [frame(udt(data)) + b"\x00\x03\x00\x14" * 5])
    yield "vlan", lambda data: (1, [ethernet(ip_packet(data), [0x8100])])
    yield "stacked vlans", lambda data: (1, [ethernet(ip_packet(data), [0x88a8, 0x9100, 0x8100])])
    yield "mpls", lambda data: (1, [ethernet(bytes.fromhex("0001004000011140") + ip_packet(data), ethertype=0x8847)])
    yield "cooked", lambda data: (113, [struct.pack(">HHH8xH", 0, 1, 6, 0x800) + ip_packet(data)])
    yield "cooked vlan", lambda data: (113, [struct.pack(">HHH8xHHH", 0, 1, 6, 0x8100, 7, 0x800) + ip_packet(data)])
    yield "cooked v2", lambda data: (276, [struct.pack(">HHIHBB8x", 0x800, 0, 2, 1, 0, 6) + ip_packet(data)])
    yield "loopback", lambda data: (0, [struct.pack("<I", 2) + ip_packet(data)])
    yield "cisco hdlc", lambda data: (104, [b"\x0f\x00\x08\x00" + ip_packet(data)])
    yield "raw ip", lambda data: (101, [ip_packet(data)])
    yield "raw ipv4", lambda data: (228, [ip_packet(data)])
    yield "raw ipv6", lambda data: (229, [ipv6(sctp(chunk(m3ua(udt(data)))))])
    yield "bare sctp", lambda data: (248, [sctp(chunk(m3ua(udt(data))))])
    yield "bare sccp", lambda data: (142, [udt(data)])
    yield "exported pdu", lambda data: (252, [b"\0\x0c\0\4m3ua" + bytes(4) + m3ua(udt(data))])
    yield "mtp2 check bits", lambda data: (140, [mtp2(mtp3(udt(data))) + b"\x12\x34"])
    yield "mtp2 pseudo-header", lambda data: (139, [b"\0\0\0\1" + mtp2(mtp3(udt(data)))])
    yield "mtp2 annex a", lambda data: (139, [b"\0\1\0\1" + mtp2(mtp3(udt(data)), annex_a=True)])


def transport_forms():
    def packet(data):
        return sctp(chunk(m3ua(udt(data))))

    yield "ipv6", lambda data: (1, [ethernet(ipv6(packet(data)))])
    yield "ipv6 extensions", lambda data: (1, [
        ethernet(ipv6(b"\x3c\0\1\4\0\0\0\0\x84\0\1\4\0\0\0\0" + packet(data), 0))])
    yield "ipv4 fragments", lambda data: (1, ipv4_fragments(packet(data), 10))
    yield "ipv4 fragments backwards", lambda data: (1, ipv4_fragments(packet(data), 11)[::-1])
    yield "ipv6 fragments", lambda data: (1, ipv6_fragments(packet(data), 12)[::-1])
    yield "sctp fragments", lambda data: (1, sctp_fragments(m3ua(udt(data)), 1000))
    yield "sctp fragments backwards", lambda data: (1, sctp_fragments(m3ua(udt(data)), 2000)[::-1])
    yield "sctp i-data", lambda data: (1, interleaved_fragments(m3ua(udt(data))))
    yield "sctp bundle", lambda data: (1, [ethernet(ipv4(sctp(
        struct.pack(">BBHIIHH", 3, 0, 16, 1, 1000, 0, 0), chunk(sigtran(3, parameter(9, b"x", pad=False), 3), tsn=7),
        chunk(m3ua(udt(data)), tsn=8))))])
    yield "no protocol identifier", lambda data: (1, [over_sctp(m3ua(udt(data)), ppid=0)])
    yield "sctp over udp", lambda data: (1, tunnel(IP_UDP, b"", udp(9899, packet(data))))
    yield "vxlan", lambda data: (1, tunnel(IP_UDP, b"", udp(4789, b"\x08" + bytes(7) + frame(udt(data)))))
    yield "gre", lambda data: (1, tunnel(IP_GRE, b"\x20\0\x08\0\0\0\0\1", ip_packet(data)))
    yield "erspan", lambda data: (1, tunnel(IP_GRE, b"\x10\0\x88\xbe\0\0\0\1\x10" + bytes(7), frame(udt(data))))
    yield "ip in ip", lambda data: (1, tunnel(4, b"", ip_packet(data)))
    yield "ipa", lambda data: (1, [ethernet(ipv4(tcp(ipa(udt(data)), 1), IP_TCP))])
    yield "m3ua without padding", lambda data: (1, [over_sctp(m3ua(udt(data, calling=address(241)), pad=False))])
    yield "m3ua with a context", lambda data: (1, [over_sctp(m3ua(udt(data), before=parameter(6, bytes(4))))])
    yield "m2ua ttc", lambda data: (1, [over_sctp(sigtran(6, parameter(0x301, b"\0" + mtp3(udt(data)))), PPID_M2UA)])
    yield "sua", lambda data: (1, [
        over_sctp(sua(data, sua_address(241, gt="12025550100"), sua_address(241, 1)), PPID_SUA)])


def sccp_forms():
    yield "xudt", lambda data: (1, [frame(sccp(XUDT, data, optional=b"\x12\1\3"))])
    yield "ludt", lambda data: (1, [frame(sccp(LUDT, data, optional=b"\x12\1\3"))])
    yield "segments", lambda data: (1, [frame(segment) for segment in segments(data, 20)])
    for order in itertools.permutations(range(3)):
        yield f"udt order {order}", lambda data, order=order: (1, [frame(sccp(UDT, data, order=order))])
    yield "xudt optional first", lambda data: (1, [frame(sccp(XUDT, data, optional=b"\x12\1\3", order=(3, 2, 0, 1)))])


def variant_forms(variant):
    for gt in False, True:
        def message(data, gt=gt):
            return mtp3(*labelled(data, variant, gt), variant=variant)

        name = f"{variant} {'titles' if gt else 'point codes'}"
        yield f"{name} mtp3", lambda data, message=message: (141, [message(data)])
        yield f"{name} mtp2", lambda data, message=message: (140, [mtp2(message(data))])
        yield f"{name} m2ua", lambda data, message=message: (1, [over_sctp(m2ua(message(data)), PPID_M2UA)])
        yield f"{name} m2pa", lambda data, message=message: (1, [over_sctp(m2pa(message(data)), PPID_M2PA)])
        yield f"{name} m3ua", lambda data, gt=gt: (1, [over_sctp(m3ua(*labelled(data, variant, gt)))])


def forms(variant):
    """For each name: the TCAP message, the link type and the frames."""
    groups = (link_forms(), transport_forms(), sccp_forms()) if variant == "itu" else ()
    named = itertools.chain(variant_forms(variant), *groups)
    return {name: (initial_dp(tid), *build(initial_dp(tid))) for tid, (name, build) in enumerate(named, 1)}
