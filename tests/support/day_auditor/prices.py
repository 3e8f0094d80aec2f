"""No trade-through, here or away (714), and no order held up or sent away without an away price to justify it."""

from tests.support.day_auditor.ledger import OTHER, SIDES, Check, beyond, is_leg_print, legs_of, parties


def taker_of(trade):
    """The party that came to the other, then the other."""
    buy, sell = parties(trade)
    return (buy, sell) if buy[3] in ("incoming", "complex") and sell[3] != "incoming" else (sell, buy)


def in_auction(ledger, *ids):
    return any(type(ledger.ending.get(each)).__name__ == "AuctionEnded" for each in ids)


class Prices(Check):
    def __init__(self, *args):
        super().__init__(*args)
        self.routed_whole = {}

    def on_trade(self, event):
        ledger, series = self.ledger, event.series
        if not ledger.is_open(series):
            if not any(type(each).__name__ == "ClassOpened" for each in ledger.ahead):
                yield "not open", "a trade outside a rotation"
            return
        (side, _, order_id, basis), (_, _, _, resting_basis) = taker_of(event)
        order, auction = ledger.orders.get(order_id), in_auction(ledger, event.buy_id, event.sell_id)
        # These protect both parties. Otherwise only the taker is protected: a resting order gets its own price.
        both = auction or is_leg_print(event) or resting_basis == "all_or_none"
        for each in SIDES if both else (side,):
            here = ledger.top(series, OTHER[each], but=ledger.arrivals if both or order_id in ledger.ending else ())
            # A block trades at one price, so the better offers that it takes are paid that price too.
            swept = auction and each == side and basis == "incoming" and ledger.auctions[order_id].kind == "block"
            if beyond(each, event.price, here) and not swept:
                yield "trade-through here", f"{here} is shown to {OTHER[each]}"
            ignores_away = basis == "complex" or (order and order.terms.iso and each == side)
            # Where our displayed offer is below the away bid, any price goes through one of the two. Our offer is firm.
            shown = ledger.top(series, each)
            crossed = auction and each != side and resting_basis != "all_or_none" and shown is not None
            ignores_away = ignores_away or (crossed and not beyond(OTHER[each], shown, event.price))
            if not ignores_away and beyond(each, event.price, away := ledger.away_top(series, OTHER[each])):
                yield (
                    "auction through away" if auction else "trade-through away",
                    f"{away} is shown away to {OTHER[each]}",
                )

    def on_exposed(self, event):
        away = self.ledger.away_top(event.series, OTHER[event.side])
        if away != event.price or beyond(event.side, away, self.ledger.orders[event.id].price):
            yield "exposure", f"the away price is {away}"

    def on_routed(self, event):
        ledger, side = self.ledger, OTHER[event.side]
        terms, here = ledger.orders[event.id].terms, ledger.top(event.series, side)
        if terms.capacity == "firm" or not terms.route:
            yield "routing", "this order may not be routed"
        if not event.price == ledger.away_top(event.series, side) == ledger.away[event.series, side].get(event.venue):
            yield "routing", f"the best away price is {ledger.away_top(event.series, side)}"
        if terms.aon:  # A book that cannot fill it whole is no market for it.
            whole = self.routed_whole.setdefault((event.id, event.at), ledger.orders[event.id].qty)
            offers = [
                each for each in ledger.displayed(event.series, side) if not beyond(event.side, each.price, event.price)
            ]
            here = here if sum(each.shown for each in offers) >= whole else None
        if here is not None and not beyond(event.side, here, event.price):
            yield "routing", f"{here} is shown here"

    def on_booked(self, event):
        ledger, order = self.ledger, self.ledger.orders[event.id]
        if order.state == "moving" and ledger.is_open(order.series) and not (order.terms.iso or order.aon):
            away = ledger.away_top(order.series, OTHER[order.side])
            if away is not None and not beyond(order.side, away, event.price):
                yield "locked away", f"{order} rests against {away} away"

    def at_rest(self):
        for series in self.ledger.published:
            if self.ledger.is_open(series) and not legs_of(series):
                bid, ask = (self.ledger.top(series, side, legging=True) for side in SIDES)
                if bid is not None and ask is not None and bid >= ask:
                    yield "crossed book", f"{series} rests at {bid} - {ask}"
