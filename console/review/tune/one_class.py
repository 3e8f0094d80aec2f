"""This module lets Tune play one class of a session without the work of playing the others."""

from msgspec.structs import replace

from console.review.tune.study import Study
from emulator.model import commands as do
from emulator.model.instruments.symbols import parse_series
from emulator.model.instruments.underlyings import is_adjusted
from emulator.model.scenario import Scenario, Step
from emulator.model.settings import Listing
from emulator.model.units import DAY


def can_play_alone(study: Study) -> bool:
    """Say whether just one class is being tuned, and the others cannot affect it."""
    return study.grid.symbol is not None and not study.has_market_limit and study.scenario.until < DAY


def alone(study: Study, scenario: Scenario) -> Scenario:
    """The other simulated classes are closed, and cut down to a series each. They stay listed, since a class's place
    in the list sets the timing of its market."""
    if not can_play_alone(study):
        return scenario
    others = {symbol: each for symbol, each in scenario.simulations.items() if symbol != study.grid.symbol}
    closes = (Step(scenario.start, do.Close(symbol)) for symbol in others)
    return replace(
        scenario,
        classes=tuple(_cut_down(each) if each.symbol in others else each for each in scenario.classes),
        simulations=scenario.simulations | {symbol: replace(each, prices=()) for symbol, each in others.items()},
        steps=(*closes, *(step for step in scenario.steps if getattr(step.command, "symbol", None) not in others)),
        drill=None if others else scenario.drill,
    )


def _cut_down(listing: Listing) -> Listing:
    plain = [series for series in listing.series if not is_adjusted(parse_series(series).root)]
    return replace(listing, series=tuple(plain or listing.series)[-1:])
