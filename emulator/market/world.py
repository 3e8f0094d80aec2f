"""The simulated day of one class: the morning, the stock's opening, a tick twice a second, orders, and the close."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from emulator.exchange import Exchange
from emulator.market.agenda import Agenda, Wake
from emulator.market.crowd import Crowd
from emulator.market.quoter import Quoter
from emulator.market.quoting import Quoting
from emulator.market.values import Values
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.scenario import PRE_OPEN, Scenario, Simulation
from emulator.model.settings import Listing
from emulator.model.ticks import TICKS
from emulator.model.units import CLOSING_BELL, MILLISECOND, SECOND, reaches, start_of_day

TICK = 500 * MILLISECOND
_BETWEEN_BATCHES = 20 * MILLISECOND
_RIVAL_REENTERS_AFTER = 5 * SECOND

Actions = Iterator[do.Command | ev.Event]


@dataclass(slots=True)
class ClassWorld:
    listing: Listing
    simulation: Simulation
    values: Values
    quoting: Quoting
    crowd: Crowd
    rivals: tuple[str, ...]
    responses: Random
    offset: int
    """Spreads the classes' ticks, so that they do not all fall on one instant."""
    stock_trading: bool = False
    flush_planned: bool = False

    @classmethod
    def build(cls, scenario: Scenario, listing: Listing, index: int) -> "ClassWorld":
        symbol, simulation = listing.symbol, scenario.simulations[listing.symbol]

        def stream(who: str) -> Random:
            return Random(f"{scenario.seed}/{symbol}/{who}")

        values = Values.start(listing.series, simulation, scenario.date, stream("stock"))
        rivals = tuple(member for member in (*listing.cmms, listing.pmm) if member != scenario.user)
        venues = {name: Quoter(name, 20, 1.0, stream(f"venue/{name}"), on=False) for name in simulation.venues}
        makers = {name: Quoter(name, 20, 1.25, stream(f"maker/{name}")) for name in rivals}
        if scenario.user in (*listing.cmms, listing.pmm):
            makers[scenario.user] = Quoter(scenario.user, 20, 1.0, on=False)
        crowd = Crowd(symbol, simulation.orders_per_minute, stream("crowd"))
        quoting, offset = Quoting(symbol, values, venues, makers), index * 70 * MILLISECOND % TICK
        return cls(listing, simulation, values, quoting, crowd, rivals, stream("responses"), offset)

    @property
    def symbol(self) -> str:
        return self.listing.symbol

    def plan_day(self, agenda: Agenda, midnight: int) -> None:
        simulation = self.simulation
        morning = midnight + max(0, min(PRE_OPEN, simulation.opens_at - 15 * SECOND))
        self.stock_trading = self.flush_planned = False
        agenda.add(morning, Wake(self.symbol, "morning"))
        if simulation.venues_open_at is not None:
            agenda.add(max(morning, midnight + simulation.venues_open_at), Wake(self.symbol, "venues"))
        agenda.add(midnight + simulation.opens_at, Wake(self.symbol, "open"))
        agenda.add(midnight + CLOSING_BELL, Wake(self.symbol, "close"))

    def wake(self, wake: Wake, exchange: Exchange, agenda: Agenda) -> Actions:
        phase, now = exchange.phase(self.symbol), exchange.now
        if phase == "closed":
            return
        match wake.task:
            case "morning":
                yield from self._morning(exchange, agenda)
            case "venues":
                for venue in self.quoting.venues.values():
                    venue.on = True
                    self.quoting.requote_all(venue)
            case "open":
                if phase != "halted" and not self.stock_trading:
                    yield do.UnderlyingOpen(self.symbol, round(self.values.stock))
                if self.crowd.orders_per_minute:
                    agenda.add(now + self.crowd.wait(), Wake(self.symbol, "order"))
            case "tick":
                agenda.add(now + TICK, wake)
                yield from self._tick(exchange)
            case "flush":
                self.flush_planned = False
                yield from self.quoting.catch_up(exchange)
                self.plan_flush(agenda, now + _BETWEEN_BATCHES)
            case "order":
                agenda.add(now + self.crowd.wait(), wake)
                yield from self._order(exchange, agenda, now)
            case "close":
                yield do.Close(self.symbol)
        if wake.task in ("morning", "venues"):
            self.plan_flush(agenda, now)

    def plan_flush(self, agenda: Agenda, time: int) -> None:
        if self.quoting.behind and not self.flush_planned:
            self.flush_planned = True
            agenda.add(time, Wake(self.symbol, "flush"))

    def _morning(self, exchange: Exchange, agenda: Agenda) -> Actions:
        yield ev.StockPrice(self.symbol, round(self.values.stock))
        if exchange.date == self.values.first_day:
            for rival in self.rivals:
                if exchange.is_appointed(rival, self.symbol) and not exchange.may_quote(rival, self.symbol):
                    yield do.Risk(rival, self.symbol, 2 * SECOND, 1500, 60, 1000, 1000)
            if self.listing.pmm in self.rivals:
                yield do.AutoOpen(self.listing.pmm, self.symbol, True)
        for venue in self.quoting.venues.values():
            venue.on = self.simulation.venues_open_at is None or bool(venue.sent)
        self.values.rank(exchange.now)
        self.quoting.start_over()
        agenda.add(exchange.now + TICK + self.offset, Wake(self.symbol, "tick"))
        for _ in range(self.simulation.opening_orders):
            yield from self._order(exchange, agenda, start_of_day(exchange.now) + self.simulation.opens_at)

    def _tick(self, exchange: Exchange) -> Actions:
        before = round(self.values.stock)
        self.values.move_stock(TICK, self.stock_trading)
        if round(self.values.stock) != before:
            yield ev.StockPrice(self.symbol, round(self.values.stock))
        yield from self.quoting.update(exchange, self.values.moved(exchange.now))

    def _order(self, exchange: Exchange, agenda: Agenda, wanted_from: int) -> Actions:
        def market(series: str) -> tuple[float, float]:
            theo = self.values.marks.get(series) or self.values.theo(series, exchange.now)
            return theo, self.values.options[series].half_width

        if self.values.ranked:
            order = self.crowd.order(self.values.ranked, market, TICKS[exchange.settings(self.symbol).ticks])
            agenda.add(wanted_from + self.crowd.patience(), do.Cancel(order.id))
            yield order

    def observe(self, event: ev.Event, exchange: Exchange, agenda: Agenda) -> Actions:
        """React to something that happened in this class."""
        quoting = self.quoting
        quoting.observe(event)
        match event:
            case ev.Exposed():
                self._answer(event, exchange, agenda)
                return
            case ev.QuotesRemoved() if event.member in self.rivals:
                agenda.add(event.at + _RIVAL_REENTERS_AFTER, do.Reenter(event.member, self.symbol, event.book))
                return
            case ev.QuotesPulled(reason="requested", book="simple") if event.member in quoting.makers:
                quoter = quoting.makers[event.member]
                if quoter.on:
                    quoter.on = False
                    yield ev.AutoQuoteSet(quoter.name, self.symbol, False, quoter.size, quoter.width)
                return
            case ev.Halted() | ev.ClassClosed():
                self.stock_trading = False
                return
            case ev.SeriesExpired():
                self.values.delist(event.series, event.at)
                return
            case ev.Reentered() | ev.RiskSet() | ev.Appointed():
                quoter_if_any = quoting.makers.get(event.member)
                if quoter_if_any is not None and not quoter_if_any.sent:
                    quoting.requote_all(quoter_if_any)
            case ev.UnderlyingOpened() | ev.UnderlyingWaived():
                self._resume(event)
            case ev.Configured() if "ticks" in event.changed:
                for each in quoting.everyone():
                    each.sent.clear()
                    quoting.requote_all(each)
            case _:
                return
        self.plan_flush(agenda, event.at)

    def _resume(self, event: ev.UnderlyingOpened | ev.UnderlyingWaived) -> None:
        for maker in self.quoting.makers.values():
            if not maker.sent:
                self.quoting.requote_all(maker)
        if isinstance(event, ev.UnderlyingOpened):
            self.stock_trading = True
            if event.price is not None and event.price != round(self.values.stock):
                self.values.stock = event.price
                self.quoting.start_over()

    def _answer(self, exposed: ev.Exposed, exchange: Exchange, agenda: Agenda) -> None:
        """Now and then a rival matches the away price."""
        chance, delay, who = (self.responses.random() for _ in range(3))
        theo = self.values.marks.get(exposed.series)
        if chance > 0.35 or not self.rivals or theo is None or not reaches(exposed.side, exposed.price, round(theo)):
            return
        rival = self.rivals[int(who * len(self.rivals))]
        if TICKS[exchange.settings(self.symbol).ticks].is_valid(exposed.price):
            response = do.Respond(exposed.id, f"{rival}#{exposed.seq}", rival, exposed.price, min(exposed.qty, 10))
            agenda.add(exposed.at + round(delay * 0.9 * (exposed.ends - exposed.at)), response)
