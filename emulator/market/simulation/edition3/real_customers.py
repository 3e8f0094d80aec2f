"""These customers trade where real ones do, in their sizes and at their hours, and each day they lean one way."""

from dataclasses import dataclass, field
from math import erf, exp, sqrt
from random import Random

from msgspec import Struct
from msgspec.structs import replace

from emulator.market.simulation.edition2.customers import Customers
from emulator.market.simulation.edition2.stock import TEMPOS
from emulator.market.simulation.edition3.demand import Demand, order_size
from emulator.market.simulation.edition3.strategy_flow import StrategyFlow
from emulator.market.simulation.edition3.volatility import MovingValues
from emulator.model.commands import Auction, Order
from emulator.model.measures.error_amounts import least_error
from emulator.model.units import DAY, MINUTE, SIGN, Side
from emulator.pricing import calendar

_AT_THE_OPEN, _AT_THE_CLOSE, _RUSH_FADES_IN = 2.0, 1.5, 25 * MINUTE
"""Orders come this many times faster than at midday, besides midday's own. This is our judgement."""
_LARGE, _LARGE_STAYS = 100, 0.25
"""A larger order that takes the market gives it this share of the usual time, and sends its rest elsewhere."""
GIVEN_BACK_IN_SERIES, _GIVEN_BACK_IN_STRATEGIES = 0.35, 0.55
"""Informed customers take less than in edition 2, because sweepers and hunters, who take whole quotes, take more."""
_LARGE_REACH, _SHORT_OF_AN_ERROR = 1.6, 0.6
"""A large order pays at most so many half spreads, and no order goes beyond this share of the way to an error."""
_BOLDNESS = 2.1
"""Counting the first hundred contracts of each order, which are about what is filled, the informed are ahead of
moves this many times the mean."""
_CONSIDERED = 3
"""An informed customer chooses among this many strategies."""
_SPREADS_STAY = 4
"""A complex order that waits for its price stays this many times as long as a single one."""


class Lean(Struct, frozen=True):
    """A lean says what a class's customers want today. Each figure is a half when they lean no way."""

    calls: float = 0.5
    buying_calls: float = 0.5
    buying_puts: float = 0.5


_LEANS = (Lean(0.6, 0.3, 0.45), Lean(0.4, 0.55, 0.7), Lean(0.6, 0.7, 0.55), Lean(0.4, 0.45, 0.3))
"""At their strongest, customers sell calls, buy puts, buy calls or sell puts."""


def lean_of(stream: str) -> Lean:
    draw = Random(stream)
    way, strength = draw.choice(_LEANS), draw.uniform(0.5, 1.0)
    return Lean(*(0.5 + strength * (each - 0.5) for each in (way.calls, way.buying_calls, way.buying_puts)))


