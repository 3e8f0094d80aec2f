"""Rule 722: how complex orders and quotes trade with each other and with the legs."""

import pickle
from functools import partial
from itertools import groupby

from tests.support.complex_model.allocation import COMPLEX_PRIORITY, OTHER, SIGN
from tests.support.complex_model.leg_prices import CEILING, can_print, printable
from tests.support.complex_model.single_series import SingleSeries, parties
from tests.support.complex_model.witness import Difference, Rehearsal, name_of


def leg_side(side, ratio):
    return side if ratio > 0 else OTHER[side]


class ComplexBook(SingleSeries):
    # Prices

    def implied(self, book, side, best):
        """The legs' net bid (`side` is buy) or offer, from their `best` prices."""
        prices = [best(series, leg_side(side, ratio)) for series, ratio in book]
        return None if None in prices else sum(ratio * price for (_, ratio), price in zip(book, prices, strict=True))

    def worth(self, book, net):
        """False if the price check forbids a vertical this price."""
        if not self.settings["complex_price_check"] or [ratio for _, ratio in book] != [1, -1]:
            return True
        (lower, _), (higher, _) = book
        if lower[:-8] != higher[:-8]:
            return True
        return 0 <= (net if lower[-9] == "C" else -net) <= (int(higher[-8:]) - int(lower[-8:])) // 10

    def ranges(self, book, national=False):
        legs = []
        for series, ratio in book:
            bid, ask = self.best(series, "buy"), self.best(series, "sell")
            if national and None in (bid, ask):
                bid, ask = self.national(series, "buy"), self.national(series, "sell")
            legs.append((ratio, bid or 1, ask or CEILING))
        return tuple(legs)

    def nearest(self, maker, taker):
        """The price that can trade nearest to the maker's, within both limits."""
        if not taker.accepts(maker.price):
            return None
        book = maker.book
        barred = [
            self.implied(book, side, self.best)
            for side in SIGN
            if any(each.customer for series, ratio in book for each in self.level(series, leg_side(side, ratio)))
        ]
        limit = taker.bound if taker.price is None else taker.price
        prices = printable(self.ranges(book), maker.price, limit, SIGN[taker.side])
        return next((net for net in prices if net not in barred and self.worth(book, net)), None)

    # On the complex book

    def trade(self, one, other, net, qty):
        who = parties((one.side, one), (other.side, other))
        self.witness.expect("complex_trade", name_of(one.book), net, qty, *who)
        if not isinstance(self.witness, Rehearsal):
            self.check_prints(one, other, net, qty)
        self.reduce(one, qty)
        self.reduce(other, qty)

    def check_prints(self, one, other, net, qty):
        """The text leaves the leg prices open, so we take the exchange's and see that they are allowed."""
        prices = []
        for series, ratio in one.book:
            seen = self.witness.next_in("trade", series)
            prices.append(seen and seen[2])
            who = parties((leg_side(one.side, ratio), one), (leg_side(other.side, ratio), other))
            self.witness.expect("trade", series, prices[-1], qty * abs(ratio), *who)
        legs = self.ranges(one.book, national=True)
        if not can_print(legs, net):
            legs = self.ranges(one.book)
        pairs = list(zip(legs, prices, strict=True))
        if sum(leg[0] * price for leg, price in pairs) != net or not all(leg[1] <= p <= leg[2] for leg, p in pairs):
            raise Difference(f"leg prices {prices} do not make {net} within (ratio, low, high) {legs}")

    def shares(self, qty, level):
        return COMPLEX_PRIORITY[self.settings["complex_priority"]](qty, [(each, each.qty) for each in level])

    def meet(self, taker, level, net):
        if not self.prevent_self_trade(taker, level):
            for maker, qty in self.shares(taker.qty, level):
                self.trade(taker, maker, net, qty)

    # Against the legs

    def one_unit(self, order):
        """The net price of the next unit from the legs, and all that rests at the prices that it reaches."""
        if order.id is None or len(order.book) > self.settings["legging_max_legs"]:
            return None, []
        net, reached = 0, []
        for series, ratio in order.book:
            makers = self.on(series, OTHER[leg_side(order.side, ratio)])
            contracts = [each.price for each in makers for _ in range(min(each.qty, 3))][: abs(ratio)]
            if len(contracts) < abs(ratio):
                return None, []
            net += sum(contracts) if ratio > 0 else -sum(contracts)
            reached += [each for each in makers if each.price in contracts]
        return (net, reached) if order.accepts(net) and self.worth(order.book, net) else (None, [])

    def leg(self, order):
        """As many units as the legs' best prices hold, or one unit that goes deeper."""
        if self.prevent_self_trade(order, self.one_unit(order)[1]):
            return
        units = order.qty
        for series, ratio in order.book:
            level = self.level(series, OTHER[leg_side(order.side, ratio)])
            units = min(units, max(1, sum(each.qty for each in level) // abs(ratio)))
        for series, ratio in order.book:
            left = units * abs(ratio)
            while left:
                left -= self.take(order, series, leg_side(order.side, ratio), left, order.entered * abs(ratio) <= 5)
        self.reduce(order, units)

    # Incoming

    def sweep(self, new):
        while new.qty:
            level = self.level(new.book, OTHER[new.side])
            here = self.nearest(level[0], new) if level else None
            legs, reached = self.one_unit(new)
            if here is None and legs is None:
                return
            if here is not None and legs is not None:
                saving = SIGN[new.side] * (here - legs)
                if saving > 0 or (saving == 0 and any(each.customer for each in reached)):
                    here = None
            if here is None:
                self.leg(new)
            else:
                self.meet(new, level, here)

    def fills_whole(self, new):
        witness, self.witness = self.witness, None
        books, order = pickle.loads(pickle.dumps((self, new)))
        self.witness, books.witness = witness, Rehearsal(witness)
        books.sweep(order)
        return not order.qty

    def enter_complex(self, new):
        if new.tif != "fok" or self.fills_whole(new):
            self.sweep(new)
        if not new.qty:
            return
        if new.tif in ("ioc", "fok"):
            # Both reasons are true of an IOC or FOK market order that stops at its bound.
            self.remove(new, self.witness.choose(new.tif, *["price_check"] * self.is_checked_market(new)))
        elif new.price is None:
            # The text does not say which reason wins when there is a bound and the market runs out before it.
            self.remove(new, self.witness.choose("no_market", *["price_check"] * self.is_checked_market(new)))
        else:
            self.rest(new)

    def is_checked_market(self, order):
        return order.price is None and self.settings["complex_price_check"]

    # Resting

    def moves(self, book):
        """What may happen next on this book. A price on the book is never worse than the legs', so it goes first."""
        bids, asks = self.level(book, "buy"), self.level(book, "sell")
        if bids and asks and self.nearest(bids[0], asks[0]) is not None:
            return [partial(self.uncross, bids, asks)]
        moves = []
        for side in SIGN:
            orders = [each for each in self.on(book, side) if each.id is not None]
            if orders and self.one_unit(orders[0])[0] is not None:
                moves.append(partial(self.leg_first, [each for each in orders if each.price == orders[0].price]))
        return moves

    def could_be_first(self, level):
        """The text does not say whether, under pro-rata, the first in line is the largest or the earliest."""
        first = self.shares(1, level)[0][0]
        if first is level[0] or (self.settings["complex_priority"] == "customer" and first.customer):
            return [first]
        return [first, level[0]]

    def first_in_line(self, level):
        return self.witness.choose(*self.could_be_first(level))

    def leg_first(self, level):
        self.leg(self.first_in_line(level))

    def uncross(self, bids, asks):
        maker, taker = sorted((self.first_in_line(bids), self.first_in_line(asks)), key=lambda each: each.time)
        net = self.nearest(maker, taker)
        if self.prevent_self_trade(taker, bids if maker.side == "buy" else asks):
            return
        if self.settings["complex_priority"] == "time":
            self.trade(maker, taker, net, min(maker.qty, taker.qty))
            return
        qty = min(sum(each.qty for each in level) for level in (bids, asks))
        buyers, sellers = ([each for each, size in self.shares(qty, at) for _ in range(size)] for at in (bids, asks))
        for pair, size in [(pair, len(list(units))) for pair, units in groupby(zip(buyers, sellers, strict=True))]:
            self.trade(*pair, net, size)
