"""Seeded random books. Nothing on the legs trades at the open or is exposed: those have checks of their own."""

import random
from math import gcd

from msgspec.structs import replace

from emulator import commands
from emulator.model.commands import Leg
from tests.support.complex_model.allocation import MAKERS, OTHER, PMM, SIGN

VALUES = {"XYZ270115C00050000": 180, "XYZ270115C00051000": 120, "XYZ270115P00050000": 15, "XYZ270115P00051000": 60}
SIZES = (1, 1, 2, 3, 5, 6, 10, 20)


class RandomBook:
    def __init__(self, seed):
        self.random = r = random.Random(seed)
        self.series = sorted(r.sample(sorted(VALUES), r.randint(2, 4)))
        self.value = {series: VALUES[series] for series in self.series}
        self.settings = {
            "complex_priority": r.choice(("time", "customer", "pro_rata")),
            "legging_max_legs": r.choice((2, 3)),
            "self_trade_prevention": r.random() < 0.5,
            "complex_price_check": r.random() < 0.5,
            "legging_orders": seed % 4 == 3,
        }
        count = 1 if self.settings["legging_orders"] else r.choice((1, 2, 2, 3))
        self.strategies = [self.strategy() for _ in range(count)]
        self.away, self.orders, self.open = {}, [], False
        self.commands = [self.quote(series, PMM) for series in self.series]
        self.add(r.choice((0, 4, 10)))
        self.commands += [self.quote(self.series[0], PMM, whole=True), commands.Rotate(PMM, "XYZ")]
        self.open = True
        self.add(r.randint(20, 45))

    def add(self, count):
        weights = {self.complex_order: 9, self.complex_quote: 3, self.order: 5, self.quote: 4, self.change: 3}
        weights |= {self.move: 2 * self.open, self.away_quote: self.open, self.stop: self.open}
        for make in self.random.choices(list(weights), list(weights.values()), k=count):
            self.commands.append(make())

    def strategy(self):
        r = self.random
        series = r.sample(self.series, min(len(self.series), r.choice((2, 2, 2, 3, 3, 4))))
        ratios = [r.choice((1, 1, 1, 1, 2, 3)) for _ in series]
        return [(s, r.choice(list(SIGN)), ratio // gcd(*ratios)) for s, ratio in zip(series, ratios, strict=True)]

    def written(self):
        """A strategy in any order and either way round, and its value."""
        legs, flip = self.random.choice(self.strategies), self.random.random() < 0.5
        legs = [Leg(s, OTHER[side] if flip else side, ratio) for s, side, ratio in self.random.sample(legs, len(legs))]
        return tuple(legs), sum(SIGN[leg.side] * leg.ratio * self.value[leg.series] for leg in legs)

    def price(self, series, side, through=0):
        """Before the open, bids are below the value and offers above it."""
        edge = self.random.choice((1, 2, 2, 5, 5, 5, 10, 10, 30, 120)) - through * self.open
        return max(1, self.value[series] - SIGN[side] * edge)

    def who(self):
        if self.random.random() < 0.3:
            return self.random.choice(MAKERS), "firm"
        return self.random.choice(("EAM1", "EAM2")), self.random.choice(
            ("priority", "priority", "professional", "firm")
        )

    def new_order(self, who, series, side, price, **terms):
        order = commands.Order(f"o{len(self.orders)}", *who, series, side, self.random.choice(SIZES), price, **terms)
        self.orders.append(order)
        return order

    def sides(self, bid, ask, whole=False):
        sides = {}
        for name, price in (("bid", bid), ("ask", max(ask, bid + 1))):
            if whole or self.random.random() < 0.85:
                sides |= {name: price, f"{name}_size": self.random.choice(SIZES)}
        return sides

    def quote(self, series=None, member=None, whole=False):
        series, member = series or self.random.choice(self.series), member or self.random.choice(MAKERS)
        return commands.Quote(
            member, series, **self.sides(self.price(series, "buy"), self.price(series, "sell"), whole)
        )

    def move(self):
        series = self.random.choice(self.series)
        self.value[series] = max(3, self.value[series] + self.random.choice((-30, -10, -4, 4, 10, 30)))
        return self.quote(series, PMM)

    def away_quote(self):
        series = self.random.choice(self.series)
        sides = self.sides(self.price(series, "buy"), self.price(series, "sell"))
        self.away |= {(series, "buy"): sides.get("bid"), (series, "sell"): sides.get("ask")}
        return commands.Away(series, **sides)

    def order(self):
        r = self.random
        series, side, who = r.choice(self.series), r.choice(list(SIGN)), self.who()
        who = (who[0], "firm") if who[1] == "professional" else who
        price, away = self.price(series, side, r.choice((0, 0, 0, 12))), self.away.get((series, OTHER[side]))
        exposed = who[1] != "firm" and away is not None and SIGN[side] * (price - away) >= 0
        if exposed or (self.open and r.random() < 0.1):
            return self.new_order(who, series, side, price, tif="ioc")
        order = self.new_order(who, series, side, price, expose=who[1] != "firm")
        if order.qty > 3 and r.random() < 0.3:
            order = replace(order, display=r.randint(1, 3))
        return order

    def stop(self):
        series, side = self.random.choice(self.series), self.random.choice(list(SIGN))
        stop = max(1, self.value[series] + SIGN[side] * self.random.randint(-2, 6))
        return self.new_order(("EAM3", "firm"), series, side, max(1, stop + 5 * SIGN[side]), stop=stop, expose=False)

    def net(self, value, side):
        return value + SIGN[side] * self.random.choice((-20, -10, -5, -5, -2, 0, 0, 0, 2, 5, 5, 10, 10, 20, 40, 115))

    def complex_order(self):
        r = self.random
        (legs, value), side = self.written(), r.choice(list(SIGN))
        price = None if r.random() < 0.1 else self.net(value, side)
        return self.new_order(self.who(), None, side, price, legs=legs, tif=r.choice(("day",) * 7 + ("ioc", "fok")))

    def complex_quote(self):
        legs, value = self.written()
        value, half = value + self.random.choice((-20, -5, 0, 0, 0, 5, 20)), self.random.choice((2, 5, 10))
        return commands.Quote(self.random.choice(MAKERS), legs=legs, **self.sides(value - half, value + half))

    def change(self):
        r = self.random
        if not self.orders:
            return self.complex_order()
        order = r.choice(self.orders[-8:])
        fixed = not order.legs and (order.capacity != "firm" or order.stop or not self.open)
        if fixed or order.price is None or r.random() < 0.3:
            return commands.Cancel(order.id)
        if r.random() < 0.5:
            return commands.Replace(order.id, qty=r.choice(SIZES))
        price = order.price + r.choice((-10, -5, 5, 10))
        return commands.Replace(order.id, price if order.legs else max(1, price), r.choice((None, 4)))
