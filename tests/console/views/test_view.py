"""The view, folded from events alone, agrees with the exchange on random traffic."""

from random import Random

import pytest

from console.desk.storage.replay import VIEW_PACKAGES
from console.views.folds.apply import apply_events
from console.views.market.class_status import class_status, quote_status
from console.views.market.rotation_steps import explain_rotation
from console.views.view import View
from emulator import Market
from emulator.model.measures.fill_window import FillWindow
from emulator.store.state import snapshot
from tests.support.flow import SCENARIO, play


@pytest.mark.parametrize("seed", range(8))
def test_the_view_agrees_with_the_exchange(seed):
    market, view, everything = Market(SCENARIO), View.of(SCENARIO), []
    floor = market.exchange._state
    for _, events in play(market, Random(seed), 700):
        apply_events(view, events, market.now)
        everything += events
        for series, book in floor.books.items():
            assert view.series[series].top() == book.top()
            assert view.series[series].backup == book.backup
        for strategy, book in floor.strategies.items():
            assert view.book(strategy).top() == book.top()
        assert {key: order.open for key, order in view.blotter.open.items()} == {
            key: order.leaves for key, order in floor.orders.items()
        }
        assert all(order_id in floor.orders for order_id in view.inbox.live)
        for symbol, real in floor.classes.items():
            each = view.classes[symbol]
            assert (each.phase, each.underlying_open, each.delayed) == (real.phase, real.underlying_open, real.delayed)
            assert class_status(view, each).why
            assert quote_status(view, each).why
            if maker := real.makers.get(view.user):
                for book, protection in each.risk_meters.items():
                    check_meters(protection, maker.on(book), market.now)

    at_once = View.of(SCENARIO)
    apply_events(at_once, everything, market.now)
    assert (
        snapshot.digest(at_once)
        == snapshot.digest(view)
        == snapshot.digest(snapshot.load(snapshot.dump(view), packages=VIEW_PACKAGES))
    )
    assert all(explain_rotation(book.rotation, view.user) for book in view.series.values() if book.rotation)
    assert all(item.status_text() for item in view.inbox.ended)


def check_meters(protection, maker, now):
    assert (protection.quoted, protection.removed) == (maker.quoted, maker.removed)
    if maker.risk is not None:
        counted = FillWindow()
        for fill in maker.window.fills:
            if now - fill.at < maker.risk.period:
                counted.add(fill, maker.window.shares[fill.key, fill.sign].left)
        for basis in ("class", "series"):
            assert protection.window.measures(basis, maker.quoted) == counted.measures(basis, maker.quoted)
