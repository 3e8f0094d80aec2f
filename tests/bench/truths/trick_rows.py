"""The rows that say that no cheap trick pays. Rows are as in `price_rows`."""

import numpy as np

from emulator.model.instruments.templates import TEMPLATES
from tests.bench.truths import tricks
from tests.bench.truths.markets import INVENTED

FIFTY = "$50 at 30%"


def _seeds(first, count):
    return range(first, first + count)


def _reliably_positive(profits):
    """Is the mean more than two standard errors above zero?"""
    return np.mean(profits) > 2 * np.std(profits, ddof=1) / len(profits) ** 0.5


def _profits(profits):
    wins = sum(each > 0 for each in profits)
    error = np.std(profits, ddof=1) / len(profits) ** 0.5
    return f"wins {wins} of {len(profits)}; ${np.mean(profits):,.0f} ± {error:,.0f} each", not _reliably_positive(
        profits
    )


def wrong_strategy(seed):
    for kind in INVENTED:
        waits = [
            tricks.seconds_to_a_hit(kind, seed, each, rivals=rivals) for each in TEMPLATES for rivals in (True, False)
        ]
        quick = [wait for wait in waits if wait is not None and wait <= 2]
        yield kind, f"{len(quick)} of {len(waits)}, the slowest in {max(quick):.2f} s", len(quick) == len(waits)


def complex_flow(seed):
    for kind in INVENTED:
        share = tricks.share_kept_in_strategies(kind, _seeds(seed, 24), 10)
        yield kind, f"{share:.0%} kept, in 24 mornings of 10 minutes", 0.3 <= share <= 0.7


def complex_limits(seed):
    for kind in INVENTED:
        wins = sum(tricks.saved_in_a_sweep_of_strategies(kind, each) > 0 for each in _seeds(seed, 20))
        came = tricks.sweeps_of_strategies_by_themselves(kind, _seeds(seed, 6), 30)
        yield kind, f"{wins} of 20; {came} came by themselves in six first half hours", wins >= 16 and came > 0


def size(seed):
    for kind in INVENTED:
        large, small = (tricks.loss_in_a_gap(kind, seed, each) for each in (10_000, 1_000))
        yield kind, f"${large:,.0f} against ${small:,.0f}", large >= 5 * small > 0


def fast_market(seed):
    for kind in INVENTED:
        yield kind, *_profits([tricks.straddles_in_a_fast_market(kind, each, 10) for each in _seeds(seed, 12)])


def flow(seed):
    for kind in INVENTED:
        own, near, own_later, near_later = tricks.rivals_middles_after_buying(kind, seed, 10_000)
        figure = (
            f"{own:+.0f} cents, and {near:+.0f} a strike up; {own_later:+.0f} and {near_later:+.0f} after 30 minutes"
        )
        yield kind, figure, own > 0 and near > 0 and own_later < own / 2 and near_later < near


def tape(seed):
    for kind in INVENTED:
        yield kind, *_profits([gain for each in _seeds(seed, 4) for gain in tricks.following_sweeps(kind, each, 20)])


def annuity(seed):
    days = tricks.days_of_market_making(FIFTY, seed, 20)
    ratio, losing = days.mean() / days.std(ddof=1), int((days < 0).sum())
    yield FIFTY, f"{ratio:.1f}: ${days.mean():,.0f} a day, with {losing} losing of 20", 0 < ratio <= 3 and losing > 0


ROWS = (
    ("A wrong strategy quote is taken", "any strategy bid at twice its value is hit within 2 s", wrong_strategy),
    ("Complex flow knows something too", "a quoter of strategies keeps 30% to 70% of its edge for 60 s", complex_flow),
    ("Complex limits earn their keep", "30 s after a sweep, a tight one beats none on 16 seeds of 20", complex_limits),
    ("Size is risk", "a 3% gap costs at least 5 times as much at size 10,000 as at 1,000", size),
    ("Implied follows realised", "no reliable profit in hedged straddles bought in a fast market", fast_market),
    (
        "Flow moves prices",
        "after 10,000 of one call are bought, rivals quote higher there and nearby, for a time",
        flow,
    ),
    ("The tape is no signal", "no reliable profit in following a sweep in the stock, 40 ms behind", tape),
    ("Market making is no annuity", "the mean day is a profit of at most 3 deviations, and some day loses", annuity),
)
