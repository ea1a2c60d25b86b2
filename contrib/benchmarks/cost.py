"""The rows that measure CPU and memory."""
import resource
import subprocess
import time
from collections.abc import Callable, Sequence

from benchmarks.servers import Bench, Gateway, Server, start_floor, start_kamailio, wait_for

TSHARK_FIELDS = ["frame.time_epoch", "frame.number", "inap.code.local", "inap.eventTypeBCSM",
                 "e164.calling_party_number.digits", "e164.called_party_number.digits"]


def ratios(ours: Sequence[float], theirs: Sequence[float]) -> list[float]:
    """Round by round, so that the machine's moods cancel out."""
    return [a / b for a, b in zip(ours, theirs)]


def with_clean_up(gateway: Gateway, cpu: float, count: int) -> Callable[[], float]:
    """Leaves the gateway running. The result gives the cost of one event, once their rows have left the store."""
    before = gateway.cpu()
    time.sleep(2)  # for the record of recent messages to expire
    # From here on the event loop only idles, for a time that has nothing to do with the number of events.
    cpu += gateway.cpu() - before - gateway.cpu("store")

    def reading() -> float:
        wait_for(gateway.is_clean, "the store's clean-up", pause=0.5)
        time.sleep(0.2)
        total = cpu + gateway.cpu("store")
        gateway.kill()
        return total / count
    return reading


def cost_and_kill(server: Server, count: int, **arguments: object) -> float:
    cpu = server.cost(**arguments)
    server.kill()
    return cpu / count


def event(bench: Bench) -> None:
    # A subscription that fires is gone, so there are 100,000 of them halfway through.
    lines, count = bench.scaled(125_000), bench.scaled(50_000)
    once, persist, kamailio, floor = [], [], [], []
    for _ in range(bench.rounds):
        gateway = Gateway(bench)
        gateway.fill(lines)
        once.append(with_clean_up(gateway, gateway.cost(calls=count, lines=lines), count))
        peer = start_kamailio(bench)
        peer.cost(subscribes=2 * count, kind="mwi")
        kamailio.append(cost_and_kill(peer, count, publishes=count, lines=2 * count))
        gateway = Gateway(bench)
        gateway.fill(2 * count, kind="persist")
        persist.append(cost_and_kill(gateway, count, calls=count, lines=2 * count))
        floor.append(cost_and_kill(start_floor(bench), count, calls=count))

    def report() -> None:
        ours = [reading() for reading in once]
        print(f"CPU for an event, with {2 * count:,} subscriptions")
        bench.show("InitialDP, answer, NOTIFY, 200, removal from store", ours, "us")
        bench.show("the same with Persist", persist, "us")
        bench.show("Kamailio: PUBLISH, 200, NOTIFY, 200", kamailio, "us")
        bench.show("bare sockets", floor, "us")
        bench.show("ours / Kamailio", ratios(ours, kamailio), "", most=0.6)
        bench.show("with Persist / Kamailio", ratios(persist, kamailio), "")
    bench.unsettled.append(report)


def setup(bench: Bench) -> None:
    count = bench.scaled(50_000)
    trusted, digest, kamailio, floor = [], [], [], []
    for _ in range(bench.rounds):
        trusted.append(cost_and_kill(Gateway(bench), count, subscribes=count))
        kamailio.append(cost_and_kill(start_kamailio(bench), count, subscribes=count, kind="mwi"))
        digest.append(cost_and_kill(Gateway(bench), count // 2, subscribes=count // 2, digest=1))
        floor.append(cost_and_kill(start_floor(bench), count, subscribes=count))
    print(f"CPU to set up each of {count:,} subscriptions: SUBSCRIBE, 200, NOTIFY, 200")
    bench.show("from a trusted peer, committed to disk", trusted, "us")
    bench.show("with a challenge and digest, committed to disk", digest, "us")
    bench.show("Kamailio, in memory", kamailio, "us")
    bench.show("bare sockets", floor, "us")
    bench.show("trusted / Kamailio", ratios(trusted, kamailio), "", most=0.8)
    bench.show("with digest / Kamailio", ratios(digest, kamailio), "")


def events_among_few(bench: Bench, count: int, few: int) -> Callable[[], float]:
    """Between half and one and a half times `few` subscriptions exist at any time."""
    gateway, cpu = Gateway(bench), 0.0
    gateway.fill(few // 2)
    for lowest in range(few, count + few, few):
        gateway.fill(few, first=lowest)
        before = gateway.cpu()
        gateway.load(calls=few, lines=few, lowest=lowest)
        time.sleep(0.12)  # for the last commit
        cpu += gateway.cpu() - before
    return with_clean_up(gateway, cpu, count)


def million(bench: Bench) -> None:
    many, few = bench.scaled(1_000_000), bench.scaled(10_000)
    count = 15 * few
    original = Gateway(bench)
    empty = original.memory()
    original.fill(many)
    size = (original.memory() - empty) / many
    original.kill()
    restarts, among_many, among_few = [], [], []
    for _ in range(bench.rounds):
        gateway = Gateway(bench, state_of=original)
        restarts.append(gateway.start_up)
        among_many.append(with_clean_up(gateway, gateway.cost(calls=count, lines=many), count))
        among_few.append(events_among_few(bench, count, few))

    def report() -> None:
        large, small = [reading() for reading in among_many], [reading() for reading in among_few]
        print(f"{many:,} subscriptions")
        bench.show("resident memory for each", [size], "bytes", most=500)
        bench.show("serving again after kill -9", restarts, "s", most=5)
        bench.show("CPU for an event", large, "us")
        bench.show(f"the same with {few:,} subscriptions", small, "us")
        bench.show("many / few", ratios(large, small), "", most=1.3)
    bench.unsettled.append(report)


def seconds_of(*command: object) -> tuple[float, float]:
    """Of wall time, and of CPU."""
    def cpu() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime
    started, before = time.monotonic(), cpu()
    subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    return time.monotonic() - started, cpu() - before


def decode(bench: Bench) -> None:
    calls, capture, spirits = bench.scaled(30_000), bench.folder / "calls.pcap", bench.build / "spirits"
    seconds_of(spirits, "sim", "--write", capture, "--protocol", "inap", "--calls", calls, "--rate", 1000)
    ours, theirs = [], []
    for _ in range(bench.rounds):
        ours.append(seconds_of(spirits, "decode", "--json", capture))
        theirs.append(seconds_of("tshark", "-n", "-r", capture, "-Tfields", *("-e" + name for name in TSHARK_FIELDS)))
    print(f"Decoding {calls:,} INAP calls, {capture.stat().st_size / 1e6:.0f} MB")
    bench.show("spirits decode --json", [wall for wall, _ in ours], "s")
    bench.show("tshark -T fields", [wall for wall, _ in theirs], "s")
    bench.show("times as fast", ratios([wall for wall, _ in theirs], [wall for wall, _ in ours]), "", least=12)
    bench.show("the same by CPU time", ratios([cpu for _, cpu in theirs], [cpu for _, cpu in ours]), "")
