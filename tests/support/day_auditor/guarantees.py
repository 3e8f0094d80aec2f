"""What a directed order (811) and an order in an auction (716, 723) have been promised."""

from tests.support.day_auditor.days import SECOND
from tests.support.day_auditor.ledger import OTHER, Check, beyond, legs_of, parties


class DirectedOrders(Check):
    def __init__(self, ledger):
        super().__init__(ledger)
        self.owed, self.bars = {}, {}

    def on_directed(self, event):
        ledger, side = self.ledger, OTHER[event.side]
        quote, national = (
            ledger.quote(event.member, event.series, side),
            ledger.national(event.series, side, legging=True),
        )
        due = quote and quote.price == national and not beyond(event.side, national, event.price)
        if event.guarantee_price != (national if due else None):
            yield "guarantee", f"the quote is {quote} and the national best {national}"
        elif due:
            self.owed[event.id] = min(quote.qty, event.qty)
            if event.guarantee_size not in (quote.qty, self.owed[event.id]):
                yield "guarantee", f"the quote is {quote}"

    def on_directed_released(self, event):
        if event.case == "not_marketable":
            self.bars[event.id] = event

    def on_trade(self, event):
        ledger = self.ledger
        for (side, _, order_id, _), (_, member, other_id, _) in (parties(event), parties(event)[::-1]):
            if order_id in self.owed:
                directed = ledger.directed[order_id]
                if beyond(side, event.price, directed.guarantee_price):
                    yield from self.settle(order_id)
                elif member == directed.member:
                    self.owed[order_id] -= event.qty
            bar = self.bars.get(order_id)
            if bar and other_id and member == bar.member and event.at < bar.at + SECOND:
                other = ledger.orders[other_id]
                if other.terms and other.terms.seq > bar.seq and ledger.is_open(event.series):
                    yield "one-second bar", f"{other} was entered after the release"

    def settle(self, order_id):
        """The order moves on with size unfilled, so the guarantee must have been used up."""
        ledger, owed = self.ledger, self.owed.pop(order_id, 0)
        order, directed = ledger.orders[order_id], ledger.directed.get(order_id)
        if owed <= 0 or not ledger.is_open(order.series):  # A halt ends everything without a trade.
            return
        if (order.aon or order.terms.tif == "fok") and owed < order.qty:
            return
        if beyond(order.side, directed.guarantee_price, ledger.away_top(order.series, OTHER[order.side])):
            return  # 811(e): never at a price inferior to the NBBO.
        yield "guarantee", f"{owed} at {directed.guarantee_price} are still owed to {order}"

    def on_booked(self, event):
        return self.settle(event.id)

    on_exposed = on_routed = on_handed_to_pmm = on_booked

    def on_cancelled(self, event):
        return () if event.reason == "requested" else self.settle(event.id)


class Auctions(Check):
    def __init__(self, ledger):
        super().__init__(ledger)
        self.running, self.ended, self.started_behind = {}, [], set()

    def on_auction_started(self, event):
        ledger, series = self.ledger, event.series
        if any(each.series == series for each in self.running.values()):
            yield "auction start", "one is already running"
        self.running[event.id] = event
        if self.overtaken(event):  # The text bounds only a single series' start, in a `pim` or a facilitation.
            self.started_behind.add(event.id)
        if any(each.customer and each.price == event.price for each in ledger.displayed(series, event.side)):
            yield "auction start", "a Priority Customer rests at that price"
        if event.kind in ("pim", "facilitation") and not legs_of(series):
            for side in (event.side, OTHER[event.side]):
                if beyond(side, event.price, ledger.national(series, OTHER[side])):
                    yield "auction start", "outside the NBBO"

    def on_auction_ended(self, event):
        ledger, auction = self.ledger, self.running.pop(event.id)
        if auction.kind in ("pim", "facilitation") and event.outcome != "suspended" and not legs_of(auction.series):
            # Only the away market can take the start price out of reach.
            sides = (auction.side, OTHER[auction.side])
            if not any(beyond(side, auction.price, ledger.away_top(auction.series, OTHER[side])) for side in sides):
                self.ended.append((auction, ledger.orders[event.id]))

    def at_rest(self):
        for auction, order in self.ended:
            if order.qty:
                yield "contra side freed", f"{order.qty} of {auction} went unfilled"
        self.ended = []
        for auction in self.running.values():
            if auction.contra and auction.id not in self.started_behind and self.overtaken(auction):
                yield "contra side freed", f"our book is through {auction}, which still runs"

    def overtaken(self, auction):
        ledger, series, side = self.ledger, auction.series, auction.side
        tops = ledger.top(series, side), ledger.implied(series, side, ledger.top) if legs_of(series) else None
        return any(beyond(side, top, auction.price) for top in tops)
