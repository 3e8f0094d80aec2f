"""The main window puts the panels together, and keeps those in sight up to date."""

from contextlib import ExitStack
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QToolBar, QWidget

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.panels.base.panel import Panel
from console.panels.board import Board
from console.panels.bot.panel import BotPanel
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
from console.panels.review.debrief import DebriefPanel
from console.panels.review.rewind import Rewind
from console.panels.review.timeline import TimelinePanel
from console.panels.review.tune.panel import TunePanel
from console.panels.risk.parameters import RiskPanel
from console.panels.risk.removal import Removal
from console.panels.risk.removals_today import RemovalsToday
from console.panels.risk.sheet import RiskSheet
from console.panels.rotation import RotationPanel
from console.panels.settings import SettingsPanel
from console.views.market.needs import who_needs_you
from console.widgets.controls import button, holder, named, row
from console.window.appearance import Appearance, apply_theme
from console.window.authoring.tools import AuthoringTools
from console.window.drills.bar import LINES, DrillBar
from console.window.menu_bar import Menus
from console.window.menus.session_menu import SessionMenu
from console.window.menus.undo_actions import UndoActions
from console.window.panel_set import HoldsPanels, PanelSet
from console.window.strips.alerts import ExpiryBanner, LimitBanners, ReviewBanners, market_banners
from console.window.strips.banners import Banners
from console.window.strips.counts import Counts
from console.window.strips.job_bar import JobBar
from console.window.strips.panic import PanicButtons
from console.window.strips.strip import Strip
from console.window.strips.toolbar import ClockBar
from console.window.tour.host import Tour
from console.window.tour.stage import Stage
from console.window.workspaces.area import Workspaces
from console.window.workspaces.chooser import WorkspaceChooser
from console.window.workspaces.culprit import Culprit
from emulator.model import events as ev
from emulator.model.commands import Book
from emulator.store.file.location import readable

P = TypeVar("P", bound=Panel)
_PANELS: tuple[type[Panel], ...] = (
    Board,
    Chain,
    RiskPanel,
    BookPanel,
    Broadcasts,
    RotationPanel,
    Removal,
    RiskSheet,
    RemovalsToday,
    InboxPanel,
    Trades,
    Orders,
    ComplexPanel,
    Positions,
    VolatilityPanel,
    QuoterPanel,
    BotPanel,
    Obligations,
    SettingsPanel,
    MarketControl,
)


