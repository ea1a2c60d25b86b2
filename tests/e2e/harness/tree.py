"""Where the source, the build and the shared test data are."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("SPIRITS_BUILD", SOURCE / "build")).resolve()
SPIRITS = BUILD / "spirits"
SPIRITS_GW = BUILD / "spirits-gw"
SANITIZED = "SANITIZE_FLAGS = -f" in (BUILD / "Makefile").read_text()
DATA = Path(os.environ.get("SPIRITS_TEST_DATA", SOURCE.parent / "shared")).resolve()

# asn1c measures its stack by address, which ASan's fake stack defeats.
os.environ.setdefault("ASAN_OPTIONS", "detect_stack_use_after_return=0")
os.environ.setdefault("UBSAN_OPTIONS", "print_stacktrace=1")


def absent(what):
    """Skips the test, except in CI, where nothing may be absent."""
    if os.environ.get("CI") == "true":
        pytest.fail(what)
    pytest.skip(what)


def shared(name):
    """The path of a file among the shared test data."""
    if not (DATA / name).exists():
        absent(f"{name} is not in {DATA}: set SPIRITS_TEST_DATA")
    return DATA / name


def program(name):
    """The path of an outside program that a test needs."""
    return shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin:/sbin") or absent(f"{name} is not installed")


def spirits(*args, status=0, **options):
    """Runs the tool, checks its exit status, and returns the finished process with its output as text."""
    options.setdefault("timeout", 60)
    done = subprocess.run([SPIRITS, *map(str, args)], capture_output=True, **options)
    done.stdout, done.stderr = done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
    assert done.returncode == status, done.stderr
    return done
