"""An expiry's volatility curve, drawn over the volatilities that the market's bids and asks imply."""

import datetime

from console.views.chart import Chart, Curve, Marker
from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model import curves
from emulator.model.instruments.symbols import date_name
from emulator.pricing.parabola_surface import ParabolaSurface
from emulator.pricing.surface import Surface

_REACH = 3.0  # Standard deviations either side. Beyond them a cent is many points.
_MOST_STRIKES = 40


def curve_of(view: View, each: ClassView, expiry: datetime.date | None) -> curves.Curve | None:
    surface = each.pricing.surface
    return surface.curve_now(expiry, view.now) if surface and expiry in surface.curves else None


def forward(view: View, each: ClassView, expiry: datetime.date) -> float:
    surface, stock = each.pricing.surface, each.stock or 0
    return surface.forward(expiry, stock, view.now) if surface and stock and expiry in surface.curves else stock


def _flat(view: View, expiry: datetime.date, stock: int) -> Surface:
    """With no curve, volatilities are implied by the European model with no interest."""
    return ParabolaSurface(view.first_day, {expiry: curves.Curve(0.3, 0.0, 0.0, 0.0, 0.0, stock, 1.0)})


def smile(view: View, each: ClassView, expiry: datetime.date) -> Chart | None:
    """Each strike is read from its option that is out of the money, as that price is all time value."""
    if not each.stock:
        return None
    curve, centre = curve_of(view, each, expiry), forward(view, each, expiry)
    rows = each.expiries[expiry]
    near = [row for row in rows if curve is None or abs(curve.distance(row.strike / 10)) <= _REACH] or rows
    shown = {
        series: row.strike
        for row in near[:: 1 + len(near) // _MOST_STRIKES]
        if (series := (row.call or row.put) if row.strike / 10 >= centre else (row.put or row.call))
    }
    surface, stock = each.pricing.surface, each.stock
    model = surface if surface and curve else _flat(view, expiry, each.stock)
    tops = {series: view.series[series].national_top() for series in shown}

    def implied(place: int) -> list[tuple[float, float]]:
        prices = {series: price for series, top in tops.items() if (price := top[place])}
        return [(shown[series] / 1000, 100 * found) for series, found in model.implied(prices, stock, view.now).items()]

    bids, offers = implied(0), implied(2)
    lines = [Curve("Bids", "buy", bids, dots=True), Curve("Offers", "sell", offers, dots=True)]
    if curve is not None:
        low, high = near[0].strike / 10, near[-1].strike / 10
        strikes = [low + (high - low) * step / 40 for step in range(41)]
        on_curve = model.volatilities(expiry, strikes, each.stock, view.now)
        lines.append(Curve("Your curve", "text", [(k / 100, 100 * v) for k, v in zip(strikes, on_curve, strict=True)]))
        if any(series in model.pins for series in shown):
            on_curve = model.volatilities(expiry, [strike / 10 for strike in shown.values()], each.stock, view.now)
            added = (model.pins[series].volatility if series in model.pins else 0.0 for series in shown)
            points = [(k / 1000, 100 * (v + more)) for k, v, more in zip(shown.values(), on_curve, added, strict=True)]
            lines.append(Curve("with what each series adds", "dim", points))
    elif not bids and not offers:
        return None
    return Chart(
        f"{each.symbol} {date_name(expiry)}", "", "Volatility, %", lines, [Marker("forward", centre / 100, "dim")]
    )
