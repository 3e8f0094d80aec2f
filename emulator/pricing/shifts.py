"""A volatility shock moves all of a class's curves up or down."""

import datetime
from statistics import median

from msgspec.structs import replace

from emulator.model.curves import Curve
from emulator.model.instruments.symbols import parse_series
from emulator.pricing import clock, smile
from emulator.pricing.smile_surface import SmileSurface


def shifted(surface: SmileSurface, points: float, now: int) -> dict[datetime.date, Curve]:
    """Return the unexpired curves, moved by `points`. A rise is added to each level. A fall scales every curve by one
    factor, since subtracting could take a smile's lowest point to zero. Neither makes a calendar arbitrage."""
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
