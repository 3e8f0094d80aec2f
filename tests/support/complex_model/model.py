"""The model's answer to each command."""

from functools import partial

from emulator import commands
from tests.support.complex_model.allocation import OTHER, PMM, SIGN, Interest
from tests.support.complex_model.legging_orders import LeggingOrders
from tests.support.complex_model.single_series import OutOfScope
from tests.support.complex_model.witness import strategy_of


class Model(LeggingOrders):
    def __init__(self, settings):
        super().__init__(settings)
        self.waiting = []

    def send(self, command):
        match command:
            case commands.Order():
                self.order(command)
            case commands.Quote():
                self.quote(command)
            case commands.Cancel() | commands.Replace():
                self.change(command)
            case commands.Away():
                self.away |= {(command.series, "buy"): command.bid, (command.series, "sell"): command.ask}
            case commands.Rotate():
                self.rotate()
        self.settle()

    def fingerprint(self):
        """The same for two models that will behave alike: only the order of arrival within each book matters."""
        queues = sorted(self.resting, key=lambda each: (str(each.book), each.time))
        rows = [tuple((vars(each) | {"time": 0}).values()) for each in (*queues, *self.waiting, *self.stops)]
        return *rows, *sorted((where, order.id, *terms) for where, (order, *terms) in self.legging.items())

    def all_moves(self):
        books = sorted({each.book for each in self.resting if isinstance(each.book, tuple)})
        return [move for book in books for move in self.moves(book)]

    def settle(self):
        """Until nothing more can happen. The text gives no order among strategies, their two sides and woken stops."""
        while self.open:
            moves = self.all_moves()
            self.legging = {}
            if not moves:
                self.show_legging_orders()
            for series in sorted({each.book for each in self.stops}):
                self.wake(series, {side: self.displayed(series, side)[0] for side in SIGN})
            moves += [partial(self.trigger, stop) for stop in self.woken]
            if not moves:
                return
            self.witness.choose(*moves)()

    def trigger(self, stop):
        self.witness.expect("stop_triggered", stop.id)
        self.woken.remove(stop)
        stop.stop = None
        self.legging = {}
        self.perhaps_show_legging_orders()
        self.enter(stop)

    def rotate(self):
        if not any(each.member == PMM and each.id is None and isinstance(each.book, str) for each in self.resting):
            raise OutOfScope
        self.open = True
        # The text does not say whether quotes that are crossed at the open trade before the waiting orders come in.
        if self.all_moves() and self.witness.choose(True, False):
            self.settle()
        while self.waiting:
            order = self.waiting.pop(0)
            if order.price is None:  # Its "arrival" may be when it was sent, or now.
                order.bound = self.witness.choose(*dict.fromkeys([order.bound, self.bound(order)]))
            self.enter(order)
            # Nor whether what rests is tried again between them.
            if (self.all_moves() or self.settings["legging_orders"]) and self.witness.choose(True, False):
                self.settle()

    def enter(self, new):
        new.entered = new.qty
        if new.stop is not None:
            self.stops.append(new)
        elif isinstance(new.book, str):
            self.enter_single(new)
        elif self.open:
            self.enter_complex(new)
        elif new.id is None:
            self.rest(new)
        else:
            self.waiting.append(new)

    def bound(self, order):
        # The text does not say whether a legging order is part of a leg's national best price.
        nets = [self.implied(order.book, OTHER[order.side], partial(self.national, displayed=d)) for d in (True, False)]
        implied = self.witness.choose(*dict.fromkeys(nets)) if self.settings["complex_price_check"] else None
        return None if implied is None else implied + 100 * SIGN[order.side]

    def fails_price_check(self, order, price):
        if isinstance(order.book, str) or price is None:
            return False
        bound = self.bound(order)
        return not self.worth(order.book, price) or (bound is not None and SIGN[order.side] * (price - bound) > 0)

    def order(self, c):
        book, written = strategy_of(c.legs) if c.legs else (c.series, 1)
        side, price = c.side if written > 0 else OTHER[c.side], None if c.price is None else c.price * written
        new = Interest(c.id, c.member, book, side, price, c.qty, c.capacity == "priority", c.tif, c.display, c.stop)
        new.written = written
        faults = ["not_open"] * (not self.open and c.tif != "day") + ["price_check"] * self.fails_price_check(
            new, price
        )
        if faults:
            self.witness.expect("rejected", c.id, self.witness.choose(*faults))
            return
        if price is None:
            new.bound = self.bound(new)
        self.enter(new)

    def quote(self, c):
        book, written = strategy_of(c.legs) if c.legs else (c.series, 1)
        sides = [
            Interest(None, c.member, book, side if written > 0 else OTHER[side], price * written, size)
            for side, price, size in (("buy", c.bid, c.bid_size), ("sell", c.ask, c.ask_size))
            if price is not None
        ]
        self.resting = [each for each in self.resting if (each.id, each.member, each.book) != (None, c.member, book)]
        self.perhaps_show_legging_orders()
        # Of a strategy written the other way round, either side may be the bid and go first.
        trades = written < 0 and self.open and any(self.on(book, side) for side in SIGN)
        for side in sides[:: self.witness.choose(1, -1) if trades else 1]:
            self.enter(side)

    def change(self, c):
        lists = (self.resting, self.waiting, self.stops)
        home, order = next(((home, each) for home in lists for each in home if each.id == c.id), (None, None))
        if order is None:
            self.witness.expect("rejected", c.id, "unknown_order")
            return
        if isinstance(c, commands.Cancel):
            home.remove(order)
            self.remove(order, "requested")
            return
        price, qty = order.price if c.price is None else c.price * order.written, c.qty or order.qty
        # A replace that changes nothing may keep its place or not.
        keeps = price == order.price and (qty < order.qty or (qty == order.qty and self.witness.choose(True, False)))
        # The text does not say whether a limit that stays as it was is checked again.
        if self.fails_price_check(order, price) and (price != order.price or self.witness.choose(True, False)):
            self.witness.expect("rejected", c.id, "price_check")
        elif keeps:
            order.hidden, order.qty = max(0, qty - order.shown), qty
        else:
            home.remove(order)
            order.price, order.qty, order.hidden = price, qty, 0
            self.perhaps_show_legging_orders()
            self.enter(order)
