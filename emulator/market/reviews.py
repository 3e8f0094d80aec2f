"""In a simulated market, members other than the user ask for reviews by themselves, and the exchange rules in 30 s.

A trade is judged by the market's value and half its usual spread, at the moment in the second before it that is worst
for the side that asks. So a quote that is picked off as the market jumps is no error.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import ceil, floor
from random import Random

from emulator.exchange import Exchange
from emulator.market.schedule import Schedule
from emulator.market.simulation.edition2.fair_values import FairValues
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.folds.reviewable import LOOKED_BACK, TIME_TO_RULE, Reviewable
from emulator.model.measures.error_amounts import is_error, least_error
from emulator.model.units import MAX_PRICE, SECOND, SIGN, Side
from emulator.pricing.american import Floats

_NOTICED_IN = (5 * SECOND, 20 * SECOND)


@dataclass(slots=True, eq=False)
class Reviews:
    seed: int
    user: str
    exchange: Exchange
    schedule: Schedule
    markets: dict[str, FairValues] = field(default_factory=dict)
    """These classes are simulated, and their trades can be reviewed."""
    lately: dict[str, list[tuple[int, Floats, Floats]]] = field(default_factory=dict)
    """Each class has the values and half widths that it has had in the last second, with the time of their start."""
    bids: Reviewable[int] = field(default_factory=Reviewable)
    offers: Reviewable[int] = field(default_factory=Reviewable)
    """These are the theoretical prices of each trade, for its seller and for its buyer."""
    doubted_legs: list[tuple[ev.Trade, do.RequestReview]] = field(default_factory=list)
    """A complex order's owner waits for its whole fill before it decides to ask."""

    def watch(self, symbol: str, fair: FairValues) -> None:
        """Start or stop watching a class, as its setting says."""
        if self.exchange.settings(symbol).obvious_errors:
            self.markets[symbol] = fair
            self.lately.setdefault(symbol, [])
        elif self.markets.pop(symbol, None):
            del self.lately[symbol]

    def note_values(self, symbol: str) -> None:
        """Keep a class's values as they stand. Nothing is copied, since a revaluation makes new arrays."""
        fair, lately, now = self.markets[symbol], self.lately[symbol], self.exchange.now
        if not lately or lately[-1][1] is not fair.values:
            lately.append((now, fair.values, fair.half_widths))
        while len(lately) > 1 and lately[1][0] <= now - LOOKED_BACK:
            del lately[0]

    def see_trade(self, symbol: str, trade: ev.Trade) -> None:
        bid, offer = self._fair_market(symbol, trade)
        self.bids.add(trade, bid)
        self.offers.add(trade, offer)
        if is_error("buy", trade.price, offer):
            self._doubt(trade, trade.buyer, trade.buy_id, trade.buy_basis)
        elif is_error("sell", trade.price, bid):
            self._doubt(trade, trade.seller, trade.sell_id, trade.sell_basis)

    def _fair_market(self, symbol: str, trade: ev.Trade) -> tuple[int, int]:
        """Return the lowest fair bid and the highest fair offer. Where nobody can tell the value, any price is fair."""
        self.note_values(symbol)
        if (place := self.markets[symbol].place(trade.series)) is None:
            return trade.price, trade.price
        markets = [(values.item(place), halves.item(place)) for _, values, halves in self.lately[symbol]]
        bid, offer = min(value - half for value, half in markets), max(value + half for value, half in markets)
        return min(max(0, floor(bid)), MAX_PRICE), min(ceil(offer), MAX_PRICE)

    def _doubt(self, trade: ev.Trade, member: str, order_id: str | None, basis: ev.Basis) -> None:
        request = do.RequestReview(member, trade.seq, order_id)
        if basis in ev.OF_A_LEG:
            self.doubted_legs.append((trade, request))
        elif member != self.user:
            self._plan(trade, request)

    def see_complex_fill(self, symbol: str, fill: ev.ComplexFill) -> None:
        """A leg's price is no error if the strategy's was none: nobody complains, and the user's request would fail."""
        if own := [each for each in self.doubted_legs if (each[1].member, each[1].id) == (fill.member, fill.id)]:
            self.doubted_legs = [each for each in self.doubted_legs if each not in own]
            value, half = self.markets[symbol].market(fill.series, fill.at)
            if SIGN[fill.side] * (fill.price - value) < half + least_error(0):
                for trade, _ in own:
                    prices = self.offers if trade.buyer == fill.member else self.bids
                    if (place := prices.place(trade.seq)) is not None:
                        prices.notes[place] = trade.price
            elif fill.member != self.user:
                self._plan(*own[0])

    def _plan(self, trade: ev.Trade, request: do.RequestReview) -> None:
        delay = Random(f"{self.seed}/{trade.series}/{request.member}/{trade.at}").uniform(*_NOTICED_IN)
        self.schedule.add(trade.at + round(delay), request)

    def follow(self, event: ev.Review) -> None:
        prices: dict[Side, Reviewable[int]] = {"buy": self.offers, "sell": self.bids}
        if isinstance(event, ev.ReviewRequested) and (theoretical := prices[event.side].get(event.trade)) is not None:
            self.schedule.add(event.at + TIME_TO_RULE, do.RuleOnTrade(theoretical, event.trade, side=event.side))

    def finish_day(self) -> Iterator[do.Command]:
        """Bring forward every request and ruling that is still to come, so that none is lost in a night."""
        while due := self.schedule.take(lambda item: isinstance(item, do.RequestReview | do.RuleOnTrade)):
            yield from (item for _, item in due if isinstance(item, do.Command) and self.exchange.would_take(item))

    def start_day(self) -> None:
        """Forget yesterday's values, as the list of series may have changed."""
        self.lately = {symbol: [] for symbol in self.markets}
