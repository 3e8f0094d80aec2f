"""Moving a whole class's volatility up or down."""

import datetime
from statistics import median

from msgspec.structs import replace

from emulator.model.curves import Curve
from emulator.model.instruments.symbols import parse_series
from emulator.pricing import clock, smile
from emulator.pricing.smile_surface import SmileSurface


def shifted(surface: SmileSurface, points: float, now: int) -> dict[datetime.date, Curve]:
    """The curves of the expiries that are still to come. A rise is added to each. A fall shrinks them all in one
    proportion, as a smile that fell by more than it is deep would reach zero. Neither makes a calendar arbitrage."""
    first_day = surface.terms.first_day
    curves = {
        expiry: surface.curve_now(expiry, now)
        for expiry in surface.curves
        if any(clock.settles_at(first_day, parse_series(each)) > now for each in surface.listed(expiry)[-1:])
    }
    if points > 0 or not curves:
        return {expiry: replace(curve, level=round(curve.level + points / 100, 6)) for expiry, curve in curves.items()}
    level = median(curve.level for curve in curves.values())
    factor = max(smile.LEAST_VOLATILITY, level + points / 100) / level
    return {expiry: smile.scaled(curve, factor) for expiry, curve in curves.items()}
