"""What all the commands of `spirits` share."""
import re
import subprocess

import pytest

from harness import tree

COMMANDS = ["decode", "vectors", "watch", "replay", "sim", "passwd"]


def test_help_and_version():
    assert set(re.findall(r"^  (\w+)  ", tree.spirits("--help").stdout, re.M)) == set(COMMANDS)
    assert re.fullmatch(r"spirits \d+\.\d+\.\d+\n", tree.spirits("--version").stdout)
    assert "Usage" in tree.spirits(status=2).stderr
    assert "unknown command 'decdoe'" in tree.spirits("decdoe", status=2).stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(command):
    text = tree.spirits(command, "--help").stdout
    assert text == tree.spirits("help", command).stdout
    assert f"spirits {command}" in text.split("Examples:")[1]
    assert f"Try 'spirits {command} --help'" in tree.spirits(command, "--no-such-option", status=2).stderr


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        done = subprocess.run([tree.SPIRITS, "decode", tree.shared("captures/camel.pcap")], stdout=full,
                              stderr=subprocess.PIPE, timeout=60)
    assert done.returncode == 1 and b"cannot write" in done.stderr


def test_passwd_reads_a_file_as_windows_saves_it(tmp_path):
    expected = tree.spirits("passwd", "bob", "example.net", input="s\u00e9same".encode()).stdout
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be"):
        (tmp_path / "secret").write_bytes("s\u00e9same\r\nmore\r\n".encode(encoding))
        assert tree.spirits("passwd", "-p", tmp_path / "secret", "bob", "example.net").stdout == expected
