"""These events record the trading day, settings and appointments."""

import datetime

from emulator.model.events.base import Event
from emulator.model.settings import Settings
from emulator.model.units import Series


class Halted(Event, frozen=True):
    symbol: str


class LimitStateSet(Event, frozen=True):
    symbol: str
    on: bool


class ClassClosed(Event, frozen=True):
    symbol: str


class SeriesExpired(Event, frozen=True):
    symbol: str
    series: tuple[Series, ...]


class DayStarted(Event, frozen=True):
    date: datetime.date


class CorporateActionTaken(Event, frozen=True):
    symbol: str


class Configured(Event, frozen=True):
    symbol: str
    settings: Settings
    changed: tuple[str, ...]


# Market makers


class Appointed(Event, frozen=True):
    member: str
    symbol: str
    on: bool


class BackupSet(Event, frozen=True):
    member: str
    symbol: str
    on: bool


class BackupChanged(Event, frozen=True):
    series: Series
    member: str | None
    """This member now stands in for the PMM. With None, nobody does."""
