"""This module reads a file's own implied volatilities, and holds them against those of its prices."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import log, sqrt
from statistics import median
from typing import NamedTuple

import numpy as np

from emulator.files.cells.figures import Figures, marks_shown_by
from emulator.files.chains.inferred.parity import Forwards
from emulator.files.chains.shape.tables import Entry
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import SeedPrice
from emulator.pricing import american

_NEAREST, _FIRST_EXPIRIES = 4, 6
_LEAST, _MOST = 0.01, 10.0
_SURELY_PERCENT = 4.0
_TOLERANCE = log(1.25)
"""Vendors' models, rates and stock prices differ, so their volatilities may be this far from ours, as a logarithm."""
PART_OF_A_DAY = 0.25


class Reading(NamedTuple):
    """An expiry has this volatility in the file, near the money, and its prices imply this standard deviation."""

    expiry: datetime.date
    stated: float
    deviation: float

    def implied(self, day: datetime.date) -> float:
        """Return the volatility of the prices at the day's close, on calendar time, as most files have it."""
        return self.deviation / sqrt(max(PART_OF_A_DAY, (self.expiry - day).days) / 365)

    def agrees(self, day: datetime.date) -> bool:
        """Allow for any time of day, for a clock of trading days, and for a column in percent that looks like none."""
        days = (self.expiry - day).days
        trading = int(np.busday_count(day, self.expiry))
        years = (max(days - 1, 0.01) / 365, (days + 1) / 365, max(trading, 0.01) / 252, (trading + 1) / 252)
        return any(
            log(min(years)) / 2 - _TOLERANCE < log(self.deviation / stated) < log(max(years)) / 2 + _TOLERANCE
            for stated in (self.stated, self.stated / 100)
        )


class VolatilityCells:
    """A class's cells of implied volatility are read only where they are needed, which is near the money."""

    def __init__(self, cells: Mapping[str, tuple[str, ...]] | None = None) -> None:
        self._cells = cells or {}

    @classmethod
    def of(cls, prices: list[SeedPrice], entries: list[Entry]) -> "VolatilityCells":
        found = {}
        for seed, entry in zip(prices, entries, strict=True):
            pairs = zip(entry.side.spare, entry.spare, strict=True)
            if cells := tuple(cell for column, cell in pairs if column.holds == "volatility" and cell):
                found[seed.series] = cells
        return cls(found)

    def near_the_money(self, forwards: Mapping[datetime.date, float]) -> dict[datetime.date, dict[str, float]]:
        """Return, as fractions, the volatilities of the few series nearest each of these forwards."""
        by_expiry = defaultdict(list)
        for series in self._cells:
            if forward := forwards.get((each := parse_series(series)).expiry):
                by_expiry[each.expiry].append((abs(each.strike / 10 - forward), series))
        nearest = {expiry: [series for _, series in sorted(own)[:_NEAREST]] for expiry, own in by_expiry.items()}
        cells = {cell for own in nearest.values() for series in own for cell in self._cells[series]}
        figures = _as_fractions(cells)
        found: dict[datetime.date, dict[str, float]] = defaultdict(dict)
        for expiry in sorted(nearest):
            for series in nearest[expiry]:
                if known := [figures[cell] for cell in self._cells[series] if cell in figures]:
                    found[expiry][series] = median(known)
        return found

    def level(self, stock: int) -> float | None:
        """Return the median, over the expiries, of the volatility at the money."""
        near = self.near_the_money({parse_series(series).expiry: stock for series in self._cells})
        return round(median(median(own.values()) for own in near.values()), 4) if near else None

    def readings(self, symbol: str, prices: list[SeedPrice]) -> list[Reading]:
        """Pair the first expiries' volatilities with the deviations that their prices imply, whatever the day."""
        expiries = sorted({parse_series(series).expiry for series in self._cells})[:_FIRST_EXPIRIES]
        if not expiries:
            return []
        of_class, found = Forwards(symbol, prices, None), []
        forwards = {expiry: forward for expiry in expiries if (forward := of_class.of(expiry))}
        middles = {seed.series: (seed.bid + seed.ask) / 2 for seed in prices if seed.bid and seed.ask}
        for expiry, stated in self.near_the_money({key: each.price for key, each in forwards.items()}).items():
            contracts, forward = [parse_series(series) for series in stated], forwards[expiry]
            sign, strike = np.array([(1 if each.right == "C" else -1, each.strike / 10) for each in contracts]).T
            ones, years = np.ones_like(sign), 0.09  # Any term will do that keeps the volatility in the solver's range.
            options = american.Options(sign, strike, years * ones, ones, 0 * ones, 0 * ones)
            targets = np.array([middles.get(series, 0.0) for series in stated]) / forward.discount
            deviations = american.implied_volatility(targets, forward.price, options, american=False) * sqrt(years)
            found += reading(expiry, stated.values(), deviations.tolist())
        return found


def reading(expiry: datetime.date, stated: Iterable[float], deviations: Iterable[float]) -> list[Reading]:
    """Return the reading of an expiry's series that have a deviation, if any has."""
    pairs = [pair for pair in zip(stated, deviations, strict=True) if pair[1] > 0]
    return [Reading(expiry, *map(median, zip(*pairs, strict=True)))] if pairs else []


def _as_fractions(cells: set[str]) -> dict[str, float]:
    """Read cells of one kind: in percent if they say so or are mostly too large for fractions. Nonsense is left out."""
    bare = {cell: cell.replace("%", "").strip() for cell in cells}
    figures, found = Figures(marks_shown_by(bare.values()) or frozenset(".")), {}
    for cell, text in bare.items():
        try:
            found[cell] = float(figures.number(text))
        except InputError:
            continue
    plain = [figure for cell, figure in found.items() if "%" not in cell and figure > 0]
    percent = bool(plain) and median(plain) > _SURELY_PERCENT
    scaled = {cell: figure / (100 if percent or "%" in cell else 1) for cell, figure in found.items()}
    return {cell: figure for cell, figure in scaled.items() if _LEAST <= figure <= _MOST}


def mostly_agree(readings: list[Reading], day: datetime.date) -> bool:
    return 2 * sum(each.agrees(day) for each in readings) > len(readings)
