"""What a position is worth once its series has lost its market."""

import pytest

from console.review.debrief.results import Debrief
from emulator.files.scenarios.reader import read_scenario
from emulator.market import Market
from emulator.model.units import MINUTE, OPENING_BELL
from tests.support.markets import CALL, opened


def order(side, qty):
    terms = f'series = "{CALL}", side = "{side}", qty = {qty}'
    return f'{{ do = "order", id = "o", member = "E", capacity = "firm", {terms} }}'


def quote(terms):
    return f'{{ do = "quote", member = "PMM", series = "{CALL}", {terms} }}'


START = quote("at = 09:30:01, bid = 1.00, bid_size = 10, ask = 1.10, ask_size = 10")
HIGHER = quote("bid = 1.20, bid_size = 10, ask = 1.30, ask_size = 10")
PULL = '{ do = "pull_quotes", member = "PMM", symbol = "XYZ" }'


@pytest.mark.parametrize(
    ("steps", "edge", "adverse"),
    [
        ([order("buy", 10)], 50, 0),
        ([order("sell", 10)], 50, 0),
        ([order("buy", 10), HIGHER, PULL], 50, -200),
        ([order("buy", 10), quote("bid = 1.15, bid_size = 10")], 50, -100),
    ],
    ids=["no offer", "no bid", "pulled after a move", "a bid above it"],
)
def test_it_keeps_its_last_value(steps, edge, adverse):
    market = Market(read_scenario(opened(START, *steps))[0])
    debrief = Debrief(market.scenario)
    debrief.apply(market.advance_to(OPENING_BELL + 2 * MINUTE))
    split = debrief.finish(market.now).splits()["XYZ"]
    assert (split.edge, split.adverse, split.moves) == (100 * edge, 100 * adverse, 0)
    assert debrief.profit == 100 * (edge + adverse)
