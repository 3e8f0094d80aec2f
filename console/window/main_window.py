"""The main window. It puts the panels together and keeps those in sight up to date."""

from typing import TypeVar

from PySide6.QtCore import QChildEvent, QRegularExpression, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QTabBar, QToolBar, QWidget

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.panels.base.panel import Panel
from console.panels.board import Board
from console.panels.broadcasts import Broadcasts
from console.panels.complex.panel import ComplexPanel
from console.panels.control.panel import MarketControl
from console.panels.orders.blotter import Orders
from console.panels.orders.inbox import InboxPanel
from console.panels.orders.trades import Trades
from console.panels.positions.limits_page import LimitsPage
from console.panels.positions.panel import Positions
from console.panels.positions.positions_page import PositionsPage
from console.panels.quoter.panel import QuoterPanel
from console.panels.quoting.book import BookPanel
from console.panels.quoting.chain import Chain
from console.panels.quoting.obligations import Obligations
from console.panels.quoting.volatility import VolatilityPanel
from console.panels.risk.parameters import RiskPanel
from console.panels.risk.removal import Removal
from console.panels.rotation import RotationPanel
from console.panels.settings import SettingsPanel
from console.widgets.controls import button, named
from console.window.appearance import Appearance, apply_theme
from console.window.docks import Dock, PanelScrollArea, arrange, prepare
from console.window.menu_bar import build_menus
from console.window.menus.session_menu import SessionMenu
from console.window.rehearsal.drill_bar import DrillBar
from console.window.rehearsal.rewind import Rewind
from console.window.strips.alerts import ExpiryBanner, LimitBanners, market_banners
from console.window.strips.banners import Banners
from console.window.strips.job_bar import JobBar
from console.window.strips.toolbar import ClockBar
from emulator.model import events as ev
from emulator.model.commands import Book

P = TypeVar("P", bound=Panel)
_TOP: tuple[type[Panel], ...] = (Board,)
_RIGHT: tuple[type[Panel], ...] = (RiskPanel, BookPanel)
_BOTTOM: tuple[type[Panel], ...] = (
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


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self, desk: Desk) -> None:
        apply_theme(desk.profile.preferences)
        super().__init__()
        named(self, "main_window", "Openbell")
        self.desk, self.jobs = desk, Jobs(self)
        self.sessions = SessionMenu(self, desk, self.jobs)
        self.clock, self.chain, self.banners = ClockBar(desk), Chain(desk), Banners()
        self.rewind, self.drill = Rewind(desk, self.jobs, self.sessions), DrillBar(desk, self.sessions)
        self.docks = {kind.name: Dock(self, kind(desk)) for kind in _TOP + _RIGHT + _BOTTOM}
        self.panels: dict[str, Panel] = {each.name: each for each in (self.clock, self.chain, self.rewind, self.drill)}
        self.panels |= {name: dock.panel for name, dock in self.docks.items()}
        self.appearance = Appearance(self, desk, self.arrange, self._fit_to_text)
        self._limit_banners = LimitBanners(desk, self._show_limits)
        self._expiry_banner = ExpiryBanner(desk, self._show_holdings)
        self._arranged = self._closed = False
        self._answered_pause: ev.Event | None = None

        prepare(self)
        self.setCentralWidget(PanelScrollArea(self, self.chain))
        self._add_bar("clock_bar", self.clock)
        self.clock.add_button(
            button("drills_button", "Drills…", self.drill.show_list, "Practise one situation at a time.")
        )
        self.rewind_bar = self._add_bar("rewind_bar", self.rewind)
        self.drill_bar = self._add_bar("drill_bar", self.drill)
        self.banner_bar = self._add_bar("banner_bar", self.banners)
        self.setStatusBar(JobBar(self.jobs))
        self.statusBar().hide()
        self.resize(1366, 768)
        self.menus = build_menus(
            self, desk, self.jobs, self.sessions, self.appearance, list(self.panels.values()), self.focus_on
        )
        for panel in self.panels.values():
            panel.wanted.connect(self.bring_up)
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
        widget.setMinimumWidth(1)  # Large text must not push the window off the screen.
        bar.addWidget(widget)
        self.addToolBarBreak()
        self.addToolBar(bar)
        return bar

    def _name_session(self) -> None:
        journal, title = self.desk.journal, self.desk.loaded.scenario.title
        # Qt reads one "[*]" as a place for its modified mark, and two as the text itself.
        self.setWindowTitle(
            " – ".join(filter(None, (title, journal.path.name if journal else "", "Openbell"))).replace("[*]", "[*][*]")
        )

    def arrange(self) -> None:
        docks = self.docks
        arrange(self, docks["board"], [docks[kind.name] for kind in _RIGHT], [docks[kind.name] for kind in _BOTTOM])
        self._fit_to_text()

    def _fit_to_text(self) -> None:
        self._fit_board()
        QTimer.singleShot(0, self.chain, self.chain.centre)

    def _fit_board(self) -> None:
        """To the number of classes, unless the user has moved it."""
        board = self.docks["board"]
        if self.dockWidgetArea(board) == Qt.DockWidgetArea.TopDockWidgetArea and not board.isFloating():
            self.resizeDocks(
                [board], [min(board.panel.sizeHint().height(), self.height() // 4)], Qt.Orientation.Vertical
            )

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
            *self._expiry_banner,
        ]
        self.banners.show_banners(banners)
        self.banner_bar.setVisible(bool(banners))

    def _explain_removal(self, symbol: str, book: Book) -> None:
        self.desk.selection.choose_class(symbol)
        self.panel(Removal).asked_about = book
        self.panel(RiskPanel).show_book(book)
        self.bring_up("removal")
        self.refresh()

    def _show_holdings(self) -> None:
        self.panel(Positions).turn_to(PositionsPage)
        self.bring_up("positions")

    def _show_limits(self) -> None:
        self.panel(Positions).turn_to(LimitsPage)
        self.bring_up("positions")

    def _go_to_pause(self) -> None:
        """When the market stops itself, show what for. The selection stays if someone is typing a quote."""
        cause = self.desk.clock.paused_by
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
            self.desk.saver.close()
            self.closed.emit()
        super().closeEvent(event)
