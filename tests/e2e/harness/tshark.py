"""tshark as the second opinion on what we encode. It is slow to start, so give it many messages at once."""
import struct
import subprocess

from harness import tree

ANSI = ("mtp3.standard:ANSI",)

_USER0 = 147
_ERROR_FIELDS = ("_ws.malformed", "_ws.expert.severity", "_ws.expert.message")
_WARNING = 0x600000
_HARMLESS = ("Source MAC must not be a group address",)  # the made-up Ethernet headers of the public captures


def run(capture, *args, preferences=()):
    """tshark's standard output. `preferences` are -o settings, such as ANSI."""
    options = [word for preference in preferences for word in ("-o", preference)]
    done = subprocess.run([tree.program("tshark"), "-n", "-r", capture, *options, *args],
                          capture_output=True, text=True, errors="replace", timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


def fields(capture, *names, where=None, preferences=(), check=True):
    """One dict for each frame that matches the display filter `where`: field name -> the list of its values.

    With `check`, the same run asserts that none of those frames has a decoding error.
    """
    wanted = list(dict.fromkeys(("frame.number", *names, *_ERROR_FIELDS)))
    args = ["-T", "fields", "-E", "aggregator=\x1f", *(word for name in wanted for word in ("-e", name))]
    lines = run(capture, *args, *(["-Y", where] if where else []), preferences=preferences).split("\n")[:-1]
    frames = [{name: cell.split("\x1f") if cell else [] for name, cell in zip(wanted, line.split("\t"))}
              for line in lines]
    if check:
        errors = [f"frame {frame['frame.number'][0]}: {error}" for frame in frames for error in _errors(frame)]
        assert not errors, f"tshark cannot decode {capture}:\n" + "\n".join(errors[:20])
    return [{name: frame[name] for name in names} for frame in frames]


def assert_clean(capture, protocol="tcap || ansi_tcap", **options):
    """Asserts that frames of this protocol are there, and that no frame has a decoding error. Returns their count."""
    wanted = [name.strip() for name in protocol.split("||")]
    frames = fields(capture, *wanted, **options)
    count = sum(any(frame.values()) for frame in frames)
    assert count, f"tshark finds no {protocol} in {capture}"
    return count


def wrap(path, messages, dissector):
    """Writes bare messages as a capture. Returns the preferences that hand each to a dissector, such as "sccp"."""
    with open(path, "wb") as capture:
        capture.write(struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, _USER0))
        for second, message in enumerate(messages):
            capture.write(struct.pack("<IIII", second, 0, len(message), len(message)) + message)
    return (f'uat:user_dlts:"User 0 (DLT={_USER0})","{dissector}","0","","0",""',)


def _errors(frame):
    notes = zip(frame["_ws.expert.severity"], frame["_ws.expert.message"])
    return [message for severity, message in notes
            if int(severity, 0) >= _WARNING and not message.startswith(_HARMLESS)] or frame["_ws.malformed"]
