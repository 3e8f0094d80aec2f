"""This module holds an option chain as read from a file, and builds a simulated market on it."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from msgspec import structs

from emulator.files.chains.inferred.candidates import assumed_yield, best_outcome, doubt
from emulator.files.chains.inferred.fit_notes import fit_notes
from emulator.files.chains.inferred.outcome import Outcome
from emulator.files.chains.inferred.parity import Inferred, nearest_stock
from emulator.files.chains.inferred.volatilities import VolatilityCells
from emulator.files.chains.quote_times import last_traded
from emulator.files.chains.volumes import Volumes
from emulator.model.commands import AutoOpen, AutoQuote, QuoteGuards, Risk
from emulator.model.editions import EDITIONS, LIQUID_IMPACT, NEWEST, USUAL_IN_TESTS, usual_simulation
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import Contract, date_name, parse_series
from emulator.model.instruments.ticks import TICKS, TickScheme
from emulator.model.instruments.underlyings import WHY_NOT_VALUED, is_adjusted, real_terms, why_not_valued
from emulator.model.quote_terms import USUAL_GUARDS
from emulator.model.scenario import DEFAULT_DATE, PRE_OPEN, SIMULATED_UNTIL, Scenario, SeedPrice, Simulation, Step
from emulator.model.sentences import counted
from emulator.model.settings import Listing
from emulator.model.units import SECOND, format_price
from emulator.pricing import calendar

_SERIES_OF_A_LIQUID_STOCK = 1_000
_MINUTES_BEFORE_THE_OPEN = 1 / 3
"""The orders that wait for the opening are as many as come in this many minutes."""
_COARSER_FROM, _PRICES_THAT_SHOW_TICKS = 300, 50
_MOST_CHECKED, _MOST_NOTES, _NAMED = 25, 6, 5


@dataclass
class ChainClass:
    symbol: str
    underlying_price: int | None
    prices: list[SeedPrice]
    volatilities: VolatilityCells = field(default_factory=VolatilityCells)
    inferred: Inferred | None = None
    """The options imply this price, where the file states none."""
    volumes: Volumes = field(default_factory=Volumes)

    @property
    def stock(self) -> int:
        """Return the underlying's price as the file states it, or else as the options imply it."""
        return self.underlying_price or (self.inferred.price if self.inferred else nearest_stock(self.prices))

    @property
    def is_priced(self) -> bool:
        """Return whether the stock's price comes from something other than these series."""
        return bool(self.underlying_price or (self.inferred and self.inferred.settled))

    @property
    def is_quoted(self) -> bool:
        return any(seed.ask for seed in self.prices)

    @property
    def stated_volatility(self) -> float | None:
        """Return the file's own volatility, which stands in for quotes if the class has none."""
        return None if self.is_quoted else self.volatilities.level(self.stock)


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
    """A trading day that has been settled is kept here, so that it stays when the chain is cut down to some series."""
    date_is_inferred: bool = False
    edition: int = USUAL_IN_TESTS
    """A market on the chain is fitted and played in this edition."""

    def in_edition(self, edition: int) -> "Chain":
        return replace(self, edition=edition)

    @property
    def remarks(self) -> list[str]:
        """Return the notes, what a market on this chain has to assume, and where that market misses the file."""
        if not self.classes:
            return list(self.notes)
        return [*self.notes, *self._on_prices(), *self._on_the_date(), *self._unusable_series(), *self.fit_remarks]

    def start_price(self, each: ChainClass) -> int:
        """Return the price at which a market starts the class's stock."""
        return outcome.stock if (outcome := self._outcomes.get(each.symbol)) else each.stock

    def _on_prices(self) -> Iterator[str]:
        def listed(classes: list[ChainClass]) -> str:
            return _some([f"{each.symbol} {format_price(self.start_price(each))}" for each in classes])

        unpriced = [each for each in self.classes if not each.underlying_price]
        if quoted := [each for each in unpriced if each.is_quoted]:
            caveat = "" if quoted[1:] else self._caveat(quoted[0])
            lack = "The file has no underlying price" + " for some classes" * (len(unpriced) < len(self.classes))
            yield f"{lack}. Inferred from the options: {listed(quoted)}. {caveat}".rstrip()
        if bare := [each for each in unpriced if not each.is_quoted]:
            yield (
                f"With no underlying price and no quotes, the middle strike is assumed: {listed(bare)}. To set the "
                "price, add an Underlying Price column."
            )

    def _caveat(self, each: ChainClass) -> str:
        if each.inferred and each.inferred.caveat:
            return each.inferred.caveat
        outcome = self._outcomes.get(each.symbol)
        if not (outcome and outcome.quotes.series) or outcome.simulation.own_forwards or outcome.stock == each.stock:
            return ""
        if (paid := assumed_yield(outcome)) is None or outcome.moved:
            return ""
        dividends = f"dividends of {paid:.1%} a year" if paid else "no dividends"
        return f"That is the forward less interest, assuming {dividends}."

    def _on_the_date(self) -> Iterator[str]:
        plays = date_name(self.trading_day)
        if self.date:
            if why := calendar.why_closed(self.date):
                dated = "taken to be of" if self.date_is_inferred else "dated"
                yield f"The file is {dated} {date_name(self.date)}, {why}. A market on it trades on {plays}."
        elif self.last_trade_day:
            yield f"The file has no date. A market on it trades on {plays}, the day of its last trade."
        else:
            matters = " that sets every volatility" * any(each.is_quoted for each in self.classes)
            yield f"The file has no date. A market on it trades on {plays}, a guess{matters}: give the date (--date)."

    @property
    def fit_remarks(self) -> list[str]:
        """Return what the fit of each class assumed, and where it misses the file's quotes and volatilities."""
        day, dated = self.seen[0] if self.seen else self.trading_day, bool(self.date or self.last_trade_day)
        notes: list[str] = []
        own, usual = [], {}
        for each, listing, simulation in self._markets:
            if not listing.settings.is_standard:
                continue
            outcome = self._outcomes.get(each.symbol)
            if outcome and outcome.quotes.series:
                notes += fit_notes(each.symbol, outcome, each.underlying_price, each.volatilities, day, dated=dated)
            elif each.stated_volatility:
                own.append(f"{each.symbol} {simulation.volatility:.0%}")
            elif outcome or not each.is_quoted:
                usual[each.symbol] = simulation.volatility
        if notes[_MOST_NOTES:]:
            notes[_MOST_NOTES:] = [f"Import fewer classes to see {counted(len(notes) - _MOST_NOTES, 'more note')}."]
        if own:
            notes.append(f"With no quotes to fit, the volatility is the file's own at the money: {_some(own)}.")
        if usual:
            level = max(usual.values())
            notes.append(
                f"No quote in {_some(list(usual))} can be fitted, so a volatility of {level:.0%} is assumed. You can "
                "change it in the Volatility panel."
            )
        if (count := sum(each.is_quoted for each, _, _ in self._markets)) > _MOST_CHECKED:
            notes.append(
                f"Of {count:,} classes, the {_MOST_CHECKED} whose forwards are furthest from the stock were checked "
                "against their quotes. Import fewer to check the others."
            )
        return notes

    def _unusable_series(self) -> list[str]:
        day, notes = self.trading_day, []
        contracts = [parse_series(seed.series) for each in self.classes for seed in each.prices]
        live = [each for each in contracts if calendar.last_trading_day(each) >= day]
        if gone := len(contracts) - len(live):
            notes.append(f"Left out as expired, or past their last trading day, on {date_name(day)}: {gone:,} series.")
        if adjusted := [each.root for each in live if is_adjusted(each.root)]:
            notes.append(f"{', '.join(sorted(set(adjusted))[:5])}, {len(adjusted):,} series: {WHY_NOT_VALUED}")
        for each in self.classes:
            if not (settings := EDITIONS[NEWEST].settings_of(each.symbol, {})).is_standard:
                later = "" if EDITIONS[self.edition].knows_terms else "from edition 3, "
                notes.append(f"{each.symbol}: {later}{why_not_valued(settings.multiplier)}")
        return notes

    @property
    def trading_day(self) -> datetime.date:
        """Return the first trading day from the file's date, or with no date one on which no series has expired."""
        if day := self.plays_on or self.date:
            return day if calendar.is_trading_day(day) else calendar.next_trading_day(day)
        if day := self.last_trade_day:
            return day
        if (first := self.first_last_day) > DEFAULT_DATE:
            return DEFAULT_DATE
        return last_traded(first - datetime.timedelta(days=_days_priced_in(self.classes[0], first)), None)[0]

    @cached_property
    def first_last_day(self) -> datetime.date:
        """Return the first day that is some series' last day of trading."""
        return min(
            calendar.last_trading_day(parse_series(seed.series)) for each in self.classes for seed in each.prices
        )

    @property
    def last_trade_day(self) -> datetime.date | None:
        """Return the day of the latest trade, if that could be the day of the prices."""
        if self.last_trade and 0 <= (self.first_last_day - self.last_trade).days < 1200:
            return last_traded(self.last_trade, None)[0]
        return None

    @property
    def seen(self) -> tuple[datetime.date, int] | None:
        """Return the day and time at which the market last showed these prices, if the file has a date."""
        return last_traded(self.date, self.time) if self.date else None

    def narrowed(self, keep: Callable[[Contract], bool]) -> "Chain":
        """Keep only some series. The stock's price and the trading day are still inferred from them all."""

        def cut_down(each: ChainClass, prices: list[SeedPrice]) -> ChainClass:
            if len(prices) == len(each.prices):
                return each
            outcome = self._outcomes.get(each.symbol)
            inferred = Inferred(outcome.simulation.price if outcome else each.stock, settled=True)
            return replace(each, prices=prices, inferred=inferred)

        classes = [
            cut_down(each, prices)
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
                    "inferred_price": None if each.underlying_price else price(self.start_price(each)),
                    "series": [{"series": p.series, "bid": price(p.bid), "ask": price(p.ask)} for p in each.prices],
                }
                for each in self.classes
            ],
            "skipped": [{"line": line, "why": why} for line, why in self.skipped],
            "notes": self.remarks,
        }

    @cached_property
    def _markets(self) -> list[tuple[ChainClass, Listing, Simulation]]:
        """Return each class that has series left to trade, with its market as the file describes it."""
        date, edition, markets = self.trading_day, EDITIONS[self.edition], []
        prices_date, prices_time = self.seen or (None, None)
        for each in self.classes:
            prices = tuple(seed for seed in each.prices if calendar.last_trading_day(parse_series(seed.series)) >= date)
            if not prices:
                continue
            symbol, series = each.symbol, tuple(seed.series for seed in prices)
            liquid = {"stock_impact": LIQUID_IMPACT} if len(series) >= _SERIES_OF_A_LIQUID_STOCK else {}
            by_symbol = edition.knows_terms and "ticks" in real_terms(symbol) and not _shows_coarser_ticks(prices)
            ticks = {} if by_symbol else {"ticks": fitting_ticks(prices)}
            settings = edition.settings_of(symbol, {**ticks, "multi_listed": True, **liquid})
            listing = Listing(symbol=symbol, pmm="PMM", cmms=("CMM1", "CMM2"), series=series, settings=settings)
            simulation = Simulation(
                price=each.stock, venues=("AWAY",), opening_orders=40, orders_per_minute=120, prices=prices,
                model=edition.model, prices_date=prices_date, prices_time=prices_time,
            )  # fmt: skip
            simulation = structs.replace(simulation, **usual_simulation(edition.model))
            if simulation.has("customers"):
                rate = each.volumes.orders_per_minute(series)
                waiting, prices = round(rate * _MINUTES_BEFORE_THE_OPEN), each.volumes.added_to(prices)
                simulation = structs.replace(simulation, prices=prices, orders_per_minute=rate, opening_orders=waiting)
            if level := each.stated_volatility:
                simulation = structs.replace(simulation, volatility=level)
            markets.append((each, listing, simulation))
        return markets

    @cached_property
    def _outcomes(self) -> dict[str, Outcome]:
        """Fit the classes that have quotes. A file of a whole market would take minutes, so only some of those are."""
        quoted = [market for market in self._markets if market[0].is_quoted and market[1].settings.is_standard]
        if quoted[_MOST_CHECKED:]:
            quoted = sorted(quoted, key=lambda market: -doubt(*market[1:]))[:_MOST_CHECKED]
        day = self.trading_day
        return {
            listing.symbol: best_outcome(listing, simulation, day, stated=each.is_priced)
            for each, listing, simulation in quoted
        }

    def to_scenario(self, title: str) -> Scenario:
        """The chain's prices become the away market. The PMM auto-quotes and auto-opens beside two CMMs."""
        date, listings, simulations, steps = self.trading_day, [], {}, []
        for each, listing, simulation in self._markets:
            symbol, outcome = each.symbol, self._outcomes.get(each.symbol)
            listings.append(outcome.listing if outcome else listing)
            simulations[symbol] = outcome.simulation if outcome else simulation
            guards = [QuoteGuards("PMM", symbol, *structs.astuple(USUAL_GUARDS))] if simulation.model > 1 else []
            steps += [
                Step(PRE_OPEN, Risk("PMM", symbol, 5 * SECOND, volume=1000, percent=25.0, vega=600, delta=600)),
                *(Step(PRE_OPEN, each) for each in guards),
                Step(PRE_OPEN, AutoQuote("PMM", symbol, True)),
                Step(PRE_OPEN, AutoOpen("PMM", symbol, True)),
            ]
        if not listings:
            raise InputError(f"every series in it had expired by its date, {date}")
        return Scenario(
            classes=tuple(listings), title=title, date=date, start=PRE_OPEN, until=SIMULATED_UNTIL,
            steps=tuple(steps), simulations=simulations, edition=self.edition,
        )  # fmt: skip


