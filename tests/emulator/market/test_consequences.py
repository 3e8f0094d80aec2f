"""A quick version of each truth about what mistakes cost, and what stays the same whatever the user does."""

import numpy as np
import pytest

from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.units import MINUTE
from tests.bench.truths import consequences
from tests.bench.truths.consequences import after, limits
from tests.bench.truths.markets import INVENTED, NO_LIMITS, Played, invented

pytestmark = pytest.mark.usefixtures("newest")
KIND = "$50 at 30%"
NO_NEWS = "jumps = false"
QUIET = f"{NO_NEWS}, orders_per_minute = 0, opening_orders = 0"
"""On some seeds a customer's order would trip a tight limit before the trouble that a test sends."""


@pytest.mark.parametrize(("kind", "points"), list(zip(INVENTED, (10, -10, -10, 10), strict=True)))
def test_a_wrong_model_brings_a_removal(kind, points):
    assert consequences.seconds_to_removal(kind, 5, points) <= 2


def test_the_worse_the_error_the_worse_the_loss():
    small, large = (consequences.loss_with_no_limits(KIND, 5, points) for points in (4, 16))
    assert large >= 2 * small > 0


@pytest.mark.parametrize("seed", range(4))
def test_a_sweeper_knows_something(seed):
    assert consequences.saved_in_a_sweep(KIND, seed) > 0


@pytest.mark.parametrize(("right", "tripped"), [("call", "delta"), ("straddle", "vega")])
def test_each_kind_of_sweep_trips_its_own_limit(right, tripped):
    limit = limits(delta=100) if right == "call" else limits(delta=100, vega=100)
    played, _ = after(KIND, 5, do.Sweep("XYZ", "buy", right), 1, limit, QUIET)
    assert [removal.limits for removal in played.removals()] == [(tripped,)]


def test_some_of_the_spread_is_given_back():
    """A morning's markout is mostly luck, so this asks only that the stock goes against the user's larger fills.
    `tests.bench.market` measures the share that is kept, over 40 mornings."""
    played = consequences.hands_off(invented(KIND, 5, rivals=False, simulate=f"{NO_NEWS}, orders_per_minute = 200"), 4)
    times, stock = zip(*((each.at, each.price) for each in played.of(ev.StockPrice)), strict=True)
    fills = [each for each in played.of(ev.Trade) if each.qty >= 15 and each.at < times[-1] - MINUTE]
    bullish = [
        ((each.buyer == "PMM") - (each.seller == "PMM")) * (1 if each.series[-9] == "C" else -1) for each in fills
    ]
    moves = [np.diff(np.interp((each.at, each.at + MINUTE), times, stock))[0] for each in fills]
    assert consequences.edge_and_markout(played)[0] > 0
    assert np.dot(bullish, moves) < 0


def test_width_costs_business():
    usual, absurd = (consequences.earned_alone(KIND, [5], width, 3) for width in (1.5, 10))
    assert usual > max(0, absurd)


def test_trading_costs_money():
    played = consequences.hands_off(invented(KIND, 5), 0.5)
    assert played.view.account.fees > 0
    assert consequences.cost_of_a_round_trip(played, 1000) == pytest.approx(2 * (10 + 3))  # A cent a share, and fees.


def test_trouble_comes_together():
    assert consequences.classes_removed(KIND, 5, ("AAA", "BBB", "CCC")) == 3


def test_limits_save_money_in_a_gap():
    none, loose, tight = (
        after(KIND, 5, do.GapStock("XYZ", -3), 2, each, QUIET)[1]
        for each in (NO_LIMITS, limits(delta=150), limits(delta=40))
    )
    assert none < loose < tight < 0


def test_limits_that_are_too_tight_cost_business():
    """Business is counted in contracts, since on an unlucky morning those that a limit turned away would have lost."""

    def contracts(delta):
        played = consequences.hands_off(consequences.usual(KIND, 5, limits(delta=delta)), 3)
        return sum(each.qty for each in played.of(ev.Trade) if "PMM" in (each.buyer, each.seller))

    assert 0 < contracts(5) < 0.8 * contracts(400)


def test_the_stock_and_what_customers_want_do_not_depend_on_the_user():
    def wanted(**user):
        played = Played(invented(KIND, 5, **user))
        played.to(20)
        played.send(do.Sweep("XYZ"))
        played.to(90)
        orders = [event for event in played.of(ev.Accepted) if event.member.startswith("EAM") and event.id[4].isdigit()]
        return (
            [(event.at, event.price) for event in played.of(ev.StockPrice)],
            {event.id: (event.at, event.series, event.side, event.qty) for event in orders},
        )

    (stock, orders), (same_stock, same_orders) = (
        wanted(),
        wanted(limits=limits(delta=5), quoter="size = 500, width = 3"),
    )
    both = orders.keys() & same_orders.keys()  # An auction needs room inside the market, so it may go as an order.
    assert stock == same_stock
    assert len(both) > 0.9 * len(orders) > 50
    assert [orders[each] for each in both] == [same_orders[each] for each in both]
