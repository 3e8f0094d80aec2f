"""A kept scenario must go on giving the same events, so new behaviour is the default only in a new edition.

An edition is nothing but this table of defaults. Each difference can also be chosen by itself, under its own name.
"""

from collections.abc import Mapping
from typing import NamedTuple

from emulator.model.instruments.underlyings import AMERICAN_INDEXES, index_named, real_terms
from emulator.model.scenario import Scenario
from emulator.model.settings import Settings, SettingValue

LIQUID_IMPACT = 1
_COMPLEX_SHARE = 0.18
"""This share of the orders was fitted to give the real multi-leg share of the volume."""


class Edition(NamedTuple):
    settings: Mapping[str, SettingValue]
    """These settings differ from the defaults of `Settings`, which are edition 1's."""
    model: int
    """A simulated class has the prices and the participants of this edition."""
    knows_indexes: bool = False
    """If this is set, an index is European by its symbol, and every European class settles in cash."""
    knows_terms: bool = False
    """If this is set, a symbol also gives its real contract's increments, closing time and multiplier."""

    def settings_of(self, symbol: str, chosen: Mapping[str, SettingValue]) -> Settings:
        """Return a class's settings: the edition's defaults, overridden by those that the class has `chosen`."""
        defaults, index = dict(self.settings), index_named(symbol)
        real = real_terms(symbol) if self.knows_terms else {}
        if self.knows_indexes and (index or "european" in (real.get("exercise"), chosen.get("exercise"))):
            defaults |= {"exercise": "american" if index in AMERICAN_INDEXES else "european", "settlement": "cash"}
            defaults["stock_impact"] = LIQUID_IMPACT  # Its hedge is a future.
        return Settings().changed({**defaults, **real, **chosen})


_SECOND: Mapping[str, SettingValue] = {
    "self_trade_prevention": True,
    "complex_price_check": True,
    "trading_calendar": True,
    "exercise": "american",
    "settlement": "shares",
    "fee_maker": 18,
    "fee_taker": 45,
    "fee_firm": 45,
    "fee_professional": 45,
    "fee_routing": 55,
    "stock_fee": 30,
    "stock_spread": 2,
    "stock_impact": 10,
}
EDITIONS = {
    1: Edition({}, model=1),
    2: Edition(_SECOND, model=2, knows_indexes=True),
    3: Edition({**_SECOND, "obvious_errors": True}, model=3, knows_indexes=True, knows_terms=True),
}
NEWEST = max(EDITIONS)
USUAL_IN_TESTS = 2
"""Unless they are given an edition, `load_scenario` and the test drivers play shipped files and chains in this one."""


def usual_simulation(model: int) -> dict[str, float]:
    """Return the keys of a simulation whose defaults in this model are not those of `Simulation`."""
    return {"complex_share": _COMPLEX_SHARE} if model > 2 else {}


def model_of(scenario: Scenario, symbol: str) -> int:
    simulation = scenario.simulations.get(symbol)
    return simulation.model if simulation else EDITIONS[scenario.edition].model


def reports_expiry(model: int, settings: Settings) -> bool:
    """Say whether each expired position has an event. With edition 1's defaults it is paid in cash without one."""
    return model > 1 or settings.settlement == "shares" or settings.trading_calendar
