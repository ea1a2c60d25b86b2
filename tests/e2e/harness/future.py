"""For writing state files whose records will not have expired when a test opens them. Needs the package faketime."""
import os
from pathlib import Path


def in_2080():
    """An environment in which the wall clock starts in 2080."""
    return {**os.environ, "LD_PRELOAD": str(next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))),
            "FAKETIME": "@2080-01-01 00:00:00", "DONT_FAKE_MONOTONIC": "1", "FAKETIME_FORCE_MONOTONIC_FIX": "0"}
