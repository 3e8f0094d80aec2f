"""The long run. It exits with 1 on a finding."""

import argparse
from collections import defaultdict

from tests.support.day_auditor.auditor import examine, report


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.support.day_auditor", description="Audit random mixed days.")
    parser.add_argument("count", nargs="?", type=int, default=2000, help="how many days (2000)")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the first day's seed (0)")
    options = parser.parse_args(arguments)
    seeds = defaultdict(list)
    for seed in range(options.first, options.first + options.count):
        day, finding = examine(seed)
        if finding:
            if finding.rule not in seeds:  # Shrinking is slow, so only the first of each kind is shown in full.
                print(report(day, finding), flush=True)
            seeds[finding.rule].append(seed)
    for rule, found in seeds.items():
        print(f"{rule}: seeds {', '.join(map(str, found))}")
    print(f"{sum(map(len, seeds.values()))} of {options.count} days have a finding")
    return 1 if seeds else 0


if __name__ == "__main__":
    raise SystemExit(main())
