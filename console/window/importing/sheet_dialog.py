"""This dialog previews a quote sheet or a risk sheet. Nothing is sent until the user says so."""

from collections.abc import Callable, Iterator

from PySide6.QtWidgets import QWidget

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.views.fat_finger_checks import doubt_about
from console.widgets.cells import CLASS, SERIES, Cell, Column, count, text_column
from console.widgets.controls import Label, button, column, row
from console.widgets.tables.table import Table
from console.window.importing.line_checks import LineCheck, commands, judge
from console.window.importing.preview import LINE, ImportPreview, price_cell
from emulator.files.chains import Hints
from emulator.files.grid import Grid, Progress, share
from emulator.files.sheets import QuoteLine, Sheet, read_sheet
from emulator.model import events as ev
from emulator.model.commands import Command, Risk
from emulator.model.instruments.strategies import instrument_name
from emulator.model.instruments.symbols import parse_series
from emulator.model.measures.risk_measures import MEASURES, RiskMeasure
from emulator.model.sentences import counted
from emulator.model.units import format_seconds

_EFFECT = text_column(
    "effect", "Effect", "What sending it would do. A row with ✕ is not sent.", "Replaces 00.00 / 00.00", 3
)
_QUOTES = (
    LINE,
    SERIES._replace(stretch=1),
    Column("bid_size", "Size", "The bid's size.", "000,000"),
    Column("bid", "Bid", "Your bid.", "0000.00"),
    Column("ask", "Ask", "Your offer.", "0000.00"),
    Column("ask_size", "Size", "The offer's size.", "000,000"),
    _EFFECT,
)


def _limit_columns(measure: RiskMeasure) -> Iterator[Column]:
    yield Column(measure.name, measure.title, measure.help, "000,000" if measure.kind is int else "000.00")
    if measure.name == "percent":
        yield text_column("basis", "Basis", "What the percentage is measured against.", "Series")


def _limit_cells(risk: Risk) -> Iterator[Cell]:
    for name, measure in MEASURES.items():
        value = getattr(risk, name)
        yield count(value) if measure.kind is int else Cell(f"{value:g}", "", value)
        if name == "percent":
            yield Cell(risk.percent_basis.title())


_RISK = (
    LINE,
    CLASS,
    text_column("book", "Book", "Single series, or complex.", "Complex"),
    Column("period", "Period", "In seconds.", "000.000 s"),
    *(each for measure in MEASURES.values() for each in _limit_columns(measure)),
    _EFFECT,
)
_CHANGES_A_VERDICT = (
    ev.RiskSet,
    ev.QuotesRemoved,
    ev.QuotesPulled,
    ev.Reentered,
    ev.Reinstated,
    ev.Configured,
    ev.Appointed,
)


def _cells(verdict: LineCheck) -> list[Cell]:
    line = verdict.line
    if isinstance(line, QuoteLine):
        bid, bid_size, ask, ask_size = verdict.quote
        name = instrument_name(line.instrument)
        middle = [Cell(name, tip=name), count(bid_size), price_cell(bid), price_cell(ask), count(ask_size)]
    else:
        risk = line.risk
        middle = [
            Cell(risk.symbol, tip=risk.symbol), Cell("Complex" if risk.book == "complex" else "Single"),
            Cell(f"{format_seconds(risk.period)} s", "", risk.period), *_limit_cells(risk),
        ]  # fmt: skip
    return [count(line.line), *middle, Cell(verdict.words, verdict.tone, tip=verdict.words)]


