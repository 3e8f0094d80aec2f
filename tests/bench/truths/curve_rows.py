"""The surface moves, and the user's curves keep up only by following. Rows are as in `price_rows`."""

from statistics import mean, pstdev

from emulator.model import commands as do
from emulator.model.units import DAY, OPENING_BELL, SECOND
from emulator.pricing import calendar
from tests.bench.truths.consequences import edge_and_markout
from tests.bench.truths.markets import INVENTED, Played, invented

EXPIRIES = "2027-02-19, 2027-03-19, 2027-06-18"


def _next_morning(played, seconds):
    played.send(do.NextDay(calendar.next_trading_day(played.view.date)))
    played.take(played.market.advance_to(played.market.now // DAY * DAY + OPENING_BELL + seconds * SECOND))


def levels_by_day(kind, seed, days):
    """The first expiry's level each morning, in points, as the desk finds it from prices."""
    played, levels = Played(invented(kind, seed, expiries=EXPIRIES, edition=3)), []
    for _ in range(days):
        _next_morning(played, -5)
        surface = played.view.classes["XYZ"].pricing.surface
        levels.append(100 * surface.curve_now(min(surface.curves), played.view.now).level)
        played.events.clear()
    return levels


def earned_days_later(kind, seed, every, days=3, minutes=2, rivals=True):
    """The markout less fees of a morning's first minutes, when the curves have followed or been held for some days."""
    played = Played(invented(kind, seed, expiries=EXPIRIES, rivals=rivals, edition=3))
    played.send(do.FollowCurves("PMM", every=every))
    for _ in range(days - 1):
        _next_morning(played, -5)
    _next_morning(played, 60 * minutes)
    return edge_and_markout(played)[1] - played.view.account.fees / 100


def wanders(seed):
    for kind in INVENTED:
        levels = levels_by_day(kind, seed, 10)
        share = pstdev(levels) / mean(levels)
        yield kind, f"from {min(levels):.1f}% to {max(levels):.1f}% in 10 mornings", share > 0.005


def old_curve(seed):
    for kind in INVENTED:
        pairs = [[earned_days_later(kind, each, every) for every in (0, SECOND)] for each in range(seed, seed + 10)]
        (held, following), wins = map(mean, zip(*pairs, strict=True)), sum(old < new for old, new in pairs)
        yield kind, f"${held:,.0f} held, ${following:,.0f} following; worse in {wins} of 10", held < min(0, following)


def sole_maker(seed):
    for kind in INVENTED:
        held, following = (
            mean(earned_days_later(kind, seed + n, every, minutes=6, rivals=False) for n in range(4))
            for every in (0, SECOND)
        )
        yield kind, f"${following:,.0f} following, ${held:,.0f} held, in 6 minutes", following > held


ROWS = (
    ("The surface moves", "a class's volatility wanders from day to day", wanders),
    ("Nobody is told that the surface has moved", "a curve that is three days old loses money", old_curve),
    ("A sole market maker learns from its trades", "following beats a curve three days old", sole_maker),
)
