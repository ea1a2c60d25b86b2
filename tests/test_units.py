"""Runs each cmocka program."""
import subprocess

import pytest

from harness import tree

UNITS = sorted(str(path.relative_to(tree.SOURCE).with_suffix("")) for path in tree.SOURCE.glob("tests/**/*_test.c"))


@pytest.mark.parametrize("program", UNITS)
def test_unit(program, tmp_path):
    done = subprocess.run([tree.BUILD / program], cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stdout
