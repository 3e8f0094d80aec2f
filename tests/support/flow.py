"""Random but plausible traffic, over every command that the exchange takes. Some of it is refused, on purpose.

To add a command, write a function of `(draw, seen)` and mark it `@move(weight)`. If it needs to name something that
is live, such as an auction, have `Seen.observe` remember that from the events.
"""

import datetime
from dataclasses import dataclass, field

from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.strategies import Leg, is_strategy, legs_of
from emulator.model.scenario import DEFAULT_DATE, Scenario
from emulator.model.settings import Listing, Settings
from emulator.model.units import MILLISECOND, OPENING_BELL, SECOND, SIDES, SIGN

FAIR = {
    "XYZ270115C00050000": 110,
    "XYZ270115P00050000": 300,  # Where the increment changes.
    "XYZ261222C00070000": 10,  # Almost worthless, and it expires on the second day.
    "ABC270115C00020000": 200,
}
"""The price that each series trades around."""
CLASSES = (
    Listing(
        symbol="XYZ",
        pmm="PMM",
        cmms=("CMM1", "CMM2"),
        series=tuple(FAIR)[:3],
        settings=Settings(rapid_delay=0, legging_orders=True, obvious_errors=True),
    ),
    Listing(
        symbol="ABC",
        pmm="CMM1",
        cmms=("PMM",),
        series=tuple(FAIR)[3:],
        settings=Settings(routing="pmm", pmm_handling=SECOND, multi_listed=True, rapid_delay=SECOND),
    ),
)
SCENARIO = Scenario(title="Random flow", classes=CLASSES, start=OPENING_BELL, until=OPENING_BELL)
SETTINGS = {
    "ticks": ("penny", "standard", "penny_all"),
    "routing": ("exchange", "pmm"),
    "exposure": (0, 150 * MILLISECOND, SECOND),
    "price_check": (True, False),
    "multi_listed": (True, False),
    "underlying_market": ("first", "listing"),
    "complex_priority": ("time", "customer", "pro_rata"),
    "legging_max_legs": (2, 3),
    "legging_orders": (True, True, False),
    "self_trade_prevention": (True, True, False),
    "complex_price_check": (True, False),
    "obvious_errors": (True, True, False),
}
RATIOS = ((1, 1, 0), (1, 1, 0), (1, -1, 0), (1, 0, -1), (0, 1, 1), (2, -1, 0), (1, -1, 3))
"""Strategies, as the contracts bought of each XYZ series."""
PAUSES = (0, 0, 0, 0, MILLISECOND, 20 * MILLISECOND, 50 * MILLISECOND, 400 * MILLISECOND)

MOVES = {}
"""Each function that makes a command, with its weight."""


@dataclass
class Seen:
    """What the traffic remembers of the events so far, so that most commands name something that exists."""

    date: datetime.date = DEFAULT_DATE
    now: int = 0
    ids: int = 0
    accepted: list = field(default_factory=list)
    calls: dict = field(default_factory=dict)
    """The orders that are taking responses, by id."""
    handed: list = field(default_factory=list)
    directed: list = field(default_factory=list)
    trades: list = field(default_factory=list)
    requests: list = field(default_factory=list)
    reversed: set = field(default_factory=set)
    trading: set = field(default_factory=set)
    closed: bool = False

    def observe(self, events):
        for event in events:
            self.now = event.at
            match event:
                case ev.Accepted():
                    self.accepted.append(event)
                    if event.reversed:
                        self.reversed.add(event.id)
                case ev.Exposed() | ev.DirectedBroadcast() | ev.AuctionStarted():
                    self.calls[event.id] = event
                case ev.ExposureEnded() | ev.DirectedBroadcastEnded() | ev.AuctionEnded():
                    self.calls.pop(event.id, None)  # A test may have moved the clock past its start.
                case ev.Directed():
                    self.directed.append(event)
                case ev.HandedToPmm():
                    self.handed.append(event)
                case ev.Trade():
                    self.trades.append(event)
                case ev.ReviewRequested():
                    self.requests.append(event)
                case ev.ClassOpened():
                    self.trading.add(event.symbol)
                case ev.Halted() | ev.ClassClosed():
                    self.trading.discard(event.symbol)
                    self.closed |= isinstance(event, ev.ClassClosed)
                case ev.DayStarted():
                    self.date, self.closed = event.date, False

    def running(self, *kinds):
        return [call for call in self.calls.values() if isinstance(call, kinds)]

    def as_written(self, order_id, price):
        """A price of the order's strategy, for its legs as they were entered."""
        return -price if order_id in self.reversed else price

    def new_id(self):
        self.ids += 1
        return f"o{self.ids}"


