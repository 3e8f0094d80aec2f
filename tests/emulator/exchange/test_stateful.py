"""What holds after any sequence of commands. For a longer search, set OPENBELL_FLOW_SEEDS."""

import os
from copy import copy
from functools import cache
from random import Random
from typing import get_args

import pytest

from emulator.exchange import Exchange
from emulator.market.tools import ToolCommand
from emulator.model import events as ev
from emulator.model.commands import COMMANDS, MassQuote
from emulator.model.wire import kind_of
from emulator.store.snapshot import digest
from tests.support.audit import Audit
from tests.support.flow import CLASSES, play

SEEDS = range(int(os.environ.get("OPENBELL_FLOW_SEEDS", "12")))
COMMANDS_PER_SEED = 1000
NOT_THE_EXCHANGES = {"stock_price", "valued", "auto_quote_set", "auto_respond_set"}
DETAILS = ("reason", "how", "action", "by", "number", "buy_basis", "sell_basis")


@cache
def history(seed):
    return list(play(Exchange(CLASSES, seed=seed), Random(seed), COMMANDS_PER_SEED))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_events_pass_the_audit_and_agree_with_the_books(seed):
    exchange, audit = Exchange(CLASSES, seed=seed), Audit()
    for _, events in play(exchange, Random(seed), COMMANDS_PER_SEED):
        audit.follow(events)
        if events:
            check_orders(exchange, audit)
            check_books(exchange)


def check_orders(exchange, audit):
    """Filled + routed + cancelled + open = entered, and nothing is left in limbo."""
    orders = exchange._floor.orders
    assert {key: order.leaves for key, order in orders.items()} == {
        key: audit.open[key] for key in audit.orders if audit.open[key]
    }
    for key, order in orders.items():
        assert order.place in ("book", "stop", "exposed", "handed")
        if order.terms.aon or order.terms.tif == "fok":
            assert order.leaves == audit.whole[key], "an all-or-none order was filled in part"


def check_books(exchange):
    for option_class in exchange._floor.classes.values():
        for series, book in option_class.books.items():
            if option_class.phase == "open":
                bid, _, ask, _ = top = exchange.top(series)
                assert bid is None or ask is None or bid < ask
                assert top == book.published
            else:
                assert not book.exposures
        for member, maker in option_class.makers.items():
            sides = [side for book in option_class.books.values() for side in book.quotes.get(member, {}).values()]
            assert maker.quoted == sum(side.leaves for side in sides)
            assert not (maker.removed and sides)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rejected_command_changes_nothing(seed):
    """A twin is never sent the rejected commands. It only numbers their events."""
    exchange, twin = Exchange(CLASSES, seed=seed), Exchange(CLASSES, seed=seed)
    for number, (command, events) in enumerate(play(exchange, Random(seed), COMMANDS_PER_SEED)):
        rejections = [event for event in events if isinstance(event, ev.Rejected)]
        if command is None:
            assert twin.advance_to(exchange.now) == events
        elif rejections and (not isinstance(command, MassQuote) or len(rejections) == len(command.quotes)):
            assert rejections == events
            for event in events:
                twin.announce(copy(event))
        else:
            assert twin.send(command) == events
        if number % 50 == 0:
            assert digest(twin) == digest(exchange)
    assert digest(twin) == digest(exchange)


def test_the_flow_has_every_command_accepted():
    accepted = {
        type(command)
        for seed in SEEDS
        for command, events in history(seed)
        if command and events and not isinstance(events[0], ev.Rejected)
    }
    assert accepted == {kind for kind in COMMANDS.values() if not issubclass(kind, ToolCommand)}


def test_the_flow_reaches_every_event_and_its_rare_forms():
    events = [event for seed in SEEDS for _, batch in history(seed) for event in batch]
    assert {kind_of(event) for event in events} == ev.EVENTS.keys() - NOT_THE_EXCHANGES
    reached = {(kind_of(event), getattr(event, name, None)) for event in events for name in DETAILS}
    wanted = {
        "cancelled": ("ioc", "fok", "opg", "boundary", "away_cross", "trade_through", "no_market", "expired"),
        "exposure_ended": get_args(ev.ExposureEnding),
        "handed_to_pmm": ("boundary", "no_market", "routing"),
        "handled": ("fill", "route", "release", "missed"),
        "imbalance": ("no_offer", "market_orders"),
        "iteration": (1, 2, 3, 4),
        "rejected": ("price_check", "order_busy", "reentry_required", "agency_order", "limit_state", "delayed"),
        "rotation_started": get_args(ev.Starter),
        "trade": ("market", "priority", "small_order", "entitlement", "pro_rata", "all_or_none", "pmm_fill"),
    }
    assert {(kind, detail) for kind, details in wanted.items() for detail in details} - reached == set()
