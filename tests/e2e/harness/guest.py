"""A QEMU guest with SCTP in its kernel, which sees the host's files and has no network but its own loopback."""
import functools
import os
import shlex
import socket
import subprocess

from harness import tree

FOLDER = tree.BUILD / "guest"


@functools.cache
def kernel_has_sctp():
    try:
        socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP).close()
    except OSError:
        return False
    return True


def run(folder, command, timeout=600):
    """Boots, runs the command, and returns its exit status and output."""
    if not (FOLDER / "initrd").exists():
        tree.absent(f"this kernel has no SCTP, and there is no guest: run tests/e2e/guest/make-guest {FOLDER}")
    settings = {"PATH": os.environ["PATH"], "SPIRITS_BUILD": tree.BUILD, "SPIRITS_TEST_DATA": tree.DATA,
                "CI": os.environ.get("CI", ""), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": 1}
    words = ["env", *(f"{name}={value}" for name, value in settings.items()), *map(str, command)]
    (folder / "job").write_text(f"cd /run/tmp && exec {shlex.join(words)}\n")
    share = "local,security_model=none,multidevs=remap,mount_tag="
    done = subprocess.run([tree.program("qemu-system-x86_64"), "-accel", "tcg", "-m", "768", "-nodefaults",
                           "-nic", "none", "-display", "none", "-serial", "stdio", "-no-reboot",
                           "-kernel", FOLDER / "vmlinuz", "-initrd", FOLDER / "initrd",
                           "-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests",
                           "-virtfs", share + "host,path=/,readonly=on", "-virtfs", share + "job,path=."],
                          cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace",
                          timeout=timeout)
    assert (folder / "status").exists(), f"the guest did not finish:\n{done.stdout}{done.stderr}"
    return int((folder / "status").read_text()), (folder / "log").read_text(errors="replace")
