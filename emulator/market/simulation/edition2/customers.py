"""Customers and firms send orders. What they want never depends on what the user does."""

from dataclasses import dataclass
from math import ceil, exp, floor, pi, sqrt
from random import Random

from msgspec.structs import replace

from emulator.exchange import Exchange
from emulator.market.simulation.edition2.fair_values import FairValues
from emulator.market.simulation.edition2.stock import TEMPOS, TICK, Stock, tick_number
from emulator.market.simulation.order_mix import (
    AUCTIONS,
    CAPACITIES,
    MEMBERS,
    SIZES,
    usual_strategies,
)
from emulator.model.commands import Auction, Order
from emulator.model.instruments.strategies import legs_of, vertical_width
from emulator.model.instruments.ticks import TICKS
from emulator.model.scenario import Simulation
from emulator.model.units import MAX_PRICE, MINUTE, SECOND, SIDES, SIGN, Side

_RUSH_FADES_IN = 5 * MINUTE
_TAKERS = 0.67
"""This share of customers will pay the spread. The rest bid inside it, or behind it, and wait."""
GIVEN_BACK, MOST_INFORMED = 0.65, 0.85
_COLLAR = 95
"""A broker sends no limit further than this through the exchange's best price, which would be refused."""


@dataclass(slots=True, eq=False)
class Customers:
    symbol: str
    simulation: Simulation
    makers: tuple[str, ...]
    exchange: Exchange
    fair: FairValues
    stock: Stock
    draw: Random
    sent: int = 0
    given_back: float = GIVEN_BACK
    """The informed among them take back this share of the spread that takers pay in single series."""
    takes: bool = False
    """The latest customer will pay the spread."""

    def wait(self, since_open: int) -> int:
        busy = TEMPOS[self.stock.pace].orders * (1 + 2 * exp(-since_open / _RUSH_FADES_IN))
        return 1 + round(self.draw.expovariate(self.simulation.orders_per_minute * busy) * MINUTE)

    def choose_strategies(self) -> list[str]:
        listed = self.fair.series
        return usual_strategies(listed[self.fair.ranked[0]], listed) if listed else []

    def next_order(self, strategies: list[str], *, plain: bool) -> tuple[Order | Auction, int]:
        """Draw an order, and how long it is left before it is cancelled.

        Unless it must be `plain`, the order may be complex, directed or auctioned. The draws are the same either way.
        """
        draw, fair, simulation = self.draw, self.fair, self.simulation
        series, side, qty = self._choose()
        member, capacity = draw.choice(MEMBERS), draw.choice(CAPACITIES)
        takes, eagerness = draw.random() < _TAKERS, draw.expovariate(1)
        self.takes = takes
        patience, kind, pick = draw.random(), draw.random(), draw.random()
        # Everyone has a price, in half spreads from the value, beyond which they walk away.
        reach = 0.9 + 0.8 * min(eagerness, 4) if takes else 0.4 - 1.6 * (1 - exp(-eagerness))
        stays = round((1 + patience if takes else 8 + 32 * patience) * SECOND)
        if takes and not plain:
            series, side, qty = self._as_informed(series, side, qty, draw.random())
        self.sent += 1
        order = Order(
            f"{self.symbol}#{self.sent}", member, capacity, series, side, qty, self.limit(series, side, reach)
        )
        if plain:
            return order, stays
        if (kind := kind - simulation.complex_share) < 0:
            return self._complex(order, strategies, pick, reach, stays)
        if (kind := kind - simulation.directed_share) < 0:
            order = replace(order, capacity="priority", directed_to=self.makers[int(pick * len(self.makers))])
            stays += 2 * SECOND  # The market maker's second, and the broadcast's.
        elif kind < simulation.auction_share:
            (auction, size), (value, half) = AUCTIONS[int(pick * len(AUCTIONS))], fair.customers_market(series)
            price = max(1, round(value + SIGN[side] * half * (1.2 if auction == "block" else 0.2)))
            bid, ask = self.exchange.national_best(series)
            # With no room inside the market, it stays a plain order.
            has_room = auction == "block" or (bid or 0) < price < (ask or MAX_PRICE)
            if has_room and size <= (simulation.largest_order or size):
                return Auction(auction, order.id, member, "priority", series, side, size, price), stays
        return order, stays

    def _choose(self) -> tuple[str, Side, int]:
        """Draw a series, most often near the money, with a side and a size."""
        draw, fair, count = self.draw, self.fair, len(self.fair.series)
        series = fair.series[fair.ranked[min(count - 1, int(draw.expovariate(1 / min(60, count / 4))))]]
        return series, draw.choice(SIDES), draw.choice(SIZES)

    def _complex(self, order: Order, strategies: list[str], pick: float, reach: float, stays: int) -> tuple[Order, int]:
        """Turn the order into one for a strategy."""
        return self._in_strategy(order, strategies[int(pick * len(strategies))], reach) if strategies else order, stays

    def _in_strategy(self, order: Order, strategy: str, reach: float) -> Order:
        return replace(order, series=None, legs=legs_of(strategy), price=self.net_limit(strategy, order.side, reach))

    def _as_informed(self, series: str, side: Side, qty: int, luck: float) -> tuple[str, Side, int]:
        """Some takers know which way the stock will go in the next minute, and trade more the further it goes.

        How many follows from the spread. Competing makers quote half as much again as the informed take, so the
        wider a series is for what it can move, the more of its flow must be informed."""
        fair, place = self.fair, self.fair.place(series)
        assert place is not None
        value, half = fair.customers_market(series)
        spread = half + TICKS[self.exchange.settings(self.symbol).ticks].increment(round(value)) / 2
        if (known := self._foresight(float(fair.minute_moves[place]), self.given_back * spread, qty, luck)) is None:
            return series, side, qty
        rises, qty = known
        return *self._way_to_back(rises, series, side), qty

    def _foresight(self, minute_move: float, owed: float, qty: int, luck: float) -> tuple[bool, int] | None:
        """Return whether the stock will rise, and the size that this is worth, if the customer is one who knows.

        Enough of them do to take back `owed` cents on each contract that takers trade.
        """
        taken = self._boldness() * minute_move * TEMPOS[self.stock.pace].moves  # For each informed contract.
        if luck * taken > owed or luck > MOST_INFORMED:
            return None
        move = self.stock.coming_move(tick_number(self.exchange.now), MINUTE // TICK)
        return move > 0, self._size_for(abs(move), qty)

    def _boldness(self) -> float:
        """Return the mean move that an informed contract is ahead of, over the mean move."""
        return pi / 2

    def _size_for(self, deviations: float, qty: int) -> int:
        return max(1, round(qty * deviations * sqrt(pi / 2)))

    def _way_to_back(self, rises: bool, series: str, side: Side) -> tuple[str, Side]:
        """Return the series and the side with which a customer who had these in mind backs a rise or a fall."""
        return series, "buy" if rises == (series[-9] == "C") else "sell"

    def limit(self, series: str, side: Side, reach: float) -> int:
        (value, half), ticks = self.fair.customers_market(series), TICKS[self.exchange.settings(self.symbol).ticks]
        bid, _, ask, _ = self.exchange.top(series)
        # Quotes are rounded outwards, and so are the limits of those who mean to take them.
        if side == "buy":
            price = ticks.ceil(ceil(value + reach * half)) if reach > 0.5 else ticks.floor(floor(value + reach * half))
            price = price if ask is None else min(price, ticks.floor(ask + _COLLAR))
        else:
            price = ticks.floor(floor(value - reach * half)) if reach > 0.5 else ticks.ceil(ceil(value - reach * half))
            price = price if bid is None else max(price, ticks.ceil(bid - _COLLAR))
        return min(max(price, ticks.lowest), ticks.floor(MAX_PRICE))

    def net_limit(self, strategy: str, side: Side, reach: float) -> int:
        (value, half), sign = self.fair.customers_market(strategy), SIGN[side]
        price = sign * ceil(sign * value + reach * half)
        if (bound := self.exchange.complex_price_bound(strategy, side)) is not None:
            price = sign * min(sign * price, sign * bound)
        return price if (width := vertical_width(strategy)) is None else min(max(price, 0), width)
