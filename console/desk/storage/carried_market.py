"""A simulated market's prices and the user's curves, as a new session takes them over."""

import datetime
from math import exp, sqrt

import numpy as np
from msgspec.structs import replace

from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model import commands as do
from emulator.model.curves import Curve
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import SeedPrice, Simulation
from emulator.model.units import start_of_day
from emulator.pricing import clock
from emulator.pricing.pricer import LEAST_YEARS
from emulator.pricing.smile_surface import SmileSurface

_NEAR_THE_MONEY = (-0.5, 0.0, 0.5)  # Standard deviations.
_WIDTH_UNQUOTED = 0.02  # Of the value, where neither a quote nor the chain tells.


def simulation(old: Simulation, view: View, each: ClassView) -> Simulation:
    now = view.now - start_of_day(view.now)
    new = replace(
        old,
        price=each.stock or old.price,
        pace=each.pace,
        opening_orders=old.opening_orders if now < old.opens_at else 0,
    )
    listed = set(each.series)
    first_seeds = tuple(seed for seed in old.prices if seed.series in listed)
    if old.model == 1:
        tops = ((series, view.series[series].national_top()) for series in (each.series if old.prices else ()))
        seeds = tuple(SeedPrice(series, top[0], top[2]) for series, top in tops if top[2] and (top[0] or 0) < top[2])
        return replace(new, prices=seeds or first_seeds)
    if seeds := _market_prices(view, each, first_seeds):
        dividends = tuple(one for one in old.dividends if one.date > view.date)
        return replace(new, prices=seeds, prices_date=view.date, prices_time=now, dividends=dividends)
    return replace(new, prices=first_seeds)


def _market_prices(view: View, each: ClassView, first_seeds: tuple[SeedPrice, ...]) -> tuple[SeedPrice, ...]:
    """Around the market's values, which stand when its quotes do not, and which no quote of the user's moves."""
    widths = {seed.series: seed.ask - (seed.bid or 0) for seed in first_seeds if seed.ask}
    seeds = []
    for series in each.series:
        book = view.series[series]
        if book.valued is not None:
            value, (bid, _, ask, _) = book.valued.theo, book.others_top(view.user)
            quoted = ask - (bid or 0) - each.ticks.increment(value) if ask else round(_WIDTH_UNQUOTED * value)
            half = max(1, widths.get(series, quoted) // 2)
            seeds.append(SeedPrice(series, value - half if value > half else None, value + min(half, max(1, value))))
    return tuple(seeds)


def own_curve(view: View, each: ClassView, expiry: datetime.date, fitted: Curve) -> do.SetCurve | None:
    """The user's edition 2 curve in the figures of a new one, which is centred on today's forward."""
    surface, stock = each.pricing.surface, each.stock
    if not isinstance(surface, SmileSurface) or not stock or expiry not in each.expiries:
        return None
    settles = clock.settles_at(view.first_day, parse_series(surface.listed(expiry)[0]))
    years = max(LEAST_YEARS, clock.years(view.first_day, settles) - clock.years(view.first_day, view.now))
    forward, curve = surface.forward(expiry, stock, view.now), surface.curves[expiry]
    (level,) = surface.volatilities(expiry, [forward], stock, view.now)
    strikes = [forward * exp(z * level * sqrt(years)) for z in _NEAR_THE_MONEY]
    curvature, skew, _ = np.polyfit(_NEAR_THE_MONEY, surface.volatilities(expiry, strikes, stock, view.now), 2).tolist()
    rate = curve.rate if curve.rate != fitted.rate else None
    dividend = curve.dividend if curve.dividend != fitted.dividend else None
    return do.SetCurve(
        view.user, each.symbol, expiry, round(level, 6), round(skew, 6), round(curvature, 6), rate, dividend
    )
