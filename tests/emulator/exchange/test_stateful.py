"""What holds after any sequence of commands. For a longer search, set OPENBELL_FLOW_SEEDS."""

import os
import sys
from copy import copy
from functools import cache
from random import Random
from typing import get_args

import pytest
from msgspec import structs

from emulator.exchange import Exchange
from emulator.exchange.complex import complex_matching
from emulator.exchange.core.dispatch import HANDLERS
from emulator.exchange.matching import legging
from emulator.model import events as ev
from emulator.model.commands import COMMANDS, AuctionKind, MassQuote
from emulator.model.units import OPPOSITE, SIGN, reaches
from emulator.model.wire import kind_of
from emulator.store.state.snapshot import digest
from tests.support.audit import Audit, class_of
from tests.support.flow import CLASSES, play
from tests.support.mirror import Reverser

SEEDS = range(int(os.environ.get("OPENBELL_FLOW_SEEDS", "14")))
CHECKED = SEEDS if "OPENBELL_FLOW_SEEDS" in os.environ else SEEDS[:8]
"""These are checked step by step, which is slow."""
COMMANDS_PER_SEED = 1500
DETAILS = ("reason", "how", "action", "by", "number", "basis", "buy_basis", "sell_basis", "case", "outcome", "book")


def events_of_the_exchange():
    """The kinds of event that its modules import."""
    modules = [module for name, module in sys.modules.items() if name.startswith("emulator.exchange.")]
    return {name for name, kind in ev.EVENTS.items() if any(vars(each).get(kind.__name__) is kind for each in modules)}


@cache
def recorded(seed):
    """Each step's time, command and events, with a digest of the exchange after every fiftieth and after the last."""
    exchange, steps, digests = Exchange(CLASSES, seed=seed), [], {}
    for number, (command, events) in enumerate(play(exchange, Random(seed), COMMANDS_PER_SEED)):
        steps.append((exchange.now, command, events))
        if seed in CHECKED and (number % 50 == 0 or number == 2 * COMMANDS_PER_SEED - 1):
            digests[number] = digest(exchange)
    return steps, digests


def history(seed):
    return [(command, events) for _, command, events in recorded(seed)[0]]


def replayed(seed, exchange, rewrite=lambda command: command):
    """Send that seed's commands to another exchange. Yield its events at each step, and those of the first."""
    for now, command, events in recorded(seed)[0]:
        yield exchange.advance_to(now) if command is None else exchange.send(rewrite(command)), events


@pytest.mark.parametrize("seed", CHECKED)
def test_the_events_pass_the_audit_and_agree_with_the_books(seed):
    exchange, audit = Exchange(CLASSES, seed=seed), Audit()
    for events, _ in replayed(seed, exchange):
        audit.follow(events)
        if events:
            check_orders(exchange, audit)
            check_books(exchange)
            check_strategies(exchange._state)


def check_orders(exchange, audit):
    """Filled + routed + cancelled + open = entered, and nothing is left in limbo."""
    orders = exchange._state.orders
    assert {key: order.leaves for key, order in orders.items()} == {
        key: audit.open[key] for key in audit.orders if audit.open[key]
    }
    for key, order in orders.items():
        assert order.place in ("book", "stop", "exposed", "handed", "directed", "auction")
        if order.terms.aon or order.terms.tif == "fok":
            assert order.leaves == audit.whole[key], "an all-or-none order was filled in part"


def check_books(exchange):
    for option_class in exchange._state.classes.values():
        for series, book in option_class.books.items():
            if option_class.phase == "open":
                bid, _, ask, _ = top = exchange.top(series)
                assert bid is None or ask is None or bid < ask
                assert top == book.published
                assert all(each.place == "book" and each.price for side in book.sides.values() for each in side)
            else:
                assert not (book.exposures or book.auction or book.legging)
        strategies = [book for book in exchange._state.strategies.values() if book.symbol == option_class.symbol]
        for member, appointed in option_class.makers.items():
            for maker, books in zip(appointed.both(), (option_class.books.values(), strategies), strict=True):
                sides = [side for book in books for side in book.quotes.get(member, {}).values()]
                assert maker.quoted == sum(side.leaves for side in sides)
                assert not (maker.removed and sides)


