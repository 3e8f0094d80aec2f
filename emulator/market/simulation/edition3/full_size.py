"""Those who know that a price is wrong take all that is shown at it, in one order, before any limit can fire."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, expm1, floor

import numpy as np
from msgspec.structs import replace

from emulator.exchange import Exchange
from emulator.market.simulation.edition2.hunters import COST, Hunters
from emulator.market.simulation.edition2.news import SWEEPER, InformedTraders, News
from emulator.model.commands import Order, Sweep
from emulator.model.instruments.strategies import is_strategy, legs_of, vertical_width, weights_of
from emulator.model.instruments.ticks import TICKS
from emulator.model.measures.error_amounts import is_error, least_error
from emulator.model.units import MAX_PRICE, MAX_SIZE, OPPOSITE, SIGN, Side
from emulator.pricing.american import Floats

_COLLAR = 95
"""A sweeper pays no more than this beyond the best price, which the exchange would refuse."""
_EACH_FURTHER_LEG = 0.5
"""In cents a share, a strategy's other legs cost only their fees, since it is hedged as one."""


@dataclass(slots=True, eq=False)
class GreedyHunters(Hunters):
    """Their appetite still counts only what an ordinary hunter would have taken: they lay off the rest at once."""

    def _size(self, wanted: int, shown: int) -> int:
        return min(shown, MAX_SIZE // 3)

    def _mispriced(self, instrument: str) -> tuple[Side, int, int, float] | None:
        """A hunter leaves a strategy whose trade could be busted, as the other side could undo it only if it lost."""
        found = Hunters._mispriced(self, instrument)
        if found and is_strategy(instrument) and self.exchange.settings(self.symbol).obvious_errors:
            side, price = found[:2]
            value, half = self.fair.market(instrument, self.exchange.now)
            legs = weights_of(instrument)
            if SIGN[side] * (value - price) > half + least_error(0) and any(
                self._could_be_an_error(series, OPPOSITE[side] if weight > 0 else side) for series, weight in legs
            ):
                return None
        return found

    def _could_be_an_error(self, series: str, side: Side) -> bool:
        """Say whether the market here lets a leg print at a price that is an error for whoever trades it on `side`."""
        top, (value, half) = self.exchange.top(series), self.fair.market(series, self.exchange.now)
        worst = (top.ask or MAX_PRICE) if side == "buy" else (top.bid or 1)
        return is_error(side, worst, max(0, round(value + SIGN[side] * half)))

    def _net_limit(self, strategy: str, side: Side, shown_price: int) -> int:
        """A price beyond the legs' own market cannot trade, so a hunter accepts the nearest that pays its fees."""
        fees = _EACH_FURTHER_LEG * sum(abs(weight) for _, weight in weights_of(strategy))
        sign = SIGN[side]
        return sign * max(sign * shown_price, floor(sign * self.fair.customers_market(strategy)[0] - fees))

    def _saved_on_a_spread(self, legs: int) -> float:
        return (legs - 1) * (COST - _EACH_FURTHER_LEG)


@dataclass(slots=True, eq=False)
class Sweepers(InformedTraders):
    """They trade the options and the stock in one instant, so their orders tell nobody anything in time."""

    def _leak(self, news: News, sweep: Sweep, now: int) -> News:
        return replace(news, swept_by=replace(sweep, qty=MAX_SIZE // 3))

    def sweep(self, command: Sweep, now: int) -> News:
        if command.right != "strategy":
            return InformedTraders.sweep(self, command, now)
        # The news is that of a sweep of calls and of one of straddles. Volatility goes against the stock.
        move = InformedTraders.sweep(self, replace(command, right="call", count=0), now).move
        points = InformedTraders.sweep(self, replace(command, right="straddle", count=0), now).points
        return News(now, move, -points, swept_by=command)

    def take(self, news: News, exchange: Exchange, hunters: Hunters, *, strategies: bool) -> Iterator[Order]:
        """Yield the sweep's orders, the best first. Each is sized when the one before has traded."""
        fair, sweep = self.fair, news.swept_by
        if sweep is None or not fair.series:
            return
        worth = fair.values + fair.deltas * fair.stock * expm1(news.move) + fair.vegas * news.points
        if strategies:
            yield from self._take_strategies(sweep, worth, exchange)
        if sweep.right == "strategy":
            return
        ticks, edges = (
            TICKS[exchange.settings(self.symbol).ticks],
            np.maximum(worth - hunters.asks, hunters.bids - worth),
        )
        best = np.argsort(-edges, kind="stable")[: sweep.count]
        for place, value in zip(best.tolist(), worth[best].tolist(), strict=True):
            bid, _, ask, _ = exchange.top(series := fair.series[place])
            if ask is not None and ask <= value - COST:
                limit = ticks.floor(min(floor(value - COST), ask + _COLLAR, MAX_PRICE))
                yield self._order(exchange, series, "buy", limit, sweep.qty)
            elif bid is not None and bid >= value + COST:
                limit = ticks.ceil(max(ceil(value + COST), bid - _COLLAR, 1))
                yield self._order(exchange, series, "sell", limit, sweep.qty)

    def _take_strategies(self, sweep: Sweep, worth: Floats, exchange: Exchange) -> Iterator[Order]:
        found: list[tuple[float, str, Side, int]] = []
        for strategy in exchange.priced_strategies(self.symbol):
            legs = [(self.fair.place(series), weight) for series, weight in weights_of(strategy)]
            if all(place is not None for place, _ in legs):
                value = sum(weight * float(worth[place]) for place, weight in legs)
                cost = COST + _EACH_FURTHER_LEG * (sum(abs(weight) for _, weight in legs) - 1)
                bid, _, ask, _ = exchange.strategy_top(strategy)
                if ask is not None and ask <= value - cost:
                    found.append((value - ask, strategy, "buy", floor(value - cost)))
                elif bid is not None and bid >= value + cost:
                    found.append((bid - value, strategy, "sell", ceil(value + cost)))
        for _, strategy, side, limit in sorted(found, reverse=True)[: sweep.count]:
            sign, bound, width = SIGN[side], exchange.complex_price_bound(strategy, side), vertical_width(strategy)
            allowed = limit if bound is None else sign * min(sign * limit, sign * bound)
            allowed = allowed if width is None else min(max(allowed, 0), width)
            if (order := self._order(exchange, strategy, side, allowed, sweep.qty)).qty:
                yield replace(order, series=None, legs=legs_of(strategy), iso=False)

    def _order(self, exchange: Exchange, instrument: str, side: Side, limit: int, most: int) -> Order:
        self.sent += 1
        qty = min(most, exchange.shown_within(instrument, side, limit))
        return Order(f"{self.symbol}#s{self.sent}", SWEEPER, "firm", instrument, side, qty, limit, "ioc", iso=True)