@dataclass(slots=True, eq=False)
class RealCustomers(Customers):
    demand: Demand = field(default_factory=lambda: Demand({}))
    lean: Lean = field(default_factory=Lean)
    flow: StrategyFlow | None = None
    """Without this, customers know only the usual strategies at the money."""
    wanted: tuple[str, Side, int] | None = None
    """The latest customer wants this of one series, if it is a taker."""
    excitement: float = 1.0
    """Orders come this many times as fast, for the stock's spell of calm or of storm, or because it has closed."""

    def wait(self, since_open: int) -> int:
        if not self.simulation.has("customers"):
            return Customers.wait(self, since_open)
        to_close = max(0, calendar.closing_time(self.exchange.date) - self.exchange.now % DAY)
        rush = _AT_THE_OPEN * exp(-since_open / _RUSH_FADES_IN) + _AT_THE_CLOSE * exp(-to_close / _RUSH_FADES_IN)
        busy = TEMPOS[self.stock.pace].orders * (1 + rush) * self.excitement
        return 1 + round(self.draw.expovariate(self.simulation.orders_per_minute * busy) * MINUTE)

    def choose_strategies(self) -> list[str]:
        if self.flow is None:
            return Customers.choose_strategies(self)
        return self.flow.start_day(self.fair, self.demand, self.draw, self.exchange.now)

    def next_order(self, strategies: list[str], *, plain: bool) -> tuple[Order | Auction, int]:
        """What a taker wants moves volatility whether or not it is filled here, as it trades elsewhere too."""
        order, stays = Customers.next_order(self, strategies, plain=plain)
        if self.wanted and isinstance(self.fair, MovingValues):
            series, side, qty = self.wanted
            self.fair.press(series, SIGN[side] * min(qty, self.simulation.largest_order or qty), self.exchange.now)
        self.wanted = None
        if isinstance(order, Order) and self.simulation.has("customers"):
            if self.takes and order.qty > _LARGE and order.directed_to is None:
                stays = round(stays * _LARGE_STAYS)
            order = replace(order, qty=min(order.qty, self.simulation.largest_order or order.qty))
        return order, stays

    def limit(self, series: str, side: Side, reach: float) -> int:
        """Nobody offers a price near to being an obvious error, and a large order hardly goes through the quotes."""
        if self.simulation.has("customers"):
            value, half = self.fair.customers_market(series)
            reach = min(reach, 1 + _SHORT_OF_AN_ERROR * least_error(round(value - half)) / half)
            reach = min(reach, _LARGE_REACH) if self.wanted and self.wanted[2] > _LARGE else reach
        return Customers.limit(self, series, side, reach)

    def _choose(self) -> tuple[str, Side, int]:
        if not self.simulation.has("customers"):
            return Customers._choose(self)
        draw, lean = self.draw, self.lean
        series = self.fair.series[self.demand.pick(self.fair, draw.random(), lean.calls)]
        buys = draw.random() < (lean.buying_calls if series[-9] == "C" else lean.buying_puts)
        value, half = self.fair.customers_market(series)
        buys |= value < half + 1  # Nobody sets out to sell what has no bid.
        return series, "buy" if buys else "sell", order_size(draw.random())

    def _as_informed(self, series: str, side: Side, qty: int, luck: float) -> tuple[str, Side, int]:
        self.wanted = Customers._as_informed(self, series, side, qty, luck)
        return self.wanted

    def _boldness(self) -> float:
        return _BOLDNESS if self.simulation.has("customers") else Customers._boldness(self)

    def _size_for(self, deviations: float, qty: int) -> int:
        """The informed send the same sizes as anyone, but their largest before the largest moves."""
        if not self.simulation.has("customers"):
            return Customers._size_for(self, deviations, qty)
        return order_size(min(erf(deviations / sqrt(2)), 1 - 1e-9))

    def _way_to_back(self, rises: bool, series: str, side: Side) -> tuple[str, Side]:
        """A customer who knows better stays a buyer or a seller, and changes between calls and puts."""
        place, plainly = self.fair.place(series), Customers._way_to_back(self, rises, series, side)
        if place is None or plainly[1] == side or not self.simulation.has("customers"):
            return plainly
        other = self.demand.mirror(self.fair, place)
        return plainly if other is None else (self.fair.series[other], side)

    def _complex(self, order: Order, strategies: list[str], pick: float, reach: float, stays: int) -> tuple[Order, int]:
        self.wanted = None
        if self.flow is None:
            return Customers._complex(self, order, strategies, pick, reach, stays)
        draw, fair, now = self.draw, self.fair, self.exchange.now
        strategy, qty, luck = self.flow.choose(fair, self.demand, draw, now), order_size(draw.random()), draw.random()
        side: Side = "buy" if draw.random() < 0.5 else "sell"
        if strategy is None:
            return order, stays
        if self.takes:
            # One who knows something picks, of a few strategies, the one that moves most for its spread.
            best = max((strategy, *draw.choices(self.flow.recent(now), k=_CONSIDERED - 1)), key=self._leverage)
            move = fair.minute_move(fair.legs(best) or ())
            if known := self._foresight(abs(move), _GIVEN_BACK_IN_STRATEGIES * self._net_spread(strategy), qty, luck):
                strategy, side, qty = best, "buy" if known[0] == (move > 0) else "sell", known[1]
        else:
            stays *= _SPREADS_STAY
        return self._in_strategy(replace(order, side=side, qty=qty), strategy, reach), stays

    def _net_spread(self, strategy: str) -> float:
        return self.fair.customers_market(strategy)[1] + 0.5  # Quotes are rounded outwards to a cent.

    def _leverage(self, strategy: str) -> float:
        return abs(self.fair.minute_move(self.fair.legs(strategy) or ())) / self._net_spread(strategy)
