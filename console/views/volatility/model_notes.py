"""These functions describe the pricing model in force, and what is wrong with the user's curves."""

import datetime
from itertools import pairwise

from console.views.market.held_curves import expiries_named, off_the_market
from console.views.state.classes import ClassView
from console.views.view import View
from console.views.volatility.smile import curve_of
from emulator.model.instruments.symbols import date_name, parse_series
from emulator.model.instruments.underlyings import why_not_valued
from emulator.model.units import format_price
from emulator.pricing import clock
from emulator.pricing.smile import has_butterfly_arbitrage, has_calendar_arbitrage
from emulator.pricing.smile_surface import SmileSurface


def model_in_force(view: View, each: ClassView, expiry: datetime.date | None) -> str:
    surface, curve = each.pricing.surface, curve_of(view, each, expiry)
    if not each.settings.is_standard:
        return why_not_valued(each.settings.multiplier).capitalize()
    if surface is None or curve is None:
        return "No curve yet: your values are the NBBO midpoints."
    rate = f"rate {round(100 * curve.rate, 2) + 0.0:g}%"
    if not isinstance(surface, SmileSurface):
        return f"European model, {rate}: edition 1 ignores early exercise."
    coming = min((one for one in surface.terms.dividends if one.date > view.date), key=lambda d: d.date, default=None)
    dividend = f"dividend {format_price(coming.amount)} ex {date_name(coming.date)}" if coming else "no cash dividend"
    return f"{'American' if surface.terms.american else 'European'} model, {rate}, {dividend}."


def following_note(each: ClassView, expiry: datetime.date | None) -> tuple[str, str]:
    """Say whether an expiry's curve follows the market, and which others are held. The second item is the tone."""
    pricing = each.pricing
    if pricing.following is None or expiry is None:
        return "", ""
    off, held = off_the_market(each), [one for one in each.expiries if pricing.is_held(one)]
    if pricing.frozen:
        return "Your feed is frozen.", "bad"
    if off:
        return f"Off the market: {expiries_named([expiry] if expiry in off else off)}.", "bad"
    if len(held) == len(each.expiries):
        return "Every expiry is held.", "warn"
    if expiry in held:
        return f"{date_name(expiry)} is held.", "warn"
    return (f"Held: {expiries_named(held)}.", "warn") if held else ("Every expiry follows.", "dim")


def arbitrage(view: View, each: ClassView) -> str:
    """Describe any butterfly or calendar arbitrage in the curves. Edition 1's parabolas are not checked."""
    surface, first_day = each.pricing.surface, view.first_day
    if not isinstance(surface, SmileSurface):
        return ""
    live = []
    for expiry in sorted(surface.curves.keys() & each.expiries.keys()):
        settles = clock.settles_at(first_day, parse_series(surface.listed(expiry)[0]))
        if (years := clock.years(first_day, settles) - clock.years_on(surface.terms, view.now)) > 0:
            live.append((date_name(expiry), surface.curve_now(expiry, view.now), years))
    faults = [
        f"Butterfly arbitrage: {name} values a butterfly below zero."
        for name, curve, years in live
        if has_butterfly_arbitrage(curve, years)
    ] + [
        f"Calendar arbitrage: {far_name} is worth less than {name}."
        for (name, near, years), (far_name, far, far_years) in pairwise(live)
        if has_calendar_arbitrage(near, far, years, far_years)
    ]
    return "▲ " + " ".join(faults) if faults else ""
