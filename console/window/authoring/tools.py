"""This gives the inspector and the recorder their commands, and fills the bar that they share."""

import datetime
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMainWindow
from shiboken6 import isValid

from console.desk.desk import Desk
from console.panels.base.panel import make_action
from console.widgets.dialogs import ask_for_file
from console.window.authoring import opening, outcome
from console.window.authoring.bar import AuthoringBar
from console.window.authoring.controls import Target
from console.window.authoring.listener import Listener
from console.window.authoring.pointer import Pointer
from console.window.authoring.recording import Recording
from console.window.menus.session_menu import SessionMenu
from console.window.panel_set import PanelSet
from console.window.workspaces.area import Workspaces
from emulator.model.errors import InputError


class AuthoringTools(QObject):
    """Only the commands exist until the inspector or the recorder is used."""

    def __init__(
        self, window: QMainWindow, desk: Desk, sessions: SessionMenu, workspaces: Workspaces, panels: PanelSet
    ) -> None:
        super().__init__(window)
        self._window, self._desk, self._sessions = window, desk, sessions
        self._workspaces, self._panels = workspaces, panels
        self._at_first: opening.Settings = {}
        panels.for_each(lambda panel: self._at_first.update(opening.settings_in(panel)))
        desk.replaced.connect(self._forget_controls)
        self._recording: Recording | None = None
        self._listener: Listener | None = None
        """This is None once the recording has ended, though the test may not be saved yet."""
        self._pointing = self._checking = self._runs_afterwards = False
        self._folder = Path.home()
        self._inspect = make_action(window, "inspect", "Inspect the controls", "Ctrl+Shift+I", self._switch_inspector)
        self._record = make_action(window, "record", "Record a test", "Ctrl+B, T", self._switch_recorder)
        self._check = make_action(
            window, "record_check", "Add a check to the recording", "Ctrl+B, E", self._start_check
        )
        self._inspect.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)  # In dialogs too.
        for each in (self._inspect, self._record):
            each.setCheckable(True)

    def _forget_controls(self) -> None:
        self._at_first = {control: setting for control, setting in self._at_first.items() if isValid(control)}

    @cached_property
    def _bar(self) -> AuthoringBar:
        acts = {
            "check": self._start_check,
            "done": self._stop_pointing,
            "save": self._ask_to_save,
            "discard": self._end,
        }
        bar = AuthoringBar(acts)
        self._window.addToolBarBreak(Qt.ToolBarArea.BottomToolBarArea)
        self._window.addToolBar(Qt.ToolBarArea.BottomToolBarArea, bar)
        return bar

    @cached_property
    def _pointer(self) -> Pointer:
        pointer = Pointer(self._window, self._bar)
        pointer.moved.connect(self._name)
        pointer.picked.connect(self._pick)
        pointer.escaped.connect(self._stop_pointing)
        return pointer

    def _show(self, text: str | None = None, tone: str = "") -> None:
        self._inspect.setChecked(self._pointing and not self._checking)
        self._record.setChecked(self._listener is not None)
        gaps = f", {self._recording.gaps} not recorded" if self._recording and self._recording.gaps else ""
        if self._pointing:
            self._bar.offer("Checking" if self._checking else "Inspecting", "warn", "done")
        elif self._listener is not None:
            self._bar.offer(f"● Recording{gaps}", "bad", "check", "save", "discard")
        elif self._recording is not None:
            self._bar.offer(f"Recorded{gaps}", "warn", "save", "discard")
        elif "_bar" in vars(self):
            self._bar.hide()
        if text is not None:
            self._bar.line.say(text, tone)

    # Pointing

    def _switch_inspector(self) -> None:
        if self._pointing:
            self._stop_pointing()
        else:
            self._pointing = True
            self._pointer.start()
            self._show("Point at a control. A click copies the driver's call, and Escape ends this.", "dim")

    def _start_check(self) -> None:
        """Let the user point at something to check. The market waits, so that what is asserted is what was seen."""
        if self._listener is None:
            self._sessions.fail("Nothing is being recorded. Choose Record a test first.")
        elif not self._checking:
            self._pointing, self._checking, self._runs_afterwards = True, True, self._desk.clock.running
            if self._runs_afterwards:
                self._desk.clock.set_paused(True)
            self._pointer.start()
            self._show("Click what the test should check. The market waits meanwhile.", "dim")

    def _stop_pointing(self) -> None:
        if self._pointing:
            self._pointer.stop()
            if self._checking and self._runs_afterwards:
                self._desk.clock.set_paused(False)
            self._pointing = self._checking = False
            self._show("")

    def _name(self, target: Target) -> None:
        code = target.check if self._checking else target.act
        self._bar.line.say(_one_line(code) or f"{target.name} displays nothing to check.", "" if code else "dim")

    def _pick(self, target: Target) -> None:
        if not self._checking:
            QApplication.clipboard().setText(target.act)
            self._bar.line.say(f"Copied: {target.act}", "good")
        elif target.check and self._recording is not None:
            self._recording.check(target.check)
            self._stop_pointing()
            self._show(f"Added: {_one_line(target.check)}", "good")

    # Recording

    def _switch_recorder(self) -> None:
        if self._recording is not None:
            self._ask_to_save()
            return
        self._stop_pointing()
        desk, window = self._desk, self._window
        try:
            market = opening.market_so_far(desk)
            if any(each.isVisible() and each.objectName() != "palette" for each in window.findChildren(QDialog)):
                raise InputError("a dialog is open. Close it first")
        except InputError as error:
            self._sessions.fail(f"A recording cannot start, as {error}.")
            self._show()
            return
        opening.start_afresh(desk, self._panels.values())
        calls = opening.opening_calls(desk, self._panels, self._workspaces.current, self._at_first)
        self._recording = Recording(desk, market, (window.width(), window.height()), opening.profile_calls(desk), calls)
        self._recording.written.connect(lambda code: self._show(_one_line(code)))
        self._recording.missed.connect(
            lambda what: self._show(f"✕ Not recorded: {what}. The test will fail there until you mend it.", "bad")
        )
        self._listener = Listener(window, self._bar, desk, self._panels, self._workspaces.own, self._recording)
        self._show("Work as usual. Each act is written down, with the market's time.", "dim")

    def _finish(self) -> None:
        """End the recording with its assertions, and leave the market paused at the outcome that they assert."""
        self._runs_afterwards = False
        self._stop_pointing()
        listener, self._listener = self._listener, None
        if listener is not None and self._recording is not None:
            listener.stop()
            self._desk.clock.set_paused(True)
            for line in outcome.assertions(
                self._desk, self._panels, [*self._recording.symbols, self._desk.selection.symbol]
            ):
                self._recording.check(line)

    def _ask_to_save(self) -> None:
        self._finish()
        self._show("It is not saved yet.", "dim")
        for dialog in self._bar.findChildren(QFileDialog):
            dialog.close()
        ask_for_file(
            self._bar, "Save the test", self._folder / "test_recorded.py", "Python files (*.py)", self._save, save=True
        )

    def _save(self, path: Path) -> None:
        if (recording := self._recording) is None:
            return
        try:
            recording.save(path)
        except InputError as error:
            self._show(f"✕ {error}", "bad")
            return
        self._folder = path.parent
        self._end()
        if recording.gaps:
            self._sessions.tell(f"Saved {path}. It fails until you replace each line that says “Not recorded”.", "warn")
        else:
            self._sessions.tell(f"Saved {path}. Run it with: pytest {path.name}")

    def _end(self) -> None:
        self._stop_pointing()
        if self._listener is not None:
            self._listener.stop()
        self._recording = self._listener = None
        self._show()

    def close(self) -> None:
        """Keep a recording that has not been saved in the data folder."""
        self._finish()
        if self._recording is not None:
            with suppress(InputError):
                self._recording.save(self._desk.profile.folder / f"test_{datetime.datetime.now():%Y_%m_%d_%H%M%S}.py")
            self._end()


def _one_line(code: str) -> str:
    return " ".join(line.strip() for line in code.split("\n"))
