"""The pricing model in force, and what is wrong with the user's curves, in words."""

import datetime

from console.views.state.classes import ClassView
from console.views.view import View
from console.views.volatility.smile import curve_of
from emulator.model.instruments.symbols import date_name
from emulator.model.units import format_price
from emulator.pricing.smile_surface import SmileSurface


def model_in_force(view: View, each: ClassView, expiry: datetime.date | None) -> str:
    surface, curve = each.pricing.surface, curve_of(view, each, expiry)
    if surface is None or curve is None:
        return "No curve yet: your values are the NBBO midpoints."
    rate = f"rate {round(100 * curve.rate, 2) + 0.0:g}%"
    if not isinstance(surface, SmileSurface):
        return f"European model, {rate}: edition 1 ignores early exercise."
    coming = min((one for one in surface.terms.dividends if one.date > view.date), key=lambda d: d.date, default=None)
    dividend = f"dividend {format_price(coming.amount)} ex {date_name(coming.date)}" if coming else "no cash dividend"
    return f"{'American' if surface.terms.american else 'European'} model, {rate}, {dividend}."


def arbitrage(view: View, each: ClassView, expiry: datetime.date | None) -> str:
    return ""
