"""The long run. Exits with 1 if any book differs."""

import argparse
import sys
from collections import Counter

from tests.support.complex_model.comparison import report

SHRUNK = 3
"""Shrinking is slow, so only the first few differences get it."""


def main():
    parser = argparse.ArgumentParser(description="Compare the exchange with a naive model on random complex books.")
    parser.add_argument("count", nargs="?", type=int, default=10_000, help="how many books")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the first book's seed")
    options = parser.parse_args()
    seen, differing = Counter(), 0
    for seed in range(options.first, options.first + options.count):
        if account := report(seed, seen, shrunk=differing < SHRUNK):
            differing += 1
            print(account, end="\n\n", flush=True)
    print(f"{differing} of {options.count} books differ. Events that agreed: {dict(sorted(seen.items()))}")
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