class SheetDialog(ImportPreview):
    def __init__(
        self, parent: QWidget, jobs: Jobs, desk: Desk, tell: Callable[[str], None], name: str,
        fetch: Callable[[Progress], Grid],
    ) -> None:  # fmt: skip
        """`name` is the file's name, or empty for the clipboard."""
        super().__init__(parent, jobs, "sheet", f"Import {name}" if name else "Paste")
        self._desk, self._tell, self._name, self._fetch = desk, tell, name, fetch
        self._sheet: Sheet | None = None
        self._verdicts: list[LineCheck] = []
        self.quotes, self.risk = (
            Table[LineCheck](table, title, columns, lambda each: each.line, _cells, "Nothing to send.")
            for table, title, columns in (("sheet_quotes", "Quotes", _QUOTES), ("sheet_risk", "Risk parameters", _RISK))
        )
        self.risk.hide()
        self.note = Label(name="sheet_note", wrap=True)
        self._asked: list[Command] = []
        self.go = button("sheet_send", "Send", self._send)
        ending = row(self.note, self.go, self.dismiss)
        ending.setStretch(0, 1)
        whole = column(self.heading, self.notes, self.quotes, self.risk, self.skipped, ending, spacing=8, margin=6)
        for index, stretch in ((2, 3), (3, 3), (4, 1)):
            whole.setStretch(index, stretch)
        self.setLayout(whole)
        self.resize(860, 520)
        desk.replaced.connect(self.close)
        desk.happened.connect(self._happened)
        desk.moment_changed.connect(self._judge_again)

    def begin(self) -> None:
        selection, view, name, fetch = self._desk.selection, self._desk.view, self._name, self._fetch
        shown = parse_series(selection.series) if selection.series else None
        hints = Hints(shown.root, shown.expiry) if shown else Hints()
        member, classes = view.user, list(view.classes)

        def work(progress: Progress) -> Sheet:
            return read_sheet(fetch(share(progress, 0, 0.2)), member, classes, name, hints, share(progress, 0.2, 1))

        self.show()
        self.read(work, self._show)

    def forget(self) -> None:
        super().forget()
        self._sheet = None
        self.go.setEnabled(False)

    def _show(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.quotes.setVisible(not sheet.is_risk)
        self.risk.setVisible(sheet.is_risk)
        unsized = any(isinstance(line, QuoteLine) and None in (line.bid_size, line.ask_size) for line in sheet.lines)
        sizes = ["The sheet has no sizes: your quotes keep theirs, and new ones get the usual size."] * unsized
        self.show_remarks(sheet.notes + sizes, sheet.skipped)
        self.skipped.setVisible(bool(sheet.skipped))
        self._judge(sheet)
        (self.risk if sheet.is_risk else self.quotes).setFocus()

    def _happened(self, events: list[ev.Event]) -> None:
        if any(isinstance(event, _CHANGES_A_VERDICT) for event in events):
            self._judge_again()

    def _judge_again(self) -> None:
        if self._sheet is not None:
            self._judge(self._sheet)

    def _judge(self, sheet: Sheet) -> None:
        self._verdicts = [judge(self._desk.view, line) for line in sheet.lines]
        if self._asked != commands(self._desk.view, self._verdicts):
            self._asked = []
            self.note.say("")
        (self.risk if sheet.is_risk else self.quotes).show_rows(self._verdicts)
        sendable = sum(each.sendable for each in self._verdicts)
        left_out = len(sheet.lines) - sendable + len(sheet.skipped)
        warnings = sum(each.tone == "warn" for each in self._verdicts)
        words = [f"{self._amount(sheet)} can be sent."]
        words += [f"{left_out:,} cannot."] * bool(left_out) + [f"Worth a second look: {warnings:,}."] * bool(warnings)
        self.summary.say(" ".join(words), "warn" if left_out or warnings else "")
        self.go.setText(f"Send {self._amount(sheet)}")
        self.go.setEnabled(sendable > 0)

    def _amount(self, sheet: Sheet) -> str:
        return counted(sum(each.sendable for each in self._verdicts), "parameter set" if sheet.is_risk else "quote")

    def _send(self) -> None:
        """Send exactly the lines that the preview shows."""
        if (sheet := self._sheet) is None:
            return
        sending = commands(self._desk.view, self._verdicts)
        if sending != self._asked and (doubt := doubt_about(self._desk.view, sending)):
            self._asked = sending
            self.note.say(f"✕ {doubt} Click Send again to send them all.", "bad")
            return
        amount, refusals = self._amount(sheet), 0

        def count_refusals(events: list[ev.Event]) -> None:
            nonlocal refusals
            refusals += sum(isinstance(event, ev.Rejected) and event.member == self._desk.view.user for event in events)

        self._desk.happened.connect(count_refusals)
        refusal = self._desk.gateway.send(*sending)
        self._desk.happened.disconnect(count_refusals)
        if refusal is None:
            self.close()
            self._tell(f"Sent {amount}.")
        else:
            self._judge(sheet)
            lead = f"The exchange refused {refusals:,} and took the rest. " if refusals else ""
            self.note.say(f"✕ {lead}{refusal.message}", "bad")
