"""An auditor that follows the events alone, and fails as soon as they break a rule that always holds."""

import json
from collections import Counter, defaultdict

from emulator.model import events as ev
from emulator.model.instruments.strategies import first_series, is_strategy, weights_of
from emulator.model.instruments.symbols import parse_series
from emulator.model.sentences import sentence
from emulator.model.units import OPPOSITE, SIGN, reaches
from emulator.model.wire import kind_of, to_line

SINGLE_SERIES_RULES = ("713", "803", "811", "723", "716(")
"""The trades that may not go through an away price. A rotation has boundaries instead; complex orders have nothing."""


def class_of(instrument):
    return parse_series(first_series(instrument)).root


class Audit:
    def __init__(self):
        self.seq = self.at = 0
        self.orders = {}
        self.limit = {}
        self.open = {}
        """Entered, less filled, routed and cancelled: of orders and responses."""
        self.whole = {}
        """The size as entered or last replaced."""
        self.resting = set()
        self.away = defaultdict(dict)
        self.quoted = {}
        """Price and size left, by series or strategy, member and side."""
        self.loose_legs = defaultdict(Counter)
        """Legs that have traded for a party whose complex fill has yet to be reported."""
        self.open_classes = set()
        self.counters = RiskAudit()
        self.auctions = AuctionAudit()

    def follow(self, events):
        """The events of one command, or of one step of the clock."""
        for event in events:
            assert event.seq == self.seq + 1
            assert event.at >= self.at
            self.seq, self.at = event.seq, event.at
            assert sentence(event).strip()
            assert json.loads(to_line(event))["event"] == kind_of(event)
            self._follow(event)
            self.counters.follow(event)
            self.auctions.follow(event)
        assert not self.loose_legs, "somebody was left with part of a strategy"
        self.counters.check_nobody_is_over()
        assert not self.auctions.owed, "an auction did not trade what it announced"

    def _follow(self, event):
        match event:
            case ev.Accepted() | ev.Responded():
                assert event.id not in self.open
                self._set_terms(event)
                if isinstance(event, ev.Accepted):
                    self.orders[event.id] = event
            case ev.Replaced():
                assert event.previous_qty == self.open[event.id]
                self._set_terms(event)
                if not event.kept_place:
                    self.resting.discard(event.id)
            case ev.Converted():
                self.limit[event.id] = event.price
            case ev.Booked():
                assert event.qty == self.open[event.id]
                assert self.orders[event.id].tif not in ("ioc", "fok")
                self.resting.add(event.id)
            case ev.Exposed() | ev.Withheld() | ev.HandedToPmm():
                assert event.qty == self.open[event.id]
                self.resting.discard(event.id)
            case ev.Cancelled():
                assert event.qty == self.open[event.id] > 0
                order = self.orders[event.id]
                assert event.qty == self.whole[event.id] or not (order.aon or order.tif == "fok")
                self.open[event.id] = 0
            case ev.Routed():
                order = self.orders[event.id]
                assert order.capacity != "firm" and order.route
                assert event.price == self._away_price(event.series, OPPOSITE[order.side])
                self._fill(event.id, order.side, event)
            case ev.ClassOpened():
                self.open_classes.add(event.symbol)
            case ev.Halted() | ev.ClassClosed() | ev.RotationDirected():
                self.open_classes.discard(event.symbol)
            case ev.ComplexFill():
                self._complex_fill(event)
            case ev.Trade():
                assert event.price > 0
                assert event.rule.startswith("701") or class_of(event.series) in self.open_classes
                self._trade_side(event, "buy", event.buyer, event.buy_id, event.buy_basis)
                self._trade_side(event, "sell", event.seller, event.sell_id, event.sell_basis)
            case ev.DayStarted():
                self.away.clear()
            case ev.AwayQuoted():
                self.away[event.series][event.venue] = {"buy": event.bid, "sell": event.ask}
            case ev.Quoted() | ev.ComplexQuoted():
                self.quoted[event.series, event.member, "buy"] = (event.bid, event.bid_size)
                self.quoted[event.series, event.member, "sell"] = (event.ask, event.ask_size)
            case ev.QuotesRemoved() | ev.QuotesPulled():
                gone = (event.symbol, event.member, event.book == "complex")
                for key in [key for key in self.quoted if (class_of(key[0]), key[1], is_strategy(key[0])) == gone]:
                    del self.quoted[key]
            case ev.Bbo() | ev.SeriesOpened():
                assert event.bid is None or event.ask is None or event.bid < event.ask

    def _set_terms(self, event):
        self.open[event.id] = self.whole[event.id] = event.qty
        self.limit[event.id] = event.price

    def _trade_side(self, trade, side, member, order_id, basis):
        if basis in ev.OF_A_LEG:
            self.loose_legs[member, order_id][trade.series, side, trade.price] += trade.qty
            return
        if order_id is not None:
            self._fill(order_id, side, trade)
        elif qty := trade.from_quote if basis == "guarantee" else trade.qty * (basis not in ev.NOT_FROM_A_QUOTE):
            self._fill_quote(member, side, trade, qty, [(trade.series, side, qty)])
        order = self.orders.get(order_id)
        incoming = basis == "incoming" or (order is not None and order_id not in self.resting)
        if incoming and trade.rule.startswith(SINGLE_SERIES_RULES) and not (order and order.iso):
            assert reaches(side, self._away_price(trade.series, OPPOSITE[side]), trade.price), "a trade-through"

    def _complex_fill(self, fill):
        """Whole units, made of legs that have just traded and that add up to the net price."""
        legs, bought = Counter(), Counter()
        for leg in fill.legs:
            legs[leg.series, leg.side, leg.price] += leg.qty
            bought[leg.series] += SIGN[leg.side] * leg.qty
        assert self.loose_legs.pop((fill.member, fill.id)) == legs
        assert bought == {series: SIGN[fill.side] * fill.qty * weight for series, weight in weights_of(fill.series)}
        assert sum(SIGN[leg.side] * leg.price * leg.qty for leg in fill.legs) == SIGN[fill.side] * fill.price * fill.qty
        if fill.id is not None:
            self._fill(fill.id, fill.side, fill)
        elif fill.basis != "contra":
            assert fill.basis not in ("legs", "legging"), "a complex quote traded with the legs"
            self._fill_quote(
                fill.member, fill.side, fill, fill.qty, [(leg.series, leg.side, leg.qty) for leg in fill.legs]
            )

    def _fill_quote(self, member, side, fill, qty, contracts):
        price, left = self.quoted[fill.series, member, side]
        assert qty <= left and reaches(side, price, fill.price)
        self.quoted[fill.series, member, side] = (price, left - qty)
        book = "complex" if is_strategy(fill.series) else "simple"
        self.counters.count((member, class_of(fill.series), book), fill, contracts)

    def _fill(self, order_id, side, fill):
        assert 0 < fill.qty <= self.open[order_id]
        assert reaches(side, self.limit[order_id], fill.price)
        self.open[order_id] -= fill.qty

    def _away_price(self, series, side):
        prices = [quote[side] for quote in self.away[series].values() if quote[side]]
        return (max if side == "buy" else min)(prices, default=None)


