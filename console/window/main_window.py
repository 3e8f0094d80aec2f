"""The main window. It puts the panels together and keeps those in sight up to date."""

from functools import partial
from typing import TypeVar

from PySide6.QtCore import QChildEvent, QRegularExpression, Qt, Signal
from PySide6.QtGui import QAction, QCloseEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QMenu, QProgressBar, QTabBar, QToolBar, QWidget

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.panels.board import Board
from console.panels.book import BookPanel
from console.panels.broadcasts import Broadcasts
from console.panels.chain import Chain
from console.panels.complex.panel import ComplexPanel
from console.panels.control.panel import MarketControl
from console.panels.inbox import InboxPanel
from console.panels.obligations import Obligations
from console.panels.orders import Orders
from console.panels.panel import Panel, make_action
from console.panels.positions.limits import LimitsPage
from console.panels.positions.panel import Positions
from console.panels.quoter.panel import QuoterPanel
from console.panels.removal import Removal
from console.panels.risk import RiskPanel
from console.panels.rotation import RotationPanel
from console.panels.settings import SettingsPanel
from console.panels.trades import Trades
from console.panels.volatility import VolatilityPanel
from console.widgets.controls import Line, button, named
from console.widgets.table import Table
from console.window.alerts import LimitBanners, market_banners
from console.window.appearance import Appearance, apply_theme
from console.window.banners import Banners
from console.window.commands import show_palette, show_shortcuts
from console.window.docks import Dock, Scroller, arrange
from console.window.importing import Importing
from console.window.rehearsal.drill_bar import DrillBar
from console.window.rehearsal.menu import Rehearsal
from console.window.rehearsal.rewind import Rewind
from console.window.sessions import Sessions
from console.window.table_tools import TableTools
from console.window.toolbar import ClockBar
from emulator.model import events as ev
from emulator.model.commands import Book

