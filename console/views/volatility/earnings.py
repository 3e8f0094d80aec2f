"""These functions say when a class reports its earnings, and what move the user's curves imply."""

import datetime

from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model.instruments.symbols import date_name
from emulator.pricing import earnings
from emulator.pricing.smile_surface import SmileSurface


def earnings_date(view: View, each: ClassView) -> datetime.date | None:
    surface = each.pricing.surface
    coming = earnings.coming(surface.terms, view.now) if isinstance(surface, SmileSurface) else None
    return coming.date if coming else None


def earnings_move(view: View, each: ClassView) -> float | None:
    surface = each.pricing.surface
    return (
        earnings.implied_move(surface, each.stock, view.now)
        if isinstance(surface, SmileSurface) and each.stock
        else None
    )


def earnings_note(view: View, each: ClassView) -> str:
    day, move = earnings_date(view, each), earnings_move(view, each)
    return f"Earnings before the open on {date_name(day)}: ±{move:.1f}% implied." if day and move else ""