def check_strategies(state):
    """The index is exact, every legging order is as it should be, and nothing rests that could trade."""
    indexed = {(series, key) for series, book in state.books.items() for key in book.strategies}
    assert indexed == {(series, key) for key, book in state.strategies.items() for series, _ in book.legs}
    for book in state.books.values():
        for side, shown in book.legging.items():
            order, away = shown.parent, book.away_best[OPPOSITE[side]]
            other, other_side = legging.other_leg(state, order, book.series)
            level = other.sides[OPPOSITE[other_side]].best_firm()
            assert order.place == "book" and 0 < shown.leaves <= min(order.leaves, level.firm_size())
            assert SIGN[side] * shown.price + SIGN[other_side] * level.price <= SIGN[order.side] * order.price
            assert shown.price == book.sides[side].best()[0]
            assert away is None or not reaches(side, shown.price, away)
        if book.legging:
            legging.refresh(state, book)
    with pytest.MonkeyPatch.context() as patch:  # Each plan would do that again, though nothing has changed.
        patch.setattr(legging, "refresh", lambda *_: None)
        check_nothing_could_trade(state)
    assert not state.events


def check_nothing_could_trade(state):
    for book in state.strategies.values():
        if state.classes[book.symbol].phase == "open":
            settings = state.classes[book.symbol].settings
            share = complex_matching.by_class_priority(settings.complex_priority)
            for each in (each for side in book.sides.values() for each in side):
                legs = each.role == "order" and len(book.legs) <= settings.legging_max_legs
                levels = book.sides[OPPOSITE[each.side]].ladder()
                assert not complex_matching.plan(state, each, levels, share, each.price, legs=legs).steps


@pytest.mark.parametrize("seed", CHECKED)
def test_a_rejected_command_changes_nothing(seed):
    """A twin is never sent the rejected commands. It only numbers their events."""
    twin, (steps, digests) = Exchange(CLASSES, seed=seed), recorded(seed)
    for number, (now, command, events) in enumerate(steps):
        rejections = [event for event in events if isinstance(event, ev.Rejected)]
        if command is None:
            assert twin.advance_to(now) == events
        elif rejections and (not isinstance(command, MassQuote) or len(rejections) == len(command.quotes)):
            assert rejections == events
            for event in events:
                twin.announce(copy(event))
        else:
            assert twin.send(command) == events
        if number in digests:
            assert digest(twin) == digests[number]
    assert len(steps) - 1 in digests


@pytest.mark.parametrize("seed", CHECKED)
def test_a_strategy_and_its_reverse_behave_alike(seed):
    """Only the wording of a refusal, and the note of how an order was written, may differ."""

    def plain(event):
        if isinstance(event, ev.Rejected):
            return structs.replace(event, message="")
        return structs.replace(event, reversed=False) if isinstance(event, ev.Accepted) else event

    for image, events in replayed(seed, Exchange(CLASSES, seed=seed), Reverser()):
        assert list(map(plain, image)) == list(map(plain, events))


@pytest.mark.parametrize("seed", CHECKED)
def test_the_quick_exits_and_indexing_prices_change_no_event(seed, monkeypatch):
    recorded(seed)  # The first exchange plays before the patches.
    monkeypatch.setattr("emulator.exchange.core.book.SeriesBook.meets_nothing", lambda *_: False)
    monkeypatch.setattr("emulator.exchange.core.book.SeriesBook.would_only_rest", lambda *_: False)
    monkeypatch.setattr("emulator.exchange.core.book._FEW_LEVELS", 0)
    for events, expected in replayed(seed, Exchange(CLASSES, seed=seed)):
        assert events == expected


def every_all_or_none(state, order, worst, shown):
    waiting = order.book.all_or_none.get(OPPOSITE[order.side])
    return [state.orders[order_id] for order_id in waiting.filed] if waiting else []


