"""Earnings put extra variance into one night. The expiries that span it are dearer, and collapse once it has passed."""

import datetime
from math import sqrt

from msgspec.structs import replace

from emulator.model.instruments.symbols import parse_series
from emulator.model.units import DAY
from emulator.pricing import calendar, clock
from emulator.pricing.smile_surface import SmileSurface

_USUAL_MOVE = 3
"""Unless it is given, the gap's standard deviation is this many times an ordinary day's."""


def with_earnings(surface: SmileSurface, day: datetime.date, percent: float | None) -> SmileSurface:
    """Return the surface with earnings in the night before `day`, or before the next trading day.

    A chain's prices may allow for the earnings already. What the first expiry to span them has beyond its neighbours'
    pace is moved into that night, and the curves are raised only if it is less than a move of `percent`.
    """
    terms, day = surface.terms, day if calendar.is_trading_day(day) else calendar.next_trading_day(day)
    first_day = terms.first_day
    morning = clock.years(first_day, (day - first_day).days * DAY)
    evening = morning - clock.NIGHT * clock.TRADING_DAY
    ends = {
        expiry: clock.years(first_day, clock.settles_at(first_day, parse_series(surface.listed(expiry)[0])))
        for expiry in sorted(surface.curves)
    }
    spanning = [expiry for expiry, end in ends.items() if end >= morning]
    if not spanning or day <= first_day:
        return surface
    first = surface.curves[spanning[0]]
    points = (
        terms.term_structure
        if len(terms.term_structure) > 1
        else ((first.as_of, 0.0), (first.as_of + 1, first.level**2))
    )
    plain, end = replace(terms, term_structure=points), ends[spanning[0]]
    begin = max(time for time in (first.as_of, *ends.values()) if time < morning)

    def pace(start: float, stop: float) -> float:
        return (clock.variance(plain, stop) - clock.variance(plain, start)) / (stop - start)

    neighbours = [pace(first.as_of, begin)] if begin > first.as_of else []
    neighbours += [pace(end, ends[later]) for later in spanning[1:2] if ends[later] > end]
    usual = min(pace(begin, end), sum(neighbours) / len(neighbours)) if neighbours else pace(begin, end)
    priced = (pace(begin, end) - usual) * (end - begin)
    added = max(0.0, (_USUAL_MOVE**2 * usual * clock.TRADING_DAY if percent is None else (percent / 100) ** 2) - priced)

    def variance(time: float) -> float:
        if time <= begin or time >= end:
            return clock.variance(plain, time) + added * (time >= end)
        return clock.variance(plain, begin) + usual * (time - begin) + (priced + added) * (time >= morning)

    times = sorted({*(time for time, _ in points if not begin < time < end), begin, evening, morning, end, end + 1})
    curves = dict(surface.curves)
    for expiry in spanning:
        curve = curves[expiry]
        level = sqrt(curve.level**2 + added / (ends[expiry] - curve.as_of))
        curves[expiry] = replace(curve, level=round(level, 6))
    structure = {round(time, 12): round(variance(time), 12) for time in times}
    return surface.having(replace(terms, term_structure=tuple(structure.items())), curves, surface.pins)
