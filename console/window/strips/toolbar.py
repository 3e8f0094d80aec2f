"""The top strip has the clock and its controls, and the two buttons that must always be in reach."""

from collections.abc import Mapping
from functools import partial
from typing import ClassVar

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from console.desk.desk import Desk
from console.desk.playing.pause_triggers import TRIGGERS
from console.panels.base.forms import Action, NoForm
from console.panels.base.panel import Panel
from console.widgets.controls import Label, named, row
from console.widgets.fields import Choice
from console.window.strips.panic import PanicButtons
from console.window.workspaces.chooser import WorkspaceChooser
from emulator.model.instruments.symbols import date_name
from emulator.model.units import CLOSING_BELL, SECOND, format_time
from emulator.pricing import calendar

SPEEDS = (0.01, 0.1, 0.5, 1.0, 2.0, 5.0, 20.0, 60.0, 600.0)


class ClockBar(Panel):
    name, title, keys = "clock", "Clock", ""
    commands: ClassVar = {
        "pause": Action("Pause or run the market", "F5", NoForm.ANYWHERE),
        "step": Action("Step to the next event", "F6", NoForm.ANYWHERE),
        "step_second": Action("Step one second", "Shift+F6", NoForm.ANYWHERE),
        "faster": Action("Faster", "Shift+F5", NoForm.ANYWHERE),
        "slower": Action("Slower", "Ctrl+F5", NoForm.ANYWHERE),
        **{
            f"pause_on_{name}": Action(f"Pause on {text[0].lower()}{text[1:]}", f"Ctrl+U, {number}", NoForm.ANYWHERE)
            for number, (name, (text, _)) in enumerate(TRIGGERS.items(), 1)
        },
    }

    def __init__(self, desk: Desk, panic: PanicButtons) -> None:
        super().__init__(desk)
        self.date, self.clock = Label(tone="dim", name="date"), Label(name="clock")
        self.pause = self.button("pause", "Pause", lambda: desk.clock.set_paused(not desk.clock.paused))
        step = self.button("step", "Step", desk.runner.step)
        second = self.button("step_second", "+1 s", self._step_second)
        self.repeating(step, second)
        hint = "Market seconds per real second. At 0.01× a 150 ms exposure lasts 15 s."
        self.speed = Choice("speed", "Speed", hint, {speed: f"{speed:g}×" for speed in SPEEDS})
        self.speed.activated.connect(lambda: self._set_speed(self.speed.value()))
        self.bind("faster", lambda: self._shift_speed(1))
        self.bind("slower", lambda: self._shift_speed(-1))
        self.pause_on = named(QPushButton(), "pause_on", "Pause on", "What the market stops itself for.")
        self.pause_on.setMenu(named(QMenu(self), "pause_on_menu", "Pause on"))
        for name in TRIGGERS:
            self.bind(f"pause_on_{name}", partial(self._switch, name))
        self.saved = Label(name="saved")
        self.panic = panic
        self.line = row(self.clock, self.pause, step, second, self.speed, self.pause_on, self.note, panic)
        self._dispensable: list[QWidget] = [second, self.pause_on]
        """Where large text leaves no room, these controls make way for PULL ALL. The menus still have them."""
        self.line.setSpacing(5)
        self._chooser: WorkspaceChooser | None = None
        self.setLayout(self.line)

    def take_actions(self, actions: Mapping[str, QAction]) -> None:
        super().take_actions(actions)
        for name in TRIGGERS:
            actions[f"pause_on_{name}"].setCheckable(True)
            self.pause_on.menu().addAction(actions[f"pause_on_{name}"])

    def add_chooser(self, chooser: WorkspaceChooser) -> None:
        self.line.insertSpacing(self.line.indexOf(self.note), 12)
        self.line.insertWidget(self.line.indexOf(self.note), chooser)
        self._chooser = chooser

    def _fit(self) -> None:
        """Give each control room for its longest label, so that none moves when a label changes."""
        metrics = self.fontMetrics()
        lines = self.window().width() / metrics.height()
        for widget in self._dispensable:
            widget.setVisible(lines > 88)
        if self._chooser is not None:
            self._chooser.shorten(lines < 76)
        self.clock.setFixedWidth(self.clock.fontMetrics().horizontalAdvance("00:00:00.000") + 6)
        self.pause.setFixedWidth(metrics.horizontalAdvance("▶ Pause") + 12)
        self.pause_on.setFixedWidth(metrics.horizontalAdvance("Pause on: imbalance +0") + 36)

    def refresh(self) -> None:
        desk, view = self.desk, self.view
        self._fit()
        self.panic.refresh()
        close = calendar.closes_at(view.date, view.classes[desk.selection.symbol].settings)
        unusual = f", closes {format_time(close, 0)[:5]}" if close != CLOSING_BELL else ""
        self.date.say(date_name(view.date) + unusual, "warn" if close < CLOSING_BELL else "dim")
        self.clock.say(format_time(view.now, 3), "" if desk.clock.running else "warn")
        self.pause.setText("Pause" if desk.clock.running else "▶ Run")
        self.speed.choose(desk.clock.speed)
        chosen = [name for name in TRIGGERS if name in desk.clock.pause_on]
        self.pause_on.setText(f"Pause on: {(chosen or ['nothing'])[0]}" + f" +{len(chosen) - 1}" * (len(chosen) > 1))
        self.pause_on.setToolTip(f"The market stops itself for: {', '.join(chosen) or 'nothing'}.")
        for name in TRIGGERS:
            self._actions[f"pause_on_{name}"].setChecked(name in chosen)
        if desk.failure is not None:
            trouble = "FILE GONE" if desk.failure.in_a_spare else "NOT SAVED" if desk.failure.unsaved else "STOPPED"
            self.saved.say(trouble, "bad")
        elif not desk.live:
            self.saved.say("THE PAST" if desk.playback else "read-only", "warn")
        elif desk.journal is not None and desk.profile.is_scratch(desk.journal.path):
            self.saved.say("not kept", "dim")
        elif desk.clock.behind and desk.bot.is_running:
            self.saved.say("saved; clock slowed, with the bot", "warn")
        else:
            self.saved.say(*(("saved; clock slowed to keep up", "warn") if desk.clock.behind else ("saved", "dim")))

    def _step_second(self) -> None:
        self.desk.clock.set_paused(True)
        self.desk.runner.advance(SECOND)

    def _set_speed(self, speed: float) -> None:
        self.desk.clock.speed = speed
        self.refresh()

    def _shift_speed(self, by: int) -> None:
        self._set_speed(SPEEDS[max(0, min(len(SPEEDS) - 1, SPEEDS.index(self.desk.clock.speed) + by))])

    def _switch(self, name: str) -> None:
        self.desk.clock.pause_on ^= {name}
        self.refresh()
