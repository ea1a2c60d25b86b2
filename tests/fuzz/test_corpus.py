"""Replays each fuzz target's corpus."""
import subprocess

import pytest

from harness import tree

FOLDER = tree.SOURCE / "tests/fuzz"
TARGETS = sorted(path.name.removesuffix("_fuzz.c") for path in FOLDER.glob("*_fuzz.c"))


@pytest.mark.parametrize("target", TARGETS)
def test_corpus(target, tmp_path):
    inputs = sorted((FOLDER / "corpus" / target).iterdir())
    assert inputs
    done = subprocess.run([tree.BUILD / f"tests/fuzz/{target}_fuzz", *inputs], cwd=tmp_path, capture_output=True,
                          text=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stderr[-4000:]
    assert f"replayed {len(inputs)} inputs" in done.stdout
