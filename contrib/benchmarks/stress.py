"""The rows that watch how the gateway behaves under a steady load, too much load, and a long one."""
import subprocess
import time

from benchmarks.servers import Bench, Gateway, finish_load, start_floor

CALL_RATE = 3000
# Enough to fill, in the first third, the bounded table of WIN calls whose end is never shown.
SOAK_RATE = 1000
ELSEWHERE = 50_000_000  # lines that nobody watches
MEGABYTE = 1e6


def latency(bench: Bench) -> None:
    """Times are the switch's, so they include osmo-stp in both directions."""
    bench.settle()
    expiring, calls = bench.scaled(100_000), bench.scaled(14 * CALL_RATE)
    lines = calls * 4 // 3
    plain, together, floor, unanswered, not_ended = [], [], [], 0.0, 0.0
    for _ in range(bench.rounds):
        gateway = Gateway(bench)
        # Each call fires a subscription of its own.
        pace = gateway.fill(lines) / lines
        quiet = gateway.load(calls=lines - calls, call_rate=CALL_RATE, lines=lines, linger=1)
        due, started = 3 + round(1.3 * pace * expiring), time.monotonic()
        gateway.fill(expiring, first=ELSEWHERE, expire_together=due)
        time.sleep(max(0, started + due - 0.5 - time.monotonic()))
        busy = gateway.load(calls=calls, call_rate=CALL_RATE, first=lines - calls, lines=lines, linger=1)
        gateway.kill()
        bare = start_floor(bench)
        floor.append(bare.load(calls=calls // 7, call_rate=CALL_RATE, linger=1)["p99"])
        bare.kill()
        plain.append(quiet)
        together.append(busy)
        unanswered += lines - quiet["answered"] - busy["answered"]
        not_ended += expiring + calls - busy["ended"]
    print(f"The SCF's answer through osmo-stp, at {CALL_RATE:,} calls a second, each of them notified")
    bench.show("half within", [result["p50"] for result in plain], "ms")
    bench.show("99% within", [result["p99"] for result in plain], "ms", most=5)
    bench.show(f"99% within, while {expiring:,} expire together", [result["p99"] for result in together], "ms", most=5)
    bench.show("the slowest, while they expire", [result["most"] for result in together], "ms")
    bench.show("bare sockets, 99% within", floor, "ms")
    bench.show("calls not answered", [unanswered], "", most=0)
    bench.show("subscriptions not ended while the calls ran", [not_ended], "", most=0)


def overload(bench: Bench) -> None:
    bench.settle()
    gateway, seconds = Gateway(bench), bench.scaled(8)
    # Short subscriptions, so that memory shows the queues and not the table. What it can carry is measured on the
    # same work: each is set up, and expires.
    sample = bench.scaled(50_000)
    before = gateway.cpu()
    gateway.fill(sample, expires=2, linger=2 + bench.scaled(6))
    capacity = round(sample / (gateway.cpu() - before) * 1e6)
    offered, calls, idle = 2 * capacity * seconds, CALL_RATE * seconds, gateway.memory()
    result = gateway.load(subscribes=offered, subscribe_rate=2 * capacity, expires=2, first=sample, calls=calls,
                          call_rate=CALL_RATE, lowest=ELSEWHERE, linger=4)
    while gateway.metrics()["subscriptions"]:
        gateway.load(linger=1)
    counters, peak = gateway.metrics(), gateway.memory("VmHWM")
    after = gateway.load(subscribes=1000, first=ELSEWHERE)
    gateway.kill()
    accepted, shed = counters["notifier_started"] - sample, counters["notifier_dropped_overload"]
    unread = counters["sip_dropped_unread"]
    print(f"Overload: {2 * capacity:,} SUBSCRIBEs a second, twice what one core carries, "
          f"and {CALL_RATE:,} calls, for {seconds} s")
    bench.show("accepted", [accepted], "")
    bench.show("answered 503, and counted", [shed], "", least=1)
    bench.show("dropped by the socket, and counted", [unread], "")
    bench.show("neither accepted nor counted", [max(0, offered - accepted - shed - unread)], "", most=0)
    bench.show("refusals without Retry-After", [result["refused"] - result["retry_afters"]], "", most=0)
    bench.show("calls not answered", [calls - result["answered"]], "", most=0)
    bench.show("99% of calls answered within", [result["p99"]], "ms")
    bench.show("peak memory above that before", [(peak - idle) / MEGABYTE], "MB")
    bench.show("refused of 1,000 afterwards", [after["refused"]], "", most=0)


def soak(bench: Bench) -> None:
    """Calls of every protocol and scenario, and registrations, against subscribers that stay, come and go, and die."""
    bench.settle()
    gateway, seconds, lines = Gateway(bench), bench.scaled(600), 10_000
    assert gateway.stp
    faithful = gateway.start_load(local=bench.new_address(), subscribes=1, kind="all", linger=seconds + 15)
    switch = subprocess.Popen([bench.build / "spirits", "sim", "--stp", f"{gateway.stp.address}:5000", "--quiet",
                               "--calls", str(SOAK_RATE * seconds), "--rate", str(SOAK_RATE), "--pause", "200ms",
                               "--line", "2020000000", "--lines", str(lines)])
    bench.stack.callback(switch.kill)
    memory: list[float] = []
    received, started = 0.0, time.monotonic()
    while time.monotonic() < started + seconds:
        # This subscriber never answers again once its run is over.
        if len(memory) % 3 == 0:
            received += gateway.load(local=bench.new_address(), subscribes=200, kind="persist", expires=60,
                                     first=200 * len(memory) % lines)["events"]
        received += gateway.load(subscribes=lines // 2, subscribe_rate=1000, first=lines // 2 * (len(memory) % 2),
                                 expires=3, digest=len(memory) % 2, linger=4)["events"]
        memory.append(gateway.memory() / MEGABYTE)
    switch.wait()
    received += finish_load(faithful)["events"]
    while gateway.metrics()["subscriptions"] > 1:
        time.sleep(1)
    time.sleep(33 * min(1, bench.scale * 10))  # for the last NOTIFYs to the dead to time out
    counters, third = gateway.metrics(), max(1, len(memory) // 3)
    dropped = sum(value for name, value in counters.items() if name.startswith("delivery_dropped"))
    print(f"Soak: {seconds} s of mixed traffic")
    bench.show("events", [counters["notifier_events"]], "")
    bench.show("subscriptions", [counters["notifier_started"]], "")
    bench.show("events that a subscription wanted", [counters["delivery_matched"]], "")
    bench.show("of those, received by the subscribers", [received], "")
    bench.show("of those, counted as dropped", [dropped], "")
    bench.show("unaccounted for", [abs(counters["delivery_matched"] - received - dropped)], "", most=0)
    bench.show("the switch's exit status", [switch.returncode], "", most=0)
    # Until then, tables whose entries live five minutes are still filling.
    bench.show("memory in the last third", memory[-third:], "MB")
    bench.show("its spread", [max(memory[-third:]) - min(memory[-third:])], "MB", most=1)
