"""This class's day is edition 2's, with calls to whichever of the new parts its scenario has chosen."""

from dataclasses import dataclass, field
from math import sqrt
from random import Random

from msgspec.structs import replace

from emulator.exchange import Exchange
from emulator.market.schedule import Schedule, Wake
from emulator.market.simulation.edition2.class_market import Cast, ClassMarket
from emulator.market.simulation.edition2.news import Habits
from emulator.market.simulation.edition2.stock import TEMPOS, TICK, tick_number
from emulator.market.simulation.edition3 import dealers, stormy_stock, volatility
from emulator.market.simulation.edition3.dealers import Dealer
from emulator.market.simulation.edition3.demand import Demand
from emulator.market.simulation.edition3.full_size import GreedyHunters, Sweepers
from emulator.market.simulation.edition3.real_customers import GIVEN_BACK_IN_SERIES, RealCustomers, lean_of
from emulator.market.simulation.edition3.stormy_stock import StormyStock
from emulator.market.simulation.edition3.strategy_flow import StrategyFlow
from emulator.market.simulation.edition3.strategy_quoting import StrategyQuoting
from emulator.market.simulation.edition3.volatility import MovingValues
from emulator.market.simulation.interface import Actions
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.underlyings import index_named
from emulator.model.real_figures import MEAN_SIZE
from emulator.model.scenario import Scenario, Simulation
from emulator.model.settings import Listing
from emulator.model.units import DAY, SECOND, SIGN
from emulator.pricing import clock

_INDEX_FUNDS = ("SPY", "QQQ", "IWM", "DIA")
_NEWS_POINTS, _LEAK_CHANCE = (1.0, 3.0), 0.7
_MATCHED_EVERY = 30 * SECOND // TICK
"""The stock's volatility is set again to the one that its options imply, once in so many ticks."""
_WORTH_NEW_WIDTHS = 0.15
_AFTER_THE_STOCK = 0.15
"""Once the stock has closed, a class has this share of its orders, and of the moves that its spreads allow for."""
_LARGEST_RIVALS = 4.0
"""In a class that is busier than the usual, rivals' sizes and limits grow in proportion, up to this many times."""
_FEWEST_ORDERS = 10
"""A class with fewer orders a minute than this is moved by buying as if it had so many."""


def build_class(
    scenario: Scenario, listing: Listing, index: int, exchange: Exchange, schedule: Schedule
) -> ClassMarket:
    simulation = scenario.simulations[listing.symbol]
    kind = RealClass if simulation.model > 2 or simulation.parts else ClassMarket
    return kind.build(scenario, listing, index, exchange, schedule)


def _variance_of_news(habits: Habits) -> float:
    """Return the annual variance that news gives the log of volatility. A third of the news moves it."""
    low, high = (percent / 100 for percent in habits.points)
    return stormy_stock.NEWS_A_DAY / 3 * clock.UNITS_A_YEAR * (low * low + low * high + high * high) / 3


