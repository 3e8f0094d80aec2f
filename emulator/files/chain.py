"""An option chain as read from a file, and the simulated market that is built on one."""

import datetime
from dataclasses import dataclass, field
from typing import Any

from emulator.model.commands import AutoOpen, AutoQuote, Risk
from emulator.model.errors import InputError
from emulator.model.scenario import DEFAULT_DATE, PRE_OPEN, SIMULATED_UNTIL, Scenario, SeedPrice, Simulation, Step
from emulator.model.settings import Listing, Settings
from emulator.model.symbols import parse_series
from emulator.model.ticks import TICKS, TickScheme
from emulator.model.units import SECOND, format_price


@dataclass
class ChainClass:
    symbol: str
    underlying_price: int | None
    prices: list[SeedPrice]


@dataclass
class Chain:
    date: datetime.date | None
    classes: list[ChainClass]
    skipped: list[tuple[int, str]] = field(default_factory=list)
    """Line numbers and reasons."""

    def to_wire(self) -> dict[str, Any]:
        def price(cents: int | None) -> str | None:
            return format_price(cents) if cents else None

        return {
            "date": self.date.isoformat() if self.date else None,
            "classes": [
                {
                    "symbol": each.symbol,
                    "underlying_price": price(each.underlying_price),
                    "series": [{"series": p.series, "bid": price(p.bid), "ask": price(p.ask)} for p in each.prices],
                }
                for each in self.classes
            ],
            "skipped": [{"line": line, "why": why} for line, why in self.skipped],
        }

    def to_scenario(self, title: str) -> Scenario:
        """The chain's prices become the away market. The PMM auto-quotes and auto-opens beside two CMMs."""
        date = self.date or self._default_date()
        listings, simulations, steps = [], {}, []
        for each in self.classes:
            prices = tuple(seed for seed in each.prices if parse_series(seed.series).expiry >= date)
            if not prices:
                continue
            symbol, series = each.symbol, tuple(seed.series for seed in prices)
            settings = Settings(ticks=fitting_ticks(prices), multi_listed=True)
            listings.append(Listing(symbol=symbol, pmm="PMM", cmms=("CMM1", "CMM2"), series=series, settings=settings))
            stock = each.underlying_price or _stock_by_parity(prices)
            simulations[symbol] = Simulation(
                price=stock, venues=("AWAY",), opening_orders=40, orders_per_minute=120, prices=prices
            )
            steps += [
                Step(PRE_OPEN, Risk("PMM", symbol, 5 * SECOND, 1000, 25.0, 600, 600)),
                Step(PRE_OPEN, AutoQuote("PMM", symbol, True)),
                Step(PRE_OPEN, AutoOpen("PMM", symbol, True)),
            ]
        if not listings:
            raise InputError(f"every series in it had expired by its date, {date}")
        return Scenario(
            classes=tuple(listings), title=title, date=date, start=PRE_OPEN, until=SIMULATED_UNTIL,
            steps=tuple(steps), simulations=simulations,
        )  # fmt: skip

    def _default_date(self) -> datetime.date:
        """With no date in the file, a day on which none of its series has expired."""
        first = min(parse_series(seed.series).expiry for each in self.classes for seed in each.prices)
        return min(DEFAULT_DATE, first - datetime.timedelta(days=1))


def fitting_ticks(prices: tuple[SeedPrice, ...]) -> TickScheme:
    """The coarsest increments on which all the prices lie."""
    seen = {price for seed in prices for price in (seed.bid, seed.ask) if price}
    return next(name for name, ticks in TICKS.items() if all(map(ticks.is_valid, seen))) if seen else "penny"


def _stock_by_parity(prices: tuple[SeedPrice, ...]) -> int:
    """The strike plus the call less the put, where the two are nearest in price; else the middle strike."""
    mids = {parse_series(seed.series): ((seed.bid or 0) + seed.ask) / 2 for seed in prices if seed.ask}
    puts = {(put.root, put.expiry, put.strike): mid for put, mid in mids.items() if put.right == "P"}
    pairs = [
        (call.expiry, abs(mid - puts[key]), call.strike / 10 + mid - puts[key])
        for call, mid in mids.items()
        if call.right == "C" and (key := (call.root, call.expiry, call.strike)) in puts
    ]
    strikes = sorted(parse_series(seed.series).strike for seed in prices)
    return max(1, round(min(pairs)[2] if pairs else strikes[len(strikes) // 2] / 10))
