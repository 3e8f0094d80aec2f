"""An expiry's volatility curve, drawn over the volatilities that the market's bids and asks imply."""

import datetime
from math import exp

from console.views.chart import Chart, Curve, Marker
from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model import curves
from emulator.model.instruments.symbols import date_name
from emulator.pricing import european

_REACH = 3.0  # Standard deviations either side. Beyond them a cent is many points.
_MOST_STRIKES = 40


def curve_of(each: ClassView, expiry: datetime.date | None) -> curves.Curve | None:
    return each.pricing.surface.curves.get(expiry) if each.pricing.surface and expiry else None


def forward(view: View, each: ClassView, expiry: datetime.date) -> float:
    curve, years = curve_of(each, expiry), european.years_left(expiry, view.first_day, view.now)
    return (each.stock or 0) * (exp((curve.rate - curve.dividend) * years) if curve else 1)


def smile(view: View, each: ClassView, expiry: datetime.date) -> Chart | None:
    """Each strike is read from its option that is out of the money, as that price is all time value."""
    if not each.stock:
        return None
    curve, centre = curve_of(each, expiry), forward(view, each, expiry)
    rows = each.expiries[expiry]
    near = [row for row in rows if curve is None or abs(curve.distance(row.strike / 10)) <= _REACH] or rows
    years, carry = (
        european.years_left(expiry, view.first_day, view.now),
        (curve.rate, curve.dividend) if curve else (0, 0),
    )
    bids: list[tuple[float, float]] = []
    offers: list[tuple[float, float]] = []
    for row in near[:: 1 + len(near) // _MOST_STRIKES]:
        series = (row.call or row.put) if row.strike / 10 >= centre else (row.put or row.call)
        assert series is not None
        inputs = european.Inputs(1 if series == row.call else -1, each.stock, row.strike / 10, years, 0, *carry)
        for points, price in zip((bids, offers), view.series[series].national_top()[::2], strict=True):
            if price and (volatility := european.implied_volatility(price, inputs)):
                points.append((row.strike / 1000, 100 * volatility))
    lines = [Curve("Bids", "buy", bids, dots=True), Curve("Offers", "sell", offers, dots=True)]
    if curve is not None:
        low, high = near[0].strike / 10, near[-1].strike / 10
        strikes = [low + (high - low) * step / 40 for step in range(41)]
        lines.append(Curve("Your curve", "text", [(strike / 100, 100 * curve.at(strike)) for strike in strikes]))
        surface = each.pricing.surface
        assert surface is not None
        own = [(row, surface.inputs(row.call or row.put or "", each.stock, view.now)) for row in near]
        if any(row.call in surface.pins or row.put in surface.pins for row in near):
            lines.append(
                Curve(
                    "with what each series adds",
                    "dim",
                    [(row.strike / 1000, 100 * one.volatility) for row, one in own if one],
                )
            )
    elif not bids and not offers:
        return None
    return Chart(
        f"{each.symbol} {date_name(expiry)}", "", "Volatility, %", lines, [Marker("forward", centre / 100, "dim")]
    )
