"""Orders that wait for something: all-or-none orders, exposed orders and stops."""

from tests.support.day_auditor.ledger import OTHER, SIDES, Check, beyond, is_leg_print, symbol_of


class AllOrNone(Check):
    def at_rest(self):
        ledger = self.ledger
        for series in filter(ledger.is_open, ledger.published):
            for side in SIDES:
                for order in (each for each in ledger.books[series, side] if each.aon):
                    away = ledger.away_top(series, OTHER[side])
                    within = [
                        each
                        for each in ledger.displayed(series, OTHER[side])
                        if not beyond(side, each.price, order.price) and not beyond(side, each.price, away)
                    ]
                    # Its own orders may be prevented from trading with it, or barred.
                    if sum(each.shown for each in within if each.member != order.member) >= order.qty:
                        yield "all-or-none left waiting", f"the displayed book can fill {order}"


class Exposures(Check):
    """An exposure must end early when the away market or an arrival lets the order trade here."""

    def __init__(self, ledger):
        super().__init__(ledger)
        self.running, self.moved, self.outbid = {}, set(), set()

    def on_exposed(self, event):
        self.running[event.id] = event

    def on_exposure_ended(self, event):
        del self.running[event.id]

    def on_away_quoted(self, event):
        self.moved |= {each.id for each in self.running.values() if each.series == event.series}

    def at_rest(self):
        ledger, moved, self.moved = self.ledger, self.moved, set()
        for exposed in self.running.values():
            order, series, side = ledger.orders[exposed.id], exposed.series, exposed.side
            if order.aon:
                continue
            # Whether an arrival had a better price is judged as it arrives, so by the last point of rest.
            was_outbid = order.id in self.outbid
            outbid = beyond(side, ledger.national(series, side, legging=True), exposed.price)
            (self.outbid.add if outbid else self.outbid.discard)(order.id)
            here, away = ledger.top(series, OTHER[side]), ledger.away_top(series, OTHER[side])
            if order.id in moved and here and not beyond(side, here, order.price) and not beyond(side, here, away):
                yield "exposure went on", f"{order} can trade here at {here}"
            if beyond(side, exposed.price, away):
                continue  # The exposed price would now be a trade-through, so no arrival can trade at it.
            for each in ledger.displayed(series, OTHER[side]):
                arrived = each in ledger.arrivals and each.arrival > exposed.seq and each.member != order.member
                if arrived and not (outbid or was_outbid or beyond(side, each.price, exposed.price)):
                    yield "exposure went on", f"{each} could trade with {order}"


class Stops(Check):
    def __init__(self, ledger):
        super().__init__(ledger)
        self.asleep, self.may, self.must = [], set(), set()

    def on_accepted(self, event):
        if event.stop is not None:
            self.asleep.append(event)

    def reached(self, stop, price):
        return price is not None and not beyond(stop.side, stop.stop, price)

    def can_wake(self, stop):
        return self.ledger.is_open(stop.series) and symbol_of(stop.series) not in self.ledger.limit_state

    def see(self, event):
        for stop in self.asleep:  # A bid may come and go between two `bbo`s.
            if self.reached(stop, self.ledger.top(stop.series, stop.side, legging=True)):
                self.may.add(stop.id)
        return super().see(event)

    def on_trade(self, event):
        for stop in self.asleep:
            if stop.series == event.series and self.reached(stop, event.price) and not is_leg_print(event):
                self.may.add(stop.id)
                if self.can_wake(stop):
                    self.must.add(stop.id)

    def on_stop_triggered(self, event):
        if event.id not in self.may or not self.can_wake(self.ledger.orders[event.id].terms):
            yield "stop woke", "nothing reached its stop, or stops must wait"

    def at_rest(self):
        ledger = self.ledger
        self.asleep = [each for each in self.asleep if ledger.orders[each.id].state == "asleep"]
        for stop in filter(self.can_wake, self.asleep):
            if stop.id in self.must or self.reached(stop, ledger.top(stop.series, stop.side, legging=True)):
                yield "stop slept", f"the market has reached {stop}"
