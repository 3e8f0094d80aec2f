"""The term structure is the volatility at the money in each expiry, both the user's and the market's."""

import datetime
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from console.views.chart import Chart, Curve, Marker
from console.views.state.classes import ClassView
from console.views.view import View
from console.views.volatility.smile import curve_of, forward, model_of, out_of_the_money
from emulator.model.instruments.symbols import date_name


class AtTheMoney(NamedTuple):
    own: float | None
    market: float | None


def at_the_money(view: View, each: ClassView, expiry: datetime.date) -> AtTheMoney:
    """The market's volatility is interpolated between the midpoints of the strikes on either side of the forward."""
    if not each.stock:
        return AtTheMoney(None, None)
    model, centre = model_of(view, each, expiry), forward(view, each, expiry)
    rows = [row for row in each.expiries[expiry] if row.root == each.symbol] or each.expiries[expiry]
    around = [row for row in rows if row.strike / 10 < centre][-1:] + [r for r in rows if r.strike / 10 >= centre][:1]
    strikes = out_of_the_money(around, centre)
    tops = {series: view.series[series].others_top(view.user) for series in strikes}
    middles = {series: (bid + ask) / 2 for series, (bid, _, ask, _) in tops.items() if bid and ask}
    implied = model.implied(middles, each.stock, view.now)
    market = np.interp(centre, [strikes[series] / 10 for series in implied], [*implied.values()]) if implied else None
    own = model.volatilities(expiry, [centre], each.stock, view.now)[0] if curve_of(view, each, expiry) else None
    return AtTheMoney(own, None if market is None else float(market))


def term_structure(
    view: View, found: Mapping[datetime.date, AtTheMoney], selected: datetime.date, held: Iterable[datetime.date] = ()
) -> Chart | None:
    days = sorted(((expiry - view.date).days, one) for expiry, one in found.items())
    own = [(day, 100 * one.own) for day, one in days if one.own]
    market = [(day, 100 * one.market) for day, one in days if one.market]
    if not own and not market:
        return None
    lines = [Curve("Market", "accent", market, dots=True), Curve("Yours", "text", own, dots=len(own) == 1)]
    if by_hand := [((key - view.date).days, 100 * level) for key in held if key in found and (level := found[key].own)]:
        lines.append(Curve("Held", "warn", by_hand, dots=True))
    marker = Marker(date_name(selected), (selected - view.date).days, "dim")
    return Chart("At the money", "Days to expiry", "", lines, [marker], least_y_span=2.0)
