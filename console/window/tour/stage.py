"""The stage works the real window for the tour: it sets a stop's scene, makes its moves, and finds what to light."""

from typing import Any

from PySide6.QtCore import QObject, QPoint, QRect
from PySide6.QtWidgets import QAbstractButton, QWidget

from console.desk.desk import Desk
from console.desk.storage import session_loading
from console.panels.review.rewind import Rewind
from console.widgets.tables.table import Table
from console.widgets.visibility import partly_in_sight
from console.window.strips.banners import Banners
from console.window.tour import stops
from console.window.tour.stops import Move, Stop, market_time
from console.window.workspaces.area import Workspaces
from emulator.model.instruments.symbols import parse_series


class Stage:
    def __init__(self, window: QWidget, desk: Desk, workspaces: Workspaces, rewind: Rewind) -> None:
        self._window, self._desk, self.workspaces, self._rewind = window, desk, workspaces, rewind
        self._reopened = False
        self._followed: tuple[int, int] | None = None
        """This holds the lit row's number and its table's height from when the row was last scrolled to."""

    def set_scene(self, stop: Stop) -> None:
        self._reopened, self._followed = False, None
        if self._rewind.in_sight:
            self._rewind.hide_button.click()
        self._desk.clock.stop_at = next((market_time(m.until) for m in stop.watch if isinstance(m, stops.Run)), None)
        self._bring_forward(stop)
        for move in stop.arrive:
            self.make(move, stop)
        if strip := QObject.findChild(self._window, Banners):
            strip.start_over()

    def _bring_forward(self, stop: Stop) -> None:
        self.workspaces.choose(stop.workspace)
        lit = self._window.findChild(QWidget, stop.lights)
        for name, dock in self.workspaces.docks.items():
            if lit is not None and (dock is lit or dock.isAncestorOf(lit)):
                self.workspaces.call_up(name)
        self._desk.selection.choose_class(stop.symbol)
        if stop.series:
            self._desk.selection.choose_series(parse_series(stop.series).symbol)
        self._desk.changed.emit()
        if stop.enlarges:
            self.workspaces.enlarge(stop.enlarges)

    def make(self, move: Move, stop: Stop) -> None:
        """Make a move for the user, unless they have already taken its button or row away."""
        desk = self._desk
        self._bring_forward(stop)
        match move:
            case stops.Run():
                desk.history.show_present()
                desk.clock.set_paused(False)
            case stops.Press(name):
                if (button := self._window.findChild(QAbstractButton, name)) is not None:
                    button.click()
            case stops.Cell(column):
                self._table(stop.lights).pushed.emit(desk.view.classes[stop.symbol], column)
            case stops.Pick(name, text):
                table = self._table(name)
                for number, row in enumerate(table.source.rows):
                    if table.source.cells(number)[0].text == text:
                        table.select(table.source.key(row))
                        table.scrollTo(table.source.index(number, 0), Table.ScrollHint.PositionAtTop)
                        break
            case stops.Rewind(time):
                self._rewind.seeker.go_to_time(market_time(time))
            case stops.Reopen() if desk.journal is not None:
                desk.saver.close()
                desk.load(session_loading.resume(desk.journal.path))
                self._reopened = True
                self._bring_forward(stop)
        desk.changed.emit()

    def has_happened(self, move: Move) -> bool:
        """Tell whether a move has been made, by the tour or by the user."""
        match move:
            case stops.Run(until):
                return self._desk.loaded.view.now >= market_time(until)
            case stops.Pick(name, text):
                table = self._table(name)
                return table.current() is not None and table.source.cells(table.currentIndex().row())[0].text == text
            case stops.Rewind():
                return self._desk.playback is not None
            case stops.Reopen():
                return self._reopened
        return False

    def _table(self, name: str) -> Table[Any]:
        table = self._window.findChild(Table, name)
        assert table is not None, name
        return table

    def lit_place(self, stop: Stop) -> QRect:
        """Return the place to light in the window, scrolling to a row that has moved. It is empty if out of sight."""
        lit = self._window.findChild(QWidget, stop.lights)
        if lit is None or lit.window() is not self._window or not partly_in_sight(lit):
            return QRect()
        if not (isinstance(lit, Table) and stop.symbol in lit.source.keys):
            return self._place_of(lit)
        number, rows = lit.source.keys.index(stop.symbol), self._place_of(lit.viewport())
        if self._followed != (number, rows.height()):
            self._followed = number, rows.height()
            lit.scrollTo(lit.source.index(number, 0))
        place = rows & QRect(rows.x(), rows.y() + lit.rowViewportPosition(number), rows.width(), lit.rowHeight(number))
        card = self._window.findChild(QWidget, "board_cure")
        return place | self._place_of(card) if card is not None and card.isVisible() else place

    def _place_of(self, widget: QWidget) -> QRect:
        return QRect(widget.mapTo(self._window, QPoint()), widget.size())
