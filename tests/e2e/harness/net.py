"""Loopback addresses for tests that run side by side, and waiting for a condition."""
import itertools
import os
import socket
import time

_hosts = itertools.count()


def own_address():
    """An address in 127.0.0.0/8 that no other running test has, so that fixed ports cannot collide."""
    pid = os.getpid()
    return f"127.{1 + pid // 256 % 254}.{pid % 256}.{1 + next(_hosts) % 254}"


def free_port(address="127.0.0.1"):
    with socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET) as probe:
        probe.bind((address, 0))
        return probe.getsockname()[1]


def wait_for(condition, what, timeout=20):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return value
