"""A seeded random day: few series, few prices and little time between commands, so that the rules often meet."""

import datetime
import random
from dataclasses import dataclass

from emulator import Exchange, Listing, Settings
from emulator import commands as do
from emulator.model.instruments.strategies import Leg

DATE = datetime.date(2026, 12, 21)
MS, SECOND, DAY = 1000, 1_000_000, 86_400_000_000
OPEN = 34_200 * SECOND
LOW, HIGH, PUT, OTHER = "XYZ270115C00050000", "XYZ270115C00055000", "XYZ270115P00050000", "ABC270115C00020000"
VALUE = {LOW: 150, HIGH: 60, PUT: 296, OTHER: 8}
MAKERS = ("PMM", "CMM1", "CMM2")
CUSTOMER = "CUST"
"""`responded` gives no capacity, so this member's responses, and no others, are a Priority Customer's."""
STRATEGIES = (
    ((LOW, 1), (HIGH, -1)), ((LOW, 1), (HIGH, -1)), ((HIGH, -1), (LOW, 1)), ((LOW, -1), (HIGH, 1)),
    ((LOW, 1), (PUT, 1)), ((LOW, 1), (HIGH, -2)), ((LOW, 1), (HIGH, -1), (PUT, 1)),
)  # fmt: skip


@dataclass
class Day:
    seed: int
    listings: list
    steps: list
    """(time, command)"""

    def play(self):
        """The event stream, cut wherever the exchange has come to rest."""
        exchange = Exchange(self.listings, seed=self.seed, date=DATE)
        for at, command in self.steps:
            yield list(exchange.advance_to(max(at, exchange.now)))
            yield list(exchange.send(command))


