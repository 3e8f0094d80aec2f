"""This module finds each underlying's price: the stated one, or a figure that the options' prices bear out."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from emulator.files.cells.figures import Figures, is_blank
from emulator.files.cells.values import show
from emulator.files.chains.inferred.parity import Forwards, Parity
from emulator.files.chains.shape.headings import squashed
from emulator.files.chains.shape.spare_columns import SpareColumn
from emulator.files.chains.shape.tables import Entry
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import parse_series
from emulator.model.instruments.underlyings import is_on_futures
from emulator.model.scenario import SeedPrice
from emulator.model.units import MAX_PRICE

_STEADY = 0.02
"""The stock may move by this share of its price while a chain is being fetched."""
_LIKELY = re.compile(
    r"(current|cur|curr|present|live|ref|reference)(price|px)|.*(underl|stock|spot|share|asset|equity).*(price|px|last).*"
)
_SECOND_BEST = re.compile("prev|prior|yest|yday|preced|(?<!un)adj|bid|ask|vortag|veille|anterior")
_NAMED = 5


class StockPrices:
    def __init__(self, figures: Figures, day: datetime.date | None, *, corrected: bool) -> None:
        """If the user has `corrected` a column to be the stock's price, no other takes its place."""
        self._figures, self._day, self._corrected = figures, day, corrected
        self.columns: dict[SpareColumn, None] = {}
        """These spare columns were found to hold the stock's price."""
        self.notes: dict[str, None] = {}

    def of(self, symbol: str, entries: list[Entry], prices: list[SeedPrice], own_title: bool) -> int | None:
        """Return the stock's price: the one in most of the class's rows, else its mid price, else the title's."""
        context = entries[-1].context
        price = (
            self._commonest((entry.stock,) for entry in entries)
            or self._commonest((entry.stock_bid, entry.stock_ask) for entry in entries)
            or (self._cents(context.price) if own_title else None)
        )
        implied = None if is_on_futures(symbol) else Forwards(symbol, prices, self._day).parity
        if not (price and (self._corrected or implied is None or implied.agrees(price))):
            price = self._in_spare_column(symbol, entries, prices, implied, price) or price
        if not price and implied and own_title:
            price = next(
                (each for cell in context.figures if (each := self._cents(cell)) and implied.agrees(each)), None
            )
            if price:
                self.notes[f"The underlying's price is taken from the title: it agrees with {implied.source}."] = None
        return price

    def _in_spare_column(
        self, symbol: str, entries: list[Entry], prices: list[SeedPrice], implied: Parity | None, stated: int | None
    ) -> int | None:
        """Find a steady column that the options bear out. Where they cannot, one among the strikes will do."""
        cells: dict[SpareColumn, list[str]] = defaultdict(list)
        for entry in entries:
            for column, cell in zip(entry.side.spare, entry.spare, strict=True):
                if column.holds == "price" and not is_blank(cell):
                    cells[column].append(cell)
        varied = len({(entry.strike, entry.series) for entry in entries[:50]}) > 1
        strikes, found = [parse_series(seed.series).strike / 10 for seed in prices if cells], []
        for column, own in cells.items():
            if not (price := self._steady(own)):
                continue
            name, agrees = squashed(column.heading), bool(implied and implied.agrees(price))
            likely = bool(_LIKELY.fullmatch(name)) or symbol in re.split(r"[\W_]+", column.heading.upper())
            second_best, among = bool(_SECOND_BEST.search(name)), min(strikes) <= price <= max(strikes)
            if varied and (agrees and not second_best if stated else agrees or likely or (among and not implied)):
                off = abs(price - implied.price) if implied else 0
                found.append((not agrees, second_best, not likely, off, column, price))
        if not found:
            return None
        disagrees, *_, column, price = min(found)
        why = f"agrees with {implied.source}" if implied and not disagrees else "is the same in every row"
        note = f"The file's underlying price is taken to be the column {show(column.heading)}, which {why}"
        self.notes[f"{note}{', as the stated price does not' if stated else ''}."] = self.columns[column] = None
        if rivals := [show(each[4].heading) for each in found if not (each[0] or each[1]) and each[5] != price]:
            self.notes[f"It could also be in {' or '.join(rivals[:_NAMED])}: check the columns."] = None
        return price

    def _steady(self, cells: list[str]) -> int | None:
        counts = Counter(cells)
        price = self._cents(counts.most_common(1)[0][0])
        near = sum(
            n for cell, n in counts.items() if price and abs((self._cents(cell) or 0) - price) <= _STEADY * price
        )
        return price if near >= 0.9 * len(cells) else None

    def _cents(self, *cells: str) -> int | None:
        try:
            figures = [self._figures.number(cell) for cell in cells]
        except InputError:
            return None
        price = round(sum(figures) * 100 / len(figures))
        return price if min(figures) > 0 and 0 < price <= MAX_PRICE else None

    def _commonest(self, rows: Iterable[tuple[str, ...]]) -> int | None:
        return next(filter(None, (self._cents(*cells) for cells, _ in Counter(rows).most_common())), None)