class RiskAudit:
    """Each parameter set's volume, vega and delta, worked out afresh from the fills of its own book's quotes."""

    def __init__(self):
        self.parameters = {}
        self.fills = defaultdict(list)
        self.unchecked = {}

    def count(self, key, fill, contracts):
        self.fills[key] += [(fill.at, fill.seq, series[-9], SIGN[side] * qty) for series, side, qty in contracts]
        self.unchecked[key] = fill.at

    def follow(self, event):
        if not isinstance(event, ev.RiskSet | ev.QuotesRemoved):
            return
        key = (event.member, event.symbol, event.book)
        if isinstance(event, ev.RiskSet):
            if key in self.parameters:
                self.measures(key, event.at)
            self.parameters[key] = event
            return
        assert self.unchecked.pop(key) == event.at
        measures = self.measures(key, event.at)
        assert measures == {name: getattr(event, name) for name in measures}
        assert self.over(key, measures) == [name for name in event.limits if name != "percent"]
        assert event.fills == tuple(dict.fromkeys(seq for _, seq, _, _ in self.fills.pop(key)))

    def measures(self, key, now):
        fills = self.fills[key] = [fill for fill in self.fills[key] if now - fill[0] < self.parameters[key].period]
        calls, puts = (sum(qty for _, _, right, qty in fills if right == each) for each in "CP")
        return {"volume": sum(abs(fill[3]) for fill in fills), "vega": abs(calls + puts), "delta": abs(calls - puts)}

    def over(self, key, measures):
        return [name for name, value in measures.items() if value > getattr(self.parameters[key], name)]

    def check_nobody_is_over(self):
        while self.unchecked:
            key, at = self.unchecked.popitem()
            assert not self.over(key, self.measures(key, at)), "quotes stayed though a limit was passed"


class AuctionAudit:
    """One at a time; nothing trades before the end; then just what was announced, within the start price."""

    def __init__(self):
        self.running = {}
        self.owed = {}
        self.block_prices = {}

    def follow(self, event):
        match event:
            case ev.AuctionStarted():
                assert all(other.series != event.series for other in self.running.values())
                self.running[event.id] = event
            case ev.AuctionEnded():
                start = self.running.pop(event.id)
                assert (event.at == start.ends) != event.early or (event.outcome, event.qty) == ("suspended", 0)
                assert event.qty in (0, start.qty) or event.kind != "solicitation"
                if event.qty:
                    self.owed[event.id] = (start, event.qty)
            case ev.ComplexFill():
                self._fill(event.id, event)
            case ev.Trade():
                for order_id, basis in ((event.buy_id, event.buy_basis), (event.sell_id, event.sell_basis)):
                    if basis not in ev.OF_A_LEG:
                        self._fill(order_id, event)

    def _fill(self, order_id, fill):
        assert order_id not in self.running
        if order_id in self.owed:
            start, left = self.owed.pop(order_id)
            assert fill.qty <= left and reaches(start.side, start.price, fill.price)
            assert start.kind != "block" or self.block_prices.setdefault(order_id, fill.price) == fill.price
            if fill.qty < left:
                self.owed[order_id] = (start, left - fill.qty)