def random_day(seed, length=220):
    """The day and its stream. If the exchange raises an error, the stream is None and the day ends at that step."""
    flow = Flow(seed)
    try:
        flow.session(length)
        flow.send(do.Close())
        flow.send(do.NextDay(DATE + datetime.timedelta(days=1)))
        flow.now = DAY + OPEN
        flow.session(length // 5)
        flow.now += 20 * SECOND
        flow.send(do.Close())
    except Exception:
        if not flow.sending:
            raise
        return flow.day, None
    return flow.day, flow.stream


class Flow:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = pick = self.random.choice
        settings = Settings(
            ticks=pick(("penny", "penny", "penny_all", "standard")), routing=pick(("exchange", "pmm")),
            complex_priority=pick(("time", "customer", "pro_rata")), legging_max_legs=pick((2, 3)),
            legging_orders=self.chance(0.4), pmm_handling=2 * SECOND, rapid_delay=SECOND,
            exposure=pick((150, 600)) * MS, obvious_errors=True,
        )  # fmt: skip
        guards = {name: self.chance(0.5) for name in ("self_trade_prevention", "complex_price_check")}
        self.settings = settings.changed(guards)
        listings = [
            Listing(symbol="XYZ", pmm="PMM", cmms=("CMM1", "CMM2"), series=(LOW, HIGH, PUT), settings=self.settings),
            Listing(symbol="ABC", pmm="CMM1", cmms=("PMM", "CMM2"), series=(OTHER,), settings=self.settings),
        ]
        self.day, self.stream, self.sending = Day(seed, listings, []), [], False
        self.exchange = Exchange(listings, seed=seed, date=DATE)
        self.now, self.count, self.orders, self.calls, self.held, self.chores = OPEN, 0, [], [], [], []
        self.trades, self.requests, self.doubts = [], [], random.Random(f"{seed}/reviews")
        self.busy = pick(((LOW,) * 6, (LOW, LOW, HIGH), (PUT,) * 6, (OTHER,) * 4)) + tuple(VALUE)
        weights = {
            self.quote: 20, self.order: 30, self.away: 8, self.cancel: 3, self.replace: 4, self.auction: 5,
            self.directed: 6, self.complex_order: 8, self.complex_quote: 3, self.upset: 1.5,
        }  # fmt: skip
        self.acts, self.weights = list(weights), [each * pick((0.4, 1, 1, 2)) for each in weights.values()]

    def chance(self, share):
        return self.random.random() < share

    def send(self, command):
        self.day.steps.append((self.now, command))
        self.sending = True
        batches = [list(self.exchange.advance_to(self.now)), list(self.exchange.send(command))]
        self.sending = False
        self.stream += batches
        for event in batches[0] + batches[1]:
            kind = type(event).__name__
            if kind in ("Exposed", "DirectedBroadcast", "AuctionStarted"):
                self.calls.append(event)
            elif kind in ("Directed", "HandedToPmm"):
                self.held.append(event)
            elif kind == "Accepted":
                self.orders.append(event)
            elif kind == "Trade":
                self.trades.append(event)
            elif kind == "ReviewRequested":
                self.requests.append(event)
            elif kind == "QuotesRemoved":
                self.chores.append(do.Reenter(event.member, event.symbol, event.book))
            elif kind == "MarketRemoved":
                self.chores += [do.Reinstate(event.member), *self.chores]
            elif kind in ("Halted", "Imbalance"):
                self.chores.append(do.UnderlyingOpen(event.symbol))

    def session(self, length):
        for member in MAKERS:
            self.send(do.AcceptDirected(member, True))
            if self.chance(0.6):
                self.send(do.MarketRisk(member=member, period=self.pick((3, 60)) * SECOND, removals=self.pick((1, 2))))
            for symbol, book in (("XYZ", "simple"), ("XYZ", "complex"), ("ABC", "simple")):
                volume, vega, delta = (self.pick((25, 60, 900, 900, 900)) for _ in range(3))
                self.send(do.Risk(member, symbol, self.pick((1, 5)) * SECOND, volume, 100, vega, delta, book=book))
        self.send(do.Backup("CMM1", "XYZ", self.chance(0.4)))
        for series in VALUE:
            self.quote(series, "CMM1" if series == OTHER else "PMM")
        for _ in range(self.pick((0, 5, 12))):
            self.act()
        for listing in self.day.listings:
            self.send(do.AutoOpen(listing.pmm, listing.symbol, True))
            self.send(do.UnderlyingOpen(listing.symbol))
        for _ in range(length):
            self.now += self.pick((0, 0, 10, 20, 50, 50, 100, 100, 200, 500)) * MS
            self.act()
            self.review()

    def review(self):
        """Reviews change no book, and have their own draws, so that a seed's other commands stay the same."""
        draw = self.doubts
        if self.trades and draw.random() < 0.1:
            trade = draw.choice(self.trades[-draw.choice((5, 200)) :])
            named = draw.choice(({"trade": trade.seq}, {"trade": trade.seq}, {"id": trade.buy_id or trade.sell_id}))
            self.send(do.RequestReview(draw.choice((trade.buyer, trade.seller, "CMM2")), **named))
        if self.requests and draw.random() < 0.1:
            request = self.requests.pop(draw.randrange(len(self.requests)))
            gap = draw.choice((0, 24, 25, 39, 40, 50, 100)) * (1 if request.side == "buy" else -1)
            self.send(do.RuleOnTrade(max(0, request.price - gap), request.trade))

    def act(self):
        self.calls = [each for each in self.calls if each.ends > self.now]
        self.held = [each for each in self.held if each.ends > self.now]
        if self.calls and self.chance(0.25):
            self.respond(self.pick(self.calls))
        elif self.held and self.chance(0.3):
            self.handle(self.held.pop(self.random.randrange(len(self.held))))
        elif self.chores and self.chance(0.3):
            self.send(self.chores.pop(0))
        else:
            self.random.choices(self.acts, self.weights)[0]()

    # What commands are made of

    def name(self):
        self.count += 1
        return f"o{self.count}"

    def side(self):
        return self.pick(("buy", "sell"))

    def size(self):
        return self.pick((1, 2, 3, 5, 6, 10, 10, 15, 20, 35, 60))

    def price(self, series, steps):
        """A valid price, about that many steps from the series' value."""
        ticks = self.settings.ticks
        price = VALUE[series] + steps * (5 if ticks == "standard" else 2)
        below, above = {"penny": (1, 5), "standard": (5, 10), "penny_all": (1, 1)}[ticks]
        return max(below, price - price % (below if price < 300 else above))

    def near(self, series):
        return self.price(series, self.random.randint(-3, 3))

    def who(self):
        if self.chance(0.25):
            return self.pick(MAKERS), "firm"
        return self.pick(("EAM1", "EAM2")), self.pick(("priority", "priority", "professional", "firm"))

    def strategy(self):
        ratios = self.pick(STRATEGIES)
        legs = tuple(Leg(series, "buy" if ratio > 0 else "sell", abs(ratio)) for series, ratio in ratios)
        return legs, sum(VALUE[series] * ratio for series, ratio in ratios) + self.random.randint(-8, 8)

    def two_sides(self, series):
        middle = self.pick((-2, -1, 0, 0, 0, 0, 1, 2))
        bid, ask = self.price(series, middle - self.pick((1, 2, 3))), self.price(series, middle + self.pick((1, 2, 3)))
        bids = (bid, self.size()) if bid < ask and self.chance(0.92) else (None, 0)
        return *bids, *((ask, self.size()) if self.chance(0.92) else (None, 0))

    # The commands

    def quote(self, series=None, member=None):
        series = series or self.pick(self.busy)
        self.send(do.Quote(member or self.pick(("PMM", *MAKERS)), series, *self.two_sides(series)))

    def away(self):
        series = self.pick(self.busy)
        self.send(do.Away(series, self.pick(("A", "A", "B")), *(self.two_sides(series) if self.chance(0.7) else ())))

    def order(self):
        series, qty = self.pick(self.busy), self.size()
        kinds = (
            *[{}] * 6, {"tif": "ioc"}, {"tif": "fok"}, {"tif": "gtc"}, {"tif": "opg"}, {"aon": True}, {"aon": True},
            {"display": max(1, qty // 3)}, {"stop": self.near(series)}, {"iso": True, "tif": self.pick(("ioc", "day"))},
            {"route": False}, {"expose": False},
        )  # fmt: skip
        terms = self.pick(kinds) | (self.pick(kinds) if self.chance(0.2) else {})
        price = None if self.chance(0.07) else self.near(series)
        self.send(do.Order(self.name(), *self.who(), series, self.side(), qty, price, **terms))

    def directed(self):
        series, side = self.pick(self.busy), self.side()
        price = (
            None if self.chance(0.1) else self.price(series, self.pick((-1, 0, 1, 3, 4)) * (1 if side == "buy" else -1))
        )
        terms = self.pick((*[{}] * 9, {"tif": "ioc"}, {"tif": "fok"}, {"aon": True}, {"route": False}, {"display": 2}))
        capacity, maker = self.pick(("priority", "professional")), self.pick(("PMM", *MAKERS))
        self.send(do.Order(self.name(), "EAM1", capacity, series, side, self.size(), price, directed_to=maker, **terms))

    def cancel(self):
        if self.orders:
            self.send(do.Cancel(self.pick(self.orders[-15:]).id))

    def replace(self):
        if self.orders:
            order = self.pick(self.orders[-10:])
            moved = self.near(order.series) if order.series in VALUE else (order.price or 0) + self.pick((-3, 3))
            moved *= -1 if order.reversed else 1
            self.send(do.Replace(order.id, *self.pick(((moved, None), (None, self.size()), (moved, self.size())))))

    def auction(self):
        kind = self.pick(("pim", "pim", "facilitation", "facilitation", "solicitation", "block"))
        qty = {"pim": self.size(), "solicitation": 500}.get(kind, self.pick((50, 70)))
        series, legs = self.pick(self.busy), ()
        price = self.price(series, self.pick((-1, 0, 0, 1))) + self.pick((0, 0, 0, 1))
        if kind in ("facilitation", "solicitation") and self.chance(0.4):
            series, (legs, price) = None, self.strategy()
        contra = None if kind == "block" else self.pick((None, "EAM3", "CMM2"))
        self.send(do.Auction(kind, self.name(), *self.who(), series, self.side(), qty, price, contra, legs))

    def respond(self, call):
        step = 5 if self.settings.ticks == "standard" else 1
        price = call.price + self.pick((0, 0, 0, 1, 2, 6)) * (-step if call.side == "buy" else step)
        member, qty = self.pick((*MAKERS, "EAM2", CUSTOMER)), self.pick((call.qty, min(call.qty, self.size())))
        self.send(do.Respond(call.id, self.name(), member, price, qty, "priority" if member == CUSTOMER else "firm"))

    def handle(self, held):
        if type(held).__name__ == "Directed":
            member, action = held.member, self.pick(("release", "pim"))
        else:
            member, action = "CMM1" if held.series == OTHER else "PMM", self.pick(("fill", "route", "release"))
        price = self.pick((None, self.price(held.series, self.pick((-1, 0, 1)))))
        self.send(do.Handle(member, held.id, action, price if action in ("pim", "fill") else None))

    def complex_order(self):
        legs, price = self.strategy()
        price = None if self.chance(0.08) else price + self.pick((*[0] * 15, -120, 120))
        terms = self.pick((*[{}] * 6, {"tif": "ioc"}, {"tif": "gtc"}, {"tif": "fok"}, {"aon": True}))
        self.send(do.Order(self.name(), *self.who(), None, self.side(), self.size(), price, legs=legs, **terms))

    def complex_quote(self):
        legs, price = self.strategy()
        self.send(do.Quote(self.pick(MAKERS), None, price - 4, self.size(), price + 4, self.size(), legs=legs))

    def upset(self):
        symbol = self.pick(("XYZ", "XYZ", "ABC"))
        command = self.pick((do.Halt(symbol), do.LimitState(symbol, True), do.PullQuotes(self.pick(MAKERS), symbol)))
        if isinstance(command, do.LimitState):
            self.chores.append(do.LimitState(symbol, False))
        self.send(command)
