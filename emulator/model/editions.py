"""Editions. A kept scenario must go on giving the same events, so new behaviour is the default only in a new edition.

An edition is nothing but this table of defaults. Each difference can also be chosen by itself, under its own name.
"""

from collections.abc import Mapping
from typing import NamedTuple

from emulator.model.settings import Settings, SettingValue


class Edition(NamedTuple):
    settings: Mapping[str, SettingValue]
    """Where they differ from the defaults of `Settings`, which are edition 1's."""
    model: int
    """Whose prices and participants a simulated class has."""

    def default_settings(self) -> Settings:
        return Settings().changed(self.settings)


EDITIONS = {
    1: Edition({}, model=1),
    2: Edition({"self_trade_prevention": True, "complex_price_check": True, "exercise": "american"}, model=2),
}
