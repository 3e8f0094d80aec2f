"""This dialog previews an option chain, and opens a new market on it."""

import datetime
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from console.desk.jobs import Jobs
from console.desk.storage import session_loading
from console.desk.user.profile import Profile
from console.widgets.cells import CLASS, SERIES, Cell, Column
from console.widgets.controls import STRETCH, Line, button, column, row
from console.widgets.fields import Choice, Field, date_field
from console.widgets.tables.table import Table
from console.window.importing.columns import ColumnPicker
from console.window.importing.preview import ImportPreview, price_cell
from console.window.menus.session_menu import SessionMenu
from emulator.files.cells.spellings import parse_ticker
from emulator.files.cells.values import parse_number
from emulator.files.chains import ChainFile, Hints
from emulator.files.chains.option_chain import Chain
from emulator.files.grid import Progress, share
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import Contract, Right, date_name, parse_series, series_name
from emulator.model.sentences import counted
from emulator.model.units import format_price
from emulator.pricing.calendar import last_trading_day

_RIGHTS: dict[Right | str, str] = {"": "As in the file", "C": "Calls", "P": "Puts"}
_COLUMNS = (
    CLASS,
    SERIES._replace(stretch=1),
    Column("bid", "Bid", "It becomes the away market's bid.", "00000.00"),
    Column("ask", "Ask", "It becomes the away market's offer.", "00000.00"),
    Column("note", "Note", "An expired series is left out of the market.", "Expired", "left"),
)


class _Series(NamedTuple):
    series: str
    symbol: str
    contract: Contract
    bid: int | None
    ask: int | None


class _ParsedChain(NamedTuple):
    chain: Chain
    day: datetime.date
    rows: list[_Series]
    remarks: list[str]


def _strike_field(name: str, label: str) -> Field[float]:
    return Field(name, label, f"{label} to take.", lambda text: float(parse_number(text) * 1000), str, 7).blank_means(
        "any"
    )


