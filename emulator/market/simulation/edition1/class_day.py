"""A class's simulated day has a morning, the stock's opening, a tick twice a second, orders, and the close."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

from emulator.exchange import Exchange
from emulator.market.account import Account
from emulator.market.schedule import Schedule, Wake
from emulator.market.simulation.edition1.customers import Customers
from emulator.market.simulation.edition1.fair_values import FairValues
from emulator.market.simulation.edition1.quoter import AUTO_QUOTER_LATENCY, AutoQuoter, Quoter
from emulator.market.simulation.edition1.quoting import Quoting
from emulator.market.simulation.interface import Actions, QuoterStatus, controls_event, running_books
from emulator.market.simulation.rivals import Rivals, RivalStyle
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.ticks import TICKS, Ticks
from emulator.model.quote_terms import Profile, Terms
from emulator.model.scenario import PRE_OPEN, Scenario, Simulation
from emulator.model.settings import Listing
from emulator.model.top import Top
from emulator.model.units import CLOSING_BELL, MILLISECOND, SECOND, start_of_day
from emulator.pricing.parabola_surface import ParabolaSurface

TICK = 500 * MILLISECOND
FAST_AFTER_A_JUMP = 10 * SECOND
# The first venue leads every market maker, and the second trails them.
_VENUE_LATENCIES = (0, 350 * MILLISECOND, 150 * MILLISECOND)
_SWEEP_STARTS, _SWEEP_STEP = 10 * MILLISECOND, 5 * MILLISECOND
_STRATEGY_TICKS = 4
_RIVALS = (
    RivalStyle(20, 1.2, 30 * MILLISECOND, 200, 3 * SECOND),  # quick, and quick to run
    RivalStyle(30, 1.3, 250 * MILLISECOND, 400, 8 * SECOND),  # large and slow
    RivalStyle(10, 1.1, 120 * MILLISECOND, 120, 5 * SECOND),  # small and tight
)


@dataclass(slots=True)
class ClassDay:
    exchange: Exchange
    schedule: Schedule
    listing: Listing
    simulation: Simulation
    values: FairValues
    quoting: Quoting
    customers: Customers
    rivals: Rivals
    offset: int
    """The offset spreads the classes' ticks, so that they do not all fall on one instant."""
    stock_trading: bool = False
    fast_until: int = 0
    ticks_done: int = 0
    looked_at: int = 0
    """The stock had this price when the series were last checked for a move in value."""

    @classmethod
    def build(
        cls, scenario: Scenario, listing: Listing, index: int, exchange: Exchange, schedule: Schedule
    ) -> "ClassDay":
        symbol, simulation = listing.symbol, scenario.simulations[listing.symbol]
        appointed = (*listing.cmms, listing.pmm)

        def stream(who: str) -> Random:
            return Random(f"{scenario.seed}/{symbol}/{who}")

        values = FairValues.start(listing.series, simulation, scenario.date, stream("stock"))
        rivals = Rivals(
            symbol, tuple(name for name in appointed if name != scenario.user), _RIVALS, values, stream("responses")
        )
        venues = {
            name: Quoter(
                name, 20, 1.0, _VENUE_LATENCIES[number % len(_VENUE_LATENCIES)], stream(f"venue/{name}"), on=False
            )
            for number, name in enumerate(simulation.venues)
        }
        makers = {
            name: Quoter(name, each.size, each.width, each.latency, stream(f"maker/{name}"), strategies=not number)
            for number, name in enumerate(rivals.names)
            for each in [rivals.style_of(name)]
        }
        customers = Customers(symbol, simulation, appointed, values, stream("crowd"))
        quoting = Quoting(symbol, values, venues, makers)
        return cls(
            exchange, schedule, listing, simulation, values, quoting, customers, rivals, index * 70 * MILLISECOND % TICK
        )

    @property
    def symbol(self) -> str:
        return self.listing.symbol

    @property
    def price(self) -> int:
        return self.values.price

    @property
    def surface(self) -> ParabolaSurface:
        return self.values.surface

    @property
    def rival_names(self) -> tuple[str, ...]:
        return self.rivals.names

    def ticks(self) -> Ticks:
        return TICKS[self.exchange.settings(self.symbol).ticks]

    def plan_day(self, midnight: int) -> int:
        """Schedule the day, and return the time at which the class's morning starts."""
        simulation = self.simulation
        morning = midnight + max(0, min(PRE_OPEN, simulation.opens_at - 15 * SECOND))
        self.stock_trading = False
        self.quoting.forget_plans()
        self.schedule.add(morning, Wake(self.symbol, "morning"))
        if simulation.venues_open_at is not None:
            self.schedule.add(max(morning, midnight + simulation.venues_open_at), Wake(self.symbol, "venues"))
        self.schedule.add(midnight + simulation.opens_at, Wake(self.symbol, "open"))
        self.schedule.add(midnight + CLOSING_BELL, Wake(self.symbol, "close"))
        return morning

    def wake(self, wake: Wake) -> Actions:
        phase, now = self.exchange.phase(self.symbol), self.exchange.now
        if phase == "closed":
            return
        match wake.task:
            case "venue" | "maker":
                yield from self.quoting.requote(wake, self.exchange, self.schedule)
                return
            case "tick":
                self.schedule.add(now + TICK, wake)
                yield from self._tick()
            case "order":
                self._plan_order(now)
                yield from self._order(now, plain=phase != "open")
                return
            case "mark":
                yield from self.quoting.mark_some(wake, self.schedule, now)
            case "morning":
                yield from self._morning()
            case "venues":
                for venue in self.quoting.venues.values():
                    venue.on = True
                    self.quoting.requote_all(venue)
            case "open":
                if phase != "halted" and not self.stock_trading:
                    yield do.UnderlyingOpen(self.symbol, self.values.price)
                if self.simulation.orders_per_minute:
                    self._plan_order(now)
            case "close":
                yield do.Close(self.symbol)
        self.quoting.plan(self.schedule, now)

    def _plan_order(self, now: int) -> None:
        since_open = now - start_of_day(now) - self.simulation.opens_at
        self.schedule.add(now + self.customers.wait(max(0, since_open)), Wake(self.symbol, "order"))

    def _morning(self) -> Actions:
        first_day = self.exchange.date == self.values.surface.first_day
        yield ev.StockPrice(self.symbol, self.values.price)
        yield from self.rivals.prepare(self.exchange, first_day)
        if first_day and self.listing.pmm in self.rivals.names:
            yield do.AutoOpen(self.listing.pmm, self.symbol, True)
        for venue in self.quoting.venues.values():
            venue.on = self.simulation.venues_open_at is None
            stale, venue.sent = [series for series in venue.sent if series in self.values.half_widths], {}
            yield from (do.Away(series, venue.name, automated=True) for series in stale)
        self.values.rank(self.exchange.now)
        self.customers.choose_strategies()
        self.quoting.mark_all()
        self.schedule.add(self.exchange.now + TICK + self.offset, Wake(self.symbol, "tick"))
        for _ in range(self.simulation.opening_orders):
            yield from self._order(start_of_day(self.exchange.now) + self.simulation.opens_at, plain=True)

    def _tick(self) -> Actions:
        values, before = self.values, self.values.price
        jump = values.move_stock(TICK, self.stock_trading)
        self.ticks_done += 1
        if jump and self.simulation.jumps:
            yield from self.gap(jump, sweep=True)
        else:
            if values.price != before:
                yield ev.StockPrice(self.symbol, values.price)
            if values.price != self.looked_at or self.ticks_done % _STRATEGY_TICKS == 0:
                self.looked_at = values.price
                yield from self.quoting.mark(values.moved(self.exchange.now), self.exchange.now)
        yield from self.switch_profiles()
        if self.ticks_done % _STRATEGY_TICKS == 0 and self.simulation.complex_share:
            yield from self.quoting.quote_strategies(self.customers.strategies, self.exchange)

    def _order(self, wanted_from: int, *, plain: bool) -> Actions:
        """Send a customer's order. Nobody starts an auction in a class that is shut, but the draws are the same."""
        if self.values.ranked:
            ticks, now = self.ticks(), self.exchange.now
            order = self.customers.order(ticks, now) if wanted_from > now else self.customers.anything(ticks, now)
            patience = self.customers.patience()
            if isinstance(order, do.Order):
                self.schedule.add(wanted_from + patience, do.Cancel(order.id))
            if isinstance(order, do.Order) or not plain:
                yield order

    def gap(self, fraction: float, *, sweep: bool) -> Actions:
        before = self.values.price
        self.values.scale_stock(1 + fraction)
        yield ev.StockGapped(self.symbol, before, self.values.price)
        yield ev.StockPrice(self.symbol, self.values.price)
        yield from self.revalue(sweep=sweep)

    def revalue(self, *, sweep: bool) -> Actions:
        """Revalue every series after a jump. Quotes follow at their own speeds, and informed traders race them."""
        if sweep:
            self.send_sweep(self.customers.pick_off(self.ticks(), self.exchange.now))
        self.fast_until = self.exchange.now + FAST_AFTER_A_JUMP
        self.quoting.mark_all()
        yield from self.switch_profiles()
        self.quoting.plan(self.schedule, self.exchange.now)

    def send_sweep(self, orders: Iterable[do.Order]) -> None:
        for number, order in enumerate(orders):
            if self.exchange.phase(self.symbol) == "open":
                self.schedule.add(self.exchange.now + _SWEEP_STARTS + number * _SWEEP_STEP, order)

    def profile_for(self, quoter: AutoQuoter) -> Profile:
        if quoter.profile != "auto":
            return quoter.profile
        if self.exchange.phase(self.symbol) != "open":
            return "opening"
        return "fast" if self.values.pace == "fast" or self.exchange.now < self.fast_until else "normal"

    def switch_profiles(self) -> Actions:
        for quoter in self.quoting.makers.values():
            if isinstance(quoter, AutoQuoter) and (profile := self.profile_for(quoter)) != quoter.in_force:
                quoter.in_force = profile
                quoter.due = dict.fromkeys(self.values.ranked, False) | quoter.due
                yield controls_event(quoter, self.symbol)

    def observe(self, event: ev.Event) -> Actions:
        """React to something that happened in this class."""
        quoting = self.quoting
        quoting.observe(event)
        self.rivals.observe(event, self.exchange, self.schedule)
        quoter = quoting.makers.get(getattr(event, "member", None) or "")
        match event:
            case ev.QuotesRemoved() if isinstance(quoter, AutoQuoter) and quoter.on and quoter.reenter_after:
                self.schedule.add(event.at + quoter.reenter_after, do.Reenter(event.member, self.symbol, event.book))
            case ev.QuotesPulled(reason="requested") if quoter is not None:
                was = (quoter.on, quoter.strategies)
                setattr(quoter, "on" if event.book == "simple" else "strategies", False)
                if isinstance(quoter, AutoQuoter) and was != (quoter.on, quoter.strategies):
                    yield controls_event(quoter, self.symbol)
            case ev.Halted() | ev.ClassClosed():
                self.stock_trading = False
            case ev.SeriesExpired():
                self.values.delist(event.series, event.at)
            case ev.Reentered(book="simple") | ev.RiskSet(book="simple") | ev.Appointed() | ev.Reinstated() if (
                quoter is not None
            ):
                self._restart([quoter], event.at)
            case ev.UnderlyingOpened() | ev.UnderlyingWaived():
                if isinstance(event, ev.UnderlyingOpened):
                    self.stock_trading = True
                    if event.price is not None and event.price != self.values.price:
                        self.values.stock = event.price
                        quoting.mark_all()
                self._restart(quoting.makers.values(), event.at)
            case ev.Configured() if "ticks" in event.changed:
                for each in quoting.everyone():
                    each.sent.clear()
                self._restart(quoting.everyone(), event.at)

    def _restart(self, quoters: Iterable[Quoter], now: int) -> None:
        for quoter in quoters:
            quoter.due = {series: False for series in self.values.ranked if series not in quoter.sent} | quoter.due
        self.quoting.plan(self.schedule, now)

    def see_top(self, event: ev.Bbo | ev.SeriesOpened) -> None:
        """Ignore the exchange's best prices, which nobody in edition 1 looks at."""

    # Market control

    def set_pace(self, pace: do.Pace) -> None:
        self.values.pace = pace

    def shock(self, points: float, *, sweep: bool) -> Actions:
        self.values.shift_volatility(points / 100)
        yield ev.VolatilityShocked(self.symbol, points)
        yield from self.revalue(sweep=sweep)

    def sweep(self, command: do.Sweep) -> Actions:
        wanted = [series for series in self.values.ranked if series[-9] == command.right[0].upper()][: command.count]
        self.send_sweep(self.customers.taker(series, command.side, command.qty, None) for series in wanted)
        yield from ()

    def set_competitor(self, member: str, on: bool) -> Actions:
        quoter = self.quoting.makers[member]
        if on:
            quoter.on, quoter.strategies = True, member == self.rivals.names[0]
            self.quoting.requote_all(quoter)
            self.quoting.plan(self.schedule, self.exchange.now)
        else:
            yield do.PullQuotes(member, self.symbol)
            if quoter.strategies:
                yield do.PullQuotes(member, self.symbol, "complex")

    # Members' auto-quoters

    @property
    def auto_quoting(self) -> "ClassDay":
        return self

    def auto_quoter(self, member: str, account: Account) -> AutoQuoter:
        quoter = self.quoting.makers.get(member)
        if isinstance(quoter, AutoQuoter):
            return quoter
        return AutoQuoter(member, 0, 0.0, AUTO_QUOTER_LATENCY, on=False, account=account)

    def status_of(self, member: str) -> QuoterStatus | None:
        quoter = self.quoting.makers.get(member)
        if not isinstance(quoter, AutoQuoter):
            return None
        return QuoterStatus(running_books(quoter.on, quoter.strategies), (), frozenset(quoter.manual))

    def switched(self, quoter: AutoQuoter, strategies_given: bool) -> Actions:
        yield from ()

    def choose_profile(self, quoter: AutoQuoter) -> None:
        quoter.in_force = self.profile_for(quoter)

    def requote(self, quoter: AutoQuoter) -> None:
        self.quoting.makers[quoter.name] = quoter
        quoter.due = dict.fromkeys(self.values.ranked, False) | quoter.due
        self.quoting.plan(self.schedule, self.exchange.now)

    def follow_curves(self, member: str) -> None:
        if isinstance(quoter := self.quoting.makers.get(member), AutoQuoter):
            self.requote(quoter)

    def release(self, quoter: AutoQuoter, instrument: str) -> None:
        quoter.manual.discard(instrument)
        quoter.due[instrument] = True
        self.quoting.plan(self.schedule, self.exchange.now)

    def readjust(self, quoter: AutoQuoter, series: Sequence[str]) -> Actions:
        self.requote(quoter)
        yield from self.quoting.send_now(quoter, series, self.exchange)

    def preview(self, quoter: AutoQuoter, terms: Terms, series: Iterable[str]) -> dict[str, Top]:
        ticks, now = self.ticks(), self.exchange.now
        return {each: quoter.on_terms(terms, each, self.values, ticks, now) for each in series}
