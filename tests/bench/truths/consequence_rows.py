"""The seven truths about what mistakes cost, and two that older markets taught too. Rows are as in `price_rows`."""

from statistics import mean

from emulator.model import commands as do
from tests.bench.truths import consequences
from tests.bench.truths.consequences import after, limits
from tests.bench.truths.markets import INVENTED, NO_LIMITS, invented

WIDTHS = (0.5, 1, 1.5, 2, 3, 10)
SYMBOLS = tuple(f"{letter}XYZ" for letter in "ABCDEFGHIJ")


def _seeds(first, count):
    return range(first, first + count)


def wrong_model(seed):
    for kind in INVENTED:
        waits = [consequences.seconds_to_removal(kind, each, 10 * (-1) ** each) for each in _seeds(seed, 10)]
        quick = [wait for wait in waits if wait is not None and wait <= 2]
        yield kind, f"{len(quick)} of 10, the slowest in {max(quick, default=0):.2f} s", len(quick) >= 9


def worse_error(seed):
    for kind in INVENTED:
        small, large = (consequences.loss_with_no_limits(kind, seed, points) for points in (10, 40))
        yield kind, f"${large:,.0f} against ${small:,.0f} in 2 s", large >= 2 * small > 0


def sweeper(seed):
    for kind in INVENTED:
        wins = sum(consequences.saved_in_a_sweep(kind, each) > 0 for each in _seeds(seed, 20))
        yield kind, f"{wins} of 20", wins >= 16


def given_back(seed):
    for kind in INVENTED:
        share = consequences.share_kept([consequences.usual(kind, each) for each in _seeds(seed, 40)], 10)
        yield kind, f"{share:.0%} kept, in 40 mornings of 10 minutes", 0.3 <= share <= 0.7


def width(seed):
    for kind in INVENTED:
        earned = {each: consequences.earned_alone(kind, _seeds(seed, 3), each, 5) for each in WIDTHS}
        best = max(earned, key=earned.get)
        figure = f"${earned[10]:,.0f}, against ${earned[best]:,.0f} at {best} and ${earned[0.5]:,.0f} at 0.5"
        yield kind, figure, best not in (0.5, 10)


def costs(seed):
    for kind in INVENTED:
        played = consequences.hands_off(invented(kind, seed), 1)
        fees, hedge = played.view.account.fees / 100, consequences.cost_of_a_round_trip(played, 1000)
        yield kind, f"${fees:,.2f} in a minute; ${hedge:,.2f} to buy and sell 1,000 shares", min(fees, hedge) > 0


def together(seed):
    for kind in INVENTED:
        count = consequences.classes_removed(kind, seed, SYMBOLS)
        yield kind, f"{count} of {len(SYMBOLS)} classes within a second of a 3% fall", 2 * count > len(SYMBOLS)


def gap(seed):
    for kind in INVENTED:
        none, loose, tight = (
            -mean(after(kind, each, do.GapStock("XYZ", -3), 5, limit)[1] for each in _seeds(seed, 3))
            for limit in (NO_LIMITS, limits(delta=150), limits(delta=40))
        )
        yield (
            kind,
            f"${none:,.0f} lost with none, ${loose:,.0f} at delta 150, ${tight:,.0f} at 40",
            none > loose > tight,
        )


def too_tight(seed):
    for kind in INVENTED:
        tight, usual = (consequences.earned_with_a_delta_limit(kind, _seeds(seed, 20), each, 5) for each in (5, 400))
        yield kind, f"${tight:,.0f} earned at delta 5, ${usual:,.0f} at 400", tight < usual


ROWS = (
    ("A wrong model is ruinous", "10 points off, a removal within 2 s on 9 seeds of 10", wrong_model),
    ("The worse the error, the worse the loss", "with no limits, 40 points off loses twice what 10 does", worse_error),
    ("A sweeper knows something", "30 s after a sweep, a tight delta limit beats none on 16 seeds of 20", sweeper),
    ("Some of the spread is given back", "the 60 s markout is 30% to 70% of the edge", given_back),
    ("Width costs business", "the only maker earns less at 10 times the width than at the best", width),
    ("Trading costs money", "fees and the stock's spread are charged, and shown apart", costs),
    ("Trouble comes together", "a market-wide shock brings removals in most classes", together),
    ("Limits save money in a gap", "in a 3% fall, the tighter the less is lost", gap),
    ("Limits that are too tight cost business", "less is earned on an ordinary morning", too_tight),
)
