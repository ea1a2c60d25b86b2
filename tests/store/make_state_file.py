#!/usr/bin/python3
"""Has the built daemon write a state file, for test_formats.py: make_state_file.py tests/store/format-N

Run it once, when a format is new, and never again for that format: the file stands for what users have on disk. It
needs the package faketime, since the subscriptions are dated in 2080 so that they have not expired.
"""
import json
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from harness import hlr as mobile  # noqa: E402
from harness.future import in_2080  # noqa: E402
from harness.gateway import Gateway  # noqa: E402
from harness.sip import Client, spirits_body  # noqa: E402
from harness.stp import Stp  # noqa: E402

MARKED, MARKED_BY_OTHERS = "+12025550143", "+12025550161"


def subscribe_all(alice, hlr):
    subscriptions = {
        "once": alice.subscribe(spirits_body(("OAI", "2025550111"), ("TB", "2025550112", "R"))),
        "persistent": alice.subscribe(spirits_body(("OAI", "202555011*"), persist=True)),
        "marked": alice.subscribe(spirits_body(("REG", MARKED))),
    }
    hlr.switch_on(MARKED)
    subscriptions["marked"].notify()
    subscriptions["marked by others"] = alice.subscribe(spirits_body(("LUDV", MARKED_BY_OTHERS)))
    hlr.answer(hlr.expect("ask", MARKED_BY_OTHERS), True)
    subscriptions["marked by others"].notify()
    hlr.note_attach(1, MARKED)
    subscriptions["marked"].notify()
    alice.subscribe(spirits_body(("TA", "2025550199"))).unsubscribe()  # leaves a removal that is not yet swept
    return subscriptions


def main(name):
    with tempfile.TemporaryDirectory() as folder, Stp(folder) as stp, stp.switch() as peer:
        gateway = Gateway(folder, "source sigtran 0\nstate-file {folder}/state.db\n" + mobile.LINES, top=stp.cs7)
        try:
            gateway.start(env=in_2080()).wait_log(r"link gw .* is up")
            with Client(gateway) as alice:
                subscriptions = subscribe_all(alice, mobile.Hlr(peer))
        finally:
            gateway.stop()
        shutil.copyfile(Path(folder) / "state.db", f"{name}.db")
    dialogs = {key: {header: each.headers[header] for header in ("From", "To", "Call-ID", "Event")}
               for key, each in subscriptions.items()}
    Path(f"{name}.json").write_text(json.dumps(dialogs, indent=1) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