class MainWindow(HoldsPanels, QMainWindow):
    closed = Signal()
    held_back = Signal(object)
    """A panel has brought this action's form forward, and sent nothing."""

    def __init__(self, desk: Desk) -> None:
        apply_theme(desk.profile.preferences)
        super().__init__()
        named(self, "main_window", "Openbell")
        self.desk, self.jobs = desk, Jobs(self)
        self.jobs.broke.connect(desk.saver.stop_on)
        self.undo = UndoActions(self, desk)
        self.sessions = SessionMenu(self, desk, self.jobs)
        self.panels = panels = PanelSet(self, desk)
        panic = panels.add_strip(PanicButtons)
        self.clock, self.banners = panels.add_strip(ClockBar, lambda: ClockBar(desk, panic)), Banners(self)
        self.rewind = panels.add_strip(Rewind, lambda: Rewind(desk, self.jobs, self.sessions))
        self.workspaces = Workspaces(self, desk, panels)
        for kind in _PANELS:
            self.workspaces.add(kind)
        self.workspaces.add(TimelinePanel, lambda: TimelinePanel(desk, self.rewind))
        self.workspaces.add(DebriefPanel, lambda: DebriefPanel(desk, self.jobs, self.sessions.save_debrief))
        self.workspaces.add(TunePanel, lambda: TunePanel(desk, self.jobs))
        self.docks = self.workspaces.docks
        self.chooser = WorkspaceChooser(self, self.workspaces, self.sessions.fail)
        self.counts = panels.add_strip(Counts, lambda: Counts(desk, lambda: self.panel(Board)))
        self.appearance = Appearance(self, desk, self.workspaces.refit)
        self.tour = Tour(self, desk, self.jobs, self.sessions, Stage(self, desk, self.workspaces, self.rewind))
        self.drill = panels.add_strip(DrillBar, lambda: DrillBar(desk, self.jobs, self.sessions))
        self._limit_banners = LimitBanners(desk, self._show_limits)
        self._expiry_banner = ExpiryBanner(desk, self._show_holdings)
        self._review_banners = ReviewBanners(desk, self._show_trade)
        Culprit(desk, self.workspaces, self.sessions.fail)
        self._arranged = self._closed = False
        self._answered_pause: ev.Event | None = None

        self.setCentralWidget(self.workspaces)
        self.clock.add_chooser(self.chooser)
        self._add_bar("clock_bar", self.clock)
        self._add_bar("counts_bar", self.counts)
        self._add_bar("banner_bar", self.banners)
        self.drill.spoken_of.connect(self.workspaces.present)
        self.drill_bar = Strip("drill_bar", self.drill, LINES)
        self.drill.lines_wanted.connect(self.drill_bar.set_lines)
        self.addToolBar(Qt.ToolBarArea.BottomToolBarArea, self.drill_bar)
        self.rewind_bar = named(holder(row(self.rewind)), "rewind_bar", "Rewind bar")
        drills = button("drills_button", "Drills…", self.drill.show_list, "Practise one situation at a time.")
        standing = holder(row(None, self.clock.saved, "·  Market date:", self.clock.date, drills))
        self._foot = row(self.rewind_bar)
        self._job_bar = JobBar(self.jobs, holder(self._foot), standing)
        self.setStatusBar(self._job_bar)
        self.resize(1366, 768)
        self.authoring = AuthoringTools(self, desk, self.sessions, self.workspaces, self.panels)
        self.menus = Menus(self, desk, self.jobs, self.sessions, panels, self.drill.table, self.focus_on)
        self.clock.panic.keep_key_working_mid_shortcut(self)
        panels.for_each(self._connect)
        desk.selection.book_chosen.connect(self._show_book)
        desk.selection.removal_chosen.connect(lambda removal: self.panel(Removal).show_removal(removal))
        desk.changed.connect(self.refresh)
        desk.selection.moved.connect(self.refresh)
        desk.risk_drafts.edited.connect(self.refresh)
        desk.vacated.connect(self._leave_session)
        desk.replaced.connect(self._enter_session)
        self.docks["timeline"].visibilityChanged.connect(self._place_rewind_bar)
        self.workspaces.switched.connect(self._enter_workspace)
        self.workspaces.laid_out.connect(lambda: QTimer.singleShot(0, self, lambda: self.chain.centre()))
        desk.relocated.connect(self._name_session)
        self._name_session()
        self.refresh()

    @property
    def chain(self) -> Chain:
        return self.panel(Chain)

    def _leave_session(self) -> None:
        self._foot.addWidget(self.rewind_bar)  # The Timeline panel may have borrowed it.
        for dock in self.docks.values():
            dock.let_go()
        self.panels.discard()
        self.jobs.leave_session()
        self.banners.show_banners([])
        self.banners.start_over()

    def _enter_session(self) -> None:
        self._name_session()
        self.workspaces.refit()
        self._show_workspaces_book()

    def _connect(self, panel: Panel) -> None:
        panel.wanted.connect(self.bring_up)
        panel.held_back.connect(self.held_back)
        panel.class_in_sight = lambda: self.docks["board"].in_sight or self.docks["chain"].in_sight

    def _add_bar(self, name: str, widget: QWidget) -> QToolBar:
        bar = Strip(name, widget, 1)
        self.addToolBarBreak()
        self.addToolBar(bar)
        return bar

    def _name_session(self) -> None:
        journal, title = self.desk.journal, self.desk.loaded.scenario.title
        # Qt reads one "[*]" as a place for its modified mark, and two as the text itself.
        self.setWindowTitle(
            " – ".join(filter(None, (title, readable(journal.path.name) if journal else "", "Openbell"))).replace(
                "[*]", "[*][*]"
            )
        )

    def _enter_workspace(self) -> None:
        """Show the workspace's set of limits, and give the keyboard to a table, not to a button that Space presses."""
        self._show_workspaces_book()
        (self.chain if self.docks["chain"].in_sight else self.workspaces).setFocus()
        self.refresh()

    def _show_workspaces_book(self) -> None:
        self._show_book("complex" if self.workspaces.current == "complex" else "simple")

    def _show_book(self, book: Book) -> None:
        if book != "simple" or RiskPanel.name in self.panels.built:  # A new panel starts on the single-series set.
            self.panel(RiskPanel).show_book(book)

    def panel(self, kind: type[P]) -> P:
        return self.panels.of(kind)

    def bring_up(self, name: str) -> None:
        if name in self.docks:
            self.workspaces.call_up(name)

    def focus_on(self, name: str) -> None:
        if name == "tune" and self.docks[name].isHidden():
            self.workspaces.choose("review")  # It is too tall for a shelf.
        self.bring_up(name)
        self.panels[name].window().activateWindow()
        self.panels[name].setFocus(Qt.FocusReason.ShortcutFocusReason)

    def refresh(self) -> None:
        if self._closed:
            return
        try:
            self._refresh()
        except Exception:
            self.banners.show_banners(list(self.sessions.banners()))  # They say that the market has stopped on it.
            raise

    def _refresh(self) -> None:
        self._go_to_pause()
        self.drill_bar.setVisible(self.drill.drill is not None)
        self.drill.refresh()
        self.clock.refresh()
        self.counts.refresh()
        for dock in self.docks.values():
            dock.refresh(self.desk)
        self._place_rewind_bar()
        banners = [
            *self.rewind.banners(),
            *self.sessions.banners(),
            *self.undo.banners(),
            *self.clock.panic.banners(),
            *(self.panel(BotPanel).banners() if self.desk.view.disconnection else ()),
            *market_banners(self.desk, self._explain_removal, self._reenter),
            *self._review_banners,
            *self._limit_banners,
            *self._expiry_banner,
            *self.tour.banners(),
        ]
        self.banners.say_needs(who_needs_you(self.panel(Board).overview.needs))
        self.banners.show_banners(banners)

    def _place_rewind_bar(self) -> None:
        in_panel = self.docks["timeline"].in_sight
        place = self.panel(TimelinePanel).place if in_panel else self._foot
        if place.indexOf(self.rewind_bar) < 0:
            place.addWidget(self.rewind_bar)
        self.rewind.hide_button.setVisible(not in_panel)
        self.rewind_bar.setVisible(in_panel or self.rewind.in_sight)
        if self.rewind.in_sight and not in_panel:
            self.rewind.refresh()

    def _reenter(self, symbol: str, book: Book) -> None:
        self.panel(RiskPanel).reenter_in(symbol, book)

    def _explain_removal(self, symbol: str, book: Book) -> None:
        self.desk.selection.choose_class(symbol)
        self.panel(Removal).ask_about(book)
        self._show_book(book)
        self.bring_up("removal")
        self.refresh()

    def _show_holdings(self) -> None:
        self.panel(Positions).turn_to(PositionsPage)
        self.bring_up("positions")

    def _show_trade(self, seq: int) -> None:
        self.bring_up("trades")
        self.panel(Trades).show_trade(seq)

    def _show_limits(self) -> None:
        self.panel(Positions).turn_to(LimitsPage)
        self.bring_up("positions")

    def _go_to_pause(self) -> None:
        """Show why the market has paused itself. The selection stays if someone is typing a quote."""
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

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._arranged:
            self._arranged = True
            self.workspaces.start()
            self._enter_workspace()
            if self.desk.bot.program is not None:
                self.bring_up("bot")

    def closeEvent(self, event: QCloseEvent) -> None:
        """Stop the work in progress, close what depends on the session, and then close the session."""
        if not self._closed:
            self.authoring.close()
            self._closed = True
            with ExitStack() as last:  # Whatever fails, the session is closed and the program ends.
                for step in (self.closed.emit, self.tour.close, self.desk.saver.close):
                    last.callback(step)
                self.workspaces.keep()
                self.appearance.keep_geometry()
                self.jobs.shut_down()
                for dialog in self.findChildren(QDialog):
                    dialog.close()
                self._job_bar.announce("Saving and closing")
        super().closeEvent(event)
