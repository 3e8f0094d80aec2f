"""Going on from a session's last state, in a new one."""

from contextlib import closing

import pytest
from msgspec.structs import replace

from console.desk.storage.carry_over import carried_over
from console.views.folds.apply import apply_events
from console.views.view import View
from emulator import Market
from emulator.files.scenarios.reader import read_scenario
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.sentences import sentence
from emulator.model.units import DAY, SECOND
from emulator.store.journal import Journal
from tests.support.markets import BARE, CALL
from tests.support.sessions import random_session


def go_on(seed, path):
    old = random_session(path, seed).view
    with closing(Journal.open(path)) as journal:
        scenario = carried_over(journal, old)
    assert (scenario.date, scenario.start) == (old.date, old.now % DAY)
    market = Market(scenario)
    return old, market, market.advance_to(scenario.start)


@pytest.mark.parametrize("seed", range(6))
def test_positions_parameters_and_open_orders_come_along(seed, tmp_path):
    old, _, events = go_on(seed, tmp_path / "s")
    held = {event.series: event.qty for event in events if isinstance(event, ev.Held) and event.series}
    assert held == {series: each.qty for series, each in old.account.positions.items() if each.qty}
    limits = {replace(e, seq=0, at=0) for e in events if isinstance(e, ev.RiskSet) and e.member == old.user}
    before = [
        one.parameters for each in old.classes.values() if each.role(old.user) for one in each.risk_meters.values()
    ]
    assert limits == {replace(each, seq=0, at=0) for each in before if each}
    answered = {event.id for event in events if isinstance(event, ev.Accepted | ev.Rejected)}
    assert answered >= {name for name in old.blotter.open if "#" not in name}


def test_a_simulated_market_opens_again_and_trades_from_the_last_price(tmp_path):
    old, market, events = go_on(2, tmp_path / "s")
    view = View.of(market.scenario)
    apply_events(view, events)
    assert view.classes["SIM"].stock == old.classes["SIM"].stock
    apply_events(view, later := market.advance_to(market.now + 10 * SECOND))
    assert view.classes["SIM"].phase == "open"
    assert any(isinstance(event, ev.Trade) for event in later)
    assert [event for event in events if isinstance(event, ev.Rejected)] == []


@pytest.mark.parametrize(
    ("command", "answer"),
    [
        (do.Hold("PMM", "XYZ", -5, 110, CALL), "PMM carries -5 XYZ Jan 15 '27 50 C at 1.10."),
        (do.Hold("PMM", "XYZ", 300, 4950), "PMM carries +300 XYZ shares at 49.50."),
        (do.Hold("PMM", "ABC", 5, 110, CALL), "is not a listed series of ABC"),
        (do.Hold("PMM", "XYZ", 0, 110), "A position must be from 1"),
        (do.Hold("PMM", "XYZ", 5, -1), "The price must be"),
    ],
)
def test_a_position_from_before_counts_towards_the_limits(command, answer):
    market = Market(read_scenario(BARE)[0])
    event = market.send(command)[-1]
    assert answer in sentence(event)
    reports = market.send(do.ReportPositions("PMM"))
    assert [each.bearish for each in reports] == ([5 * bool(command.series)] if isinstance(event, ev.Held) else [])
