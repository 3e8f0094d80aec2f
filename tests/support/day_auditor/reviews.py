"""Requests for a review are a party's, in time and made once. Each ruling follows from its theoretical price."""

from tests.support.day_auditor.days import DAY, SECOND
from tests.support.day_auditor.ledger import OF_A_LEG, SIDES, SIGN, Check, parties


def is_error(side, price, theoretical):
    least = 25 + 15 * (theoretical >= 200) + 10 * (theoretical > 500) + 30 * (theoretical > 1000)
    return SIGN[side] * (price - theoretical) >= least + 20 * (theoretical > 2000)


class Reviews(Check):
    def __init__(self, ledger):
        super().__init__(ledger)
        self.trades, self.customers, self.wholes, self.legs = {}, set(), {}, []
        self.asked, self.waiting, self.corrected, self.owed = set(), set(), set(), set()

    def on_trade(self, event):
        self.trades[event.seq] = event
        for _, _, order_id, basis in parties(event):
            if order_id is not None and self.ledger.orders[order_id].customer:
                self.customers.add(event.seq)
            if basis in OF_A_LEG and event.seq not in self.legs:
                self.legs.append(event.seq)

    def on_complex_fill(self, event):
        self.wholes |= dict.fromkeys(self.legs, frozenset(self.legs))
        self.legs = []

    def misquoted(self, event, price):
        trade = self.trades[event.trade]
        names = ("series", "qty", "buyer", "seller")
        if price != trade.price or any(getattr(event, name) != getattr(trade, name) for name in names):
            yield "720", f"these are not the figures of {trade}"

    def on_review_requested(self, event):
        trade, request = self.trades[event.trade], (event.trade, event.side)
        yield from self.misquoted(event, event.price)
        if event.member != (trade.buyer if event.side == "buy" else trade.seller):
            yield "720", f"the member was not on that side of {trade}"
        if event.at - trade.at > 1200 * SECOND or event.at // DAY != trade.at // DAY:
            yield "720", "the request is too late"
        if request in self.asked or event.trade in self.corrected:
            yield "720", "the trade has been reviewed"
        self.asked.add(request)
        self.waiting.add(request)

    def judge(self, event, price, outcome):
        yield from self.misquoted(event, price)
        if (event.trade, event.side) not in self.waiting or event.trade in self.corrected:
            yield "720", "no request awaited this ruling"
        due = "busted" if event.trade in self.customers or event.trade in self.wholes else "adjusted"
        if event.theoretical is None or not is_error(event.side, price, event.theoretical):
            due = "upheld"
        if outcome != due:
            yield "720", f"the trade should be {due}"
        self.waiting.discard((event.trade, event.side))

    def close(self, seq):
        self.corrected.add(seq)
        self.waiting -= {(seq, side) for side in SIDES}

    def on_trade_upheld(self, event):
        yield from self.judge(event, event.price, "upheld")

    def on_trade_adjusted(self, event):
        yield from self.judge(event, event.traded_at, "adjusted")
        if event.price != max(1, event.theoretical + SIGN[event.side] * (15 if event.theoretical < 300 else 30)):
            yield "720", "the new price is wrong"
        self.close(event.trade)

    def on_trade_busted(self, event):
        if event.trade in self.owed:
            yield from self.misquoted(event, event.price)
        else:
            yield from self.judge(event, event.price, "busted")
            self.owed |= self.wholes.get(event.trade, set())
        self.owed.discard(event.trade)
        self.close(event.trade)

    def at_rest(self):
        if self.owed:
            yield "720", f"part of a complex trade was left standing: {sorted(self.owed)}"