P = TypeVar("P", bound=Panel)
_RIGHT = (RiskPanel, BookPanel)
_BOTTOM = (
    Broadcasts,
    RotationPanel,
    Removal,
    InboxPanel,
    Trades,
    Orders,
    ComplexPanel,
    Positions,
    VolatilityPanel,
    QuoterPanel,
    Obligations,
    SettingsPanel,
    MarketControl,
)
_MENUS = (
    "File",
    "Market",
    "Quotes",
    "Model",
    "Risk",
    "Inbox",
    "Orders",
    "Complex",
    "Positions",
    "History",
    "Rehearse",
    "Control",
    "Table",
    "View",
    "Help",
)


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self, desk: Desk) -> None:
        apply_theme(desk.profile.preferences)
        super().__init__()
        named(self, "main_window", "Openbell")
        self.desk, self.jobs = desk, Jobs(self)
        self.sessions = Sessions(self, desk, self.jobs)
        self.clock, self.chain, self.banners = ClockBar(desk), Chain(desk), Banners()
        self.rewind = Rewind(desk, self.jobs, self.sessions)
        self.drill = DrillBar(desk, self.sessions)
        self.docks = {kind.name: Dock(self, kind(desk)) for kind in (Board, *_RIGHT, *_BOTTOM)}
        self.panels: dict[str, Panel] = {
            "clock": self.clock,
            "chain": self.chain,
            "rewind": self.rewind,
            "drill": self.drill,
        }
        self.panels.update((name, dock.panel) for name, dock in self.docks.items())
        self._arranged = self._closed = False
        self._answered_pause: ev.Event | None = None

        self.setCentralWidget(Scroller(self, self.chain))
        self._add_bar("clock_bar", self.clock)
        self.rewind_bar = self._add_bar("rewind_bar", self.rewind)
        self.drill_bar = self._add_bar("drill_bar", self.drill)
        self.clock.line.insertWidget(
            7, button("drills_button", "Drills…", self.drill.show_list, "Practise one situation at a time.")
        )
        self.banner_bar = self._add_bar("banner_bar", self.banners)
        self.appearance = Appearance(self, desk, self.arrange)
        tables = [table for panel in self.panels.values() for table in panel.findChildren(Table)]
        self.tables = TableTools(self, tables, self.sessions.tell)
        self.rehearsal = Rehearsal(self, desk, self.jobs, self.sessions)
        self.importing = Importing(self, desk, self.jobs, self.sessions, self.tables.save)
        self._limit_banners = LimitBanners(desk, self._show_limits)
        self._build_status_bar()
        self._build_menus()
        self.resize(1366, 768)
        for panel in self.panels.values():
            panel.wanted.connect(self.bring_up)
            panel.exported.connect(self.tables.save)
        desk.changed.connect(self.refresh)
        desk.selection.moved.connect(self.refresh)
        desk.replaced.connect(self._name_session)
        desk.replaced.connect(self._fit_board)
        desk.relocated.connect(self._name_session)
        self._name_session()
        self.refresh()

    def _add_bar(self, name: str, widget: QWidget) -> QToolBar:
        bar = named(QToolBar(), name, name.replace("_", " ").capitalize())
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.addWidget(widget)
        self.addToolBarBreak()
        self.addToolBar(bar)
        return bar

    def _build_status_bar(self) -> None:
        self.status = Line(tone="dim", name="status")
        self.progress = named(QProgressBar(maximum=1000, textVisible=False), "job_progress", "Progress")
        self.cancel = button("job_cancel", "Cancel", self.jobs.cancel)
        bar = self.statusBar()
        bar.setSizeGripEnabled(False)
        for widget, stretch in ((self.status, 2), (self.progress, 1), (self.cancel, 0)):
            bar.addWidget(widget, stretch)
        self.jobs.progressed.connect(self._show_job)
        self._show_job()

    def _show_job(self) -> None:
        self.statusBar().setVisible(bool(self.jobs.label))
        self.status.say(f"{self.jobs.label}…")
        self.progress.setValue(round(1000 * self.jobs.fraction))

    def _build_menus(self) -> None:
        bar = named(self.menuBar(), "menu_bar", "Menus")
        self.menus: dict[str, QMenu] = {
            title: named(bar.addMenu(title), f"menu_{title.lower()}", title) for title in _MENUS
        }
        self.add_actions("File", self.sessions.actions)
        self.menus["File"].insertMenu(self.sessions.actions[-1], self.sessions.recent)
        self.add_actions("File", self.importing.actions)
        for panel in self.panels.values():
            if panel.menu_actions:
                self.add_actions(panel.menu, panel.menu_actions)
        shown = sorted(
            (panel for panel in self.panels.values() if panel.keys), key=lambda panel: not panel.keys.startswith("Ctrl")
        )
        self.add_actions(
            "View",
            [
                make_action(self, f"show_{each.name}", each.title, each.keys, partial(self.focus_on, each.name))
                for each in shown
            ],
        )
        self.menus["Rehearse"].addAction(self.rehearsal.jump)
        self.add_actions("Rehearse", self.rehearsal.actions)
        self.add_actions("View", self.appearance.actions)
        self.add_actions("Table", self.tables.actions)
        self.add_actions("Help", [
            make_action(self, "palette", "Find a command…", "Ctrl+P", lambda: show_palette(self, self.menus.values())),
            make_action(self, "shortcuts", "Shortcuts…", "F1", lambda: show_shortcuts(self, self.menus.values())),
        ])  # fmt: skip
        self.add_actions("File", [
            make_action(self, "cancel_job", "Cancel the work in progress", "Ctrl+.", self.jobs.cancel),
            make_action(self, "quit", "Quit", "Ctrl+Q", self.close),
        ])  # fmt: skip

    def add_actions(self, menu: str, actions: list[QAction]) -> None:
        if self.menus[menu].actions():
            self.menus[menu].addSeparator()
        self.menus[menu].addActions(actions)

    def _name_session(self) -> None:
        journal, title = self.desk.journal, self.desk.opened.scenario.title
        # Qt reads one "[*]" as a place for its modified mark, and two as the text itself.
        self.setWindowTitle(
            " – ".join(filter(None, (title, journal.path.name if journal else "", "Openbell"))).replace("[*]", "[*][*]")
        )

    def arrange(self) -> None:
        docks = self.docks
        arrange(self, docks["board"], [docks[kind.name] for kind in _RIGHT], [docks[kind.name] for kind in _BOTTOM])

    def _fit_board(self) -> None:
        """To the number of classes, unless the user has moved it."""
        board = self.docks["board"]
        if self.dockWidgetArea(board) == Qt.DockWidgetArea.TopDockWidgetArea and not board.isFloating():
            self.resizeDocks([board], [board.panel.sizeHint().height()], Qt.Orientation.Vertical)

    def panel(self, kind: type[P]) -> P:
        panel = self.panels[kind.name]
        assert isinstance(panel, kind)
        return panel

    def bring_up(self, name: str) -> None:
        if dock := self.docks.get(name):
            dock.show()
            dock.raise_()

    def focus_on(self, name: str) -> None:
        self.bring_up(name)
        self.panels[name].window().activateWindow()
        self.panels[name].setFocus(Qt.FocusReason.ShortcutFocusReason)

    def refresh(self) -> None:
        if self._closed:
            return
        self._go_to_pause()
        self.drill_bar.setVisible(self.drill.drill is not None)
        self.drill.refresh()
        self.clock.refresh()
        self.chain.refresh()
        for dock in self.docks.values():
            dock.refresh()
        self.rewind_bar.setVisible(self.rewind.in_sight)
        if self.rewind.in_sight:
            self.rewind.refresh()
        banners = [
            *self.rewind.banners(),
            *self.sessions.banners(),
            *market_banners(self.desk, self._explain_removal),
            *self._limit_banners,
        ]
        self.banners.show_banners(banners)
        self.banner_bar.setVisible(bool(banners))

    def _explain_removal(self, symbol: str, book: Book) -> None:
        self.desk.selection.choose_class(symbol)
        self.panel(Removal).asked_about = book
        self.panel(RiskPanel).show_book(book)
        self.bring_up("removal")
        self.refresh()

    def _show_limits(self) -> None:
        self.panel(Positions).turn_to(LimitsPage)
        self.bring_up("positions")

    def _go_to_pause(self) -> None:
        """When the market stops itself, show what for. The selection stays if someone is typing a quote."""
        cause = self.desk.paused_by
        if cause is None or cause is self._answered_pause:
            return
        self._answered_pause = cause
        if not self.chain.table.editor.isVisible():
            if series := getattr(cause, "series", None):
                self.desk.selection.choose_series(series)
            elif symbol := getattr(cause, "symbol", None):
                self.desk.selection.choose_class(symbol)
        if getattr(cause, "id", None) in self.desk.view.inbox.live:
            self.bring_up("inbox")
            self.panel(InboxPanel).point_at(cause.seq)

    def childEvent(self, event: QChildEvent) -> None:
        """Qt makes a tab bar of its own for each stack of docks."""
        if event.polished() and isinstance(tabs := event.child(), QTabBar) and not tabs.objectName():
            named(tabs, f"panel_tabs_{len(self.findChildren(QTabBar, QRegularExpression('^panel_tabs')))}", "Panels")
        super().childEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._arranged:
            self._arranged = True
            self.appearance.restore_layout()
            self._fit_board()
            self.chain.setFocus()

    def closeEvent(self, event: QCloseEvent) -> None:
        """In order: stop the work, close what depends on the session, then the session."""
        if not self._closed:
            self._closed = True
            self.appearance.keep_layout()
            self.jobs.shut_down()
            for dialog in self.findChildren(QDialog):
                dialog.close()
            self.desk.close()
            self.closed.emit()
        super().closeEvent(event)
