"""What holds for a rotation of any book (701.01)."""

from collections import Counter
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st
from msgspec import structs

from emulator.exchange import Exchange
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.settings import Listing
from emulator.model.units import SECOND, SIDES
from emulator.store.state.snapshot import digest
from tests.support.audit import Audit
from tests.support.properties import examples

CALL, PUT = "XYZ270115C00050000", "XYZ270115P00050000"
MAKERS = ("PMM", "CMM1", "CMM2")
ROTATE = do.DirectRotation("XYZ")

prices = st.sampled_from([*range(290, 300), *range(300, 330, 5)])
sizes = st.integers(1, 30)
# A strategy that is made inside a draw is checked anew in every example, so these are made once.
pairs, away_pairs = (st.lists(each, min_size=2, max_size=2, unique=True) for each in (prices, st.integers(288, 327)))
kinds = st.sampled_from(["limit"] * 5 + ["market", "reserve", "aon", "opg", "stop"])
capacities, order_sides = st.sampled_from(["priority", "professional", "firm"]), st.sampled_from(SIDES)
quoters = {series: st.lists(st.sampled_from(MAKERS), min_size=series == CALL, unique=True) for series in (CALL, PUT)}


def two_sides(draw, pair):
    sides = zip(("bid", "ask"), sorted(draw(pair)), strict=True)
    shown = [(name, at) for name, at in sides if draw(st.integers(0, 5)) < 5]
    return dict(shown) | {f"{name}_size": draw(sizes) for name, _ in shown}