def random_command(draw, seen):
    """The next command. A move that has nothing to act on returns None, and another is drawn."""
    while True:
        (make,) = draw.choices(list(MOVES), list(MOVES.values()))
        if (command := make(draw, seen)) is not None:
            return command


def play(target, draw, count):
    """Drive an Exchange or a Market on `CLASSES`. Yields `(command, events)`; the command is None as time passes."""
    seen = Seen()
    setup = [_risk(draw, member, each.symbol) for each in CLASSES for member in (each.pmm, *each.cmms)]
    setup += [_risk(draw, member, "XYZ", "complex") for member in ("PMM", "CMM1")]
    setup += [do.AcceptDirected(member, True) for member in ("PMM", "CMM1")]
    for number in range(count):
        events = target.advance_to(target.now + draw.choice(PAUSES))
        seen.observe(events)
        yield None, events
        command = setup[number] if number < len(setup) else random_command(draw, seen)
        events = target.send(command)
        seen.observe(events)
        yield command, events


def move(weight):
    def register(make):
        MOVES[make] = weight
        return make

    return register


# The parts of commands


def chance(draw, probability):
    return draw.random() < probability


def recent(draw, events, among=3):
    return draw.choice(events[-among:]) if events else None


def any_symbol(draw):
    return "NONE" if chance(draw, 0.01) else draw.choice(CLASSES).symbol


def any_series(draw):
    return draw.choice(list(FAIR))


def any_maker(draw):
    return draw.choices(("PMM", "CMM1", "CMM2", "CMM3"), (8, 6, 3, 1))[0]


def any_capacity(draw):
    return draw.choice(("priority", "priority", "professional", "firm", "firm"))


def any_size(draw):
    return 0 if chance(draw, 0.01) else draw.choice((1, 3, 5, 6, 10, 10, 25, 60))


def any_book(draw):
    return draw.choice(("simple", "simple", "complex"))


def any_legs(draw):
    """A strategy in any of its spellings, and now and then no strategy at all."""
    facing, ratios = draw.choice((1, -1)), (2, 4, 0) if chance(draw, 0.02) else draw.choice(RATIOS)
    legs = [
        Leg(series, "buy" if facing * ratio > 0 else "sell", abs(ratio))
        for series, ratio in zip(FAIR, ratios, strict=False)
        if ratio
    ]
    return tuple(draw.sample(legs, len(legs)))


def fair_net(legs):
    return sum(SIGN[leg.side] * leg.ratio * FAIR[leg.series] for leg in legs)


def near_net(draw, legs, side):
    return fair_net(legs) - SIGN[side] * draw.choice((-30, -10, -5, -2, 0, 0, 3, 5, 10))


def near(draw, series, side):
    """A price around fair value that is more often passive than not, and now and then off the increment."""
    price = max(5, FAIR[series] - SIGN[side] * 5 * draw.randint(-2, 4))
    return price + draw.randint(1, 4) if chance(draw, 0.05) else price


def two_sides(draw, series):
    bid = max(0, FAIR[series] + 5 * draw.randint(-4, 8 if chance(draw, 0.1) else 1))
    ask = bid + 5 * draw.randint(0 if chance(draw, 0.1) else 1, 5)
    sides = {}
    for name, price in (("bid", bid), ("ask", ask)):
        if price and chance(draw, 0.85):
            sides |= {name: price + chance(draw, 0.05), f"{name}_size": any_size(draw)}
    return sides


def _pmm_and_class(draw):
    listing = draw.choice(CLASSES)
    return any_maker(draw) if chance(draw, 0.1) else listing.pmm, listing.symbol


def _risk(draw, member, symbol, book="simple"):
    volume, vega, delta = (draw.choice((30, 100, 9999)) for _ in range(3))
    period, percent = draw.choice((100 * MILLISECOND, SECOND, 5 * SECOND)), draw.choice((50, 90, 150))
    return do.Risk(member, symbol, period, volume, percent, vega, delta, draw.choice(("class", "series")), book)


# Orders


