"""A cancelled order is said to have met an away price only if it did."""

from pathlib import Path

import pytest

from emulator import load_scenario
from emulator.market.market import Market
from emulator.model import events as ev
from emulator.model.sentences import sentence

CASES = Path(__file__).parents[2] / "cases"


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("auction-solicitation-no-trade-through", "a better price stood in its way."),
        ("flash-firm", "another exchange had a better price."),
        ("flash-do-not-route", "another exchange had a better price."),
    ],
)
def test_the_cause_of_a_cancel_for_a_better_price(case, cause):
    scenario = load_scenario(CASES / f"{case}.toml")
    cancels = [each for each in Market(scenario).advance_to(scenario.until) if isinstance(each, ev.Cancelled)]
    assert {sentence(each).partition(": ")[2] for each in cancels} == {cause}
