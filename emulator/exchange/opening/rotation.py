"""One series' opening rotation follows Rule 701, Supplementary Material .01, paragraph by paragraph.

It changes nothing. The result is the list of events that the rotation would cause, which `class_rotation` applies
and the desk shows as a preview.
"""

from random import Random
from typing import NamedTuple

from emulator.exchange.core.allocation import pair_off
from emulator.exchange.core.book import SeriesBook
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.matching import routing
from emulator.exchange.opening import imbalance, price_search
from emulator.exchange.opening.scratch_book import Lot, ScratchBook
from emulator.model.events import (
    BoundarySource,
    Cancelled,
    Converted,
    Event,
    Iteration,
    SeriesOpened,
    Trade,
    Withheld,
)
from emulator.model.top import Top
from emulator.model.units import OPPOSITE, SIGN, Side, reaches

_PARAGRAPH = {1: "701.01(b)", 2: "701.01(c)", 3: "701.01(d)", 4: "701.01(e)"}


class Boundary(NamedTuple):
    price: int
    source: BoundarySource


def work_out(state: ExchangeState, book: SeriesBook) -> list[Event]:
    """Return the rotation's events. The last is `series_opened`, or the `imbalance` that keeps the class shut."""
    return _Rotation(state, book).run()


def work_out_with(state: ExchangeState, book: SeriesBook, member: str, quote: Top) -> list[Event]:
    """Return the events that the rotation would cause if this were the member's quote."""
    trial = _Rotation(state, book)
    trial.scratch.replace_quote(book, member, quote)
    return trial.run()


def quotes_alone(book: SeriesBook) -> list[Event]:
    """701.01(a): open a series that has no orders and whose quotes do not cross, without working out a rotation."""
    return [SeriesOpened(book.series, *book.top_row(), rule="701.01(a)")]


