"""This module holds an option chain as read from a file, and builds a simulated market on it."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from msgspec.structs import astuple

from emulator.files.chains.parity import implied_stock
from emulator.files.chains.quote_times import last_traded
from emulator.model.commands import AutoOpen, AutoQuote, QuoteGuards, Risk
from emulator.model.editions import EDITIONS, LIQUID_IMPACT
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import Contract, date_name, parse_series
from emulator.model.instruments.ticks import TICKS, TickScheme
from emulator.model.instruments.underlyings import WHY_NOT_VALUED, is_adjusted
from emulator.model.quote_terms import USUAL_GUARDS
from emulator.model.scenario import DEFAULT_DATE, PRE_OPEN, SIMULATED_UNTIL, Scenario, SeedPrice, Simulation, Step
from emulator.model.settings import Listing
from emulator.model.units import SECOND, format_price
from emulator.pricing import calendar

_SERIES_OF_A_LIQUID_STOCK = 1_000
_EDITION = 2


@dataclass
class ChainClass:
    symbol: str
    underlying_price: int | None
    prices: list[SeedPrice]

    @cached_property
    def stock(self) -> int:
        """Return the underlying's price as the file states it, or else as the options imply it."""
        return self.underlying_price or implied_stock(self.prices)


@dataclass
class Chain:
    date: datetime.date | None
    classes: list[ChainClass]
    skipped: list[tuple[int, str]] = field(default_factory=list)
    """Each skipped line has its number and the reason."""
    notes: list[str] = field(default_factory=list)
    """The notes say what was assumed in reading the file."""
    dates: list[datetime.date] = field(default_factory=list)
    """The file has prices for each of these days."""
    last_trade: datetime.date | None = None
    """The day of the latest trade stands in for the date of a file that has none."""
    time: int | None = None
    """The file's time stamp is counted from midnight of `date` in New York."""
    plays_on: datetime.date | None = None
    """A chain that is cut down to some series keeps the whole file's trading day here."""

    @property
    def remarks(self) -> list[str]:
        """Return the notes, and what a market on this chain has to assume."""
        remarks = list(self.notes)
        if unpriced := [each for each in self.classes if not each.underlying_price]:
            prices = ", ".join(f"{each.symbol} {format_price(each.stock)}" for each in unpriced[:5])
            more = f" and {len(unpriced) - 5:,} more" if unpriced[5:] else ""
            remarks.append(f"The file has no underlying price. Inferred from the options: {prices}{more}.")
        if self.date is None and self.classes:
            remarks.append(f"The file has no date. A market on it trades on {date_name(self.trading_day)}.")
        elif self.date and (why := calendar.why_closed(self.date)):
            dated, plays = date_name(self.date), date_name(self.trading_day)
            remarks.append(f"The file is dated {dated}, {why}. A market on it trades on {plays}.")
        return remarks + (self._unusable_series() if self.classes else [])

    def _unusable_series(self) -> list[str]:
        day, notes = self.trading_day, []
        contracts = [parse_series(seed.series) for each in self.classes for seed in each.prices]
        live = [each for each in contracts if calendar.last_trading_day(each) >= day]
        if gone := len(contracts) - len(live):
            notes.append(f"Left out as expired, or past their last trading day, on {date_name(day)}: {gone:,} series.")
        if adjusted := [each.root for each in live if is_adjusted(each.root)]:
            notes.append(f"{', '.join(sorted(set(adjusted))[:5])}, {len(adjusted):,} series: {WHY_NOT_VALUED}")
        return notes

    @property
    def trading_day(self) -> datetime.date:
        """Return the first trading day from the file's date, or with no date one on which no series has expired."""
        if day := self.plays_on or self.date:
            return day if calendar.is_trading_day(day) else calendar.next_trading_day(day)
        first = min(
            calendar.last_trading_day(parse_series(seed.series)) for each in self.classes for seed in each.prices
        )
        if self.last_trade and 0 <= (first - self.last_trade).days < 1200:
            return last_traded(self.last_trade, None)[0]
        if first > DEFAULT_DATE:
            return DEFAULT_DATE
        return last_traded(first - datetime.timedelta(days=_days_priced_in(self.classes[0], first)), None)[0]

    @property
    def seen(self) -> tuple[datetime.date, int] | None:
        """Return the day and time at which the market last showed these prices, if the file has a date."""
        return last_traded(self.date, self.time) if self.date else None

    def narrowed(self, keep: Callable[[Contract], bool]) -> "Chain":
        """Keep only some series. The stock's price and the trading day are still inferred from them all."""
        classes = [
            ChainClass(each.symbol, each.stock, prices)
            for each in self.classes
            if (prices := [seed for seed in each.prices if keep(parse_series(seed.series))])
        ]
        return replace(self, plays_on=self.trading_day, classes=classes)

    def to_wire(self) -> dict[str, Any]:
        def price(cents: int | None) -> str | None:
            return format_price(cents) if cents else None

        return {
            "date": self.date.isoformat() if self.date else None,
            "classes": [
                {
                    "symbol": each.symbol,
                    "underlying_price": price(each.underlying_price),
                    "inferred_price": None if each.underlying_price else price(each.stock),
                    "series": [{"series": p.series, "bid": price(p.bid), "ask": price(p.ask)} for p in each.prices],
                }
                for each in self.classes
            ],
            "skipped": [{"line": line, "why": why} for line, why in self.skipped],
            "notes": self.remarks,
        }

    def to_scenario(self, title: str) -> Scenario:
        """The chain's prices become the away market. The PMM auto-quotes and auto-opens beside two CMMs."""
        date, edition = self.trading_day, EDITIONS[_EDITION]
        prices_date, prices_time = self.seen or (None, None)
        listings, simulations, steps = [], {}, []
        for each in self.classes:
            prices = tuple(seed for seed in each.prices if calendar.last_trading_day(parse_series(seed.series)) >= date)
            if not prices:
                continue
            symbol, series = each.symbol, tuple(seed.series for seed in prices)
            liquid = {"stock_impact": LIQUID_IMPACT} if len(series) >= _SERIES_OF_A_LIQUID_STOCK else {}
            settings = edition.settings_of(symbol, {"ticks": fitting_ticks(prices), "multi_listed": True, **liquid})
            listings.append(Listing(symbol=symbol, pmm="PMM", cmms=("CMM1", "CMM2"), series=series, settings=settings))
            simulations[symbol] = Simulation(
                price=each.stock, venues=("AWAY",), opening_orders=40, orders_per_minute=120, prices=prices,
                model=edition.model, prices_date=prices_date, prices_time=prices_time,
            )  # fmt: skip
            steps += [
                Step(PRE_OPEN, Risk("PMM", symbol, 5 * SECOND, volume=1000, percent=25.0, vega=600, delta=600)),
                Step(PRE_OPEN, QuoteGuards("PMM", symbol, *astuple(USUAL_GUARDS))),
                Step(PRE_OPEN, AutoQuote("PMM", symbol, True)),
                Step(PRE_OPEN, AutoOpen("PMM", symbol, True)),
            ]
        if not listings:
            raise InputError(f"every series in it had expired by its date, {date}")
        return Scenario(
            classes=tuple(listings), title=title, date=date, start=PRE_OPEN, until=SIMULATED_UNTIL,
            steps=tuple(steps), simulations=simulations, edition=_EDITION,
        )  # fmt: skip


def fitting_ticks(prices: tuple[SeedPrice, ...]) -> TickScheme:
    """Return the coarsest increments on which all the prices lie."""
    seen = {price for seed in prices for price in (seed.bid, seed.ask) if price}
    return next(name for name, ticks in TICKS.items() if all(map(ticks.is_valid, seen))) if seen else "penny"


def _days_priced_in(each: ChainClass, last_day: datetime.date) -> int:
    """Estimate the days to `last_day` from the time value at the money, assuming a volatility of 30%."""
    values = [
        (abs(contract.strike / 10 - each.stock), ((seed.bid or 0) + seed.ask) / 2 - contract.intrinsic(each.stock))
        for seed in each.prices
        if seed.ask and calendar.last_trading_day(contract := parse_series(seed.series)) == last_day
    ]
    years = (max(0, min(values)[1]) / (0.4 * 0.3 * each.stock)) ** 2 if values else 0
    return min(1000, max(7, round(365 * years)))
