"""Pull all and Resume have their buttons here, a key that works everywhere, and alerts that say how things stand."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QWidget

from console.desk.desk import Desk
from console.panels.base.banner import Banner, Offer
from console.panels.base.panel import Panel, make_action
from console.views.market.still_working import not_put_back, own_orders, started_again, still_working
from console.widgets.controls import button, row, set_tone
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.sentences import tally_text
from emulator.model.units import SECOND, format_time

PANIC_KEY, RESUME_KEYS = "F12", "Ctrl+Shift+F12"
_PULLED_AT_ONCE = 4_000  # Series.
_NEWS_LASTS = 10 * SECOND


class PanicButtons(Panel):
    name, title, keys = "panic", "Pull all and Resume", ""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._pull_action = make_action(self, "pull_all", "Pull all quotes", PANIC_KEY, self._pull_all)
        self._pull_action.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
        self._pull_action.setAutoRepeat(False)
        self.addAction(self._pull_action)
        make_action(self, "resume_all", "Resume after Pull all", RESUME_KEYS, self._resume)
        hint = f"Put back what Pull all took out, at today's prices ({RESUME_KEYS})"
        self._resume_button = button("resume_all", "RESUME", self._resume, hint)
        hint = f"Pull every quote, and stop all that quotes or trades for you by itself ({PANIC_KEY})"
        pull = button("pull_all", "PULL ALL", self._pull_all, hint)
        set_tone(pull, "bad")
        self.setLayout(row(self._resume_button, pull))
        self._dismissed: ev.Event | None = None
        self._refusal = ""
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusWindowChanged.connect(self._reach_into_dialog)

    def _reach_into_dialog(self, _: object) -> None:
        """Give a modal dialog the Pull all action, since Qt keeps even an application's shortcuts from it."""
        if (modal := QApplication.activeModalWidget()) and self._pull_action not in modal.actions():
            modal.addAction(self._pull_action)

    def keep_key_working_mid_shortcut(self, window: QWidget) -> None:
        """Make the panic key work after the first key of a two-key shortcut, where Qt would swallow it."""
        chords = (keys for action in window.findChildren(QAction) for keys in action.shortcuts() if keys.count() > 1)
        for first in {keys.toString().split(", ")[0] for keys in chords}:
            QShortcut(QKeySequence(f"{first}, {PANIC_KEY}"), window).activated.connect(self._pull_all)

    def refresh(self) -> None:
        self._resume_button.setEnabled(self.view.pulled_all is not None)

    def start_over(self) -> None:
        self._refusal = ""

    def _send(self, *commands: do.Command) -> None:
        self._refusal = ""
        if refusal := self.desk.gateway.send(*commands):
            self._refusal = refusal.message
            self.desk.changed.emit()

    def _pull_all(self) -> None:
        """Pull every quote, in a large market starting with the class on screen. Nothing trades until all are gone."""
        desk, user = self.desk, self.view.user
        if not (desk.live and desk.clock.paced) or len(self.view.series) < _PULLED_AT_ONCE:
            self._send(do.PullAll(user))
        elif not desk.queued:
            symbols = [symbol for symbol, each in self.view.classes.items() if each.role(user)]
            symbols.sort(key=lambda symbol: symbol != desk.selection.symbol)
            desk.gateway.send_in_turns([do.PullAll(user, symbol) for symbol in symbols], do.PullAll(user))

    def _resume(self) -> None:
        if self.view.pulled_all is not None:
            self._send(do.ResumeAll(self.view.user))

    def _cancel_orders(self) -> None:
        self._send(*(do.Cancel(order.entry.id) for order in own_orders(self.view) if order.place != "in an auction"))

    def _dismiss(self, event: ev.Event | None) -> None:
        self._dismissed, self._refusal = event or self._dismissed, ""
        self.desk.changed.emit()

    def banners(self) -> Iterator[Banner]:
        view = self.view
        if self.desk.queued:
            to_go = len(self.desk.queued) - 1
            yield Banner("pulling", "bad", f"Pulling all. Nothing can trade meanwhile. Classes to go: {to_go:,}.")
        if self._refusal:
            yield Banner(
                "panic_refused", "bad", self._refusal, [Offer("dismiss", "Dismiss", partial(self._dismiss, None))]
            )
        if (event := view.pulled_all or view.resumed) is None or event is self._dismissed:
            return
        dismiss = Offer("dismiss", "Dismiss", partial(self._dismiss, event))
        if isinstance(event, ev.AllPulled):
            yield self._pulled_banner(event, dismiss)
        elif (left := not_put_back(view, event)) or view.now - event.at < _NEWS_LASTS:
            moved = f" ({event.repriced:,} repriced by the move in value)" if event.repriced else ""
            back = f"Put back: {tally_text(event.restored) or 'nothing'}{moved}."
            text = f"Resumed at {format_time(event.at, 0)}. {f'Not put back: {left}. ' if left else ''}{back}"
            yield Banner("resumed", "warn" if left else "accent", text, [dismiss])

    def _pulled_banner(self, pulled: ev.AllPulled, dismiss: Offer) -> Banner:
        view, orders = self.view, own_orders(self.view)
        working, again = still_working(view, orders), started_again(view)
        if again:
            text = f"Since Pull all at {format_time(pulled.at, 0)} you are {again} again."
        else:
            text = "All your quotes are pulled, and nothing quotes or hedges by itself."
        if working:
            text = f"▲ Still working: {working}. {text}"
        elif not again:
            text += " You have no orders working."
        cancellable = any(order.place != "in an auction" for order in orders)
        offers = [Offer("cancel", "Cancel my orders", self._cancel_orders)] * cancellable
        return Banner("pulled_all", "bad" if working else "warn", text, [*offers, dismiss])
