"""What applies to the whole suite: the `once` marker and the closing line."""
import pytest

from harness import tree


def pytest_runtest_setup(item):
    if tree.SANITIZED and item.get_closest_marker("once"):
        pytest.skip("runs in the plain build alone")


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter is None or hasattr(config, "workerinput") or config.option.help:
        return
    passed, failed, errors, skipped = (len(reporter.stats.get(k, [])) for k in ("passed", "failed", "error", "skipped"))
    print(f"{passed} passed, {failed + errors} failed" + (f", {skipped} skipped" if skipped else ""))
