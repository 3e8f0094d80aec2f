"""Earnings put extra variance into one night. The expiries that span it are dearer, and collapse once it has passed."""

import datetime
from collections.abc import Iterable
from itertools import zip_longest
from math import sqrt

import numpy as np
from msgspec.structs import astuple, replace

from emulator.model.curves import Curve, Earnings, Flattening, ModelTerms
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import DAY
from emulator.pricing import calendar, clock, smile
from emulator.pricing.smile_surface import SmileSurface

_USUAL_MOVE = 3
"""Unless it is given, the gap's standard deviation is this many times an ordinary day's."""
_PLAINLY_PRICED = 2
"""Prices allow for earnings if the first expiry to span them has this many days' variance more than its neighbours."""
_MOST_OF_A_LONE_EXPIRY = 0.9
_NIGHT = clock.NIGHT * clock.TRADING_DAY


def fault(day: datetime.date, percent: float | None, today: datetime.date, series: Iterable[str]) -> str | None:
    """Say why a class with these series cannot have such earnings, or return None if it can."""
    last = max((calendar.settlement_day(parse_series(each).expiry) for each in series), default=today)
    if day <= today:
        return f"earnings come before an open, so their date must be after {today}"
    if day > last:
        return f"no series would span earnings on {day}, as the last one settles on {last}"
    if not calendar.is_trading_day(day):
        return f"earnings need a trading day, and {day} is none: the next is {calendar.next_trading_day(day)}"
    return None if percent is None or 0.1 <= percent <= 50 else "the move on earnings must be from 0.1 to 50 (%)"


def coming(terms: ModelTerms, now: int) -> Earnings | None:
    """Return the earnings, if there are any still to be reported."""
    return terms.earnings if terms.earnings and now < _midnight(terms, terms.earnings.date) else None


def implied_move(surface: SmileSurface, stock: float, now: int) -> float | None:
    """Return the standard deviation, in percent, of the coming earnings' gap by the first expiry that spans them."""
    terms = surface.terms
    if (earnings := coming(terms, now)) is None or not (ends := _ends_from(surface, earnings.date)):
        return None
    (expiry, end), then = min(ends.items()), clock.years_on(terms, now)
    (volatility,) = surface.volatilities(expiry, [surface.forward(expiry, stock, now)], stock, now)
    return 100 * volatility * sqrt((end - then) * earnings.variance / _between(terms, then, end))


def terms_with(
    surface: SmileSurface, day: datetime.date | None, percent: float | None, now: int, *, quoted: bool = False
) -> ModelTerms:
    """Return the surface's terms with earnings in the night before `day`, or none, in place of any that are coming.

    Curves that were `quoted` in a chain may allow for the earnings already. What the first expiry to span them has
    beyond its neighbours' pace is moved into that night, and variance is added only if that is less than `percent`.
    """
    _remove(surface := surface.copy(), now)
    plain = replace(surface.terms, earnings=None)
    if day is None or not (spanning := _ends_from(surface, day)):
        return plain
    (expiry, end), morning = min(spanning.items()), clock.years(plain.first_day, _midnight(plain, day))
    if len(plain.term_structure) < 2:
        plain = replace(plain, term_structure=((0.0, 0.0), (1.0, surface.curves[expiry].level ** 2)))
    points, ends = plain.term_structure, _ends(surface).values()
    begin = max(time for time in (points[0][0], *ends) if time < morning)

    def pace(start: float, stop: float) -> float:
        return _between(plain, start, stop) / (stop - start)

    neighbours = [pace(points[0][0], begin)] if begin > points[0][0] else []
    neighbours += [pace(end, later) for later in sorted(time for time in ends if time > end)[:1]]
    usual = min(pace(begin, end), sum(neighbours) / len(neighbours)) if neighbours else pace(begin, end)
    priced, a_day = (pace(begin, end) - usual) * (end - begin), usual * clock.TRADING_DAY
    if percent is not None:
        gap = (percent / 100) ** 2
    else:
        gap = priced if priced > _PLAINLY_PRICED * a_day else _USUAL_MOVE**2 * a_day
    if quoted and not neighbours:
        priced = _MOST_OF_A_LONE_EXPIRY * _between(plain, begin, end)
    moved = min(priced, gap)

    def variance(time: float) -> float:
        gone = min(max((time - begin) / (end - begin), 0.0), 1.0)
        spread = (_between(plain, begin, end) - moved) * gone + _between(plain, end, max(time, end))
        return clock.variance(plain, min(time, begin)) + spread + gap * (time > morning - _NIGHT / 2)

    # The gap stands clear of the close and the open, so that no look at the pace of either session takes it in.
    night = (morning - 0.75 * _NIGHT, morning - 0.25 * _NIGHT)
    times = sorted({*(time for time, _ in points if not begin < time < end), begin, *night, end, end + 1})
    structure = {round(time, 12): round(variance(time), 12) for time in times}
    terms = replace(plain, term_structure=tuple(structure.items()))
    rises = _rises(surface, plain, terms)
    shapes = tuple(Flattening(key, _shape(surface.curves[key], rises[key])) for key in sorted(rises.keys() & spanning))
    return replace(terms, earnings=Earnings(day, round(gap, 12), points, shapes))


