"""The command line of contrib/bench."""
import argparse
import os
import re
import signal
import sys
from pathlib import Path

from benchmarks import cost, lists, stress
from benchmarks.servers import Bench

# The rows that measure CPU come first, since their last readings wait for the store's clean-up.
ROWS = {"event": cost.event, "million": cost.million, "setup": cost.setup, "decode": cost.decode,
        "lists": lists.event, "latency": stress.latency, "overload": stress.overload, "soak": stress.soak}


def main() -> int:
    parser = argparse.ArgumentParser(prog="contrib/bench", epilog="Example: contrib/bench --rounds 1 setup decode",
                                     description="Prints medians and ratios. It exits with 1 if a target is missed.")
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"{', '.join(ROWS)} (default: all but soak)")
    parser.add_argument("--rounds", type=int, default=3, help="how many times each is measured (default 3)")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every count, and the soak's ten minutes")
    options = parser.parse_args()
    if set(options.rows) - set(ROWS) or options.rounds < 1 or options.scale <= 0:
        parser.error("no such row, or no positive number")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{os.cpu_count()} x {model[1] if model else 'CPU'}, Linux {os.uname().release}, "
          f"load average {os.getloadavg()[0]:.1f}; medians of {options.rounds}, with their range")
    with Bench(Path(os.environ["SPIRITS_BUILD"]).resolve(), options.rounds, options.scale) as bench:
        for name, row in ROWS.items():
            if name in options.rows or (not options.rows and name != "soak"):
                print(f"bench: {name}", file=sys.stderr)
                row(bench)
        bench.settle()
    return 1 if bench.missed else 0


sys.exit(main())
