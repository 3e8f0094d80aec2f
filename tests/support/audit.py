"""An auditor that follows the events alone, and fails as soon as they break a rule that always holds."""

import json
from collections import defaultdict

from emulator.model import events as ev
from emulator.model.sentences import sentence
from emulator.model.units import OPPOSITE, reaches
from emulator.model.wire import kind_of, to_line

SINGLE_SERIES_RULES = ("713", "803.02", "803(c)")
"""The trades to which Rule 714 applies. A rotation has boundaries instead."""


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
        """Price and size left, by series, member and side."""

    def follow(self, events):
        for event in events:
            assert event.seq == self.seq + 1
            assert event.at >= self.at
            self.seq, self.at = event.seq, event.at
            assert sentence(event).strip()
            assert json.loads(to_line(event))["event"] == kind_of(event)
            self._follow(event)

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
            case ev.Trade():
                self._trade_side(event, "buy", event.buyer, event.buy_id, event.buy_basis)
                self._trade_side(event, "sell", event.seller, event.sell_id, event.sell_basis)
            case ev.AwayQuoted():
                self.away[event.series][event.venue] = {"buy": event.bid, "sell": event.ask}
            case ev.Quoted():
                self.quoted[event.series, event.member, "buy"] = (event.bid, event.bid_size)
                self.quoted[event.series, event.member, "sell"] = (event.ask, event.ask_size)
            case ev.QuotesRemoved() | ev.QuotesPulled() if event.book == "simple":
                for key in [key for key in self.quoted if key[0].startswith(event.symbol) and key[1] == event.member]:
                    del self.quoted[key]
            case ev.Bbo() | ev.SeriesOpened():
                assert event.bid is None or event.ask is None or event.bid < event.ask

    def _set_terms(self, event):
        self.open[event.id] = self.whole[event.id] = event.qty
        self.limit[event.id] = event.price

    def _trade_side(self, trade, side, member, order_id, basis):
        if order_id is not None:
            self._fill(order_id, side, trade)
        elif basis != "pmm_fill":
            price, left = self.quoted[trade.series, member, side]
            assert trade.qty <= left and reaches(side, price, trade.price)
            self.quoted[trade.series, member, side] = (price, left - trade.qty)
        order = self.orders.get(order_id)
        incoming = basis == "incoming" or (order is not None and order_id not in self.resting)
        if incoming and trade.rule in SINGLE_SERIES_RULES and not (order and order.iso):
            assert reaches(side, self._away_price(trade.series, OPPOSITE[side]), trade.price), "a trade-through"

    def _fill(self, order_id, side, fill):
        assert 0 < fill.qty <= self.open[order_id]
        assert reaches(side, self.limit[order_id], fill.price)
        self.open[order_id] -= fill.qty

    def _away_price(self, series, side):
        prices = [quote[side] for quote in self.away[series].values() if quote[side]]
        return (max if side == "buy" else min)(prices, default=None)
