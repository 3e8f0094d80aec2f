"""Nothing is made, lost or left in the air: sizes, limits, legs, lifetimes and the published top."""

from collections import Counter

from tests.support.day_auditor.ledger import OF_A_LEG, SIGN, Check, beyond, legs_of, parties, sides_of, symbol_of

OWN_ACCOUNT = ("contra", "guarantee", "pmm_fill", "complex")


class Conservation(Check):
    def __init__(self, ledger):
        super().__init__(ledger)
        self.legs, self.whole, self.live = Counter(), {}, []

    def fill(self, interest, price, qty):
        if interest is None or interest.state in ("gone", "asleep", "waiting") or qty > interest.qty or qty < 1:
            yield "conservation", f"{qty} filled of {interest}"
        elif beyond(interest.side, price, interest.price):
            yield "limit", f"{price} is beyond the limit of {interest}"
        elif interest.terms and (interest.aon or interest.terms.tif == "fok"):
            self.whole[interest.id] = interest

    def on_accepted(self, event):
        self.live.append(event.id)

    def on_trade(self, event):
        for side, member, order_id, basis in parties(event):
            if basis in OF_A_LEG:
                self.legs[member, event.series, side, "qty"] += event.qty
                self.legs[member, event.series, side, "paid"] += event.qty * event.price
            elif order_id or basis not in OWN_ACCOUNT:
                interest = self.ledger.party(event.series, side, member, order_id, basis)
                yield from self.fill(interest, event.price, event.qty)
                if interest and (interest.series, interest.side, interest.member) != (event.series, side, member):
                    yield "conservation", f"the trade is not that of {interest}"

    def on_complex_fill(self, event):
        traded = Counter()
        for leg in event.legs:
            traded[leg.series] += SIGN[leg.side] * SIGN[event.side] * leg.qty
            self.legs[event.member, leg.series, leg.side, "qty"] -= leg.qty
            self.legs[event.member, leg.series, leg.side, "paid"] -= leg.qty * leg.price
        if dict(traded) != {series: ratio * event.qty for series, ratio in legs_of(event.series)}:
            yield "conservation", "the legs are not whole units of the strategy"
        if event.basis != "contra":
            interest = self.ledger.party(event.series, event.side, event.member, event.id, event.basis)
            yield from self.fill(interest, event.price, event.qty)

    def on_routed(self, event):
        yield from self.fill(self.ledger.orders[event.id], event.price, event.qty)

    def on_booked(self, event):
        order = self.ledger.orders[event.id]
        if event.qty != order.qty or order.state == "gone":
            yield "conservation", f"the size is not that of {order}"

    on_cancelled = on_exposed = on_handed_to_pmm = on_directed_broadcast = on_withheld = on_booked

    def on_day_started(self, event):
        for order in map(self.ledger.orders.get, self.live):
            if order.state != "gone" and order.terms.tif != "gtc":
                yield "lifetime", f"{order} outlived its day"
        for book in self.ledger.books.values():
            yield from (("lifetime", f"{each} outlived its day") for each in book if each.id is None)

    def at_rest(self):
        ledger = self.ledger
        if any(self.legs.values()):
            yield "conservation", f"leg trades and complex fills differ: {self.legs}"
        yield from (("all or none", f"part of {each} is left") for each in self.whole.values() if each.qty)
        self.legs, self.whole = Counter(), {}
        self.live = [each for each in self.live if ledger.orders[each].state != "gone"]
        for order in map(ledger.orders.get, self.live):
            if order.state == "moving":
                yield "conservation", f"nothing became of {order}"
            elif order.state == "waiting" and order.ends < ledger.now:
                yield "lifetime", f"{order} is overdue"
            elif order.state == "resting" and (
                order.terms.tif in ("ioc", "fok") or (order.terms.tif == "opg" and ledger.is_open(order.series))
            ):
                yield "lifetime", f"{order} may not rest"
        for series, bbo in ledger.published.items():
            if symbol_of(series) in ledger.open:
                for side, price, size in sides_of(bbo):
                    shown = [*ledger.displayed(series, side), *filter(None, [ledger.legging.get((series, side))])]
                    top = ledger.top(series, side, legging=True)
                    rebuilt = top, sum(each.shown for each in shown if each.price == top)
                    if rebuilt != (price, size):
                        yield "bbo", f"the events give {rebuilt} to {side} in {series}, but {bbo} stands"
