"""These functions name the curves that the user holds and that the market has left."""

import datetime
from collections.abc import Sequence

from console.views.state.classes import ClassView
from emulator.model.instruments.symbols import date_name

_MOST_NAMED = 2


def off_the_market(each: ClassView) -> list[datetime.date]:
    return [expiry for expiry in each.pricing.astray if expiry in each.expiries]


def expiries_named(expiries: Sequence[datetime.date]) -> str:
    if len(expiries) > _MOST_NAMED:
        return f"{len(expiries):,} expiries"
    return " and ".join(map(date_name, expiries))