def next_covered_by_walking(book, side, after):
    levels, away = book.sides[OPPOSITE[side]].levels.values(), book.away_best[OPPOSITE[side]]
    for entry, _, size in sorted(book.all_or_none[side].filed.values()):
        within = [
            each for each in levels if reaches(side, abs(entry[0]), each.price) and reaches(side, away, each.price)
        ]
        if (after is None or entry > after) and sum(each.shown for each in within) >= size:
            return entry
    return None


def stops_reached_by_walking(stops, side, best):
    for (rank, arrival, order_id), its_side in stops.filed.values():
        prices = [best, *(price for price, arrivals in stops.trades if arrival <= arrivals)]
        if its_side == side and any(price and reaches(side, price, abs(rank)) for price in prices):
            yield order_id


@pytest.mark.parametrize("seed", CHECKED[::2])
def test_filing_stops_and_all_or_none_orders_changes_no_event(seed, monkeypatch):
    def played():
        return [events for _, events in play(Exchange(CLASSES, seed=seed), Random(seed), 1000)]

    # Far more of the orders than usual are stops or all-or-none.
    monkeypatch.setattr("tests.support.flow.chance", lambda draw, odds: draw.random() < (0.3 if odds == 0.08 else odds))
    quick = played()
    monkeypatch.setattr("emulator.exchange.matching.continuous._all_or_none_within", every_all_or_none)
    monkeypatch.setattr("emulator.exchange.matching.all_or_none._next_covered", next_covered_by_walking)
    monkeypatch.setattr("emulator.exchange.core.book.SeriesBook.hides_at", lambda *_: True)
    monkeypatch.setattr("emulator.exchange.core.unseen.Stops.reached", stops_reached_by_walking)
    assert played() == quick
    assert any(isinstance(event, ev.StopTriggered) for events in quick for event in events)


def test_the_flow_has_every_command_accepted():
    accepted = {
        type(command)
        for seed in SEEDS
        for command, events in history(seed)
        if command and events and not isinstance(events[0], ev.Rejected)
    }
    assert accepted == {kind for kind in COMMANDS.values() if kind in HANDLERS} - {COMMANDS["refuse"]}  # It never is.


def test_the_flow_reaches_every_event_and_its_rare_forms():
    events = [event for seed in SEEDS for _, batch in history(seed) for event in batch]
    assert {kind_of(event) for event in events} == events_of_the_exchange()
    reached = {(kind_of(event), getattr(event, name, None)) for event in events for name in DETAILS}
    wanted = {
        "auction_ended": get_args(ev.AuctionOutcome),
        "complex_fill": ("incoming", "time", "priority", "pro_rata", "legs", "legging", "contra"),
        "directed_broadcast_ended": ("timer", "suspended"),
        "directed_released": get_args(ev.ReleaseCase),
        "quotes_removed": ("simple", "complex"),
        "cancelled": ("ioc", "fok", "opg", "boundary", "away_cross", "trade_through", "no_market", "expired"),
        "exposure_ended": get_args(ev.ExposureEnding),
        "handed_to_pmm": ("boundary", "no_market", "routing"),
        "handled": ("fill", "route", "release", "missed", "pim"),
        "imbalance": ("no_offer", "market_orders"),
        "iteration": (1, 2, 3, 4),
        "rejected": ("price_check", "order_busy", "reentry_required", "agency_order", "limit_state", "delayed"),
        "rotation_started": get_args(ev.Starter),
        "trade": set(get_args(ev.Basis)) - {"time", "legs", "reserve"},
    }
    assert {(kind, detail) for kind, details in wanted.items() for detail in details} - reached == set()


def test_halts_and_removals_fall_inside_running_auctions():
    inside = set()
    for seed in SEEDS:
        running = {}
        for event in (event for _, batch in history(seed) for event in batch):
            if isinstance(event, ev.AuctionStarted):
                running[event.id] = (event.kind, class_of(event.series))
            elif isinstance(event, ev.AuctionEnded):
                del running[event.id]
            elif isinstance(event, ev.Halted | ev.QuotesRemoved):
                inside |= {(type(event), kind) for kind, symbol in running.values() if symbol == event.symbol}
    assert inside == {(what, kind) for what in (ev.Halted, ev.QuotesRemoved) for kind in get_args(AuctionKind)}
