"""A running `spirits watch`.

    with Watch(gateway, "--json", "2025550143") as watch:
        gateway.feed(...)
        assert watch.reports(1)[0]["event"] == "TA"
"""
import json
import os
import subprocess
import tempfile

from harness import tree
from harness.net import wait_for


class Watch:
    """Entering the `with` block waits until it has subscribed. Leaving it ends it, and checks its exit status."""

    def __init__(self, gateway, *args, user="alice", password="wonder", port=None, status=0):
        self.status = status
        self._out, self._errors = (tempfile.NamedTemporaryFile(dir=gateway.folder) for _ in range(2))
        command = [tree.SPIRITS, "watch", "-s", f"{gateway.address}:{port or gateway.sip_port}", "-u", user]
        environment = {**os.environ, **({"SPIRITS_PASSWORD": password} if password else {})}
        self.process = subprocess.Popen([*command, *map(str, args)], env=environment, stdin=subprocess.DEVNULL,
                                        stdout=self._out, stderr=self._errors)

    def output(self):
        with open(self._out.name) as text:
            return text.read()

    def errors(self):
        with open(self._errors.name) as text:
            return text.read()

    def _wait(self, condition, what):
        def found():
            ended = self.process.poll() is not None
            assert condition() or not ended, self.errors()
            return condition()
        wait_for(found, what)

    def wait_said(self, text, times=1):
        self._wait(lambda: self.errors().count(text) >= times, f"spirits watch to say {text!r}")

    def lines(self, count):
        """Waits for at least so many."""
        self._wait(lambda: self.output().count("\n") >= count, f"{count} lines from spirits watch")
        return self.output().splitlines()

    def reports(self, count):
        return [json.loads(line) for line in self.lines(count)]

    def finish(self):
        """Waits for it to end by itself. Returns its standard error."""
        try:
            assert self.process.wait(30) == self.status, self.errors()
        finally:
            self.process.kill()
        return self.errors()

    def __enter__(self):
        try:
            self.wait_said("watch: ready")
        except AssertionError:
            self.process.kill()
            raise
        return self

    def __exit__(self, failure, *_):
        if failure:
            self.process.kill()
            print(self.errors())
        else:
            self.process.terminate()
            self.finish()
