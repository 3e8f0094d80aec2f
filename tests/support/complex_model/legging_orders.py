"""Rule 715(k): a two-leg order shown on one of its legs.

A complex order that meets another strategy's legging order is not modelled, so these books have one strategy.
"""

from tests.support.complex_model.allocation import OTHER, SIGN
from tests.support.complex_model.complex_book import ComplexBook, leg_side
from tests.support.complex_model.single_series import parties


class LeggingOrders(ComplexBook):
    def __init__(self, settings):
        super().__init__(settings)
        self.legging = {}  # (series, side): (the order, price, size)

    def other_leg(self, order, series):
        ((other, ratio),) = [leg for leg in order.book if leg[0] != series]
        return other, leg_side(order.side, ratio)

    def held_back(self, order, series):
        """Its other leg could not trade at once with its own interest. The text does not say that it shows even so."""
        other, other_side = self.other_leg(order, series)
        return bool(self.own(order, self.level(other, OTHER[other_side]))) and self.witness.choose(True, False)

    def legging_terms(self, order, series, side):
        """The price and size at which the order can be shown there, if it can."""
        other, other_side = self.other_leg(order, series)
        level = self.level(other, OTHER[other_side])
        if not level or not order.qty:
            return None
        price = SIGN[side] * (SIGN[order.side] * order.price - SIGN[other_side] * level[0].price)
        price = max(price, 1) if side == "sell" else price  # The lowest increment more than meets the net price.
        same, facing = self.best(series, side), self.national(series, OTHER[side])
        behind = same is not None and SIGN[side] * (price - same) < 0
        locks = facing is not None and SIGN[side] * (price - facing) >= 0
        return None if price < 1 or behind or locks else (price, min(order.qty, sum(each.shown for each in level)))

    def show_legging_orders(self):
        if not self.settings["legging_orders"]:
            return
        found = {}
        books = {each.book for each in self.resting if isinstance(each.book, tuple)}
        for book in sorted(book for book in books if [abs(ratio) for _, ratio in book] == [1, 1]):
            for side in SIGN:
                orders = [each for each in self.on(book, side) if each.id is not None]
                for series, ratio in book if orders else ():
                    where = series, leg_side(side, ratio)
                    able = [
                        each for each in orders if each.price == orders[0].price and not self.held_back(each, series)
                    ]
                    for order in self.could_be_first(able) if able else ():
                        if terms := self.legging_terms(order, *where):
                            found.setdefault(where, []).append((order, *terms))
        self.legging = {}
        for where, offers in found.items():
            # The best price shows. The text does not say which of several strategies at that price.
            best = max(SIGN[where[1]] * price for _, price, _ in offers)
            self.legging[where] = self.witness.choose(*(each for each in offers if SIGN[where[1]] * each[1] == best))

    def perhaps_show_legging_orders(self):
        """The text does not say whether a new one shows in the middle of a command, or only at its end."""
        if self.open and self.settings["legging_orders"] and self.witness.choose(False, True):
            self.show_legging_orders()

    def displayed(self, series, side):
        price, size = super().displayed(series, side)
        if (series, side) not in self.legging:
            return price, size
        _, shown_at, qty = self.legging[series, side]
        if price is not None and SIGN[side] * (price - shown_at) > 0:
            return price, size
        return shown_at, qty + (size if price == shown_at else 0)

    def hit(self, new):
        """Legging orders are last at their price."""
        side = OTHER[new.side]
        if self.best(new.book, side) == self.displayed(new.book, side)[0]:
            super().hit(new)
            return
        order, price, qty = self.legging.pop((new.book, side))
        other, other_side = self.other_leg(order, new.book)
        if not self.prevent_self_trade(new, [order]) and not self.prevent_self_trade(
            order, self.level(other, OTHER[other_side])
        ):
            qty = min(qty, new.qty)
            self.witness.expect("trade", new.book, price, qty, *parties((new.side, new), (side, order)))
            self.wake(new.book, {"buy": price, "sell": price})
            self.take(order, other, other_side, qty, order.entered <= 5)
            self.reduce(order, qty)
            new.qty -= qty
        self.perhaps_show_legging_orders()