class _Rotation:
    def __init__(self, state: ExchangeState, book: SeriesBook) -> None:
        self.state, self.book = state, book
        self.option_class = state.classes[book.symbol]
        self.ticks = self.option_class.ticks
        self.away = book.away_best
        self.scratch = ScratchBook(book)
        self.events: list[Event] = []

    def run(self) -> list[Event]:
        self._limit_unwanted_market_sells()
        executable = self.scratch.locks_or_crosses()
        if executable:
            bid, offer = self._market_maker_price("buy"), self._market_maker_price("sell")
            if offer is None:
                return [*self.events, imbalance.no_offer(self.book, self.scratch)]
            self._iterate(bid or Boundary(self.ticks.lowest, "lowest_increment"), offer)
        self._face_away_market()
        if unfilled := imbalance.market_orders_left(self.book, self.scratch):
            return [*self.events, unfilled]
        self._cancel_opening_only_orders()
        top = self.scratch.best("buy") + self.scratch.best("sell")
        return [*self.events, SeriesOpened(self.book.series, *top, rule="701.01(f)" if executable else "701.01(a)")]

    def _limit_unwanted_market_sells(self) -> None:
        """Turn market sells with no bid anywhere into lowest offers, so a worthless series cannot hold up its class."""
        if not self.scratch.lots("buy") and self.away["buy"] is None:
            for lot in self.scratch.orders(lambda lot: lot.price is None):
                lot.price = self.ticks.lowest  # Nothing is lower, so it is still first.
                self.events.append(Converted(lot.interest.terms.id, self.book.series, self.ticks.lowest, rule="701.01"))

    def _face_away_market(self) -> None:
        """701.01(a): withhold Public Customers' orders that lock or cross the away market.

        Other orders are cancelled only if they are more than two increments through it. Quotes stay.
        """
        self._withhold("701.01(a)")
        for lot in self.scratch.orders(self._locks_away):
            side, away = lot.interest.side, self.away[OPPOSITE[lot.interest.side]]
            assert away is not None
            if lot.price is None or SIGN[side] * (lot.price - self.ticks.step(away, 2 * SIGN[side])) > 0:
                self._cancel(lot, "away_cross", "701.01(a)")

    def _market_maker_price(self, side: Side) -> Boundary | None:
        """701.01(b)(i): the boundary is the PMM's price, or else the best CMM's."""
        prices = self.scratch.quoted(side)
        if own := prices.get(self.option_class.pmm):
            return Boundary(own, "pmm")
        best = next(iter(prices.values()), None)
        return Boundary(best, "cmm") if best else None

    def _iterate(self, bid: Boundary, offer: Boundary) -> None:
        # (b)(ii): the tighter of the market makers' and the away prices.
        (low, wider_low), (high, wider_high) = self._tighter_first("buy", bid), self._tighter_first("sell", offer)
        self._trade(1, low, high)
        self._withhold_if_away_boundary(low, high, "701.01(b)(iv)")

        # (c): the prices that the first iteration did not use. Skipped if there is no away market.
        if self.scratch.locks_or_crosses() and any(self.away.values()):
            low, high = wider_low, wider_high
            self._trade(2, low, high)
            self._withhold_if_away_boundary(low, high, "701.01(c)(iii)")

        # (d): two increments wider.
        if self.scratch.locks_or_crosses():
            low = Boundary(self.ticks.step(low.price, -2), "widened")
            high = Boundary(self.ticks.step(high.price, 2), "widened")
            self._trade(3, low, high)
            self._clear_boundaries(low.price, high.price)

        # (e): no boundaries.
        if self.scratch.locks_or_crosses():
            self._trade(4, low, high)

    def _tighter_first(self, side: Side, own: Boundary) -> tuple[Boundary, Boundary]:
        away = self.away[side]
        if away is None:
            return own, own
        return (own, Boundary(away, "away")) if reaches(side, own.price, away) else (Boundary(away, "away"), own)

    def _trade(self, number: int, low: Boundary, high: Boundary) -> None:
        """701.01(b)(iii): trade the most contracts at one price. Iteration 4 uses only the boundaries' midpoint."""
        series, rule = self.book.series, _PARAGRAPH[number]
        bids, asks = self.scratch.depth("buy"), self.scratch.depth("sell")
        on_book = [level.price for level in bids + asks if level.price is not None]
        span = (low.price, high.price) if number < 4 else (min(on_book), max(on_book))
        price, qty, surplus, why = price_search.search(bids, asks, self.ticks, *span, low.price + high.price)
        limits: tuple[int | None, int | None] = span if number < 4 else (None, None)
        sources: tuple[BoundarySource | None, BoundarySource | None] = (
            (low.source, high.source) if number < 4 else (None, None)
        )
        self.events.append(
            Iteration(series, number, *limits, price, qty, *sources, why, surplus, bids, asks, rule=rule)
        )
        if price is None:
            return
        # Seeded by what is being drawn, not from a running stream, so that a preview draws the same order.
        draw = Random(f"{self.state.seed}/{series}/{self.option_class.openings}/{number}")
        buys, sells = self.scratch.allot("buy", qty, draw), self.scratch.allot("sell", qty, draw)
        for (buy, _, buy_basis), (sell, _, sell_basis), size in pair_off(buys, sells):
            buy.left -= size
            sell.left -= size
            parties = (buy.interest.member, sell.interest.member, buy.interest.id, sell.interest.id)
            self.events.append(Trade(series, price, size, *parties, buy_basis, sell_basis, rule=rule))

    def _withhold_if_away_boundary(self, low: Boundary, high: Boundary, rule: str) -> None:
        """701.01(b)(iv), (c)(iii): if an away price is a boundary, withhold Public Customers who reach away prices."""
        if low.price == self.away["buy"] or high.price == self.away["sell"]:
            self._withhold(rule)

    def _withhold(self, rule: str) -> None:
        for lot in self.scratch.orders(lambda lot: lot.interest.is_customer and self._locks_away(lot)):
            self._take_out(lot, Withheld(lot.interest.terms.id, lot.left, self.book.series, rule=rule))

    def _clear_boundaries(self, low: int, high: int) -> None:
        """Under 701.01(d)(iii), hand the PMM a Priority Customer's order that reaches a boundary, and cancel others."""
        facing: dict[Side, int] = {"buy": high, "sell": low}
        for lot in self.scratch.orders(lambda lot: reaches(lot.interest.side, lot.price, facing[lot.interest.side])):
            if lot.interest.capacity == "priority":
                self._take_out(lot, routing.handing(self.state, lot.interest, lot.left, "boundary", "701.01(d)(iii)"))
            else:
                self._cancel(lot, "boundary", "701.01(d)(iii)")

    def _cancel_opening_only_orders(self) -> None:
        for lot in self.scratch.orders(lambda lot: lot.interest.terms.tif == "opg"):
            self._cancel(lot, "opg", "715")
        for side, resting in self.book.sides.items():
            priced = self.book.all_or_none[side].queue if side in self.book.all_or_none else ()
            for order in (*resting.unpriced.values(), *(self.state.orders[order_id] for *_, order_id in priced)):
                if order.all_or_none and order.terms.tif == "opg":
                    self._cancel(Lot(order, order.price, order.leaves), "opg", "715")

    def _locks_away(self, lot: Lot) -> bool:
        away = self.away[OPPOSITE[lot.interest.side]]
        return away is not None and reaches(lot.interest.side, lot.price, away)

    def _take_out(self, lot: Lot, event: Event) -> None:
        """Set an order aside to be worked after the open. An opening-only order is cancelled instead."""
        if lot.interest.terms.tif == "opg":
            self._cancel(lot, "opg", "715")
        else:
            self.events.append(event)
            lot.left = 0

    def _cancel(self, lot: Lot, reason: str, rule: str) -> None:
        self.events.append(Cancelled(lot.interest.terms.id, lot.left, reason, self.book.series, rule=rule))
        lot.left = 0
