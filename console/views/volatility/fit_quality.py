"""This module measures how well the user's curves agree with other people's prices."""

import datetime
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from console.views.state.classes import ClassView
from console.views.view import View
from console.views.volatility.smile import additions, curve_of

_DELTAS = (0.1, 0.9)
_POINT = 0.01
_CENT_ROUNDING = 0.5


class Judged(NamedTuple):
    """Each series of 10 to 90 delta that someone else quotes on both sides is judged against that market."""

    inside: bool
    miss: float
    """The miss runs from the user's value to the midpoint, in points of volatility."""
    addition: float
    """The series adds this many points of its own to the curve."""


class Quality(NamedTuple):
    series: int
    inside: int
    miss: float
    addition: float
    """This and the miss are medians of absolute values, in points of volatility."""
    largest_addition: float


def judge(view: View, each: ClassView, expiry: datetime.date) -> list[Judged]:
    surface, stock, now = each.pricing.surface, each.stock, view.now
    if surface is None or not stock or curve_of(view, each, expiry) is None:
        return []
    listed = [series for row in each.expiries[expiry] for series in (row.call, row.put) if series]
    deltas = zip(listed, surface.deltas(listed, stock, now), strict=True)
    near = [series for series, delta in deltas if delta and _DELTAS[0] <= abs(delta) <= _DELTAS[1]]
    values, higher = surface.values(listed, stock, now), surface.values(near, stock, now, _POINT)
    value_of, judged = dict(zip(listed, values, strict=True)), []
    added = additions(view, each, expiry, near)
    for series, bumped in zip(near, higher, strict=True):
        value, (bid, _, ask, _) = value_of[series], view.series[series].others_top(view.user)
        if value and bumped and bumped > value and bid and ask and bid <= ask:
            inside = bid - _CENT_ROUNDING <= value <= ask + _CENT_ROUNDING
            miss = ((bid + ask) / 2 - value) / (bumped - value)
            judged.append(Judged(inside, miss, added[series] / _POINT))
    return judged


def quality(judged: Sequence[Judged]) -> Quality | None:
    if not judged:
        return None
    misses, added = [abs(one.miss) for one in judged], [abs(one.addition) for one in judged]
    return Quality(len(judged), sum(one.inside for one in judged), median(misses), median(added), max(added))
