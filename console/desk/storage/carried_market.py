"""This module carries a simulated market's prices, and the user's curves, over to a new session."""

import datetime
from collections.abc import Iterator, Mapping

import numpy as np
from msgspec.structs import replace

from console.views.state.classes import ClassView
from console.views.view import View
from console.views.volatility.earnings import earnings_date, earnings_move
from emulator.model import commands as do
from emulator.model.curves import Curve
from emulator.model.scenario import SeedPrice, Simulation
from emulator.model.units import DAY
from emulator.pricing import smile, smile_fit
from emulator.pricing.smile_surface import SmileSurface

_DISTANCES = np.linspace(-3.0, 3.0, 25)  # From the money, in standard deviations.
_VEGAS = np.exp(-(_DISTANCES**2) / 2)
_WIDTH_UNQUOTED = 0.02  # Of the value, where neither a quote nor the chain tells.


def simulation(old: Simulation, view: View, each: ClassView) -> Simulation:
    now, move = view.now % DAY, earnings_move(view, each)
    new = replace(
        old,
        price=each.stock or old.price,
        pace=each.pace,
        earnings=earnings_date(view, each),
        earnings_move=move and min(50.0, max(0.1, round(move, 2))),
        opening_orders=old.opening_orders if now < old.opens_at else 0,
    )
    listed = set(each.series)
    first_seeds = tuple(seed for seed in old.prices if seed.series in listed)
    if old.model == 1:
        tops = ((series, view.series[series].national_top()) for series in (each.series if old.prices else ()))
        seeds = tuple(
            SeedPrice(series, top.bid, top.ask) for series, top in tops if top.ask and (top.bid or 0) < top.ask
        )
        return replace(new, prices=seeds or first_seeds)
    volumes = {seed.series: seed.volume for seed in first_seeds}
    if priced := _market_prices(view, each, first_seeds):
        seeds = tuple(replace(seed, volume=volumes.get(seed.series, 0)) for seed in priced)
        surface = each.pricing.surface  # A fit may have found dividends in the chain's prices.
        known = surface.terms.dividends if isinstance(surface, SmileSurface) else old.dividends
        dividends = tuple(one for one in known if one.date > view.date)
        return replace(new, prices=seeds, prices_date=view.date, prices_time=now, dividends=dividends)
    return replace(new, prices=first_seeds)


def _market_prices(view: View, each: ClassView, first_seeds: tuple[SeedPrice, ...]) -> tuple[SeedPrice, ...]:
    """Return prices around the market's values, which outlast its quotes and which the user's quotes cannot move."""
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


def own_curves(
    view: View, each: ClassView, new: Simulation, fits: Mapping[datetime.date, Curve]
) -> Iterator[do.SetCurve]:
    """Steer the new market's edition 2 curves as near as they will go to the user's own. `fits` holds the curves to
    carry over, as the user last fitted them."""
    surface, stock = each.pricing.surface, each.stock
    if not isinstance(surface, SmileSurface) or not stock or not fits.keys() & each.expiries.keys():
        return
    market = smile_fit.start(tuple(each.series), new, view.date, american=surface.terms.american).surface
    for expiry in sorted(fits.keys() & market.curves.keys()):
        start, own, fitted = market.curve_now(expiry, view.now % DAY), surface.curves[expiry], fits[expiry]
        strikes = start.centre * np.exp(_DISTANCES * start.deviation)
        gaps = surface.volatilities(expiry, strikes.tolist(), stock, view.now) - smile.volatilities(start, _DISTANCES)
        changes = np.linalg.lstsq(smile.basis(_DISTANCES)[:, :3] * _VEGAS[:, None], gaps * _VEGAS, rcond=None)[0]
        level, skew, curvature = np.round(changes + np.array((start.level, start.skew, start.curvature)), 6).tolist()
        rate = own.rate if own.rate != fitted.rate else None
        dividend = own.dividend if own.dividend != fitted.dividend else None
        yield do.SetCurve(view.user, each.symbol, expiry, level, skew, curvature, rate, dividend)
