"""Every scenario in cases/ meets its `expect` and `only`: as written, and with buys and sells changing places."""

from functools import cache
from pathlib import Path

import pytest

from emulator.files.loading import load
from emulator.market.market import Market
from tests.support.mirror import mirrored, written_backwards

CASES = {path.stem: path for path in sorted((Path(__file__).parent / "cases").glob("*.toml"))}

NO_MIRROR = {
    "complex-auction-solicitation": "its expectations do not say which of its strategies they mean",
    "complex-legging-one-a-side": "it turns on the increment",
    "complex-risk-vega-delta": "its expectations do not say which of its strategies they mean",
    "handed-no-bid": "only a market sell becomes a limit",
    "handed-no-market": "only a market sell becomes a limit",
    "maker-backup-choice": "the offer ranks before the bid",
    "open-lowest-increment": "only the bid has a default",
    "open-no-bid-here-or-away": "only a market sell becomes a limit",
    "open-no-offer-size": "only a missing offer bars the opening",
    "open-third-iteration": "it spans the change of increment",
    "open-zero-bid": "only a market sell becomes a limit",
    "start-imbalance-no-offer": "only a missing offer bars the opening",
    "trade-no-bid": "only a market sell becomes a limit",
    "trade-price-check-percent": "1% depends on the price; it has both sides itself",
}
OWN_SIDES = ("limits-", "expiry-", "error-")
"""The hedge exemptions differ for long and short stock. The cases of expiry and of errors have both sides."""


@cache
def case(name):
    return load(CASES[name])[:2]


def failures(scenario, expectations):
    assert expectations.expect, "a case must expect something"
    return expectations.failures(Market(scenario).advance_to(scenario.until))


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    scenario, expectations = case(name)
    assert failures(scenario, expectations) == []


@pytest.mark.parametrize("name", [name for name in CASES if name not in NO_MIRROR and not name.startswith(OWN_SIDES)])
def test_mirrored_case(name):
    scenario, expectations = case(name)
    assert failures(*mirrored(scenario, expectations)) == []


@pytest.mark.parametrize("name", [name for name in CASES if "complex-" in name])
def test_case_with_its_strategies_written_backwards(name):
    scenario, expectations = case(name)
    image = written_backwards(scenario)
    assert image != scenario
    assert failures(image, expectations) == []


def test_the_mirror_changes_sides_and_prices():
    scenario, expectations = case("trade-entitlement")
    image, _ = mirrored(scenario, expectations)
    order = image.steps[-1].command
    assert (order.side, order.price) == ("sell", 185)
    assert failures(image, expectations)


def test_every_case_without_a_mirror_exists():
    assert NO_MIRROR.keys() <= CASES.keys()
