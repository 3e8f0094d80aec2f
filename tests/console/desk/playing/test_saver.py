"""Checkpoints that are taken a little at a time."""

import pytest

from console.desk.storage.replay import VIEW_PACKAGES
from console.views.view import View
from emulator import Market
from emulator.model import commands as do
from emulator.store import checkpoints
from emulator.store.state import snapshot


@pytest.fixture
def due(qtbot, openbell_desk, monkeypatch):
    monkeypatch.setattr(checkpoints, "LEAST_SPACING", 3_000)
    monkeypatch.setattr(checkpoints, "_EVENTS_PER_SERIES", 1)
    desk = openbell_desk.open().window.desk
    desk.clock.paced = True
    openbell_desk.advance_to("09:30:20")
    return desk


def test_one_that_is_left_alone_holds_the_market_as_it_is(due):
    assert len(list(due.saver.checkpoint_steps())) > 20
    moment, market = checkpoints.latest(due.journal, Market, due.journal.end())
    assert moment == due.journal.end()
    assert snapshot.digest(market) == snapshot.digest(due.market)


def test_a_command_in_the_middle_abandons_it(due):
    before, steps = checkpoints.last_seq(due.journal), due.saver.checkpoint_steps()
    next(steps)
    due.gateway.send(do.ReleaseQuote("PMM", "ACME270115C00100000"))  # It changes the market, and leaves no event.
    assert list(steps) == list(due.saver.checkpoint_steps()) == []
    assert checkpoints.last_seq(due.journal) == before


def test_the_views_is_finished_while_the_market_runs_on(due):
    moment, then = due.journal.end(), snapshot.digest(due.view)
    list(due.saver.checkpoint_steps())
    assert checkpoints.last_seq(due.journal, View) < moment.seq
    for _ in range(20):
        due.runner.advance(20_000)
        list(due.saver.checkpoint_steps())
    assert due.view.seq > moment.seq == checkpoints.last_seq(due.journal, View)
    assert snapshot.digest(checkpoints.latest(due.journal, View, moment, VIEW_PACKAGES)[1]) == then
