"""Includes point one way only, as docs/architecture.md says."""
import re

import pytest

from harness import tree

pytestmark = pytest.mark.once

MAY_INCLUDE = {
    "asn1": ("asn1/",),
    "tcap": ("tcap/", "asn1/"),
    "mapping": ("mapping/", "tcap/", "asn1/"),
    "sip": ("sip/", "mapping/event.h", "mapping/number.h", "mapping/disposition.h"),
    "gw": ("gw/", "sip/", "mapping/", "tcap/", "asn1/", "config.h"),
}
OURS = tuple(folder + "/" for folder in [*MAY_INCLUDE, "tests", "contrib"])


def includes(path):
    """The project's own headers that a file names. Those that asn1c generates count as asn1/'s."""
    for bracket, name in re.findall(r'^\s*#\s*include\s*(["<])(.+?)[">]', path.read_text(), re.M):
        if (tree.BUILD / "asn1/gen" / name).is_file():
            yield "asn1/" + name
        elif bracket == '"' or name.startswith(OURS):
            yield name


def allowed(folder, name):
    return name.startswith(MAY_INCLUDE[folder]) and ".." not in name


@pytest.mark.parametrize("folder", MAY_INCLUDE)
def test_includes_follow_the_table(folder):
    found = [(path, name) for path in (tree.SOURCE / folder).rglob("*.[ch]") for name in includes(path)]
    assert found
    assert [f"{path} includes {name}" for path, name in found if not allowed(folder, name)] == []


def test_the_headers_that_sip_may_include_bring_in_no_others():
    shared = [name for name in MAY_INCLUDE["sip"] if name.endswith(".h")]
    assert {name for header in shared for name in includes(tree.SOURCE / header)} <= set(shared)