@move(300)
def order(draw, seen):
    series, side = any_series(draw), draw.choice(SIDES)
    if chance(draw, 0.3) and (exposed := recent(draw, seen.running(ev.Exposed), 1)):
        series = exposed.series
    price = None if chance(draw, 0.1) else near(draw, series, side)
    if price and chance(draw, 0.3):
        price = max(5, price + SIGN[side] * draw.choice((10, 20, 20, 120)))
    return do.Order(
        id=seen.accepted[0].id if chance(draw, 0.01) and seen.accepted else seen.new_id(),
        member=any_maker(draw) if chance(draw, 0.1) else draw.choice(("EAM1", "EAM2")),
        capacity=any_capacity(draw),
        series=series,
        side=side,
        qty=any_size(draw),
        price=price,
        tif=draw.choices(("day", "gtc", "ioc", "fok", "opg"), (10, 4, 1, 1, 1))[0],
        expose=chance(draw, 0.8),
        route=chance(draw, 0.85),
        iso=chance(draw, 0.05),
        aon=chance(draw, 0.08),
        display=draw.randint(1, 5) if chance(draw, 0.12) else None,
        stop=near(draw, series, side) if chance(draw, 0.08) else None,
        affiliate=chance(draw, 0.2),
        directed_to=any_maker(draw) if chance(draw, 0.05) else None,
    )


@move(40)
def far_off_before_the_open(draw, seen):
    """Orders that meet outside the boundaries take a rotation to its last iterations."""
    if "XYZ" in seen.trading:
        return None
    series, side = next(iter(FAIR)), draw.choice(SIDES)
    capacity, qty = ("priority", 200) if side == "buy" else ("firm", 5)
    return do.Order(seen.new_id(), "EAM2", capacity, series, side, qty, FAIR[series] + 60)


@move(70)
def directed_order(draw, seen):
    series, side = any_series(draw), draw.choice(SIDES)
    price = None if chance(draw, 0.2) else max(5, near(draw, series, side) + SIGN[side] * 15)
    capacity = draw.choice(("priority", "professional"))
    return do.Order(seen.new_id(), "EAM1", capacity, series, side, any_size(draw), price, directed_to=any_maker(draw))


@move(130)
def complex_order(draw, seen):
    legs, side = any_legs(draw), draw.choice(SIDES)
    price = None if chance(draw, 0.05) else near_net(draw, legs, side)
    tif = draw.choices(("day", "gtc", "ioc", "fok"), (10, 2, 1, 1))[0]
    member = draw.choice(("EAM1", "EAM2"))
    return do.Order(seen.new_id(), member, any_capacity(draw), None, side, any_size(draw), price, tif, legs=legs)


@move(90)
def auction(draw, seen):
    kind, side = draw.choice(("pim", "facilitation", "solicitation", "block")), draw.choice(SIDES)
    qty = any_size(draw) + {"pim": 0, "solicitation": 497}.get(kind, 47)
    contra = None if kind == "block" else draw.choice((None, "EAM2", "PMM"))
    head = (kind, seen.new_id(), "EAM1", any_capacity(draw))
    if chance(draw, 0.35):
        legs = any_legs(draw)
        return do.Auction(*head, None, side, qty, near_net(draw, legs, side), contra, legs)
    series = any_series(draw)
    return do.Auction(*head, series, side, qty, FAIR[series] + draw.choice((-5, -2, 0, 0, 1, 5)), contra)


@move(50)
def cancel(draw, seen):
    return (target := recent(draw, seen.accepted, 20)) and do.Cancel(target.id)


@move(50)
def replace(draw, seen):
    if target := recent(draw, seen.accepted, 10):
        if is_strategy(target.series):
            price = seen.as_written(target.id, near_net(draw, legs_of(target.series), target.side))
        else:
            price = near(draw, target.series, target.side)
        return do.Replace(target.id, *(each if chance(draw, 0.55) else None for each in (price, any_size(draw))))
    return None


@move(260)
def respond(draw, seen):
    if call := recent(draw, list(seen.calls.values())):
        price = seen.as_written(call.id, call.price - SIGN[call.side] * draw.choice((0, 0, 0, 1, 5, 5, 30, -5)))
        member, capacity = draw.choice(((any_maker(draw), "firm"), ("EAM2", any_capacity(draw))))
        return do.Respond(call.id, seen.new_id(), member, price, draw.randint(1, call.qty + 1), capacity)
    return None


@move(40)
def handle(draw, seen):
    if handed := recent(draw, seen.handed, 2):
        price = near(draw, handed.series, handed.side) if chance(draw, 0.5) else None
        return do.Handle(handed.member, handed.id, draw.choice(("fill", "route", "release")), price)
    return None


@move(50)
def handle_directed(draw, seen):
    if held := recent(draw, seen.directed, 1):
        price = near(draw, held.series, held.side) if chance(draw, 0.2) else None
        return do.Handle(held.member, held.id, draw.choice(("pim", "pim", "release", "release", "fill")), price)
    return None


@move(40)
def request_review(draw, seen):
    if trade := recent(draw, seen.trades, 8):
        member = draw.choice((trade.buyer, trade.seller, trade.buyer, trade.seller, "CMM3"))
        order_id = draw.choice((None, None, trade.buy_id, trade.sell_id))
        return do.RequestReview(member, None if order_id else trade.seq, order_id)
    return None