def order(draw, series, order_id):
    qty, kind = draw(sizes), draw(kinds)
    terms = {"reserve": {"display": (qty + 2) // 3}, "aon": {"aon": True}, "opg": {"tif": "opg"}, "stop": {"stop": 300}}
    capacity, side = draw(capacities), draw(order_sides)
    price = None if kind == "market" else draw(prices)
    return do.Order(order_id, "EAM", capacity, series, side, qty, price, **terms.get(kind, {}))


@st.composite
def books(draw):
    """The commands that build a class's books before the open."""
    commands = [do.Risk(member, "XYZ", SECOND, 9999, 999, 9999, 9999) for member in MAKERS]
    for series, most in ((CALL, 10), (PUT, 3)):
        commands += [do.Quote(member, series, **two_sides(draw, pairs)) for member in draw(quoters[series])]
        if draw(st.booleans()):
            commands.append(do.Away(series, **two_sides(draw, away_pairs)))
        commands += [order(draw, series, f"{series[9]}{number}") for number in range(draw(st.integers(0, most)))]
    return commands


def before_the_open(commands, seed=0):
    exchange = Exchange([Listing(symbol="XYZ", pmm="PMM", cmms=MAKERS[1:], series=(CALL, PUT))], seed=seed)
    events = [event for command in (*commands, do.UnderlyingOpen("XYZ")) for event in exchange.send(command)]
    assert not of_kind(events, ev.Rejected, ev.Trade)
    return exchange, events


def of_kind(events, *kinds):
    return [event for event in events if isinstance(event, kinds)]


@examples(250)
@given(books())
def test_contracts_are_conserved_within_their_limits_and_the_book_opens_uncrossed(commands):
    exchange, earlier = before_the_open(commands)
    events, audit = exchange.send(ROTATE), Audit()
    audit.follow(earlier + events)
    assert {key for key, left in audit.open.items() if left} == set(filter(exchange.is_open_order, audit.open))

    announced, traded = Counter(), Counter()
    for iteration in of_kind(events, ev.Iteration):
        announced[iteration.series, iteration.rule, iteration.price] += iteration.qty
        if iteration.qty and iteration.number < 4:
            assert iteration.low <= iteration.price <= iteration.high
    for trade in of_kind(events, ev.Trade):
        if trade.rule.startswith("701"):
            traded[trade.series, trade.rule, trade.price] += trade.qty
    assert traded == announced

    if exchange.phase("XYZ") == "open":
        for series in (CALL, PUT):
            bid, _, ask, _ = exchange.top(series)
            assert bid is None or ask is None or bid < ask


@examples(100)
@given(books(), st.sampled_from([CALL, PUT]))
def test_an_imbalance_changes_nothing(commands, series):
    """With a market buy and no offer from a market maker or away, the series cannot open."""
    commands = [command for command in commands if not (isinstance(command, do.Away) and command.series == series)]
    commands += [do.Quote(member, series, bid=290, bid_size=5) for member in MAKERS]
    commands += [do.Order("big", "EAM", "firm", series, "buy", 999)]
    exchange, _ = before_the_open(commands)

    def state():
        floor = exchange._state
        classes = {"XYZ": replace(floor.classes["XYZ"], imbalanced=[], directed_for=None)}
        return digest(replace(floor, seq=0, classes=classes))

    before = state()
    directed, started, *imbalances = exchange.send(ROTATE)
    assert (type(directed), type(started)) == (ev.RotationDirected, ev.RotationStarted)
    assert of_kind(imbalances, ev.Imbalance) == imbalances
    assert series in [imbalance.series for imbalance in imbalances]
    assert state() == before


@examples(200)
@given(books(), st.integers(0, 9))
def test_the_preview_is_the_rotation(commands, seed):
    exchange, _ = before_the_open(commands, seed)
    before = digest(exchange)
    preview = exchange.preview(CALL) + exchange.preview(PUT)
    blocking = exchange.imbalances("XYZ")
    assert digest(exchange) == before
    assert blocking == of_kind(preview, ev.Imbalance)

    events = [structs.replace(event, seq=0, at=0) for event in exchange.send(ROTATE)[2:]]
    if blocking:
        assert events == blocking
    else:
        rotation = events[: events.index(of_kind(events, ev.ClassOpened)[0])]
        assert [event for event in rotation if not isinstance(event, ev.Booked)] == preview  # Less reserves' refills.


def test_the_seed_decides_which_priority_customer_is_first():
    commands = [do.Risk("PMM", "XYZ", SECOND, 9999, 999, 9999, 9999), do.Quote("PMM", CALL, 100, 5, 110, 5)]
    commands += [do.Order(name, "EAM", "priority", CALL, "buy", 5, 110) for name in "abc"]
    first = Counter(of_kind(before_the_open(commands, seed)[0].send(ROTATE), ev.Trade)[0].buy_id for seed in range(90))
    assert min(first[name] for name in "abc") >= 15


def test_each_opening_draws_its_own_order():
    def first_in_two_openings(seed):
        exchange, _ = before_the_open([do.Risk("PMM", "XYZ", SECOND, 9999, 999, 9999, 9999)], seed)
        for name in "abc":
            exchange.send(do.Order(name, "EAM", "priority", CALL, "buy", 50, 110))
        for _ in range(2):
            exchange.send(do.UnderlyingOpen("XYZ"))
            exchange.send(do.Quote("PMM", CALL, 100, 5, 110, 5))
            yield of_kind(exchange.send(ROTATE), ev.Trade)[0].buy_id
            exchange.send(do.Halt())

    assert {len(set(first_in_two_openings(seed))) for seed in range(20)} == {1, 2}


def test_the_rapid_opening_stops_trying_once_the_class_is_open():
    exchange, _ = before_the_open([])
    exchange.send(ROTATE)
    exchange.advance_to(exchange.now + 5 * SECOND)
    assert exchange.next_timer is None


def rotation_of(*commands):
    parameters = [do.Risk(member, "XYZ", SECOND, 9999, 999, 9999, 9999) for member in MAKERS]
    return before_the_open([*parameters, *commands])[0].send(ROTATE)


def test_each_iteration_says_where_its_boundaries_came_from():
    events = rotation_of(
        do.Quote("PMM", CALL, ask=110, ask_size=1),
        do.Quote("CMM1", CALL, 150, 10),
        do.Quote("CMM2", CALL, ask=140, ask_size=10),
        do.Away(CALL, bid=100, bid_size=1, ask=120, ask_size=1),
    )
    assert [(each.low, each.low_from, each.high, each.high_from) for each in of_kind(events, ev.Iteration)] == [
        (150, "cmm", 110, "pmm"),
        (100, "away", 120, "away"),
        (98, "widened", 122, "widened"),
        (None, None, None, None),
    ]


def test_each_fill_says_on_what_ground_it_was_given():
    def bases(sold):
        buys = [("m", "firm", 2, None), ("l", "priority", 3, 108), ("c", "priority", 4, 105), ("f", "firm", 5, 105)]
        orders = [do.Order(name, "EAM", capacity, CALL, "buy", qty, price) for name, capacity, qty, price in buys]
        events = rotation_of(do.Quote("PMM", CALL, 100, 5, 105, sold), *orders)
        return {trade.buy_id: trade.buy_basis for trade in of_kind(events, ev.Trade)}

    assert bases(13) == {"m": "market", "l": "price", "c": "priority", "f": "pro_rata"}
    assert bases(14) == {"m": "market", "l": "price", "c": "price", "f": "price"}
