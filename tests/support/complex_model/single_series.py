"""The legs' books. Everything that rests is in one list, which is searched whenever anything is asked."""

from tests.support.complex_model.allocation import MAKERS, OTHER, SIGN, single_series
from tests.support.complex_model.witness import name_of


class OutOfScope(Exception):
    """An opening trade or an exposure, which are not modelled. Only shrinking leads here."""


def parties(one, other):
    buyer, seller = (one, other) if one[0] == "buy" else (other, one)
    return buyer[1].member, buyer[1].id, seller[1].member, seller[1].id


class SingleSeries:
    def __init__(self, settings):
        self.settings, self.witness = settings, None
        self.resting, self.stops, self.woken, self.away = [], [], [], {}
        self.clock, self.open = 0, False

    def on(self, book, side):
        found = [each for each in self.resting if each.side == side and each.book == book]
        return sorted(found, key=lambda each: (-SIGN[side] * each.price, each.time))

    def level(self, book, side):
        found = self.on(book, side)
        return [each for each in found if each.price == found[0].price]

    def best(self, book, side):
        found = self.on(book, side)
        return found[0].price if found else None

    def national(self, series, side, displayed=False):
        here = self.displayed(series, side)[0] if displayed else self.best(series, side)
        prices = [price for price in (here, self.away.get((series, side))) if price is not None]
        return (max if side == "buy" else min)(prices, default=None)

    def displayed(self, series, side):
        level = self.level(series, side)
        return level[0].price if level else None, sum(each.shown for each in level)

    def top(self, series):
        return self.displayed(series, "buy") + self.displayed(series, "sell")

    def stamp(self, interest):
        self.clock += 1
        interest.time = self.clock
        interest.hidden = max(0, interest.qty - interest.display) if interest.display else 0

    def rest(self, interest):
        self.stamp(interest)
        self.resting.append(interest)

    def reduce(self, interest, qty):
        interest.qty -= qty
        self.resting = [each for each in self.resting if each.qty]

    def remove(self, interest, reason):
        if interest.id is None:
            self.witness.expect("dropped", name_of(interest.book), interest.member, interest.side, interest.qty)
        else:
            self.witness.expect("cancelled", interest.id, interest.qty, reason)
        self.reduce(interest, interest.qty)

    def own(self, taker, reached):
        prevented = self.settings["self_trade_prevention"] and taker.member in MAKERS
        return [each for each in reached if prevented and each.member == taker.member]

    def prevent_self_trade(self, taker, reached):
        """Removes the taker's own interest from what it has reached. True if there was any."""
        own = self.own(taker, reached)
        for each in own:
            self.remove(each, "self_trade")
        return bool(own)

    def take(self, taker, series, side, qty, small):
        """Trades up to `qty` at the best price, and says how many."""
        level = self.level(series, OTHER[side])
        price, done = level[0].price, 0
        for maker, size in single_series(qty, level, small):
            self.witness.expect("trade", series, price, size, *parties((side, taker), (maker.side, maker)))
            self.reduce(maker, size)
            done += size
        for each in level:
            if each.qty and each.shown <= 0:
                self.stamp(each)  # A refill takes a new time.
        self.wake(series, {"buy": price, "sell": price})
        return done

    def wake(self, series, prices):
        for stop in [each for each in self.stops if each.book == series and prices[each.side] is not None]:
            if SIGN[stop.side] * (prices[stop.side] - stop.stop) >= 0:
                self.stops.remove(stop)
                self.woken.append(stop)

    def hit(self, new):
        if not self.prevent_self_trade(new, self.level(new.book, OTHER[new.side])):
            new.qty -= self.take(new, new.book, new.side, new.qty, new.entered <= 5)

    def enter_single(self, new):
        away = self.away.get((new.book, OTHER[new.side]))

        def facing():
            return self.displayed(new.book, OTHER[new.side])[0]

        def crosses():
            return facing() is not None and new.accepts(facing())

        if not self.open and (crosses() or (away is not None and new.accepts(away))):
            raise OutOfScope
        while new.qty and crosses() and (away is None or SIGN[new.side] * (away - facing()) >= 0):
            self.hit(new)
        if not new.qty:
            return
        if new.tif == "ioc":
            self.remove(new, "ioc")
        elif new.id is None and crosses():
            self.remove(new, "own_book")
        elif new.id is not None and away is not None and new.accepts(away):
            if new.customer:
                raise OutOfScope
            self.remove(new, "trade_through")  # The random firm orders all have `expose = false`.
        else:
            self.rest(new)
