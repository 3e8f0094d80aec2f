"""A class's simulated day has a night, a morning, the stock's opening, a tick twice a second, and the close."""

from dataclasses import dataclass, field
from math import exp
from random import Random
from typing import NamedTuple, Self

import numpy as np
from msgspec.structs import replace

from emulator.exchange import Exchange
from emulator.market.schedule import Schedule, Wake
from emulator.market.simulation.edition2.auto_quoter import AutoQuoter
from emulator.market.simulation.edition2.auto_quoting import AutoQuoting
from emulator.market.simulation.edition2.customers import Customers
from emulator.market.simulation.edition2.fair_values import FairValues, no_ints
from emulator.market.simulation.edition2.hunters import Hunters
from emulator.market.simulation.edition2.news import SWEEP_REACH, InformedTraders, News
from emulator.market.simulation.edition2.quoters import Quoter
from emulator.market.simulation.edition2.quoting import Quoting
from emulator.market.simulation.edition2.stock import TICK, Stock, tick_number
from emulator.market.simulation.interface import Actions
from emulator.market.simulation.rivals import Rivals, RivalStyle
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.curves import ModelTerms
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import PRE_OPEN, Scenario, Simulation
from emulator.model.settings import Listing, series_for_curves
from emulator.model.units import CLOSING_BELL, DAY, MILLISECOND, OPENING_BELL, SECOND, start_of_day
from emulator.pricing import calendar, earnings, smile_fit
from emulator.pricing.smile_surface import SmileSurface

FAST_AFTER_A_JUMP = 10 * SECOND
_VENUE_LATENCIES = (0, 8 * MILLISECOND, 4 * MILLISECOND)
_RIVALS = (
    RivalStyle(20, 1.1, 20 * MILLISECOND, 200, 3 * SECOND),  # quick, and quick to run
    RivalStyle(30, 1.25, 60 * MILLISECOND, 400, 4 * SECOND),  # large and slow
    RivalStyle(10, 1.0, 40 * MILLISECOND, 120, 4 * SECOND),  # small and tight
)
_TICKS_AT_ONE_PRICE = 4
_BETWEEN_CLASSES = 70_353
_INDICATION = SECOND
"""The stock's price is shown this long before it opens."""


class Cast(NamedTuple):
    """A cast says what kind of participant plays each part. A later edition brings subclasses."""

    stock: type[Stock] = Stock
    values: type[FairValues] = FairValues
    quoter: type[Quoter] = Quoter
    quoting: type[Quoting] = Quoting
    customers: type[Customers] = Customers
    hunters: type[Hunters] = Hunters
    informed: type[InformedTraders] = InformedTraders
    rivals: tuple[RivalStyle, ...] = _RIVALS