def take_terms(surface: SmileSurface, terms: ModelTerms, now: int) -> None:
    """Give a surface terms that differ in their earnings. Each curve follows the variance that it spans."""
    _remove(surface, now)
    if terms.earnings:
        _move_curves(surface, replace(terms, term_structure=terms.earnings.without), terms, terms.earnings)


def _remove(surface: SmileSurface, now: int) -> None:
    """Take the coming earnings out of a surface. Those that have been reported stay in its term structure."""
    terms = surface.terms
    if old := coming(terms, now):
        _move_curves(surface, terms, replace(terms, term_structure=old.without, earnings=None), old)


def _rises(surface: SmileSurface, old: ModelTerms, new: ModelTerms) -> dict[datetime.date, float]:
    """Return the share of itself by which each curve's level rises, in going from one term structure to another."""
    spans = ((expiry, surface.curves[expiry].as_of, end) for expiry, end in _ends(surface).items())
    return {
        key: sqrt(_between(new, then, end) / _between(old, then, end)) - 1 for key, then, end in spans if then < end
    }


def _shape(curve: Curve, rise: float) -> tuple[float, ...]:
    """Return the change in the skew, the curvature and each wing, for each unit by which the level rises.

    The gap adds the same variance at every strike, which keeps the expiries in their order and flattens the smile.
    """
    before, basis = smile.volatilities(curve, smile.FAR_AND_NEAR), smile.basis(smile.FAR_AND_NEAR)
    raised = curve.level * (1 + rise)
    after = np.sqrt(np.maximum(before**2 + raised**2 - curve.level**2, 0.0))
    changes = np.linalg.lstsq(basis[:, 1:], (raised + curve.level) / (after + before) - 1, rcond=None)[0]
    return tuple(np.round(changes, 6).tolist())


def _move_curves(surface: SmileSurface, old: ModelTerms, new: ModelTerms, earnings: Earnings) -> None:
    curves, rises = dict(surface.curves), _rises(surface, old, new)
    for expiry, shape in map(astuple, earnings.shapes):
        if rise := round(rises.get(expiry, 0.0), 9):
            curve = curves[expiry]
            figures = zip_longest(
                (curve.level, curve.skew, curve.curvature, *curve.wings), (1.0, *shape), fillvalue=0.0
            )
            level, skew, curvature, *wings = (round(each + curve.level * rise * by, 6) for each, by in figures)
            curves[expiry] = replace(curve, level=level, skew=skew, curvature=curvature, wings=tuple(wings))
    surface.take_terms(new, curves)


def _between(terms: ModelTerms, start: float, stop: float) -> float:
    return clock.variance(terms, stop) - clock.variance(terms, start)


def _midnight(terms: ModelTerms, day: datetime.date) -> int:
    return (day - terms.first_day).days * DAY


def _ends(surface: SmileSurface) -> dict[datetime.date, float]:
    """Return the time on the variance clock at which each expiry that has a curve settles."""
    first_day = surface.terms.first_day
    return {
        expiry: clock.years(first_day, clock.settles_at(first_day, parse_series(series)))
        for expiry in surface.curves
        for series in surface.listed(expiry)[:1]
    }


def _ends_from(surface: SmileSurface, day: datetime.date) -> dict[datetime.date, float]:
    return {expiry: end for expiry, end in _ends(surface).items() if calendar.settlement_day(expiry) >= day}
