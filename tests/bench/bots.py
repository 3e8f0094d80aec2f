"""What a bot costs, and what latency costs the example: `python -m tests.bench.bots [SPY_CHAIN]`.

The exit status is 1 on a miss.
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from console.review.tune.intervals import paired
from tests.support.bots import QUOTER
from tests.support.shell import COMMAND

SILENT = """import json, sys
for line in sys.stdin:
    json.loads(line)
    print('{"steps": []}', flush=True)
"""
SEEDS, LATENCIES = 12, (1, 50, 500)


def seconds(*args):
    began = time.perf_counter()
    done = subprocess.run([*COMMAND, "run", *args], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    assert b"disconnected" not in done.stderr, done.stderr
    return time.perf_counter() - began


def profits(latency):
    command = [*COMMAND, "run", "--json", "--bot", QUOTER, "--latency", str(latency), "--seeds", str(SEEDS)]
    return [float(each["pnl"]) for each in json.loads(subprocess.check_output(command))["runs"]]


def main(chain=None):
    with TemporaryDirectory() as folder:
        (silent := Path(folder) / "silent.py").write_text(SILENT)
        ratio = median(seconds("--bot", silent) / seconds() for _ in range(5))
        rows = [("The demo with a bot that sends nothing, against none", ratio, 2)]
        if chain:
            took = seconds(chain, "--bot", QUOTER, "--until", "09:31:45", "--session", Path(folder) / "saved")
            rows.append(("The example on the chain, saving: wall time for a market second", took / 120, 1))
    for name, figure, target in rows:
        print(f"{name:<70}{figure:>7.2f}  at most {target}: {'holds' if figure <= target else 'MISSED'}", flush=True)
    quick, *slower = map(profits, LATENCIES)
    costs = [paired(each, quick) for each in slower]
    for latency, cost in zip(LATENCIES[1:], costs, strict=True):
        print(f"The example's P&L at {latency} ms, against {LATENCIES[0]} ms: {cost.mean:+,.0f} ± {cost.margin:,.0f}")
    sys.exit(any(figure > target for _, figure, target in rows) or costs[-1].sign >= 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
