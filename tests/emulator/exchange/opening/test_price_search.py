"""The price of an iteration, against a search that tries every cent."""

import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.exchange.opening.price_search import search
from emulator.model.events import Depth
from emulator.model.instruments.ticks import TICKS
from emulator.model.units import MAX_PRICE
from tests.support.properties import examples


def brute_force(bids, asks, ticks, low, high, twice_midpoint):
    rows = []
    for price in filter(ticks.is_valid, range(low, high + 1)):
        demand = sum(bid.qty for bid in bids if bid.price is None or bid.price >= price)
        supply = sum(ask.qty for ask in asks if ask.price is None or ask.price <= price)
        rows.append((price, min(demand, supply), demand - supply))
    most = max((qty for _, qty, _ in rows), default=0)
    if not most:
        return None, 0, 0
    least = min(abs(surplus) for _, qty, surplus in rows if qty == most)
    rows = [(price, qty, surplus) for price, qty, surplus in rows if qty == most and abs(surplus) == least]
    if all(surplus > 0 for _, _, surplus in rows):
        return rows[-1]
    if all(surplus < 0 for _, _, surplus in rows):
        return rows[0]
    return min(rows, key=lambda row: (abs(2 * row[0] - twice_midpoint), row[0]))


def searches_between(ticks, first, last):
    prices = st.sampled_from([None, *filter(ticks.is_valid, range(first, last + 1))])
    side = st.dictionaries(prices, st.integers(1, 3), min_size=1, max_size=4)  # Small sizes make for ties.
    low, high = st.integers(first, last - 15), st.integers(first + 15, last)
    return st.tuples(side, side, st.just(ticks), low, high, st.none() | st.integers(2 * first, 2 * last))


@examples(1000)
@given(st.one_of([searches_between(ticks, *span) for ticks in TICKS.values() for span in ((1, 40), (280, 340))]))
def test_the_price_is_the_one_that_trying_every_price_finds(drawn):
    *sides, ticks, low, high, twice_midpoint = drawn
    bids, asks = ([Depth(*level) for level in side.items()] for side in sides)
    arguments = (bids, asks, ticks, low, high, twice_midpoint or low + high)
    assert search(*arguments)[:3] == brute_force(*arguments)


def work(high):
    """The calls and the lines of Python that a search up to `high` runs, with its result."""
    steps = 0

    def count(frame, event, argument):
        nonlocal steps
        steps += 1
        return count

    bids, asks = [Depth(None, 10), Depth(400, 5)], [Depth(50, 10), Depth(high, 5)]
    earlier = sys.gettrace()
    sys.settrace(count)
    try:
        outcome = search(bids, asks, TICKS["penny_all"], 1, high, 1 + high)
    finally:
        sys.settrace(earlier)
    return steps, outcome


def test_the_work_does_not_grow_with_the_distance_between_the_boundaries():
    (near, near_outcome), (far, far_outcome) = work(999), work(MAX_PRICE)
    assert (near_outcome.price, far_outcome.price) == (500, 5_000_000)
    assert 0 < far <= near


@pytest.mark.parametrize(
    ("bids", "asks", "outcome"),
    [
        ([(105, 10)], [(105, 4)], (105, 4, 6, "volume")),
        ([(106, 5), (105, 5)], [(105, 5)], (106, 5, 0, "surplus")),
        ([(106, 9)], [(103, 5)], (106, 5, 4, "buy_surplus")),
        ([(106, 5)], [(103, 9)], (103, 5, -4, "sell_surplus")),
        ([(108, 5)], [(103, 5)], (105, 5, 0, "midpoint")),
        ([(103, 5)], [(104, 5)], (None, 0, 0, "no_match")),
    ],
)
def test_the_outcome_says_what_decided_it(bids, asks, outcome):
    depths = ([Depth(*level) for level in side] for side in (bids, asks))
    assert search(*depths, TICKS["penny"], 100, 110, 210) == outcome


def test_of_two_prices_equally_near_the_midpoint_the_lower_wins():
    bids, asks = [Depth(105, 5), Depth(104, 2)], [Depth(104, 5), Depth(105, 2)]
    assert search(bids, asks, TICKS["penny"], 100, 109, 209) == (104, 5, 2, "midpoint")
