"""This module infers the stock's price from its options' prices."""

import datetime
from collections import defaultdict
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from emulator.model.instruments.symbols import Contract, parse_series
from emulator.model.instruments.underlyings import AMERICAN_INDEXES, index_named, is_adjusted, is_on_futures
from emulator.model.scenario import SeedPrice
from emulator.model.units import MAX_PRICE
from emulator.pricing.fitting import forwards
from emulator.pricing.fitting.forwards import Forward

DRIFT = 0.01
"""The stock may be off parity by this share: it is seldom priced at the same instant, and may soon pay a dividend."""
_CARRY = 0.06
"""Interest or dividends may move parity by this share of the stock's price in a year."""
_YEARS_IF_UNDATED = 0.2
_MOST_EXPIRIES_TRIED = 3


class Parity(NamedTuple):
    """The options imply this stock price, give or take the tolerance. Both are in cents."""

    price: float
    tolerance: float
    paired: bool

    def agrees(self, price: int) -> bool:
        return abs(price - self.price) <= self.tolerance

    @property
    def source(self) -> str:
        return "put-call parity" if self.paired else "the options' prices"


class Inferred(NamedTuple):
    """This stock price is in cents. The caveat is a sentence on what it rests on, if that is more than the prices."""

    price: int
    caveat: str = ""
    settled: bool = False
    """This is true if the price was inferred from more series than the class still has."""


class Forwards:
    """This holds a class's quotes by expiry, and finds the forwards that they imply on a day."""

    def __init__(self, symbol: str, prices: list[SeedPrice], day: datetime.date | None) -> None:
        self._symbol, self._prices, self._day = symbol, prices, day
        self._index = index_named(symbol)
        rows = defaultdict(list)
        for seed in prices:
            each = parse_series(seed.series)
            if seed.ask and not is_adjusted(each.root) and (day is None or each.expiry >= day):
                rows[each.expiry].append((1 if each.right == "C" else -1, each.strike / 10, seed.bid or 0, seed.ask))
        self._rows = dict(sorted(rows.items()))

    def _years(self, expiry: datetime.date) -> float:
        return max(1, (expiry - self._day).days) / 365 if self._day else _YEARS_IF_UNDATED

    def of(self, expiry: datetime.date) -> Forward | None:
        if expiry not in self._rows:
            return None
        sign, strike, bid, ask = np.array(self._rows[expiry], dtype=float).T
        american = self._index is None or self._index in AMERICAN_INDEXES
        return forwards.rough(sign, strike, bid, ask, self._years(expiry), american=american)

    @cached_property
    def _first(self) -> tuple[float, Forward] | None:
        """Return the years and the forward of the first expiry with a call and a put at one strike, if any has."""
        paired = (
            expiry
            for expiry, rows in self._rows.items()
            if len({row[:2] for row in rows}) > len({row[1] for row in rows})
        )
        tried = list(islice(paired, _MOST_EXPIRIES_TRIED)) or list(self._rows)[:_MOST_EXPIRIES_TRIED]
        return next(((self._years(expiry), forward) for expiry in tried if (forward := self.of(expiry))), None)

    @property
    def parity(self) -> Parity | None:
        """Return what the first forward allows the stock's price to be."""
        if self._first is None:
            return None
        years, (price, doubt, _, paired) = self._first
        return Parity(price, doubt + price * (DRIFT + _CARRY * years), paired)

    @property
    def present_value(self) -> int | None:
        """Return the first forward less interest, which is the stock's price if it pays nothing until then."""
        return _in_range(self._first[1].price * self._first[1].discount) if self._first else None

    def stock(self) -> Inferred:
        """Infer the stock's price from the prices nearest to hand, unless a fit to calls or puts alone denies it."""
        near, value = nearest_stock(self._prices), self.present_value
        if self._first is None or value is None:
            return Inferred(near, "There are too few prices for that to be more than a bound." * bool(self._rows))
        forward, caveat = self._first[1], ""
        if is_on_futures(self._symbol):
            caveat = "That is the first forward, from which the index may be far."
        elif not forward.paired and forward.doubt > DRIFT * value:
            caveat = f"With no call and put at one strike, that may be {forward.doubt / value:.0%} off."
        return Inferred(near if forward.paired or abs(value - near) <= DRIFT * value else value, caveat)


def nearest_stock(prices: list[SeedPrice]) -> int:
    """Infer the stock's price by parity from the call and put nearest in price, in the first expiry with a pair.

    With only calls or only puts, use a series deep in the money. With no prices, use the middle strike.
    """
    contracts = [parse_series(seed.series) for seed in prices]
    priced = [(each, seed) for each, seed in zip(contracts, prices, strict=True) if seed.ask]
    standard = [(each, seed) for each, seed in priced if not is_adjusted(each.root)]
    mids = {each: ((seed.bid or 0) + (seed.ask or 0)) / 2 for each, seed in standard or priced}
    pairs = [
        (call.expiry, abs(mid - mids[put]), call.strike / 10 + mid - mids[put])
        for call, mid in mids.items()
        if call.right == "C" and (put := Contract(call.root, call.expiry, "P", call.strike)) in mids
    ]
    # A call and its strike are worth at least the stock, and a strike less its put at most.
    ceilings = sorted(each.strike / 10 + mid for each, mid in mids.items() if each.right == "C")
    floors = sorted((each.strike / 10 - mid for each, mid in mids.items() if each.right == "P"), reverse=True)
    if pairs:
        stock = min(pairs)[2]
    elif bounds := ceilings or floors:
        stock = bounds[len(bounds) // 10]  # Not the very first, which may be stale.
    else:
        stock = sorted(each.strike for each in contracts)[len(contracts) // 2] / 10
    return _in_range(stock)


def _in_range(price: float) -> int:
    return min(MAX_PRICE, max(1, round(price)))
