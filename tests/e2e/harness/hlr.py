"""An HLR and its VLR, played by hand on the switch's side of an Stp. It shares no code with the gateway."""
from typing import NamedTuple

from harness import wire
from harness.wire import ber

LINES = "role scf\nhlr point-code 0.0.1\nhlr scf-address +12025550700\n"
INTERROGATION, MODIFICATION, NOTE_MM_EVENT = 62, 65, 89
ANY_TIME_INFO_HANDLING, MM_EVENT_REPORTING = 43, 42


def members(octets):
    """The contents of each value in `octets`, by its identifier octet; of two alike, the last."""
    found = {}
    while octets:
        start = 2 + (octets[1] & 0x7f if octets[1] & 0x80 else 0)
        end = start + (int.from_bytes(octets[2:start], "big") if start > 2 else octets[1])
        found[octets[0]], octets = octets[start:end], octets[end:]
    return found


def tbcd(digits):
    return wire.bcd(digits + "f" * (len(digits) % 2))


def dialogue(tag, context, version, *rest):
    pdu = ber(tag, ber(0xa1, ber(0x06, bytes([4, 0, 0, 1, 0, context, version]))), *rest)
    return ber(0x6b, ber(0x28, ber(0x06, bytes.fromhex("00118605010101")), ber(0xa0, pdu)))


def begin(tid, context, code, argument, version=3):
    invoke = ber(0xa1, ber(0x02, b"\1"), ber(0x02, bytes([code])), argument)
    return ber(0x62, ber(0x48, tid.to_bytes(4, "big")), dialogue(0x60, context, version), ber(0x6c, invoke))


class Request(NamedTuple):
    action: str  # ask, on or off
    msisdn: str
    tid: bytes
    sccp: wire.Sccp


class Hlr:
    """`heard` keeps each SCCP message that the gateway sent."""

    def __init__(self, peer):
        self.peer, self.heard = peer, []

    def receive(self):
        self.heard.append(self.peer.receive())
        return wire.parse_sccp(self.heard[-1])

    def expect(self, action, number):
        sccp = self.receive()
        message = members(members(sccp.data)[0x62])
        invoke = members(members(message[0x6c])[0xa1])
        argument = members(invoke[0x30])
        asked = "ask" if invoke[0x02][0] == INTERROGATION else ("off", "on")[members(argument[0xa4])[0x82][0]]
        assert (asked, members(argument[0xa0])[0x81]) == (action, b"\x91" + tbcd(number.lstrip("+")))
        return Request(action, number, message[0x48], sccp)

    def _end(self, request, tag, *contents):
        accepted = dialogue(0x61, ANY_TIME_INFO_HANDLING, 3, ber(0xa2, ber(0x02, b"\0")),
                            ber(0xa3, ber(0xa1, ber(0x02, b"\0"))))
        end = ber(0x64, ber(0x49, request.tid), accepted, ber(0x6c, ber(tag, ber(0x02, b"\1"), *contents)))
        self.peer.send(wire.udt(end, called=request.sccp.calling, calling=request.sccp.called))

    def answer(self, request, active):
        code, tag = (INTERROGATION, 0xa4) if request.action == "ask" else (MODIFICATION, 0xa1)
        csi = ber(0xac, ber(0x30, ber(0x04, b"\2")), ber(0x02, b"\1"), ber(0x80, b"\x91" + tbcd("12025550700")),
                  ber(0x83) * active)
        self._end(request, 0xa2, ber(0x30, ber(0x02, bytes([code])), ber(0x30, ber(tag, csi))))

    def refuse(self, request, error):
        self._end(request, 0xa3, ber(0x02, bytes([error])))

    def switch_on(self, number):
        self.answer(self.expect("ask", number), False)
        self.answer(self.expect("on", number), True)

    def send_to_scf(self, message):
        """Returns the TCAP message that answers it."""
        self.peer.send(wire.udt(message, called=wire.address(147, 2), calling=wire.address(7, 1)))
        return self.receive().data

    def note_attach(self, tid, number, imsi="001010123456789"):
        location = ber(0xa3, ber(0x81, b"\x91" + tbcd("12025550900")),
                       ber(0xa3, ber(0x80, bytes.fromhex("00f110 0001 0002"))))
        argument = ber(0x30, ber(0x02, b"\1"), ber(0x80, b"\2"), ber(0x81, tbcd(imsi)),
                       ber(0x82, b"\x91" + tbcd(number.lstrip("+"))), location)
        return self.send_to_scf(begin(tid, MM_EVENT_REPORTING, NOTE_MM_EVENT, argument))
