"""Call waiting's records of each released format open whole.

To write the file of a new format, once, run this as a program: test_icw_formats.py tests/store/icw-format-N.db
That needs the package faketime, since the records are dated in 2080 so that they have not expired.
"""
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from harness import icw  # noqa: E402
from harness.future import in_2080  # noqa: E402
from harness.gateway import Gateway  # noqa: E402
from harness.sip import Client  # noqa: E402

LINE, CONTACT = "2025550143", "<sip:phone@192.0.2.1:5062>;q=0.5"
LINES = icw.TARGETS + "state-file {folder}/state.db\n"
SETTINGS = {"default": {"action": "forward", "target": icw.ELSEWHERE},
            "rules": [{"caller": "303*", "action": "announcement", "target": "away"},
                      {"caller": "anonymous", "action": "reject"}]}


@pytest.mark.parametrize("stored", sorted(Path(__file__).parent.glob("icw-format-*.db")), ids=lambda path: path.stem)
def test_call_waitings_records_open_whole(tmp_path, stored):
    shutil.copyfile(stored, tmp_path / "state.db")
    with Gateway(tmp_path, LINES, icw.USERS) as gateway, Client(gateway) as phone, icw.Page(gateway) as page:
        assert icw.online(phone, LINE, Contact=None)["Contact"].startswith(CONTACT)
        assert icw.register(phone, LINE, Contact=CONTACT, Call_ID="stored", cseq=5).status == 500
        page.log_in()
        state = page.open(LINE)
        assert SETTINGS.items() <= state.items()
        assert [(call.get("number"), call["name"], call["withheld"], call["outcome"], call["by"], call["time"][:4])
                for call in state["log"]] == [
            (None, "", True, {"action": "reject"}, "rule", "2080"),
            (icw.CALLER, "Ada", False, {"action": "announcement", "target": "away"}, "rule", "2080")]
        assert gateway.metric("spirits_icw_dropped_record_total") == 0


def write(path):
    with tempfile.TemporaryDirectory() as folder, icw.network(folder, LINES) as network:
        network.gateway.stop()
        gateway = network.gateway.start(env=in_2080())
        with Client(gateway) as phone, icw.Page(gateway) as page:
            icw.online(phone, LINE, Contact=CONTACT, Path="<sip:192.0.2.2;lr>", Call_ID="stored", cseq=10)
            page.log_in()
            page.post("settings", line=LINE, **SETTINGS)
        for script in ("TB", "TB:withheld"):
            network.instructions(LINE, "--caller-name", "Ada", via="scp", script=script)
        gateway.stop()
        shutil.copyfile(Path(folder) / "state.db", path)


if __name__ == "__main__":
    write(*sys.argv[1:])
