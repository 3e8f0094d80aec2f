"""The books, rebuilt from events alone. It records and does not judge."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from emulator.model.commands import snake_case
from tests.support.day_auditor.days import CUSTOMER

SIDES = ("buy", "sell")
SIGN = {"buy": 1, "sell": -1}
OTHER = {"buy": "sell", "sell": "buy"}
NOT_A_QUOTE = ("pmm_fill", "complex", "guarantee", "contra")
OF_A_LEG = ("complex", "legging")


@cache
def kind_of(event_type):
    return snake_case(event_type.__name__)


@cache
def legs_of(strategy):
    """(series, signed ratio) for each leg; nothing for a single series."""
    return tuple((leg[3:], int(leg[:2])) for leg in strategy.split() if leg[0] in "+-")


def symbol_of(series):
    return series.split()[0][-18:-15]


def beyond(side, price, bound):
    """Whether that side would pay more, or receive less, at `price` than at `bound`."""
    return price is not None and bound is not None and SIGN[side] * (price - bound) > 0


def best(side, prices):
    return (max if side == "buy" else min)((each for each in prices if each is not None), default=None)


def parties(trade):
    return ("buy", trade.buyer, trade.buy_id, trade.buy_basis), ("sell", trade.seller, trade.sell_id, trade.sell_basis)


def sides_of(quote):
    return ("buy", quote.bid, quote.bid_size), ("sell", quote.ask, quote.ask_size)


def is_leg_print(trade):
    return trade.buy_basis == trade.sell_basis == "complex"


@dataclass(eq=False)
class Interest:
    """An order, a response, or one side of a quote."""

    id: str | None
    member: str
    series: str
    side: str
    price: int | None
    qty: int
    arrival: int
    state: str
    """moving, resting, asleep (a stop), waiting (exposed, held or in an auction), response or gone"""
    customer: bool = False
    shown: int = 0
    terms: object = None
    """An order's `accepted`."""
    size_on_entry: int = 0
    entered: int = 0
    ends: int = 0

    @property
    def aon(self):
        return bool(self.terms and self.terms.aon)


class Watcher:
    """Has a method `on_KIND` for each kind of event that it cares about."""

    def see(self, event):
        method = getattr(self, "on_" + kind_of(type(event)), None)
        return method(event) if method else None


