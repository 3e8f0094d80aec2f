"""This module reads how much each series of a class trades, and scales the class's order flow to that."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from emulator.files.cells.figures import Figures, is_blank, marks_shown_by
from emulator.files.chains.shape.spare_columns import Holds
from emulator.files.chains.shape.tables import Entry
from emulator.model.errors import InputError
from emulator.model.real_figures import MEAN_SIZE
from emulator.model.scenario import SeedPrice
from emulator.model.units import CLOSING_BELL, MINUTE, OPENING_BELL

_LEAST_VOLUME, _LEAST_TURNOVER = 100, 0.01
"""A class has no volume to speak of below this many contracts, or below this share of its open interest."""
_MOST = 10**8
_SURELY_THE_STOCKS = 10_000
_MINUTES = (CLOSING_BELL - OPENING_BELL) / MINUTE
_DAY_OVER_MIDDAY = 1.3
_SLOWEST, _FASTEST = 5, 120
_SERIES_FOR_AN_ORDER = 25
"""Without a volume, a class gets one order a minute for this many series."""
_SHORTENED = re.compile(r"(.*\d) ?([km])", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+", re.ASCII)


class Volumes(NamedTuple):
    by_series: Mapping[str, int] = {}
    traded: bool = False
    """The figures are the day's volume, and not the open interest."""

    @classmethod
    def of(cls, prices: Sequence[SeedPrice], entries: Sequence[Entry]) -> "Volumes":
        volume, interest = (_column(prices, entries, holds) for holds in ("volume", "open interest"))
        if sum(volume.values()) >= max(_LEAST_VOLUME, _LEAST_TURNOVER * sum(interest.values())):
            return cls(volume, traded=True)
        return cls(interest)

    def added_to(self, prices: Sequence[SeedPrice]) -> tuple[SeedPrice, ...]:
        return tuple(SeedPrice(each.series, each.bid, each.ask, self.by_series.get(each.series, 0)) for each in prices)

    def orders_per_minute(self, series: Sequence[str]) -> int:
        """Return the rate at midday in a class of these series."""
        contracts = sum(self.by_series.get(each, 0) for each in series)
        by_volume = contracts / MEAN_SIZE.middle / _MINUTES / _DAY_OVER_MIDDAY
        return min(_FASTEST, max(_SLOWEST, round(by_volume if self.traded else len(series) / _SERIES_FOR_AN_ORDER)))


def _column(prices: Sequence[SeedPrice], entries: Sequence[Entry], holds: Holds) -> dict[str, int]:
    """Read a class's counts. A bad cell counts as none, and a column of something else is left out."""
    cells = {
        seed.series: cell
        for seed, entry in zip(prices, entries, strict=True)
        for column, cell in zip(entry.side.spare, entry.spare, strict=True)
        if column.holds == holds
    }
    distinct = {cell for cell in set(cells.values()) if not is_blank(cell)}
    figures = Figures(marks_shown_by(distinct))
    counts = {cell: count for cell in distinct if (count := _count(cell, figures)) is not None}
    found = {series: counts[cell] for series, cell in cells.items() if counts.get(cell)}
    of_the_stock = len(distinct) == 1 < len(found) and max(counts.values()) >= _SURELY_THE_STOCKS
    return {} if of_the_stock or 2 * len(counts) < len(distinct) else found


def _count(cell: str, figures: Figures) -> int | None:
    """Read a count such as `1,234` or `1.2K`. A count has no decimals, so any mark before three digits groups them."""
    with suppress(InputError):
        if short := _SHORTENED.fullmatch(cell):
            number = Decimal(round(figures.number(short[1]) * (1000 if short[2] in "kK" else 10**6)))
        elif _THOUSANDS.fullmatch(cell):
            number = Decimal(re.sub("[.,]", "", cell))
        else:
            number = figures.number(cell)
        if 0 <= number < _MOST and number == int(number) and "%" not in cell:
            return int(number)
    return None
