"""Publications, and subscriptions to presence and to lists, of each released format open whole.

To write the file of a new format, once: test_presence_formats.py tests/store/presence-format-N.db
"""
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from harness.future import in_2080  # noqa: E402
from harness.gateway import Gateway  # noqa: E402
from harness.presence import LIST_HEADERS, ListState, activities, pidf, publish, texts  # noqa: E402
from harness.sip import Client  # noqa: E402

LINE, TEAM = "sip:2025550143@example.net", "sip:team@example.net"
LINES = f"state-file {{folder}}/state.db\nlist {TEAM}\n member 2025550143"
WATCHER = {"address": "127.0.80.1", "port": 5080}  # the stored dialogs lead here
ONLY_NOTES = ('<filter-set xmlns="urn:ietf:params:xml:ns:simple-filter"><ns-bindings>'
              '<ns-binding prefix="p" urn="urn:ietf:params:xml:ns:pidf"/></ns-bindings>'
              '<filter id="1"><what><include>//p:note</include></what></filter></filter-set>')


@pytest.mark.once
@pytest.mark.parametrize("stored", sorted(Path(__file__).parent.glob("presence-format-*.db")), ids=lambda p: p.stem)
def test_presence_records_open_whole(tmp_path, stored):
    shutil.copyfile(stored, tmp_path / "state.db")
    with Client(("127.0.0.1", 0), **WATCHER) as watcher, Gateway(tmp_path, LINES):
        filtered = watcher.notify(call_id="filtered")
        assert filtered["Content-Type"] == "application/cpim-pidf+xml"
        assert (texts(filtered.body, ".//p:note"), texts(filtered.body, ".//p:basic")) == (["Back at 3"], [])
        whole = ListState(watcher.notify(call_id="list")).members[LINE][2]
        assert (activities(whole), texts(whole, ".//gs:subsStatus")) == (["meeting"], ["notWilling"])


def write(path):
    with tempfile.TemporaryDirectory() as folder:
        gateway = Gateway(folder, LINES).start(env=in_2080())
        try:
            with Client(gateway, **WATCHER) as alice:
                person = '<dm:person id="p"><rpid:activities><rpid:meeting/></rpid:activities></dm:person>'
                status = "<basic>open</basic><gs:subsStatus>notWilling</gs:subsStatus>"
                publish(alice, LINE, pidf(LINE, status, "<note>Back at 3</note>" + person))
                alice.subscribe(ONLY_NOTES, "presence", LINE, headers={
                    "Call-ID": "filtered", "Content-Type": "application/simple-filter+xml",
                    "Accept": "application/cpim-pidf+xml"})
                alice.subscribe(event="presence", uri=TEAM, headers={"Call-ID": "list", **LIST_HEADERS})
        finally:
            gateway.stop()
        shutil.copyfile(Path(folder) / "state.db", path)


if __name__ == "__main__":
    write(*sys.argv[1:])