class Ledger(Watcher):
    def __init__(self, listings):
        self.listings = {each.symbol: each for each in listings}
        self.orders, self.books, self.responses = {}, defaultdict(list), defaultdict(list)
        self.away, self.legging, self.backup, self.published = defaultdict(dict), {}, {}, {}
        self.open, self.limit_state, self.auctions, self.directed = set(), set(), {}, {}
        self.now, self.ahead, self.kept_place = 0, [], None
        self.come_to_rest()

    def come_to_rest(self):
        self.arrivals = []
        """What this command brought. A quote's sides are on the book at once, though they may not have rested yet."""
        self.left_over = {}
        self.ending = {}
        """The event that has just ended an order's exposure, broadcast or auction."""

    # Questions

    def settings(self, series):
        return self.listings[symbol_of(series)].settings

    def is_open(self, series):
        return symbol_of(series) in self.open

    def displayed(self, series, side, but=()):
        return [each for each in self.books[series, side] if not each.aon and each not in but]

    def top(self, series, side, but=(), legging=False):
        prices = [each.price for each in self.displayed(series, side, but)]
        if legging and (series, side) in self.legging:
            prices.append(self.legging[series, side].price)
        return best(side, prices)

    def away_top(self, series, side):
        return best(side, self.away[series, side].values())

    def national(self, series, side, but=(), legging=False):
        return best(side, (self.top(series, side, but, legging), self.away_top(series, side)))

    def implied(self, strategy, side, top):
        """The net bid or offer that the legs make, each priced by `top`."""
        prices = [(top(series, side if ratio > 0 else OTHER[side]), ratio) for series, ratio in legs_of(strategy)]
        return None if any(price is None for price, _ in prices) else sum(price * ratio for price, ratio in prices)

    def quote(self, member, series, side):
        return next((each for each in self.books[series, side] if each.id is None and each.member == member), None)

    def quotes(self, member):
        return [each for book in self.books.values() for each in book if each.id is None and each.member == member]

    def party(self, series, side, member, order_id, basis):
        if order_id is not None:
            return self.orders[order_id]
        return None if basis in NOT_A_QUOTE else self.quote(member, series, side)

    # Changes

    def move(self, interest, state):
        if interest.state == "resting":
            self.books[interest.series, interest.side].remove(interest)
        interest.state = state
        if state == "resting":
            self.books[interest.series, interest.side].append(interest)
        return interest

    def take(self, interest, qty):
        if interest:
            interest.qty -= qty
            interest.shown = max(0, interest.shown - qty)
            if interest.qty <= 0:
                self.move(interest, "gone")

    def on_accepted(self, event):
        self.orders[event.id] = order = Interest(
            event.id, event.member, event.series, event.side, event.price, event.qty, event.seq,
            "moving" if event.stop is None else "asleep", event.capacity == "priority", 0, event, event.qty, event.at,
        )  # fmt: skip
        self.arrivals.append(order)

    def on_booked(self, event):
        order = self.move(self.orders[event.id], "resting")
        if self.kept_place != (event.id, event.seq - 1):
            order.arrival = event.seq
        order.price, order.shown = event.price, event.shown
        self.directed.pop(event.id, None)
        self.ending.pop(event.id, None)

    def on_converted(self, event):
        self.orders[event.id].price = event.price

    def on_replaced(self, event):
        order = self.orders[event.id]
        order.price, order.qty, order.shown = event.price, event.qty, min(order.shown, event.qty)
        if event.kept_place:
            self.kept_place = event.id, event.seq
        else:
            order.size_on_entry, order.entered, order.arrival = event.qty, event.at, event.seq
            if order.state != "asleep":
                self.arrivals.append(self.move(order, "moving"))

    def on_cancelled(self, event):
        self.move(self.orders[event.id], "gone")

    def set_moving(self, event):
        if self.orders[event.id].state != "gone":
            self.move(self.orders[event.id], "moving")

    on_withheld = on_handled = on_directed_released = set_moving

    def on_stop_triggered(self, event):
        self.set_moving(event)
        self.orders[event.id].arrival = event.seq

    def set_waiting(self, event):
        self.move(self.orders[event.id], "waiting").ends = event.ends
        self.responses[event.id] = []
        self.ending.pop(event.id, None)

    on_directed_broadcast = set_waiting

    def on_exposed(self, event):
        self.set_waiting(event)
        self.directed.pop(event.id, None)  # 811(e)(1)(iv): from here on it is handled as any other order.

    on_handed_to_pmm = on_exposed

    def on_directed(self, event):
        self.set_waiting(event)
        self.directed[event.id] = event

    def on_auction_started(self, event):
        self.set_waiting(event)
        self.auctions[event.id] = event

    def end_waiting(self, event):
        self.set_moving(event)
        self.ending[event.id] = event

    on_exposure_ended = on_directed_broadcast_ended = end_waiting

    def on_auction_ended(self, event):
        self.end_waiting(event)
        if event.outcome == "market_moved":
            self.left_over[event.id] = self.orders[event.id].qty - event.qty
            self.leave_auction(event.id)

    def leave_auction(self, order_id):
        """What an overtaken auction does not fill is an ordinary or a directed order again."""
        if order_id in self.left_over and self.orders[order_id].qty <= self.left_over[order_id]:
            self.ending.pop(order_id, None)

    def on_responded(self, event):
        to = self.orders[event.to]
        self.orders[event.id] = response = Interest(
            event.id, event.member, to.series, OTHER[to.side], event.price, event.qty, event.seq, "response",
            event.member == CUSTOMER, event.qty, entered=event.at,
        )  # fmt: skip
        self.responses[event.to].append(response)

    def on_routed(self, event):
        self.take(self.orders[event.id], event.qty)
        self.ending.pop(event.id, None)

    def on_trade(self, event):
        for side, member, order_id, basis in parties(event):
            if basis == "legging":
                self.take(self.legging.get((event.series, side)), event.qty)
            elif basis == "guarantee" and event.from_quote:
                self.take(self.quote(member, event.series, side), event.from_quote)
            elif basis != "complex":
                self.take(self.party(event.series, side, member, order_id, basis), event.qty)
                self.leave_auction(order_id)
        self.legging = {key: each for key, each in self.legging.items() if each.qty > 0}

    def on_complex_fill(self, event):
        self.take(self.party(event.series, event.side, event.member, event.id, event.basis), event.qty)

    def on_legging(self, event):
        self.legging.pop((event.series, event.side), None)
        if event.price is not None:
            self.legging[event.series, event.side] = Interest(
                event.id, event.member, event.series, event.side, event.price, event.qty, event.seq, "legging",
                shown=event.qty,
            )  # fmt: skip

    def on_quoted(self, event):
        for side, price, size in sides_of(event):
            if old := self.quote(event.member, event.series, side):
                self.move(old, "gone")
            if price is not None:
                new = Interest(None, event.member, event.series, side, price, size, event.seq, "moving", shown=size)
                new.size_on_entry = size
                self.arrivals.append(self.move(new, "resting"))

    on_complex_quoted = on_quoted

    def on_quote_side_dropped(self, event):
        if quote := self.quote(event.member, event.series, event.side):
            self.move(quote, "gone")

    def on_quotes_pulled(self, event):
        for quote in self.quotes(event.member):
            if symbol_of(quote.series) == event.symbol and bool(legs_of(quote.series)) == (event.book == "complex"):
                self.move(quote, "gone")

    on_quotes_removed = on_quotes_pulled

    def on_away_quoted(self, event):
        for side, price, _ in sides_of(event):
            self.away[event.series, side][event.venue] = price

    def on_day_started(self, event):
        self.away.clear()
        self.limit_state.clear()

    def on_bbo(self, event):
        self.published[event.series] = event

    on_series_opened = on_bbo

    def on_class_opened(self, event):
        self.open.add(event.symbol)
        self.arrivals = []

    def on_halted(self, event):
        self.open.discard(event.symbol)

    on_class_closed = on_halted

    def on_limit_state_set(self, event):
        (self.limit_state.add if event.on else self.limit_state.discard)(event.symbol)

    def on_backup_set(self, event):
        self.backup[event.symbol] = event.member if event.on else None  # The days have one volunteer at most.


class Check(Watcher):
    """Sees each event before the ledger does. Its methods yield (rule, what is wrong)."""

    def __init__(self, ledger):
        self.ledger = ledger

    def at_rest(self):
        return ()
