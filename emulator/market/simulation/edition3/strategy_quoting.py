"""Makers quote whichever strategies have interest, and withdraw from those that have lost it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil, floor

import numpy as np

from emulator.market.simulation.edition2.auto_quoter import AutoQuoter
from emulator.market.simulation.edition2.fair_values import WORTH_A_REQUOTE
from emulator.market.simulation.edition2.quoters import Quoter
from emulator.market.simulation.edition2.quoting import Quoting
from emulator.model.commands import Command, MassQuote, QuoteEntry
from emulator.model.events import StrategiesChosen
from emulator.model.instruments.strategies import first_expiry, legs_of, series_in, vertical_width, weights_of
from emulator.model.quote_terms import terms_for
from emulator.model.top import Top
from emulator.model.units import MILLISECOND

_KEPT_BY_A_RIVAL = 6
_SLOWEST_TO_PRICE = 500 * MILLISECOND
"""A rival takes up to this long to price a strategy that is new to it."""


@dataclass(slots=True, eq=False)
class StrategyQuoting(Quoting):
    ordered: list[str] = field(default_factory=list)
    """These strategies have an order resting, or a quote from a member who has no auto-quoter."""
    rivals_from: dict[str, int] = field(default_factory=dict)
    """Rivals quote each strategy that has interest from this time."""

    def take_interest(self, recent: list[str]) -> None:
        """Note which strategies have interest, and wake each maker whose quotes no longer match them."""
        exchange, now = self.exchange, self.exchange.now
        priced, ordered = self.priced_by_others(), exchange.priced_strategies(self.symbol, self.makers)
        if not (priced or recent or self.strategies or self.rivals_from):
            return
        self.strategies, self.ordered = recent, ordered
        self.rivals_from = {
            each: self.rivals_from.get(each) or now + (now // 7 + number * 104_729) % _SLOWEST_TO_PRICE
            for number, each in enumerate((*priced, *recent[:_KEPT_BY_A_RIVAL]))
            if each in self.rivals_from or self.fair.legs(each)
        }
        for maker in self.makers.values():
            if maker.strategies and len(maker.due) and maker.net_prices.keys() != set(self._wanted_by(maker)):
                maker.due[0] = True  # Any reason to wake will do, as it then looks at every strategy.
                self.plan(maker)

    def pass_night(self) -> Iterator[StrategiesChosen]:
        """Forget yesterday's interest, and unpin each strategy of which a leg has expired."""
        self.ordered, self.rivals_from = [], {}
        for maker in self.makers.values():
            if isinstance(maker, AutoQuoter):
                listed = {each for each in maker.pinned if all(map(self.exchange.class_of, series_in(each)))}
                if listed != maker.pinned:
                    maker.pinned = listed
                    yield maker.strategies_event(self.symbol)

    def priced_by_others(self) -> list[str]:
        """List the strategies in which anyone but a rival has a price."""
        rivals = [name for name, maker in self.makers.items() if not isinstance(maker, AutoQuoter)]
        return self.exchange.priced_strategies(self.symbol, rivals)

    def _wanted_by(self, maker: Quoter) -> list[str]:
        if isinstance(maker, AutoQuoter):
            by_interest = [
                each for each in dict.fromkeys((*self.ordered, *self.strategies)) if each not in maker.pinned
            ]
            wanted = [*sorted(maker.pinned), *by_interest[: maker.most_strategies]]
            wanted = [each for each in wanted if each in maker.net_prices or self.fair.legs(each)]
        else:
            wanted = [each for each, time in self.rivals_from.items() if time <= self.exchange.now]
        return [each for each in wanted if each not in maker.typed]

    def _strategy_quotes(self, maker: Quoter) -> Iterator[Command]:
        wanted = self._wanted_by(maker)
        entries = [
            QuoteEntry(None, automated=True, legs=legs_of(each)) for each in maker.net_prices if each not in wanted
        ]
        maker.net_prices = {each: sides for each, sides in maker.net_prices.items() if each in wanted}
        for strategy in wanted:
            if sides := self._new_quote(maker, strategy):
                maker.net_prices[strategy] = sides
                entries.append(QuoteEntry(None, *sides, True, legs_of(strategy)))
        if entries:
            yield MassQuote(maker.name, tuple(entries))

    def _new_quote(self, maker: Quoter, strategy: str) -> Top | None:
        """Return the maker's quote around the strategy's value, unless the one that stands is still good enough."""
        fair, legs = self.fair, self.fair.legs(strategy) or ()
        values, size, width = fair.values, maker.size, maker.width
        if isinstance(maker, AutoQuoter):
            terms = terms_for(maker.terms, maker.in_force, first_expiry(strategy))
            values, size, width = maker.values, terms.size, terms.width
        value = sum(weight * values.item(place) for place, weight in legs)
        half = fair.market(strategy, self.exchange.now)[1] * width
        centre = value - half * self._lean(maker, legs) if isinstance(maker, AutoQuoter) else value
        bid, ask = floor(centre - half), ceil(centre + half)
        if (most := vertical_width(strategy)) is not None:
            bid, ask = min(max(bid, 0), most - 1), max(min(ask, most), 1)
        old, leeway = maker.net_prices.get(strategy), WORTH_A_REQUOTE * half
        if old is not None and old.bid is not None and old.ask is not None and old.bid_size == size:
            has_room = old.bid <= min(value, centre - leeway) and old.ask >= max(value, centre + leeway)
            if has_room and max(abs(old.bid - bid), abs(old.ask - ask)) <= 1 + leeway:
                return None
        if isinstance(maker, AutoQuoter) and maker.account.guards.no_cross:
            bid, ask = self._held_back(maker, strategy, bid, ask)
        new = Top(bid, size, ask, size)
        return None if new == old else new

    def _lean(self, maker: AutoQuoter, legs: Sequence[tuple[int, int]]) -> float:
        """Return the legs' leans as one share of half a width. The wider a leg's market is, the more it counts."""
        if not maker.account.options:
            return 0.0
        places, weights = np.array(legs).T
        shares = maker.lean_shares(self.fair, places, maker.sizes[places], maker.leans[places])
        halves = weights * self.fair.half_widths[places]
        return float(halves @ shares / np.abs(halves).sum())

    def _held_back(self, maker: AutoQuoter, strategy: str, bid: int, ask: int) -> tuple[int, int]:
        """Keep a quote a cent short of others' prices, both on the complex book and in the legs."""
        exchange = self.exchange
        legs = [(weight, exchange.national_best_of_others(each, maker.name)) for each, weight in weights_of(strategy)]
        paid = [(weight, best[weight > 0]) for weight, best in legs]
        got = [(weight, best[weight < 0]) for weight, best in legs]
        their_bid, their_ask = exchange.strategy_best_of_others(strategy, maker.name)
        bid = min([bid, *(each - 1 for each in (their_ask, _net_price(paid)) if each is not None)])
        return bid, max([ask, *(each + 1 for each in (their_bid, _net_price(got)) if each is not None)])


def _net_price(legs: Sequence[tuple[int, int | None]]) -> int | None:
    prices = [weight * price for weight, price in legs if price is not None]
    return sum(prices) if len(prices) == len(legs) else None
