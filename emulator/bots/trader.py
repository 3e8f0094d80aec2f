"""`Trader` gives a bot in Python the steps that it can send, and the prices that it can ask for."""

from collections.abc import Callable
from heapq import heappush
from itertools import count
from math import ceil, floor
from operator import index
from typing import Any

from emulator.bots.known_market import KnownMarket, OptionClass
from emulator.model import commands as do
from emulator.model.top import NO_TOP, Top
from emulator.model.units import DAY, SECOND, SHARES_PER_CONTRACT, Side, format_price
from emulator.model.wire import kind_of, to_table
from emulator.pricing.european import Greeks


class Trader(KnownMarket):
    now: int
    """The time is in microseconds since midnight."""
    _steps: list[dict[str, Any]]

    def _begin(self, greeting: dict[str, Any]) -> None:
        super()._begin(greeting)
        self._steps = []
        self._sent: dict[str, Top] = {}
        """These quotes stand, or will once they reach the exchange."""
        self._plans: list[tuple[int, int, Callable[..., object], tuple[object, ...]]] = []
        self._shares_on_the_way: list[tuple[str, int]] = []
        self._numbers = count(1)

    @property
    def _clock(self) -> int:
        """Return the microseconds since midnight of the first day."""
        return (self.date - self._first_date).days * DAY + self.now

    def _forget(self, listed: OptionClass) -> None:
        for series in listed.series:
            self._sent.pop(series, None)

    # What it can do

    def send(self, command: do.Command) -> None:
        """Send any of `openbell.commands` that a member may send for itself."""
        self._steps.append({"do": kind_of(command)} | _given(to_table(command)))

    def risk(
        self, symbol: str, *, period: float, volume: int, percent: float, vega: int, delta: int,
        book: do.Book = "simple",
    ) -> None:  # fmt: skip
        """Set the class's risk parameters, with `period` in seconds."""
        self.send(do.Risk(self.member, symbol, round(period * SECOND), volume, percent, vega, delta, book=book))

    def quote(self, series: str, bid: int | None, bid_size: int, ask: int | None, ask_size: int) -> None:
        """Quote a series. A price of None leaves that side out. Nothing is sent if this very quote stands."""
        top = Top(bid, 0 if bid is None else index(bid_size), ask, 0 if ask is None else index(ask_size))
        if top == self._sent.get(series, NO_TOP):
            return
        entry = {
            "series": series, "bid": _dollars(bid), "bid_size": top.bid_size, "ask": _dollars(ask),
            "ask_size": top.ask_size, "automated": True,
        }  # fmt: skip
        self._sent[series] = top
        if not self._steps or self._steps[-1]["do"] != "mass_quote":
            self._steps.append({"do": "mass_quote", "quotes": []})
        self._steps[-1]["quotes"].append(entry)

    def quote_around(self, series: str, value: float, half_width: float, size: int) -> None:
        """Quote `half_width` either side of the value, rounded outwards. A standing quote is left alone while each side
        is at least 0.5 half-widths from the value, and less than 1.5 half-widths plus an increment."""
        ticks, (bid, bid_size, ask, ask_size) = self.class_of[series].ticks, self._sent.get(series, NO_TOP)
        if ask is not None and ask_size == size and (bid is None or bid_size == size):
            most = 1.5 * half_width + ticks.increment(ask)
            bid_is_good = value < most if bid is None else half_width / 2 <= value - bid < most
            if bid_is_good and half_width / 2 <= ask - value < most:
                return
        ask = ticks.ceil(ceil(value + half_width))
        bid = ticks.floor(min(floor(value - half_width), ask - 1))
        self.quote(series, bid if bid > 0 else None, size, ask, size)

    def pull(self, symbol: str, book: do.Book = "simple") -> None:
        self.send(do.PullQuotes(self.member, symbol, book))
        if book == "simple":
            self._forget(self.classes[symbol])

    def rotate(self, symbol: str) -> None:
        """Ask for the class's rotation. Nothing is sent unless the class is ready."""
        if self.classes[symbol].is_ready:
            self.send(do.Rotate(self.member, symbol))

    def reenter(self, symbol: str, book: do.Book = "simple") -> None:
        self.send(do.Reenter(self.member, symbol, book))

    def order(self, series: str, side: Side, qty: int, price: int | None, tif: do.TimeInForce = "day") -> str:
        """Send an order, and return its id."""
        order_id = self.new_id()
        self.send(do.Order(order_id, self.member, "firm", series, side, qty, price and _cents(price), tif))
        return order_id

    def respond(self, to: str, price: int, qty: int) -> None:
        """Respond to an order that is exposed, broadcast or in an auction. `to` is that order's id."""
        self.send(do.Respond(to, self.new_id(), self.member, _cents(price), index(qty)))

    def new_id(self) -> str:
        """Return an id that no earlier start of a bot in this session has used."""
        return f"{self.member}@{self._clock}-{next(self._numbers)}"

    def cancel(self, order_id: str) -> None:
        self.send(do.Cancel(order_id))

    def request_review(self, trade: int) -> None:
        """Ask for a review of one of the member's trades as an obvious error. `trade` is that event's `seq`."""
        self.send(do.RequestReview(self.member, index(trade)))

    def trade_stock(self, symbol: str, shares: int) -> None:
        """Buy shares, or sell them if the number is negative."""
        if index(shares):
            self._shares_on_the_way.append((symbol, shares))
            self.send(do.TradeStock(self.member, symbol, "buy" if shares > 0 else "sell", abs(shares)))

    def later(self, seconds: float, act: Callable[..., object], *arguments: object) -> None:
        """Call `act` with these arguments, after so much of the market's time."""
        heappush(self._plans, (self._clock + max(1, round(seconds * SECOND)), next(self._numbers), act, arguments))

    # Prices

    def may_quote(self, symbol: str) -> bool:
        listed = self.classes[symbol]
        allowed = listed.role and "simple" in listed.risk and "simple" not in listed.removals
        return bool(allowed) and self.market_removal is None and listed.phase in ("waiting", "open")

    def values(self, symbol: str) -> dict[str, float]:
        """Return each series' theoretical value in cents: by the member's curves, or else the middle of the away
        market, of this exchange's, or of the member's own quote. A series with none of those is left out."""
        listed = self.classes[symbol]
        found: list[float | None] = [None] * len(listed.series)
        if listed.surface and listed.stock:
            found = listed.surface.values(listed.series, listed.stock, self._clock)
        pairs = ((series, value or self._middle(series)) for series, value in zip(listed.series, found, strict=True))
        return {series: value for series, value in pairs if value}

    def _middle(self, series: str) -> float | None:
        tops = (self.away(series), self.tops.get(series, NO_TOP), self.quotes.get(series, NO_TOP))
        return next((top.middle for top in tops if top.bid and top.ask), tops[0].middle)

    def greeks(self, symbol: str) -> dict[str, Greeks]:
        """Return the Greeks, for one share's worth, of each series that the member's curves can value."""
        listed = self.classes[symbol]
        if not (listed.surface and listed.stock):
            return {}
        found = listed.surface.greeks(listed.series, listed.stock, self._clock)
        return {series: each for series, each in zip(listed.series, found, strict=True) if each}

    def net_delta(self, symbol: str) -> float:
        """Return the delta in shares, with stock held or on its way. What the curves cannot value counts as zero."""
        listed = self.classes[symbol]
        shares = listed.shares + sum(qty for each, qty in self._shares_on_the_way if each == symbol)
        if not (listed.surface and listed.stock):
            return shares
        deltas = zip(listed.series, listed.surface.deltas(listed.series, listed.stock, self._clock), strict=True)
        return shares + SHARES_PER_CONTRACT * sum(self.positions[each] * (delta or 0) for each, delta in deltas)


def _cents(price: int) -> int:
    try:
        return index(price)
    except TypeError:
        raise TypeError(f"a price is a whole number of cents, such as 105 for $1.05, not {price!r}") from None


def _dollars(price: int | None) -> str | None:
    return None if price is None else format_price(_cents(price))


def _given(table: Any) -> Any:
    """Drop the fields that a scenario's step would leave out."""
    if isinstance(table, list):
        return [_given(each) for each in table]
    if not isinstance(table, dict):
        return table
    return {key: _given(value) for key, value in table.items() if value is not None and (key, value) != ("legs", [])}