@dataclass(slots=True, eq=False)
class RealClass(ClassMarket):
    weather: Random = field(default_factory=lambda: Random(0))
    """Spells and volatility draw from this stream, which starts again each day."""
    years: float = 0.0
    """The stock last moved at this time on the variance clock."""

    @classmethod
    def cast_for(cls, simulation: Simulation) -> Cast:
        plain, has = Cast(), simulation.has
        busy = simulation.orders_per_minute / Simulation(price=0).orders_per_minute
        scale = min(max(1.0, busy), _LARGEST_RIVALS) if has("dealers") else 1
        return Cast(
            StormyStock if has("day_shape") else plain.stock,
            MovingValues if has("volatility") else plain.values,
            Dealer if has("dealers") else plain.quoter,
            StrategyQuoting if has("strategies") else plain.quoting,
            RealCustomers,
            GreedyHunters if has("full_size") else plain.hunters,
            Sweepers if has("full_size") or has("strategies") else plain.informed,
            tuple(
                replace(each, size=round(each.size * scale), volume_limit=round(each.volume_limit * scale))
                for each in plain.rivals
            ),
        )

    def _start(self) -> None:
        fair, has, now, habits = self.fair, self.simulation.has, self.exchange.now, self.informed.habits
        if has("day_shape"):
            size = sqrt(stormy_stock.NEWS_SHARE / stormy_stock.NEWS_A_DAY * stormy_stock.SESSION_YEARS)
            habits = replace(habits, jump_size=size, points=_NEWS_POINTS, leak_chance=_LEAK_CHANCE)
        self.informed.habits = replace(habits, between_orders=0, head_start=0) if has("full_size") else habits
        if isinstance(self.customers, RealCustomers):
            self.customers.given_back = GIVEN_BACK_IN_SERIES if has("customers") else self.customers.given_back
            self.customers.demand = Demand.of(self.simulation.prices)
            self.customers.flow = StrategyFlow() if has("strategies") else None
        if isinstance(fair, MovingValues):
            is_index = self.symbol in _INDEX_FUNDS or index_named(self.symbol) or not self.surface.terms.american
            temper = volatility.INDEX if is_index else volatility.STOCK
            fair.take_temper(temper, _variance_of_news(habits) * self.stock.jumps, self.price, now)
            fair.tempo = TEMPOS[self.stock.pace].moves ** 2
            fair.ordinary_volume = 10 * max(_FEWEST_ORDERS, self.simulation.orders_per_minute) * MEAN_SIZE.middle
        for rival in self.quoting.makers.values():
            if isinstance(rival, Dealer):
                rival.vega_laid_off_in = dealers.RIVALS_VEGA_LAID_OFF_IN
        fair.nets_risk, self.years = has("strategies"), clock.years_on(self.surface.terms, now)
        ClassMarket._start(self)

    def _list_series(self) -> None:
        stream = f"{self.stock.seed}/{self.symbol}/{self.exchange.date}"
        self.weather = Random(f"{stream}/weather")
        if isinstance(self.customers, RealCustomers):
            self.customers.lean = lean_of(f"{stream}/lean")
        self.fair.unrest = self._unrest(self.exchange.now)
        ClassMarket._list_series(self)

    # The stock and its volatility

    def _unrest(self, now: int) -> float:
        if not isinstance(self.stock, StormyStock):
            return 1.0
        if self._stock_has_closed:
            return _AFTER_THE_STOCK
        return sqrt(self.stock.spell * clock.haste_at(self.surface.terms.first_day, now))

    def move_stock(self, now: int) -> None:
        fair, stock, tick, before = self.fair, self.stock, tick_number(now), self.years
        self.years, surprise, spell = clock.years_on(self.surface.terms, now), self.weather.gauss(), 1.0
        if isinstance(stock, StormyStock):
            stock.pass_time(self.years - before, surprise)
            spell = stock.spell
        stock.step(tick, variance := spell * fair.variance_since_last(now))
        if isinstance(fair, MovingValues):
            fair.spell = spell
            fair.pass_time(self.years - before, variance * fair.tempo, surprise, self.weather)
            fair.take_in(stock.level)
            if tick % _MATCHED_EVERY == 0:
                fair.match_implied_volatility(stock.price, now)
        self._hear_news(tick, now)

    def move_stock_to(self, now: int) -> Actions:
        fair, stock, before = self.fair, self.stock, self.years
        if isinstance(fair, MovingValues):  # A day that is cut short still has the pace and the spell that were priced.
            fair.variance_used -= fair.extra_today(fair.variance_used)
        (growth, dividend), level, used = self.carry_until(now // DAY), stock.level, fair.variance_used
        self.years, pace = clock.years_on(self.surface.terms, now), fair.variance_pace
        ends_a_pace = isinstance(fair, MovingValues) and stock.pace != "normal" and now // DAY > self.day
        yield from ClassMarket.move_stock_to(self, now)
        if isinstance(stock, StormyStock):
            stock.spell = 1.0
        if isinstance(fair, MovingValues):
            draw, expected = Random(f"{stock.seed}/{self.symbol}/volatility/{now}"), pace * (fair.variance_used - used)
            fair.spell, fair.tempo, fair.seen = 1.0, 1.0, max(1.0, level * growth - dividend)
            fair.pass_time(self.years - before, expected, draw.gauss(), draw)
            fair.take_in(stock.level, expected)
        if ends_a_pace:
            stock.pace = "normal"
            yield ev.PaceSet(self.symbol, "normal")

    def set_pace(self, pace: do.Pace) -> None:
        """A change of pace is news: the options at once allow for its lasting until the close."""
        ClassMarket.set_pace(self, pace)
        if isinstance(self.fair, MovingValues):
            self.fair.tempo = TEMPOS[pace].moves ** 2
            self.schedule.add(self.exchange.now, Wake(self.symbol, "repriced"))

    def shock(self, points: float, *, sweep: bool, followed: bool = False) -> Actions:
        return ClassMarket.shock(self, points, sweep=sweep, followed=followed and not self.simulation.has("own_curves"))

    def _after_a_jump(self, hunted: bool) -> Actions:
        if isinstance(self.fair, MovingValues):
            self.fair.take_in(self.stock.level)
        return ClassMarket._after_a_jump(self, hunted)

    def _break_news(self) -> Actions:
        is_open, strategies = self.exchange.phase(self.symbol) == "open", self.simulation.has("strategies")
        for news in [each for each in self.news if each.due <= self.exchange.now and is_open]:
            if isinstance(self.informed, Sweepers):
                for order in self.informed.take(news, self.exchange, self.hunters, strategies=strategies):
                    yield from self._send(order)
        yield from ClassMarket._break_news(self)

    # Each tick

    def wake(self, wake: Wake) -> Actions:
        if wake.task != "repriced":
            yield from ClassMarket.wake(self, wake)
        elif self.fair.is_marked and self.exchange.phase(self.symbol) != "closed":
            yield from self._revalue()

    def _night(self) -> Actions:
        yield from ClassMarket._night(self)
        if isinstance(self.quoting, StrategyQuoting):
            yield from self.quoting.pass_night()

    def _tick(self) -> Actions:
        fair, now = self.fair, self.exchange.now
        if (tick_number(now) + self.number) % (dealers.LOOKS_EVERY // TICK) == 0 and fair.series:
            if abs((unrest := self._unrest(now)) / fair.unrest - 1) > _WORTH_NEW_WIDTHS:
                fair.unrest = unrest
                fair.review(self.price, now)
            if isinstance(self.customers, RealCustomers) and isinstance(self.stock, StormyStock):
                self.customers.excitement = _AFTER_THE_STOCK if self._stock_has_closed else sqrt(self.stock.spell)
            self._let_dealers_look()
        yield from ClassMarket._tick(self)
        if isinstance(self.quoting, StrategyQuoting):
            flow = self.customers.flow if isinstance(self.customers, RealCustomers) else None
            self.quoting.take_interest(flow.recent(now) if flow else [])

    def _look_for_mispricing(self) -> None:
        if isinstance(self.quoting, StrategyQuoting):
            self.hunters.look(self.quoting.priced_by_others())
        else:
            ClassMarket._look_for_mispricing(self)

    def _let_dealers_look(self) -> None:
        quoting = self.quoting
        rivals = [each for each in quoting.makers.values() if isinstance(each, Dealer) and each.on]
        if rivals and self.exchange.phase(self.symbol) == "open":
            undercut = dealers.undercut(rivals, self.hunters.bids, self.hunters.asks)
            undercut[self.fair.ranked[dealers.FOUGHT_OVER :]] = False
            for rival in rivals:
                rival.answer(undercut)
        for dealer in quoting.everyone():
            if isinstance(dealer, Dealer):
                dealer.take_stock(self.fair)
                quoting.plan(dealer)

    # Fills

    def _press(self, series: str, bought: int) -> None:
        if isinstance(self.fair, MovingValues):
            self.fair.press(series, bought, self.exchange.now)

    def observe(self, event: ev.Event) -> Actions:
        match event:
            case ev.Trade():
                for member, order_id, sign in ((event.buyer, event.buy_id, 1), (event.seller, event.sell_id, -1)):
                    self._filled(self.quoting.makers.get(member), event, sign * event.qty)
                    if self._is_scripted(member, order_id):
                        self._press(event.series, sign * event.qty)
            case ev.Routed():
                self._filled(self.quoting.venues.get(event.venue), event, -SIGN[event.side] * event.qty)
                if self._is_scripted(event.member, event.id):
                    self._press(event.series, SIGN[event.side] * event.qty)
            case ev.QuotesRemoved(book="simple") if isinstance(dealer := self.quoting.makers.get(event.member), Dealer):
                dealer.removed()
        return ClassMarket.observe(self, event)

    def _is_scripted(self, member: str, order_id: str | None) -> bool:
        """Say whether an order came from a scenario's step or Market control. The user's own orders move the dealers'
        quotes and not the value, or the user could push its own marks."""
        is_maker = member == self.user or self.exchange.is_appointed(member, self.symbol)
        return order_id is not None and not is_maker and not order_id.startswith(f"{self.symbol}#")

    def _filled(self, dealer: object, fill: ev.Trade | ev.Routed, bought: int) -> None:
        if isinstance(dealer, Dealer) and (place := self.fair.place(fill.series)) is not None:
            dealer.filled(self.fair, place, bought, fill.price)
