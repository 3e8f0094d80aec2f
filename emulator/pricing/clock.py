"""Options decay and the stock moves on one variance clock, so time decay pays for the stock's expected moves.

The clock counts years of variance. A trading day is one unit: a fifth passes in the night before it, at midnight,
and the rest from the open to 16:00, evenly or in the day's shape. A day with no trading is a tenth. Interest and
dividend yields, unlike variance, run on whole calendar days.
"""

import datetime
from bisect import bisect_right
from functools import lru_cache
from math import exp

import numpy as np

from emulator.model.curves import ModelTerms
from emulator.model.instruments.symbols import Contract
from emulator.model.real_figures import FIRST_HALF_HOUR, LAST_HALF_HOUR
from emulator.model.units import CLOSING_BELL, DAY, MINUTE, OPENING_BELL
from emulator.pricing import calendar
from emulator.pricing.american import Floats

NIGHT, SESSION, DAY_OFF = 0.2, 0.8, 0.1
UNITS_A_YEAR = 252 + 113 * DAY_OFF
TRADING_DAY = 1 / UNITS_A_YEAR
"""One trading day is this many years on the variance clock."""
_HALF_HOUR = 30 * MINUTE / (CLOSING_BELL - OPENING_BELL)
_AT_THE_OPEN, _AT_THE_CLOSE = ((each.middle**2 - 1) / (1 - exp(-1)) for each in (FIRST_HALF_HOUR, LAST_HALF_HOUR))
"""Variance passes this many times faster than at midday, besides midday's own. The excess fades over half an hour."""


def _haste_until(gone: float) -> float:
    """Return the variance in this share of a shaped session, where a whole session at midday's pace would have 1."""
    early, late = 1 - exp(-gone / _HALF_HOUR), exp((gone - 1) / _HALF_HOUR) - exp(-1 / _HALF_HOUR)
    return gone + _HALF_HOUR * (_AT_THE_OPEN * early + _AT_THE_CLOSE * late)


_MEAN_HASTE = _haste_until(1.0)


@lru_cache(maxsize=1 << 12)
def _parts(day: datetime.date) -> tuple[float, float, int]:
    """Return a day's units of variance for the night before and for the session, and the time of its close."""
    if not calendar.is_trading_day(day):
        return 0.0, DAY_OFF, CLOSING_BELL
    close = calendar.closing_time(day)
    return NIGHT, SESSION * (close - OPENING_BELL) / (CLOSING_BELL - OPENING_BELL), close


@lru_cache(maxsize=1 << 12)
def _units_before(first_day: datetime.date, days: int) -> float:
    """Return the units of variance from the first day's opening bell to the bell `days` later, or earlier."""
    between = (first_day + datetime.timedelta(number) for number in range(min(0, days), max(0, days)))
    units = sum(_parts(day)[1] + _parts(day + calendar.ONE_DAY)[0] for day in between)
    return units if days >= 0 else -units


def _place_in_the_day(first_day: datetime.date, now: int) -> tuple[int, float, float]:
    """Return the days since the first, the units of variance in that day's session, and the share that has gone."""
    days, time = divmod(now, DAY)
    _, session, close = _parts(first_day + datetime.timedelta(days))
    return days, session, min(1.0, max(0.0, (time - OPENING_BELL) / (close - OPENING_BELL)))


def haste_at(first_day: datetime.date, now: int) -> float:
    """Return how many times faster than its average variance passes in a shaped session, or at its nearer end."""
    gone = _place_in_the_day(first_day, now)[2]
    return (1 + _AT_THE_OPEN * exp(-gone / _HALF_HOUR) + _AT_THE_CLOSE * exp((gone - 1) / _HALF_HOUR)) / _MEAN_HASTE


@lru_cache(maxsize=1 << 8)
def years(first_day: datetime.date, now: int, *, shaped: bool = False) -> float:
    """Return the years of variance since the first opening bell. `now` is from that midnight, and may be negative.

    Outside a session it makes no difference whether the day is `shaped`.
    """
    days, session, gone = _place_in_the_day(first_day, now)
    if shaped:
        gone = _haste_until(gone) / _MEAN_HASTE
    return (_units_before(first_day, days) + session * gone) / UNITS_A_YEAR


def years_on(terms: ModelTerms, now: int) -> float:
    """Return `years` on a class's own clock."""
    return years(terms.first_day, now, shaped=terms.day_shape)


def close_of(first_day: datetime.date, day: datetime.date) -> int:
    return (day - first_day).days * DAY + calendar.closing_time(day)


def settles_at(first_day: datetime.date, contract: Contract) -> int:
    """Return the time at which a series' settlement price is known, counted from the first day's midnight."""
    day = calendar.settlement_day(contract.expiry)
    if calendar.is_morning_settled(contract):
        return (day - first_day).days * DAY + OPENING_BELL
    return close_of(first_day, day)


def variance(terms: ModelTerms, at_years: float) -> float:
    """Return the variance that the class's term structure has accrued by a time. Only its differences matter."""
    points = terms.term_structure
    if len(points) < 2:
        return at_years
    after = min(max(1, bisect_right(points, at_years, key=lambda point: point[0])), len(points) - 1)
    (start, low), (end, high) = points[after - 1 : after + 1]
    return low + (high - low) * (at_years - start) / (end - start)


def uneven_carry(terms: ModelTerms, day: int, later_days: Floats) -> tuple[Floats, Floats]:
    """Return the annual interest rate and yield, beyond the class's steady ones, from a day to each later day."""
    if not terms.uneven_carry:
        return np.zeros_like(later_days), np.zeros_like(later_days)
    days, *accrued = np.array(terms.uneven_carry).T
    later_days = np.maximum(later_days, day + 1)
    rate, dividend = (
        (np.interp(later_days, days, each) - np.interp(day, days, each)) * 365 / (later_days - day) for each in accrued
    )
    return rate, dividend
