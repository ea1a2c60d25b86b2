"""MAP from outside: our vectors before tshark, and the directory of mobiles."""
import csv
import json
import os
import re
import signal

from harness import hlr, tree, tshark
from harness.stp import Stp

VECTORS = tree.SOURCE / "tests/vectors/map.tsv"

# Each operation's code, and the context that it travels in.
OPERATIONS = {
    "updateLocation": (2, 1), "cancelLocation": (3, 2), "insertSubscriberData": (7, 16),
    "deleteSubscriberData": (8, 16), "updateGprsLocation": (23, 32), "restoreData": (57, 1),
    "anyTimeSubscriptionInterrogation": (62, 43), "anyTimeModification": (65, 43), "purgeMS": (67, 27),
    "provideSubscriberInfo": (70, 28), "anyTimeInterrogation": (71, 29), "noteMM-Event": (89, 42),
}


def message_of(tid, vector):
    octets = bytes.fromhex(vector["hex"])
    if vector["layer"] == "tcap":
        return octets
    code, context = OPERATIONS[vector["operation"]]
    return hlr.begin(tid, context, code, octets, 2 if "-v2" in vector["id"] else 3)


def test_tshark_reads_the_valid_vectors_as_we_do(tmp_path):
    assert " 0 failed" in tree.spirits("vectors", VECTORS).stdout
    with open(VECTORS, newline="") as file:
        # tshark stops at a private member, and does not look into the bare result of older HLRs.
        vectors = [row for row in csv.DictReader(file, delimiter="\t")
                   if row["expect"] != "reject" and not re.search("private|bare", row["id"])]
    capture = tmp_path / "map.pcap"
    preferences = tshark.wrap(capture, [message_of(tid, vector) for tid, vector in enumerate(vectors)], "tcap")
    frames = tshark.fields(capture, "gsm_old.localValue", "e212.imsi", "e164.msisdn", preferences=preferences)
    assert len(frames) == len(vectors)
    for vector, frame in zip(vectors, frames):
        ours = dict(pair.split("=") for pair in vector["expect"].split(";") if "=" in pair)
        code = next(code for name, (code, _) in OPERATIONS.items() if vector["id"].startswith(name))
        assert frame["gsm_old.localValue"] == [str(code)], vector["id"]
        assert "imsi" not in ours or ours["imsi"] in frame["e212.imsi"], vector["id"]
        assert {value[1:] for value in ours.values() if value[0] == "+"} <= set(frame["e164.msisdn"]), vector["id"]


def test_a_directory_names_mobiles_seen_in_one_direction(tmp_path):
    capture, directory = tmp_path / "requests.pcap", tmp_path / "mobiles.csv"
    tshark.run(tree.shared("captures/map_update_location.pcap"), "-Y", "tcap.begin_element", "-w", capture)
    assert tree.spirits("decode", "--json", capture).stdout == ""

    directory.write_text("IMSI;Number\r\n;\r\n1011356567851;(202) 555-0143\r\n1011356567853;2,02E+09\r\n", "utf-16")
    done = tree.spirits("decode", "--json", "--directory", directory, capture)
    events = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(event["frame"], event["event"], event["line"], event["cell"]) for event in events] == [
        (1, "REG", "2025550143", "441122")]
    assert re.search(r"mobiles.csv: row 4 is refused: the number was turned into a quantity", done.stderr)


def test_calls_are_answered_while_a_directory_is_read(tmp_path):
    os.mkfifo(tmp_path / "slow.csv")
    with Stp(tmp_path) as stp, stp.gateway(tmp_path, "role scf") as gateway, stp.switch() as switch:
        gateway.write_config("source sigtran 0\nrole scf\ndirectory slow.csv", top=stp.cs7)
        gateway.process.send_signal(signal.SIGHUP)
        with open(tmp_path / "slow.csv", "w") as directory:
            switch.call(1)
            directory.write("2025550001,2025550143\n2025550002,none\n")
        gateway.wait_log(r"row 2 is refused.*\n.*slow.csv: 1 mobiles listed\n.*reloaded")