class ChainDialog(ImportPreview):
    def __init__(
        self, parent: QWidget, jobs: Jobs, sessions: SessionMenu, profile: Profile, name: str,
        fetch: Callable[[Progress], ChainFile],
    ) -> None:  # fmt: skip
        super().__init__(parent, jobs, "import", f"Import {name}")
        self._sessions, self._profile, self._name, self._fetch = sessions, profile, name, fetch
        self._file: ChainFile | None = None
        self._hints: Hints | None = None
        self._read: _ParsedChain | None = None

        self.symbol = Field("import_symbol", "Symbol", "The underlying, if the file lacks it.", parse_ticker, str, 11)
        self.expiry = date_field("import_expiry", "Expiry", "The expiry, if the file lacks it, as in 2027-01-15.")
        self.date = date_field("import_date", "Date", "The day of the prices, if the file lacks it or holds several.")
        self.right = Choice("import_right", "Calls or puts", "What the series are, if the file does not say.", _RIGHTS)
        self.picker = ColumnPicker()
        self.table: Table[_Series] = Table(
            "import_series", "Series read", _COLUMNS, lambda each: each.series, self._cells, "No series."
        )
        self.only: Choice[str] = Choice("import_class", "Class", "The class to take.", {"": "All classes"})
        self.first: Choice[datetime.date] = Choice("import_first", "First expiry", "The first expiry to take.", {})
        self.last: Choice[datetime.date] = Choice("import_last", "Last expiry", "The last expiry to take.", {})
        self.low = _strike_field("import_low", "Lowest strike")
        self.high = _strike_field("import_high", "Highest strike")
        self.chosen = Line(name="import_chosen")
        self.go = button("import_open", "Open a market on these", self._open, "The session on the desk stays saved.")

        for field in (self.symbol, self.expiry, self.date):
            field.blank_means("from the file").editingFinished.connect(self._reread)
        self.right.activated.connect(self._reread)
        self.picker.corrected.connect(self._reread)
        for choice in (self.only, self.first, self.last):
            choice.activated.connect(self._narrow)
        for bound in (self.low, self.high):
            bound.textEdited.connect(self._narrow)
        self._lay_out()

    def _lay_out(self) -> None:
        supplied = row(
            "Symbol", self.symbol, "Expiry", self.expiry, "Date", self.date, "Calls or puts", self.right, STRETCH
        )
        narrowing = row(
            "Take", self.only, "expiring from", self.first, "to", self.last, "with strikes from", self.low, "to",
            self.high, STRETCH,
        )  # fmt: skip
        right = column(self.table, self.skipped, spacing=6)
        middle = row(self.picker, right)
        for box, stretches in ((right, (3, 1)), (middle, (2, 3))):
            for index, stretch in enumerate(stretches):
                box.setStretch(index, stretch)
        ending = row(self.chosen, self.go, self.dismiss)
        whole = column(self.heading, self.notes, supplied, middle, narrowing, ending, spacing=8, margin=6)
        whole.setStretch(3, 1)
        self.setLayout(whole)
        self.resize(1040, 620)

    def begin(self) -> None:
        self.show()
        self._reread()

    # Reading

    def _reread(self) -> None:
        if not self.isVisible():  # A field loses the keyboard when the dialog closes.
            return
        right: Right | None = "C" if self.right.value() == "C" else "P" if self.right.value() else None
        try:
            hints = Hints(
                self.symbol.optional(),
                self.expiry.optional(),
                self.date.optional(),
                right,
                dict(self.picker.corrections),
            )
        except InputError as error:
            self._hints = None
            self.stop()
            self.forget()
            self.fail(str(error))
            return
        if hints != self._hints:
            self._hints = hints
            self.read(lambda progress: self._read_file(hints, progress), self._show)

    def _read_file(self, hints: Hints, progress: Progress) -> _ParsedChain:
        """Read the chain's file. This runs on the worker's thread."""
        self._file = self._file or self._fetch(share(progress, 0, 0.2))
        chain = self._file.read(hints, share(progress, 0.2, 0.9)).in_edition(self._profile.edition)
        rows = [
            _Series(seed.series, each.symbol, parse_series(seed.series), seed.bid, seed.ask)
            for each in chain.classes
            for seed in each.prices
        ]
        return _ParsedChain(chain, chain.trading_day, rows, chain.remarks)

    def forget(self) -> None:
        super().forget()
        self._read = None
        self._narrow()

    def fail(self, why: str) -> None:
        super().fail(why)
        self.picker.show_columns(self._file.columns if self._file else [])

    def _show(self, reading: _ParsedChain) -> None:
        assert self._file is not None
        self._read, chain = reading, reading.chain
        first = chain.classes[0]
        classes = counted(len(chain.classes), "class", "classes")
        where = f"{first.symbol} at {format_price(chain.start_price(first))}" if len(chain.classes) == 1 else classes
        skipped = f" Skipped: {len(chain.skipped):,}." if chain.skipped else ""
        day = date_name(chain.seen[0] if chain.seen else reading.day)
        self.summary.say(f"{where}: {len(reading.rows):,} series, prices of {day}.{skipped}", "")
        self.show_remarks(reading.remarks, chain.skipped)
        self.picker.show_columns(self._file.columns)
        self.only.offer({"": "All classes"} | {each.symbol: each.symbol for each in chain.classes})
        expiries = {day: date_name(day) for day in sorted({each.contract.expiry for each in reading.rows})}
        for choice, end in ((self.first, min(expiries)), (self.last, max(expiries))):
            kept = choice.optional() if choice.edited else None
            choice.offer(expiries)
            choice.choose(kept if kept in expiries else end)
        self._narrow()

    # Narrowing

    def _cells(self, each: _Series) -> list[Cell]:
        expired = self._read is not None and last_trading_day(each.contract) < self._read.day
        tone, contract = "dim" * expired, each.contract
        order = f"{contract.root} {contract.expiry} {contract.strike:08d} {contract.right}"
        return [
            Cell(each.symbol, tone), Cell(series_name(each.series), tone, order), price_cell(each.bid, tone),
            price_cell(each.ask, tone), Cell("Expired" * expired, "warn"),
        ]  # fmt: skip

    def _wanted(self, reading: _ParsedChain) -> list[_Series]:
        symbol, first, last = self.only.value(), self.first.value(), self.last.value()
        low, high = self.low.optional(), self.high.optional()
        return [
            each
            for each in reading.rows
            if first <= each.contract.expiry <= last
            and (low is None or each.contract.strike >= low)
            and (high is None or each.contract.strike <= high)
            and symbol in ("", each.symbol)
        ]

    def _narrow(self) -> None:
        rows, live = [], 0
        self.chosen.say("", "")
        if self._read is not None:
            try:
                rows = self._wanted(self._read)
            except InputError as error:
                self.chosen.say(f"✕ {error}", "bad")
            else:
                live = sum(last_trading_day(each.contract) >= self._read.day for each in rows)
                expired = f", leaving out {len(rows) - live:,} that had expired" if live < len(rows) else ""
                self.chosen.say(f"The market will list {live:,} of {len(self._read.rows):,} series{expired}.")
        self.table.show_rows(rows)
        self.go.setEnabled(live > 0)

    def _open(self) -> None:
        if self._read is None:
            return
        chain, wanted = self._read.chain, {each.contract for each in self._wanted(self._read)}
        name, profile = self._name, self._profile

        def start(progress: Progress) -> session_loading.LoadedSession:
            """Fewer series may be fitted otherwise than the preview said, and the user is then told how."""
            taken = chain.narrowed(wanted.__contains__)
            said = set(chain.fit_remarks)
            news = " ".join(each for each in taken.fit_remarks if each not in said)
            return session_loading.start(taken.to_scenario(name), profile, news, progress)

        self.close()
        self._sessions.load(f"Opening {name}", start)
