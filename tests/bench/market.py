"""What the simulated market must teach, row by row: `python -m tests.bench.market [--seed N] [WORD ...]`.

With words it measures only the rows whose names hold one. The real chains are used if `OPENBELL_CHAINS` names their
folder. The exit status is 1 on a miss.
"""

import argparse
import sys

from emulator.model.editions import EDITIONS
from tests.bench.truths import (
    consequence_rows,
    curve_rows,
    error_rows,
    markets,
    obligation_rows,
    price_rows,
    real_rows,
    trick_rows,
)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="The first of the seeds that are used.")
    parser.add_argument("words", nargs="*")
    given, missed = parser.parse_args(), False
    markets.EDITION = max(EDITIONS)
    tables = (price_rows, consequence_rows, real_rows, trick_rows, curve_rows, obligation_rows, error_rows)
    for truth, target, measure in (row for table in tables for row in table.ROWS):
        if given.words and not any(word.lower() in truth.lower() for word in given.words):
            continue
        print(f"{truth}. Target: {target}.", flush=True)
        for where, figure, holds in measure(given.seed):
            print(f"  {where:<26}{figure:<72}{'holds' if holds else 'MISSED'}", flush=True)
            missed |= not holds
    sys.exit(missed)


if __name__ == "__main__":
    main()
