"""The option chain's table draws a cell again only when it is in sight and what it reads has changed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView

from console.desk.desk import Desk
from console.panels.base.throttle import Throttle
from console.panels.quoting import chain_cells, chain_columns
from console.panels.quoting.chain_cells import SeriesNow
from console.panels.quoting.chain_columns import FIELDS, OPTIONAL, field_of
from console.views.state.classes import Strike, listed_series
from console.views.volatility.series_figures import SeriesFigures
from console.widgets.cells import BLANK, Cell
from console.widgets.tables.sheet import Sheet
from emulator.model.units import SECOND, format_price

FLASH = 0.25  # Seconds on the wall clock.
_COSTLY = 1000  # For the throttle: an implied volatility takes many valuations.
_UNLISTED = [BLANK] * len(FIELDS)


@dataclass(slots=True)
class _Half:
    """A half is one series' side of a row, with an item for each of `FIELDS`."""

    readings: list[tuple[Any, ...] | None]
    """This is what each cell was drawn from, or None for one that is left blank."""
    cells: list[Cell]
    flashes: dict[int, float]
    """This gives the time on the wall clock at which each lit cell goes out."""
    frame: int


class ChainTable(Sheet[Strike]):
    def __init__(self, desk: Desk, take: Callable[[Strike, str, str], bool]) -> None:
        self._desk, self._planned = desk, chain_columns.columns("00.00", "000")
        self.fields = frozenset(OPTIONAL)
        """These are the optional fields that are shown."""
        self.at_the_money: int | None = None
        self._away_first = False
        """This is set while the class is shut, when the away market is the column most needed to quote by."""
        self._strikes: list[Strike] = []
        self._halves: dict[str, _Half] = {}
        self._figures, self._throttle = SeriesFigures(), Throttle(desk)
        self._readers: list[Callable[[SeriesNow], tuple[Any, ...]] | None] = [each.read for each in FIELDS]
        self._frame = self._clock = 0
        self._wall_clock = 0.0
        self._centred = (0, -1)
        """This holds the strike that was last centred, and the scroll position that this gave."""
        super().__init__(
            "chain", "Option chain", self._planned, lambda strike: (strike.strike, strike.root), self._row_cells,
            "Every series of this class has expired.", take,
        )  # fmt: skip
        self.flash_ends = QTimer(
            self, singleShot=True, interval=round(1000 * FLASH) + 10, timerType=Qt.TimerType.PreciseTimer
        )

    def turn_to(self, strikes: list[Strike]) -> None:
        """Start on another expiry or class, with columns as wide as its prices."""
        each = self._desk.selection.option_class
        reach = max((abs(row.strike // 10 - each.stock) for row in strikes), default=0) if each.stock else 0
        longest = max((chain_cells.strike_text(row, each.symbol) for row in strikes), key=len, default="")
        self._planned = chain_columns.columns(re.sub(r"\d", "0", format_price(max(1000, reach))), longest)
        self.source.columns[:], self._halves = self._planned, {}
        self._forget_figures()
        self.stop_editing()
        self.fit()

    def show_strikes(self, strikes: list[Strike]) -> None:
        desk, view, each = self._desk, self._desk.view, self._desk.selection.option_class
        stock, self._strikes = each.stock_seen, strikes
        self.at_the_money = (
            min((row.strike for row in strikes), key=lambda at: abs(at - 10 * stock)) if stock and strikes else None
        )
        away_first = each.phase != "open" and any(view.series[series].away for series in listed_series(strikes))
        if away_first != self._away_first:
            self._away_first = away_first
            self.fit()
        # Nothing flashes across a leap of the clock.
        self._frame += 1 if 0 <= view.now - self._clock <= SECOND else 2
        self._clock, self._wall_clock = view.now, monotonic()
        if self._throttle.due(_COSTLY if desk.clock.paced else 0, self.fields):
            self._renew_figures()
        self.show_rows(strikes)

    def centre_on(self, strike: int) -> None:
        """Scroll the strike to the middle, where it stays through resizing until someone scrolls."""
        rows, column = self.source.rows, self.column_index("strike")
        if (row := next((number for number, each in enumerate(rows) if each.strike == strike), None)) is not None:
            self.scrollTo(self.source.index(row, column), QAbstractItemView.ScrollHint.PositionAtCenter)
            self._centred = (strike, self.verticalScrollBar().value())

    def resizeEvent(self, event: QResizeEvent) -> None:
        strike, position = self._centred
        unmoved = position == self.verticalScrollBar().value()
        super().resizeEvent(event)
        if unmoved and event.size().height() != event.oldSize().height():
            self.centre_on(strike)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._halves = {}

    # Columns

    def fit(self) -> None:
        chosen = self._desk.profile.preferences.chain_columns
        if chosen is not None:
            self._show_fields(frozenset(OPTIONAL.keys() & chosen))
        elif self.isVisible():
            room = self.width() - 2 * self.frameWidth() - self.verticalScrollBar().sizeHint().width()
            self._show_fields(
                chain_columns.fields_that_fit(self._planned, self.font(), room, away_first=self._away_first)
            )
        super().fit()

    def _show_fields(self, fields: frozenset[str]) -> None:
        if fields == self.fields:
            return
        self.fields, self._halves, hidden = fields, {}, OPTIONAL.keys() - fields
        self._readers = [None if each.extra and each.column.id in hidden else each.read for each in FIELDS]
        for index, column in enumerate(self.source.columns):
            self.setColumnHidden(index, field_of(column.id) in hidden)
        if self.heading.sorted_by and self.isColumnHidden(self.heading.sorted_by[0]):
            self.heading.sorted_by = None
        if (current := self.currentIndex()).isValid() and self.isColumnHidden(current.column()):
            right = self.source.columns[current.column()].id.partition("_")[0]
            self.select(self.source.keys[current.row()], f"{right}_bid")
        self._forget_figures()
        self.source.forget_cells()

    # Cells

    def _row_cells(self, row: Strike) -> list[Cell]:
        call, put = (self._half(series) if series else _UNLISTED for series in (row.call, row.put))
        strike = chain_cells.strike_cell(row, self._desk.selection.symbol, self.at_the_money)
        return chain_columns.across(call, strike, put)

    def _half(self, series: str) -> list[Cell]:
        now = SeriesNow(self._desk, series, *self._model_figures(series))
        readings = [read(now) if read else None for read in self._readers]
        half = self._halves.get(series) or _Half([None] * len(FIELDS), _UNLISTED.copy(), {}, frame=-2)
        if readings != half.readings:
            self._redraw(half, readings)
        half.frame, self._halves[series] = self._frame, half
        if not half.flashes:
            return half.cells
        half.flashes = {index: end for index, end in half.flashes.items() if end > self._wall_clock}
        return [cell._replace(fill="flash") if index in half.flashes else cell for index, cell in enumerate(half.cells)]

    def _redraw(self, half: _Half, readings: list[tuple[Any, ...] | None]) -> None:
        """Draw the cells whose readings have changed. A new price flashes only if the old one was just on view."""
        watched = half.frame >= self._frame - 1
        if not watched:
            half.flashes = {}
        for index, (field, reading, before) in enumerate(zip(FIELDS, readings, half.readings, strict=True)):
            if reading is not None and reading != before:
                cell = field.draw(*reading)
                if watched and field.flashes and _price(cell) != _price(half.cells[index]):
                    half.flashes[index] = self._wall_clock + FLASH
                    self.flash_ends.start()
                half.cells[index] = cell
        half.readings = readings

    def _forget_figures(self) -> None:
        self._desk.chores.drop(self)
        self._figures.forget()

    def _renew_figures(self) -> None:
        """Renew implied volatility and delta between frames. On a busy machine, the last renewal is finished first."""
        desk = self._desk
        if not (self._throttle.unbroken and self._figures.known):
            self._forget_figures()
            return
        if self in desk.chores:
            return
        series = listed_series(self._strikes) if self.heading.sorted_by or self.filter_text else self._series_in_sight()
        stages = self._figures.renew(
            desk.view, desk.selection.option_class, series, volatility="iv" in self.fields, delta="delta" in self.fields
        )
        desk.chores.start(self, stages)

    def _series_in_sight(self) -> list[str]:
        visible = self.visible_rows()
        return listed_series(self.source.rows[visible.start : visible.stop])

    def _model_figures(self, series: str) -> tuple[float | None, float | None]:
        """Return a series' implied volatility and delta, which are worked out for many series at a time."""
        if series not in self._figures.known:
            view, in_sight = self._desk.view, self._series_in_sight()
            batch = in_sight if series in in_sight else listed_series(self._strikes)
            self._figures.work_out(
                view, view.class_of(series), batch if series in batch else [series],
                volatility="iv" in self.fields, delta="delta" in self.fields,
            )  # fmt: skip
        return self._figures.known[series]


def _price(cell: Cell) -> object:
    return cell.text if cell.shape == "pair" else cell.value