@move(50)
def rule_on_trade(draw, seen):
    if request := recent(draw, seen.requests):
        return do.RuleOnTrade(request.price - SIGN[request.side] * draw.choice((0, 24, 40, 60)), request.trade)
    return None


# Market makers


@move(220)
def quote(draw, seen):
    series = any_series(draw)
    return do.Quote(any_maker(draw), series, **two_sides(draw, series))


@move(70)
def mass_quote(draw, seen):
    entries = (do.QuoteEntry(series, **two_sides(draw, series)) for series in draw.sample(list(FAIR), 3))
    return do.MassQuote(any_maker(draw), tuple(entries))


@move(50)
def complex_quote(draw, seen):
    legs = any_legs(draw)
    bid = near_net(draw, legs, "buy") - 5
    return do.Quote(any_maker(draw), None, bid, any_size(draw), bid + draw.randint(0, 15), any_size(draw), legs=legs)


@move(60)
def back_away(draw, seen):
    """The market maker that holds a directed order leaves only its guarantee behind."""
    held = recent(draw, seen.directed, 1)
    if held and held.guarantee_size and held.ends > seen.now:
        return do.Quote(held.member, held.series, automated=chance(draw, 0.5))
    return None


move(15)(lambda draw, seen: _risk(draw, any_maker(draw), any_symbol(draw), any_book(draw)))
move(60)(lambda draw, seen: do.Reenter(any_maker(draw), any_symbol(draw), any_book(draw)))
move(4)(lambda draw, seen: do.MarketRisk(any_maker(draw), 5 * SECOND, draw.randint(0, 2), chance(draw, 0.8)))
move(12)(lambda draw, seen: do.RequestReinstatement(any_maker(draw)))
move(25)(lambda draw, seen: do.Reinstate(any_maker(draw)))
move(2)(lambda draw, seen: do.Disconnect(any_maker(draw)))
move(4)(lambda draw, seen: do.Reconnect(any_maker(draw)))
move(6)(lambda draw, seen: do.PullQuotes(any_maker(draw), any_symbol(draw), any_book(draw)))
move(15)(lambda draw, seen: do.AcceptDirected(any_maker(draw), chance(draw, 0.85)))
move(8)(lambda draw, seen: do.AutoOpen(*_pmm_and_class(draw), chance(draw, 0.6)))
move(45)(lambda draw, seen: do.Rotate(*_pmm_and_class(draw)))
move(6)(lambda draw, seen: do.Appoint(any_maker(draw), any_symbol(draw), chance(draw, 0.7)))
move(8)(lambda draw, seen: do.Backup(any_maker(draw), any_symbol(draw), chance(draw, 0.8)))


# The world outside, and the exchange's own decisions


@move(110)
def away(draw, seen):
    series = any_series(draw)
    return do.Away(series, draw.choice(("AMEX", "CBOE")), **two_sides(draw, series))


@move(10)
def configure(draw, seen):
    name = draw.choice(list(SETTINGS))
    return do.Configure({name: draw.choice(SETTINGS[name])}, any_symbol(draw))


@move(20)
def next_day(draw, seen):
    if seen.closed or chance(draw, 0.03):
        return do.NextDay(seen.date + datetime.timedelta(draw.choice((0, 1, 1, 3))))
    return None


@move(15)
def rotate_after_the_close(draw, seen):
    return do.DirectRotation(any_symbol(draw), draw.choice((0, 100 * MILLISECOND))) if seen.closed else None


move(12)(lambda draw, seen: do.Halt() if seen.running(ev.AuctionStarted, ev.DirectedBroadcast) else None)
move(70)(lambda draw, seen: do.UnderlyingOpen(any_symbol(draw), 5000, draw.choice((None, "listing", "other"))))
move(3)(lambda draw, seen: do.OpenWithoutUnderlying(any_symbol(draw)))
move(8)(lambda draw, seen: do.Delay(any_symbol(draw), chance(draw, 0.1)))
move(4)(lambda draw, seen: do.DirectRotation(any_symbol(draw), draw.choice((0, 500 * MILLISECOND))))
move(3)(lambda draw, seen: do.Halt(draw.choice((None, any_symbol(draw)))))
move(10)(lambda draw, seen: do.LimitState(any_symbol(draw), chance(draw, 0.25)))
move(1)(lambda draw, seen: do.Close(draw.choice((None, any_symbol(draw)))))
move(2)(lambda draw, seen: do.CorporateAction(any_symbol(draw)))
