"""A smile is an expiry's volatility curve, drawn over the volatilities that the market's bids and asks imply."""

import datetime
from collections.abc import Iterable
from math import copysign, exp, log

import numpy as np
from msgspec.structs import replace

from console.views.chart import Chart, Curve, Marker
from console.views.state.classes import ClassView, Strike
from console.views.view import View
from emulator.model import curves
from emulator.model.instruments.symbols import date_name
from emulator.model.top import NO_TOP
from emulator.model.units import Side
from emulator.pricing.parabola_surface import ParabolaSurface
from emulator.pricing.pricer import carried_by
from emulator.pricing.smile_surface import SmileSurface
from emulator.pricing.surface import Surface

_REACH = 3.0  # Standard deviations either side. Beyond them a cent is many points.
_MOST_STRIKES = 40
_NEAR_THE_MONEY = 0.5  # Standard deviations.
_NUDGE, _LEAST_RESPONSE = 0.001, 0.25


def curve_of(view: View, each: ClassView, expiry: datetime.date | None) -> curves.Curve | None:
    """Return an expiry's curve in today's figures, centred where a large move of the stock has carried it."""
    surface = each.pricing.surface
    if surface is None or expiry is None or expiry not in surface.curves:
        return None
    curve = surface.curve_now(expiry, view.now)
    return replace(curve, centre=curve.centre * exp(_moved(view, each, expiry)[1]))


def _moved(view: View, each: ClassView, expiry: datetime.date) -> tuple[float, float]:
    """Return the share that is left of the series' own additions, and the log of how far the smile has moved."""
    surface = each.pricing.surface
    if not isinstance(surface, SmileSurface) or not each.stock:
        return 1.0, 0.0
    band, moved = surface.terms.band, log(forward(view, each, expiry) / surface.curves[expiry].centre)
    return max(0.0, 1 - abs(moved) / band), float(carried_by(surface.terms, np.array(moved)))


def additions(view: View, each: ClassView, expiry: datetime.date, series: Iterable[str]) -> dict[str, float]:
    """Return the volatility that each of these series now adds to the expiry's curve."""
    pins, left = model_of(view, each, expiry).pins, _moved(view, each, expiry)[0]
    return {one: left * pins[one].volatility if one in pins else 0.0 for one in series}


def forward(view: View, each: ClassView, expiry: datetime.date) -> float:
    surface, stock = each.pricing.surface, each.stock or 0
    return surface.forward(expiry, stock, view.now) if surface and stock and expiry in surface.curves else stock


def model_of(view: View, each: ClassView, expiry: datetime.date) -> Surface:
    """Return the user's model for the expiry or, with no curve, the European model with no interest."""
    if (surface := each.pricing.surface) and expiry in surface.curves:
        return surface
    return ParabolaSurface(view.first_day, {expiry: curves.Curve(0.3, 0.0, 0.0, 0.0, 0.0, each.stock or 1, 1.0)})


def out_of_the_money(rows: Iterable[Strike], centre: float) -> dict[str, int]:
    """Return each strike under its option that is out of the money, as that option's price is all time value."""
    return {
        series: row.strike
        for row in rows
        if (series := (row.call or row.put) if row.strike / 10 >= centre else (row.put or row.call))
    }


def dragged(view: View, each: ClassView, expiry: datetime.date, strike: float, *, bending: bool) -> tuple[str, float]:
    """Return the parameter that a drag at this strike steers, and how much of it raises the curve there by a point."""
    model, curve = model_of(view, each, expiry).copy(), curve_of(view, each, expiry)
    assert curve is not None
    z, stock = curve.distance(strike), each.stock or round(curve.centre)
    if not bending and abs(z) < _NEAR_THE_MONEY:
        return "level", 1.0
    name = "curvature" if bending else "skew"
    if bending and abs(z) < 1:  # The middle hardly bends.
        strike = curve.centre * exp(copysign(curve.deviation, z))
    (before,), start = model.volatilities(expiry, [strike], stock, view.now), model.curve_now(expiry, view.now)
    model.take(expiry, replace(start, **{name: getattr(start, name) + _NUDGE}))
    (after,) = model.volatilities(expiry, [strike], stock, view.now)
    response = (after - before) / _NUDGE
    return name, 1 / copysign(max(abs(response), _LEAST_RESPONSE), response or (1 if bending else z))


def smile(view: View, each: ClassView, expiry: datetime.date) -> Chart | None:
    """Chart the smile. The dots are others' quotes or, where nobody else quotes the expiry, the best prices."""
    if not each.stock:
        return None
    curve, centre = curve_of(view, each, expiry), forward(view, each, expiry)
    rows = each.expiries[expiry]
    near = [row for row in rows if curve is None or abs(curve.distance(row.strike / 10)) <= _REACH] or rows
    shown = out_of_the_money(near[:: 1 + len(near) // _MOST_STRIKES], centre)
    model, stock = model_of(view, each, expiry), each.stock
    tops = {series: view.series[series].others_top(view.user) for series in shown}
    if all(top == NO_TOP for top in tops.values()):
        tops = {series: view.series[series].national_top() for series in shown}

    def implied(side: Side) -> list[tuple[float, float]]:
        prices = {series: price for series, top in tops.items() if (price := top.price(side))}
        return [(shown[series] / 1000, 100 * found) for series, found in model.implied(prices, stock, view.now).items()]

    bids, offers = implied("buy"), implied("sell")
    lines = [Curve("Bids", "buy", bids, dots=True), Curve("Offers", "sell", offers, dots=True)]
    if curve is not None:
        low, high = near[0].strike / 10, near[-1].strike / 10
        strikes = [low + (high - low) * step / 40 for step in range(41)]
        on_curve = model.volatilities(expiry, strikes, each.stock, view.now)
        lines.append(Curve("Your curve", "text", [(k / 100, 100 * v) for k, v in zip(strikes, on_curve, strict=True)]))
        if any(added := additions(view, each, expiry, shown).values()):
            on_curve = model.volatilities(expiry, [strike / 10 for strike in shown.values()], each.stock, view.now)
            points = [(k / 1000, 100 * (v + more)) for k, v, more in zip(shown.values(), on_curve, added, strict=True)]
            lines.append(Curve("With additions", "dim", points))
    elif not bids and not offers:
        return None
    return Chart(
        f"{each.symbol} {date_name(expiry)}", "", "Volatility, %", lines, [Marker("forward", centre / 100, "dim")]
    )
