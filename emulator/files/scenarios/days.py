"""This module checks that a scenario's classes trade on its first day, and finds the day of each step."""

import datetime
from collections.abc import Sequence

from emulator.model.commands import Command, Configure, NextDay
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import parse_series, series_name
from emulator.model.settings import Listing
from emulator.model.units import DAY
from emulator.pricing import calendar


def check_first_day(classes: Sequence[Listing], date: datetime.date) -> None:
    for listing in (each for each in classes if each.settings.trading_calendar):
        if why := calendar.refusal_of(date):
            raise InputError(f"date: {why}")
        for series in listing.series:
            if (last := calendar.last_trading_day(parse_series(series))) < date:
                raise InputError(f"class {listing.symbol}: {series_name(series)} last trades on {last}, before {date}")


class Days:
    """This follows the steps, to know which `next_day` the exchange will carry out."""

    def __init__(self, first: datetime.date, classes: Sequence[Listing]) -> None:
        self._first = self._today = first
        self._on_calendar = {each.symbol: each.settings.trading_calendar for each in classes}
        self.refusal: str | None = None
        """This says why the exchange will refuse the latest `next_day`, if it will."""

    @property
    def midnight(self) -> int:
        return (self._today - self._first).days * DAY

    def follow(self, command: Command) -> bool:
        """Take note of a step's command, and return whether it starts a new day."""
        if isinstance(command, Configure) and "trading_calendar" in command.settings:
            chosen = [symbol for symbol in self._on_calendar if command.symbol in (None, symbol)]
            self._on_calendar.update(dict.fromkeys(chosen, bool(command.settings["trading_calendar"])))
        if not isinstance(command, NextDay) or command.date <= self._today:
            return False
        self.refusal = calendar.refusal_of(command.date) if any(self._on_calendar.values()) else None
        self._today = self._today if self.refusal else command.date
        return not self.refusal
