"""This module decides which day each of a chain's dates means, and which day its prices are from."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import islice

from emulator.files.cells.dates import Order, WrittenDate, date_in_cell, only_order, order_shown_by
from emulator.files.cells.figures import is_blank
from emulator.files.cells.spellings import is_series, read_series
from emulator.files.cells.values import show
from emulator.files.chains.hints import Hints
from emulator.files.chains.shape.captions import CaptionClues, FileNameClues
from emulator.files.chains.shape.tables import Entry, Tables
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import date_name

_ORDERS: tuple[Order, Order] = ("mdy", "dmy")
_FRIDAY = 4


class DateResolver:
    """`03/05/2027` is read by the evidence of its own column, then of the symbols, the user's options and the rest."""

    def __init__(self, tables: Tables, named: FileNameClues, hints: Hints) -> None:
        self._tables, self._named, self._hints = tables, named, hints
        self.notes: list[str] = []
        self.spelled = cache(date_in_cell)
        self.all: list[datetime.date] = []
        """The file has prices for each of these days."""
        entries = tables.entries
        contexts = {entry.context for entry in entries}
        self._sections = {context.section.text for context in contexts if context.section}
        expiries = self._dates({entry.expiry for entry in entries})
        expiries += [each for context in contexts if (each := context.expiry or context.section)]
        expiries += [named.expiry] if named.expiry else []
        dates = self._dates({entry.date or entry.stamp for entry in entries})
        self._elsewhere = order_shown_by(
            [*expiries, *dates, *self._dates(cell for row in tables.sample for cell in row), *tables.captions.dates]
        )
        known = order_shown_by(expiries) or self._by_symbols() or self._by_hint(expiries, hints.expiry)
        dated = order_shown_by(dates) or self._by_hint(dates, hints.date)
        self.expiry_order = known or dated or self._elsewhere or self._by_weekday(expiries)
        self._date_order = dated or self.expiry_order or self._by_expiries(dates)

    def _dates(self, cells: Iterable[str]) -> list[WrittenDate]:
        return [found for cell in cells if (found := self.spelled(cell))]

    def _by_symbols(self) -> Order | None:
        examples = {entry.expiry: entry.series for entry in self._tables.entries if entry.series}
        return only_order(
            order
            for cell, series in islice(examples.items(), 100)
            if (found := self.spelled(cell)) and len(found.readings) == 2 and is_series(series)
            for order in _ORDERS
            if abs((found.day(order) - read_series(series).expiry).days) <= 1
        )

    @staticmethod
    def _by_hint(dates: list[WrittenDate], hint: datetime.date | None) -> Order | None:
        open_ones = [each for each in dates if len(each.readings) == 2]
        return only_order(order for each in open_ones for order in _ORDERS if each.day(order) == hint)

    def _by_weekday(self, expiries: list[WrittenDate]) -> Order | None:
        open_ones = [each for each in expiries if len(each.readings) == 2]
        order = only_order(way for way in _ORDERS if all(each.day(way).weekday() == _FRIDAY for each in open_ones))
        if order:
            example = min(open_ones)
            self.notes.append(f"'{example.text}' is taken as {date_name(example.day(order))}, since that is a Friday.")
        return order

    def _by_expiries(self, dates: list[WrittenDate]) -> Order | None:
        """Choose the order of day and month that puts the prices no later than the first expiry."""
        firsts = [self.own_expiry(entry) for entry in self._tables.entries[:200]]
        first = min(filter(None, firsts), default=None)
        open_ones = [each for each in dates if len(each.readings) == 2]
        if first is None or not open_ones:
            return None
        return only_order(order for order in _ORDERS if min(each.day(order) for each in open_ones) <= first)

    def own_expiry(self, entry: Entry) -> datetime.date | None:
        try:
            return read_series(entry.series).expiry if entry.series else self.expiry(entry.expiry, entry.context)
        except InputError:
            return None

    # Expiries

    def expiry(self, cell: str, context: CaptionClues) -> datetime.date:
        """Return the expiry of a row that has no option symbol."""
        if found := self.spelled(cell):
            return self._expiry_day(found)
        caption = context.expiry or context.section
        if not is_blank(cell):
            # `Jan 15` under a caption that gives the year.
            day = self._expiry_day(caption) if caption else self._hints.expiry
            if day and (found := date_in_cell(f"{cell} {day.year}")) and found.readings == {day}:
                return day
            raise InputError(f"the expiry {show(cell)} is not a full date")
        if caption and (context.expiry or len(self._sections) > 1):
            return self._expiry_day(caption)
        if self._hints.expiry:
            return self._hints.expiry
        return self._guessed_expiry(context)

    def _expiry_day(self, found: WrittenDate) -> datetime.date:
        try:
            return found.day(self.expiry_order)
        except InputError as error:
            hint = ", or give one of them as the expiry (--expiry)" if found.readings else ""
            raise InputError(f"{error}{hint}") from None

    def _guessed_expiry(self, context: CaptionClues) -> datetime.date:
        if self._named.expiry:
            day, source = self._expiry_day(self._named.expiry), "the file's name"
        else:
            # An unexplained date could as well be the day of the download. Most expiries are Fridays.
            found = [(each, "the file's name") for each in self._named.dates]
            found += [(context.section, "the title")] if context.section else []
            days = {day: source for each, source in found for day in each.readings}
            likely = [day for day in days if day.weekday() == _FRIDAY or len(found) == len(days) > 1]
            if not likely or (context.date and max(likely) in context.date.readings):
                raise InputError("nothing says when the series expire: give the expiry (--expiry)")
            day, source = max(likely), days[max(likely)]
        if (note := f"The expiry, {date_name(day)}, is taken from {source}.") not in self.notes:
            self.notes.append(note)
        return day

    # The day of the prices

    def choose(self) -> tuple[datetime.date | None, list[Entry], list[tuple[int, str]]]:
        """Return the day that the file itself states, that day's entries, and the lines whose day cannot be told."""
        entries, wanted = self._tables.entries, self._hints.date
        by_text: dict[str | WrittenDate | None, list[Entry]] = defaultdict(list)
        for entry in entries:
            by_text[entry.date or entry.stamp or entry.context.date].append(entry)
        stated = any(entry.date for entry in entries[:1000]) and not self._dates_are_expiries()
        by_day: dict[datetime.date | None, list[Entry]] = defaultdict(list)
        unclear: list[tuple[int, str]] = []
        for text, group in by_text.items():
            try:
                by_day[self._day_of(text, stated)].extend(group)
            except InputError as error:
                if isinstance(text, str) and (found := self.spelled(text)) and len(found.readings) == 2:
                    raise InputError(f"line {group[0].line}: {error}, or give one as the date (--date)") from None
                unclear += [(line, str(error)) for line in dict.fromkeys(entry.line for entry in group)]
        undated = by_day.pop(None, [])
        days = sorted(filter(None, by_day))
        captioned = all(not isinstance(text, str) for text in by_text)
        if not days:
            footer = self._caption_day(self._tables.captions.context.date)
            by_day, days = ({footer: []}, [footer]) if footer else ({}, [])
        elif not stated and not (len(days) > 1 and (captioned or self._repeats(by_day.values()))):
            # Each quote has its own time: together they are one market.
            caption = self._caption_day(entries[0].context.date)
            day = caption or (wanted if not captioned else None) or days[-1]
            by_day, days, undated = ({}, [], entries) if self._dates_are_expiries() else ({day: entries}, [day], [])
        self.all = days
        if not days:
            return None, undated, unclear
        day = wanted or days[-1]
        if day not in days:
            held = f"{days[0]}" if len(days) == 1 else f"{len(days):,} days from {days[0]} to {days[-1]}"
            raise InputError(f"it holds prices of {held}, but not of {day}")
        if len(days) > 1:
            self.notes.append(f"The file holds {len(days):,} days, {date_name(days[0])} to {date_name(days[-1])}.")
            unclear += [(entry.line, "the row has no date, and the file holds several") for entry in undated]
            undated = []
        return day, sorted(by_day[day] + undated, key=lambda entry: entry.number), unclear

    def _day_of(self, text: str | WrittenDate | None, stated: bool) -> datetime.date | None:
        if not isinstance(text, str):
            return self._caption_day(text)
        found = self.spelled(text)
        if not stated:
            return found.day_or_none(self._date_order) if found else None
        if found is None and not is_blank(text):
            raise InputError(f"the date {show(text)} is not a date")
        return found.day(self._date_order) if found else None

    def _caption_day(self, found: WrittenDate | None) -> datetime.date | None:
        """Read a caption's date, trusting other captions first: a spreadsheet rewrites dates in cells, not in text."""
        if found is None:
            return None
        captions = self._tables.captions
        known = captions.counted_back | {self._hints.date} | {each.day_or_none(None) for each in self._named.dates}
        order = only_order(order for order in _ORDERS if found.day_or_none(order) in known - {None})
        day = found.day_or_none(
            order or order_shown_by(captions.dates) or self._by_expiries([found]) or self._elsewhere
        )
        if day is None and (note := f"In '{found.text}' either figure could be the month.") not in self.notes:
            self.notes.append(note)
        return day

    def _dates_are_expiries(self) -> bool:
        """Return whether a column called just `Date` only repeats each symbol's expiry."""
        entries = self._tables.entries
        sample = entries[:: max(1, len(entries) // 50)]
        return all(
            not entry.expiry and (found := self.spelled(entry.date)) and is_series(entry.series)
            and read_series(entry.series).expiry in found.readings
            for entry in sample
        )  # fmt: skip

    @staticmethod
    def _repeats(groups: Iterable[list[Entry]]) -> bool:
        seen: set[object] = set()
        for group in groups:
            keys = {entry.series_key for entry in group}
            if keys & seen:
                return True
            seen |= keys
        return False

    def unstated(self, expiries: set[datetime.date]) -> datetime.date | None:
        """Date a file that states no day: by the user's date, or one in its name or title that is no expiry."""
        if self._hints.date:
            return self._hints.date
        for dates, source in ((self._named.dates, "the file's name"), (self._tables.captions.loose_dates, "a title")):
            for found in dates:
                days = [day for day in found.readings if 0 < (min(expiries) - day).days < 1200]
                if len(days) > 1 and self._elsewhere:
                    days = [found.day(self._elsewhere)]
                if len(days) == 1 and not found.readings & expiries:
                    self.notes.append(f"The date, {date_name(days[0])}, is taken from {source}.")
                    return days[0]
        return None

    def last_trade(self, entries: list[Entry]) -> datetime.date | None:
        dates = self._dates({entry.traded for entry in entries})
        order = order_shown_by(dates)
        return max(filter(None, (each.day_or_none(order) for each in dates)), default=None)