@dataclass(slots=True, eq=False)
class ClassMarket:
    exchange: Exchange
    schedule: Schedule
    listing: Listing
    simulation: Simulation
    user: str
    stock: Stock
    fair: FairValues
    quoting: Quoting
    auto_quoting: AutoQuoting
    customers: Customers
    rivals: Rivals
    hunters: Hunters
    informed: InformedTraders
    number: int
    """The class's number staggers its ticks and its morning, so that the classes do not all act at one instant."""
    price: int
    """The stock was last shown at this price. Its path goes on unseen before it opens and while it is halted."""
    day: int = 0
    news: list[News] = field(default_factory=list)
    shown_from: int | None = None

    @classmethod
    def cast_for(cls, simulation: Simulation) -> Cast:
        return Cast()

    @classmethod
    def build(cls, scenario: Scenario, listing: Listing, index: int, exchange: Exchange, schedule: Schedule) -> Self:
        symbol, simulation = listing.symbol, scenario.simulations[listing.symbol]
        cast = cls.cast_for(simulation)
        appointed = (*listing.cmms, listing.pmm)
        american = listing.settings.exercise == "american"
        surface, price = smile_fit.start(series_for_curves(listing), simulation, scenario.date, american=american)
        stock = cast.stock(scenario.seed, symbol, price, simulation.jumps, simulation.pace)
        fair = cast.values.of(surface, price, simulation.prices, simulation.spread)
        names = tuple(name for name in appointed if name != scenario.user)
        rivals = Rivals(symbol, names, cast.rivals, fair, Random(f"{scenario.seed}/{symbol}/responses"))
        venues = {
            name: cast.quoter(name, _VENUE_LATENCIES[number % len(_VENUE_LATENCIES)], 20, on=False)
            for number, name in enumerate(simulation.venues)
        }
        makers = {
            name: cast.quoter(name, each.latency, each.size, each.width, strategies=name == names[0])
            for name, each in zip(names, map(rivals.style_of, names), strict=True)
        }
        quoting = cast.quoting(symbol, exchange, schedule, fair, venues, makers, index)
        draw = Random(f"{scenario.seed}/{symbol}/customers")
        market = cls(
            exchange, schedule, listing, simulation, scenario.user, stock, fair,
            quoting, AutoQuoting(quoting, stock),
            cast.customers(symbol, simulation, appointed, exchange, fair, stock, draw),
            rivals, cast.hunters(symbol, exchange, schedule, fair),
            cast.informed(scenario.seed, symbol, schedule, fair), index, price,
        )  # fmt: skip
        market._start()
        return market

    def _start(self) -> None:
        self._list_series()
        self.fair.variance_since_last(self.exchange.now)

    @property
    def symbol(self) -> str:
        return self.listing.symbol

    @property
    def surface(self) -> SmileSurface:
        return self.fair.surface

    @property
    def rival_names(self) -> tuple[str, ...]:
        return self.rivals.names

    # The day

    def plan_day(self, midnight: int) -> int:
        simulation, schedule, symbol = self.simulation, self.schedule, self.symbol
        morning = midnight + max(0, min(PRE_OPEN, simulation.opens_at - 15 * SECOND))
        self.shown_from = None
        if midnight:
            schedule.add(midnight, Wake(symbol, "night"))
        schedule.add(morning + self.number, Wake(symbol, "morning"))
        if simulation.venues_open_at is not None:
            schedule.add(max(morning + self.number, midnight + simulation.venues_open_at), Wake(symbol, "venues"))
        schedule.add(midnight + simulation.opens_at, Wake(symbol, "open"))
        schedule.add(midnight + calendar.closing_time(self.exchange.date), Wake(symbol, "close"))
        return morning

    def wake(self, wake: Wake) -> Actions:
        phase, now = self.exchange.phase(self.symbol), self.exchange.now
        if phase == "closed":
            return
        match wake.task:
            case "maker" if isinstance(quoter := self.quoting.makers[wake.who], AutoQuoter):
                yield from self.auto_quoting.send(quoter, wake)
            case "resume":
                yield from self.auto_quoting.resume()
            case "guards":
                self.auto_quoting.watch_the_stock()
            case "venue" | "maker":
                yield from self.quoting.requote(wake)
            case "tick":
                self.schedule.add(now + TICK, wake)
                yield from self._tick()
            case "hunt":
                yield from self.hunters.hunt()
            case "news":
                yield from self._break_news()
            case "sweep":
                for order in self.informed.due_orders(now) if phase == "open" else ():
                    yield from self._sweep_with(order)
            case "order":
                self._plan_order()
                yield from self._order(now, auctions=phase == "open")
            case "night":
                yield from self._night()
            case "morning":
                yield from self._morning()
            case "venues":
                for venue in self.quoting.venues.values():
                    venue.on = True
                    self.quoting.restart(venue)
            case "open":
                if phase != "halted" and not self.exchange.is_underlying_open(self.symbol):
                    yield do.UnderlyingOpen(self.symbol, self.price)
                if self.simulation.orders_per_minute:
                    self._plan_order()
            case "close":
                self.fair.revalue(self.price, now)
                yield from self.fair.publish(np.arange(len(self.fair.series)))
                yield do.Close(self.symbol)

    def _list_series(self) -> None:
        """Size every array for the series that are listed today."""
        fair, exchange = self.fair, self.exchange
        series = tuple(each for each in self.listing.series if exchange.class_of(each) and self.surface.can_value(each))
        fair.start_day(series, self.price, exchange.now)
        self.hunters.start_day()
        for quoter in self.quoting.everyone():
            quoter.start_day(fair, f"{self.stock.seed}/{self.symbol}/{quoter.name}/{exchange.date}")
            quoter.net_prices.clear()
        for venue in self.quoting.venues.values():
            venue.on, venue.typed = False, set()

    def carry_until(self, day: int) -> tuple[float, int]:
        """Return the stock's growth from its own day to a later one, and the cash dividends that it pays meanwhile.

        No stock pays out more than it is worth, so the dividends are cut to leave it a cent.
        """
        terms, (rate, dividend_yield) = self.surface.terms, self.surface.carry_between(self.day, day)
        growth = exp((rate - dividend_yield) * (day - self.day) / 365)
        declared = sum(each.amount for each in terms.dividends if self.day < (each.date - terms.first_day).days <= day)
        return growth, min(declared, max(0, round(self.stock.level * growth) - 1))

    def move_stock_to(self, now: int) -> Actions:
        """All the variance since the stock last moved comes as one gap, with the interest and any dividend."""
        fair, terms, before = self.fair, self.surface.terms, self.price
        report = None if earnings.coming(terms, now) else earnings.coming(terms, self.day * DAY)
        surprise = fair.variance_pace * report.variance if report else 0.0
        self.stock.pass_night(now, fair.variance_since_last(now) - surprise, *self.carry_until(now // DAY))
        if report:
            self.stock.report(report.date.toordinal(), surprise)
        self.day, self.price, self.news = now // DAY, self.stock.price, []
        yield ev.StockPrice(self.symbol, self.price)
        if report:
            yield ev.EarningsReported(self.symbol, before, self.price)

    def _night(self) -> Actions:
        yield from self.move_stock_to(self.exchange.now)
        self._list_series()
        yield from self.fair.publish(no_ints())

    def _morning(self) -> Actions:
        now, quoting = self.exchange.now, self.quoting
        first_day = now < DAY
        self.shown_from = start_of_day(now) + self.simulation.opens_at - _INDICATION
        yield ev.StockPrice(self.symbol, self.price)
        yield from self.rivals.prepare(self.exchange, first_day)
        if first_day and self.listing.pmm in self.rivals.names:
            yield do.AutoOpen(self.listing.pmm, self.symbol, True)
        for venue in quoting.venues.values():
            venue.on = self.simulation.venues_open_at is None
        quoting.strategies = self.customers.choose_strategies() if self.simulation.complex_share else []
        yield from self._revalue()
        yield from self.auto_quoting.switch_profiles()
        yield from self.auto_quoting.resume()
        first_tick = max(now, start_of_day(now) + OPENING_BELL) // TICK * TICK + TICK
        self.schedule.add(first_tick + self.number * _BETWEEN_CLASSES % TICK, Wake(self.symbol, "tick"))
        for _ in range(self.simulation.opening_orders):
            yield from self._order(start_of_day(now) + self.simulation.opens_at, auctions=False)

    @property
    def _is_shown(self) -> bool:
        return self.shown_from is not None and self.exchange.now >= self.shown_from

    @property
    def _stock_has_closed(self) -> bool:
        """Say whether the stock has closed in a class whose options trade on."""
        late = self.exchange.now % DAY > calendar.closing_time(self.exchange.date)
        return late and self.exchange.settings(self.symbol).closes_at > CLOSING_BELL

    def move_stock(self, now: int) -> None:
        self.stock.step(tick := tick_number(now), self.fair.variance_since_last(now))
        self._hear_news(tick, now)

    def _hear_news(self, tick: int, now: int) -> None:
        if self.stock.has_news(tick):
            self._await(self.informed.by_chance(now, is_open=self.exchange.phase(self.symbol) == "open"))

    def _await(self, news: News) -> None:
        self.news.append(news)
        self.schedule.add(news.due, Wake(self.symbol, "news"))

    def _break_news(self) -> Actions:
        now = self.exchange.now
        due, self.news = [each for each in self.news if each.due <= now], [each for each in self.news if each.due > now]
        for news in due:
            if news.points:
                yield from self.shock(news.points, sweep=True, followed=news.public)
            if self._stock_has_closed:
                continue  # Series settle on its close, which news that was on its way must not change.
            if news.move and self._is_shown:
                yield from self.gap(exp(news.move) - 1, sweep=True)
            else:
                self.stock.scale(exp(news.move))

    def _sweep_with(self, order: do.Order) -> Actions:
        yield from self._send(replace(order, price=self.customers.limit(order.series or "", order.side, SWEEP_REACH)))

    def _tick(self) -> Actions:
        now = self.exchange.now
        if not self._stock_has_closed:
            self.move_stock(now)
        # While the stock's price stands, only time moves the values, and slowly.
        if self._is_shown and (self.stock.price != self.price or tick_number(now) % _TICKS_AT_ONE_PRICE == 0):
            yield from self._show_stock()
        yield from self.auto_quoting.switch_profiles()

    def _show_stock(self) -> Actions:
        if self.stock.price != self.price:
            self.price = self.stock.price
            yield ev.StockPrice(self.symbol, self.price)
        yield from self._revalue()

    def _revalue(self) -> Actions:
        """Revalue every series at once. The quotes follow at their own speeds, and the hunters race them."""
        moved = self.fair.revalue(self.price, self.exchange.now)
        yield from self.fair.publish(moved)
        self.quoting.notice(moved, self.price)
        self.auto_quoting.watch_the_stock()
        self._look_for_mispricing()

    def _look_for_mispricing(self) -> None:
        self.hunters.look(self.auto_quoting.quoted_strategies())

    def _plan_order(self) -> None:
        now = self.exchange.now
        since_open = max(0, now % DAY - self.simulation.opens_at)
        self.schedule.add(now + self.customers.wait(since_open), Wake(self.symbol, "order"))

    def _order(self, wanted_from: int, *, auctions: bool) -> Actions:
        """Send a customer's order, and plan its cancellation. Nobody starts an auction in a class that is shut."""
        if not self.fair.series:
            return
        order, stays = self.customers.next_order(self.quoting.strategies, plain=wanted_from > self.exchange.now)
        if isinstance(order, do.Order):
            self.schedule.add(wanted_from + stays + (0 if auctions else 10 * SECOND), do.Cancel(order.id))
        elif not auctions:
            return
        yield from self._send(order)

    def _send(self, order: do.Order | do.Auction) -> Actions:
        if self._stock_has_closed and any(
            calendar.settlement_day(parse_series(each).expiry) <= self.exchange.date
            for each in ([order.series] if order.series else [leg.series for leg in order.legs])
        ):
            return  # Nobody pays a spread for a series whose settlement is known.
        yield from self.fair.publish_for(order)
        yield order

    def see_top(self, event: ev.Bbo | ev.SeriesOpened) -> None:
        self.hunters.see_top(event)

    def observe(self, event: ev.Event) -> Actions:
        quoting = self.quoting
        quoting.observe(event)
        self.rivals.observe(event, self.exchange, self.schedule)
        quoter = quoting.makers.get(getattr(event, "member", None) or "")
        match event:
            case ev.Trade() if self.user in (event.buyer, event.seller):
                self.fair.hold(event.series)
            case ev.Routed() | ev.Held() if event.member == self.user and event.series:
                self.fair.hold(event.series)
            case ev.QuotesRemoved() | ev.QuotesPulled() if isinstance(quoter, AutoQuoter):
                yield from self.auto_quoting.observe(quoter, event)
            case ev.QuotesPulled(reason="requested") if quoter is not None:
                setattr(quoter, "on" if event.book == "simple" else "strategies", False)
            case ev.ComplexQuoted():
                self._look_for_mispricing()
            case ev.Halted() | ev.ClassClosed():
                self.shown_from = None
                self.auto_quoting.forget_the_stock()
            case ev.Reentered() | ev.RiskSet() | ev.Appointed() | ev.Reinstated() if quoter is not None:
                self.auto_quoting.restart([quoter])
            case ev.UnderlyingOpened():
                if event.price is not None and event.price != self.price:
                    self.stock.level = self.price = event.price
                self.shown_from = event.at
                yield from self._show_stock()
                self.auto_quoting.restart(quoting.makers.values())
            case ev.UnderlyingWaived():
                self.auto_quoting.restart(quoting.makers.values())
            case ev.ClassOpened():
                self._look_for_mispricing()
                yield from self.auto_quoting.switch_profiles()
            case ev.Configured() if "ticks" in event.changed:
                for each in quoting.everyone():
                    each.spent[:] = True
                self.auto_quoting.restart(quoting.everyone())

    # Market control

    def set_pace(self, pace: do.Pace) -> None:
        self.stock.pace = pace

    def gap(self, fraction: float, *, sweep: bool) -> Actions:
        before = self.price
        self.stock.scale(1 + fraction)
        self.price = self.stock.price
        yield ev.StockGapped(self.symbol, before, self.price)
        yield ev.StockPrice(self.symbol, self.price)
        yield from self._after_a_jump(sweep)

    def shock(self, points: float, *, sweep: bool, followed: bool = False) -> Actions:
        self.fair.shift_volatility(points, self.exchange.now)
        yield ev.VolatilityShocked(self.symbol, points, followed)
        yield from self._after_a_jump(sweep)

    def take_terms(self, terms: ModelTerms) -> Actions:
        """Price in a change to the earnings. Everyone hears of it at once, so no automatic quote is picked off."""
        self.fair.take_terms(terms, self.exchange.now)
        yield from self.quoting.step_back()
        yield from self._after_a_jump(False)
        self.auto_quoting.restart(self.quoting.makers.values())

    def _after_a_jump(self, hunted: bool) -> Actions:
        now = self.exchange.now
        self.auto_quoting.fast_until = now + FAST_AFTER_A_JUMP
        self.hunters.away_until = now if hunted else now + SECOND
        self.fair.match_implied_volatility(self.price, now)
        self.fair.review(self.price, now)
        if self.fair.is_marked:
            yield from self._revalue()
            yield from self.auto_quoting.switch_profiles()

    def sweep(self, command: do.Sweep) -> Actions:
        self._await(self.informed.sweep(command, self.exchange.now))
        yield from ()

    def set_competitor(self, member: str, on: bool) -> Actions:
        quoter = self.quoting.makers[member]
        if on:
            quoter.on, quoter.strategies = True, member == self.rivals.names[0]
            self.auto_quoting.restart([quoter])
        else:
            yield do.PullQuotes(member, self.symbol)
            if quoter.strategies:
                yield do.PullQuotes(member, self.symbol, "complex")
