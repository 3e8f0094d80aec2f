"""This module infers the stock's price from its options' prices."""

import datetime
from collections import defaultdict
from statistics import median
from typing import NamedTuple

from emulator.model.instruments.symbols import Contract, parse_series
from emulator.model.instruments.underlyings import is_adjusted
from emulator.model.scenario import SeedPrice
from emulator.model.units import MAX_PRICE

_DRIFT = 0.01
"""The stock may be off parity by this share: it is seldom priced at the same instant, and may soon pay a dividend."""
_CARRY = 0.06
"""Interest or dividends may move parity by this share of the stock's price in a year."""
_YEARS_IF_UNDATED = 0.2
_PAIRS = 5


_Estimates = dict[datetime.date, list[tuple[float, float, float]]]
"""Each expiry has estimates of the stock's price: a rank (lowest is best), the price, and its uncertainty."""


class Parity(NamedTuple):
    """Put-call parity implies this stock price, give or take the tolerance. Both are in cents."""

    price: float
    tolerance: float

    def agrees(self, price: int) -> bool:
        return abs(price - self.price) <= self.tolerance


def parity(prices: list[SeedPrice], day: datetime.date | None) -> Parity | None:
    """Imply the stock's price from the first expiry's pairs nearest the money, or else from calls or puts alone."""
    quotes = {
        contract: (((seed.bid or 0) + seed.ask) / 2, abs(seed.ask - (seed.bid or 0)) / 2)
        for seed in prices
        if seed.ask
        and not is_adjusted((contract := parse_series(seed.series)).root)
        and (day is None or contract.expiry >= day)
    }
    found: _Estimates = defaultdict(list)
    for call, (mid, half_spread) in quotes.items():
        if call.right == "C" and (put := quotes.get(Contract(call.root, call.expiry, "P", call.strike))):
            found[call.expiry].append((abs(mid - put[0]), call.strike / 10 + mid - put[0], half_spread + put[1]))
    found = found or _from_one_kind(quotes)
    if not found:
        return None
    expiry = min(found)
    _, stocks, spreads = zip(*sorted(found[expiry])[:_PAIRS], strict=True)
    stock, years = median(stocks), (expiry - day).days / 365 if day else _YEARS_IF_UNDATED
    return Parity(stock, median(spreads) + stock * (_DRIFT + _CARRY * years)) if stock > 0 else None


def _from_one_kind(quotes: dict[Contract, tuple[float, float]]) -> _Estimates:
    """Estimate the stock's price from calls or puts alone. Each bounds it on one side, short by its time value.

    The time value is small where neighbours' prices differ by nearly as much as their strikes, and is the whole price
    at the money.
    """
    found: _Estimates = defaultdict(list)
    deeper: dict[object, Contract] = {}
    for each in sorted(quotes, key=lambda each: each.strike if each.right == "C" else -each.strike):
        key = each.root, each.expiry, each.right
        if (deep := deeper.get(key)) is not None:
            mid, half_spread = quotes[deep]
            flatness = 1 - (mid - quotes[each][0]) / (abs(each.strike - deep.strike) / 10)
            if -0.1 < flatness < 0.75:
                doubt = mid * max(0.0, flatness)
                stock = deep.strike / 10 + (mid - doubt) * (1 if each.right == "C" else -1)
                found[each.expiry].append((doubt + half_spread, stock, doubt + half_spread))
        deeper[key] = each
    return found


def implied_stock(prices: list[SeedPrice]) -> int:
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
    return min(MAX_PRICE, max(1, round(stock)))