def _some(names: list[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED:,} more" if names[_NAMED:] else "")


def fitting_ticks(prices: tuple[SeedPrice, ...]) -> TickScheme:
    """Return the coarsest increments on which all the prices lie."""
    seen = {price for seed in prices for price in (seed.bid, seed.ask) if price}
    return next(name for name, ticks in TICKS.items() if all(map(ticks.is_valid, seen))) if seen else "penny"


def _shows_coarser_ticks(prices: tuple[SeedPrice, ...]) -> bool:
    """Say whether so many prices avoid the pennies that chance cannot explain it, as in a file from before 2010."""
    dear = {price for seed in prices for price in (seed.bid, seed.ask) if price and price >= _COARSER_FROM}
    return len(dear) >= _PRICES_THAT_SHOW_TICKS and fitting_ticks(prices) != "penny_all"


def _days_priced_in(each: ChainClass, last_day: datetime.date) -> int:
    """Estimate the days to `last_day` from the time value at the money, assuming a volatility of 30%."""
    values = [
        (abs(contract.strike / 10 - each.stock), ((seed.bid or 0) + seed.ask) / 2 - contract.intrinsic(each.stock))
        for seed in each.prices
        if seed.ask and calendar.last_trading_day(contract := parse_series(seed.series)) == last_day
    ]
    years = (max(0, min(values)[1]) / (0.4 * 0.3 * each.stock)) ** 2 if values else 0
    return min(1000, max(7, round(365 * years)))
