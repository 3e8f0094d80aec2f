"""The engine against its targets: `python -m tests.bench.engine`, with the `bench` extra installed.

Every figure is a ratio of medians from this one run. The loads take turns, so that a busy spell falls on all of them,
and they are timed in the process's own processor time. The exit status is 1 if a target is missed.
"""

import argparse
import gc
import statistics
import sys
import time
from collections import defaultdict
from functools import partial

from tests.bench import engine_loads as loads

SHORT, MIDDLING, LONG = 20_000, 50_000, 200_000
FEW_SERIES, MANY_SERIES, QUOTE_ROUNDS = 1_000, 10_000, 4
FEW_FILLS, MANY_FILLS, CHECKS = 100, 10_000, 10_000
SHALLOW = ", open orders"
"""The flow whose cancels name only open orders."""


def measure(peers, repeats):
    """The median seconds of each load, by its name and size."""
    engines = {"openbell": loads.orders, **peers}
    plan = {(name, size): partial(load, loads.flow(size)) for size in (SHORT, LONG) for name, load in engines.items()}
    for name, load in engines.items():
        plan[name + SHALLOW, LONG] = partial(load, loads.flow(LONG, open_only=True))
    plan["pyorderbook", MIDDLING] = partial(peers["pyorderbook"], loads.flow(LONG)[:MIDDLING])
    plan["quotes", MANY_SERIES] = partial(loads.mass_quotes, MANY_SERIES, QUOTE_ROUNDS)
    plan |= {("rotation", size): partial(loads.rotation, size) for size in (FEW_SERIES, MANY_SERIES)}
    plan |= {("risk", size): partial(loads.risk_checks, size, CHECKS) for size in (FEW_FILLS, MANY_FILLS)}

    gc.collect()
    gc.freeze()  # The prepared messages are no engine's garbage.
    seconds, volumes = defaultdict(list), defaultdict(set)
    for _ in range(repeats):
        for (name, size), prepare in plan.items():
            run = prepare()
            gc.collect()
            start = time.process_time()
            volume = run()
            seconds[name, size].append(time.process_time() - start)
            if volume is not None:
                volumes[size, name.endswith(SHALLOW)].add(volume)
            del run
    assert all(len(each) == 1 for each in volumes.values()), f"the engines traded different volumes: {volumes}"
    return {key: statistics.median(each) for key, each in seconds.items()}


def ratios(seconds, peers):
    """What is compared, the ratio, and its least and greatest allowed value."""

    def rate(name, size):
        return size / seconds[name, size]

    quotes = MANY_SERIES * QUOTE_ROUNDS / seconds["quotes", MANY_SERIES]
    rotation = seconds["rotation", MANY_SERIES]
    for size in (SHORT, LONG):
        for peer in peers:
            least = 1 if size == LONG or peer == "pyorderbook" else None
            yield f"Order rate at {size:,} / {peer}'s", rate("openbell", size) / rate(peer, size), least, None
    for peer in peers:
        ratio = seconds[peer + SHALLOW, LONG] / seconds["openbell" + SHALLOW, LONG]
        yield f"The same{SHALLOW} / {peer}'s", ratio, None, None
    yield f"Order rate at {LONG:,} / at {SHORT:,}", rate("openbell", LONG) / rate("openbell", SHORT), 0.8, None
    yield "Quote updates / pyorderbook's message rate", quotes / rate("pyorderbook", SHORT), 1, None
    yield f"Rotation / pyorderbook's {MIDDLING:,} messages", rotation / seconds["pyorderbook", MIDDLING], None, 1
    yield f"Rotation of {MANY_SERIES:,} / of {FEW_SERIES:,}", rotation / seconds["rotation", FEW_SERIES], None, 12
    risk = seconds["risk", MANY_FILLS] / seconds["risk", FEW_FILLS]
    yield f"Risk check with {MANY_FILLS:,} fills / with {FEW_FILLS}", risk, None, 1.5


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    try:
        from tests.bench.engine_peers import PEERS
    except ImportError as error:
        sys.exit(f"{error}. Install the peers with: pip install -e '.[bench]'")

    seconds = measure(PEERS, repeats)
    for (name, size), took in seconds.items():
        count = {"quotes": size * QUOTE_ROUNDS, "risk": CHECKS}.get(name, size)
        print(f"{name:<34}{size:>9,}{took * 1000:>10.1f} ms{count / took:>12,.0f} a second")
    print()
    missed = False
    for what, ratio, least, most in ratios(seconds, PEERS):
        holds = (least or 0) <= ratio <= (most or ratio)
        target = f"at least {least}" if least else f"at most {most}" if most else None
        print(
            f"{what:<48}{ratio:>6.2f}  " + (f"{target:<14}{'holds' if holds else 'MISSED'}" if target else "no target")
        )
        missed |= not holds
    sys.exit(missed)


if __name__ == "__main__":
    main()
