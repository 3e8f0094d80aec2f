"""The Bot panel attaches or detaches a program, and shows its state, its traffic and its standard error."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar

from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy

from console.desk.desk import Desk
from console.panels.base.banner import Banner, Offer
from console.panels.base.forms import Action, NoForm
from console.panels.base.panel import Panel
from console.panels.bot.status import NO_BOT, Rates, fate_of_quotes, status
from console.widgets.controls import Label, Line, column, named, row
from console.widgets.dialogs import ask_for_file
from console.widgets.fields import Field, on_enter
from emulator.bots.process import USUAL_TIMEOUT, Program, parse_latency
from emulator.bots.runner import USUAL_LATENCY
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.events import Disconnected
from emulator.model.units import MILLISECOND, SECOND

_NEWS_LASTS = 10 * SECOND


class BotPanel(Panel):
    name, title, keys = "bot", "Bot", "Ctrl+B, B"
    commands: ClassVar = {
        "bot_browse": Action("Choose a bot's file", form=NoForm.VIEW),
        "bot_attach": Action("Attach the bot, or restart it", "Ctrl+B, A", "start {bot_command} as your bot"),
        "bot_detach": Action("Detach the bot", "Ctrl+B, D", NoForm.ANYWHERE),
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._rates: Rates | None = None
        self._remarks: list[str] = []
        self._dismissed: Disconnected | None = None
        self._last: Program | None = None
        hint = "A Python file, or any command. It is split as a shell would, and run without one."
        self.command = Field("bot_command", "Command", hint, str.strip, str, 30).blank_means("quoter.py")
        self.command.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        hint = "Milliseconds for its steps to reach the exchange."
        self.latency = Field("bot_latency", "Latency", hint, parse_latency, lambda us: f"{us / MILLISECOND:g}", 5)
        self.latency.starting(USUAL_LATENCY)
        browse = self.button("bot_browse", "Browse…", self._browse)
        self.attach = self.button("bot_attach", "Attach", self._attach)
        self.detach = self.button("bot_detach", "Detach", self._detach)
        on_enter([self.command, self.latency], lambda: self.attempt(self._attach))
        self.state, self.why = Label(name="bot_state", strong=True), Line(name="bot_why")
        self.traffic = Line(tone="dim", name="bot_traffic")
        self.errors = named(QPlainTextEdit(readOnly=True), "bot_errors", "The bot's standard error")
        self.errors.setPlaceholderText("What the bot writes to standard error appears here.")
        self.errors.setTabChangesFocus(True)
        self.errors.setMinimumHeight(2 * self.fontMetrics().height())
        self.errors.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        form = row("Command", self.command, browse, "Latency", self.latency, "ms", self.attach, self.detach)
        page = column(form, row(self.state, self.why), self.traffic, self.errors, self.note, spacing=3, margin=4)
        page.setStretchFactor(self.errors, 1)
        self.setLayout(page)
        self.setFocusProxy(self.command)

    @staticmethod
    def badge(desk: Desk) -> str:
        word = status(desk).word
        return "" if word == NO_BOT else word.lower()

    def full_height(self) -> int:
        return 14 * self.fontMetrics().height()

    def refresh(self) -> None:
        bot, now = self.desk.bot, status(self.desk)
        self._last = bot.program or self._last
        if self._last is not None:
            self.command.follow(self._last.command)
            self.latency.follow(self._last.latency)
        self.state.say(now.word, now.tone)
        self.why.say(now.why, "bad" if now.tone == "bad" else "")
        self.attach.setText("Attach" if bot.program is None else "Restart")
        self.detach.setEnabled(bot.program is not None)
        if bot.runner is not None and (self._rates is None or self._rates.runner is not bot.runner):
            self._rates = Rates(bot.runner)
        self.traffic.say(
            self._rates.text(list(bot.process.answer_times)) if self._rates and bot.runner and bot.process else ""
        )
        self._show_remarks(list(bot.process.remarks.copy()) if bot.process else [])

    def _show_remarks(self, remarks: list[str]) -> None:
        """Show the bot's standard error to its last line, unless the user is reading further up or selecting text."""
        bar = self.errors.verticalScrollBar()
        reading = bar.value() < bar.maximum() or self.errors.textCursor().hasSelection()
        if remarks != self._remarks and not (reading and remarks):
            self._remarks = remarks
            self.errors.setPlainText("\n".join(remarks))
            bar.setValue(bar.maximum())

    def _browse(self) -> None:
        def chosen(path: Path) -> None:
            self.command.selectAll()
            self.command.insert(shlex.quote(path.as_posix()))

        ask_for_file(self, "Choose a bot", Path.cwd(), "Python files (*.py);;All files (*)", chosen)

    def _attach(self) -> None:
        timeout = self._last.timeout if self._last else USUAL_TIMEOUT
        self._start(Program(self.command.value(), self.latency.value(), timeout))
        self.command.settle()
        self.latency.settle()

    def _start(self, program: Program) -> None:
        try:
            self.desk.bot.attach(program)
        except InputError as error:
            raise InputError(f"{str(error)[0].upper()}{str(error)[1:]}.") from None
        self._last = program
        self.errors.clear()
        self._remarks = []

    def _detach(self) -> None:
        if self.desk.bot.program is None:
            raise InputError("No bot is attached.")
        self.desk.bot.detach()

    def banners(self) -> Iterator[Banner]:
        bot, lost = self.desk.bot, self.view.disconnection
        if lost is None or lost is self._dismissed or self.desk.playback is not None:
            return
        if bot.program is None and self.view.now > (lost.purge or lost.at) + _NEWS_LASTS:
            return
        offers = [Offer("show", "Show", lambda: self.wanted.emit(self.name))]
        if bot.is_running:
            offers.append(Offer("restore", "Restore", lambda: self.desk.gateway.send(do.Reconnect(lost.member))))
        elif (program := bot.program) is not None:
            offers.append(Offer("restart", "Restart it", lambda: self.attempt(lambda: self._start(program))))
        offers.append(Offer("dismiss", "Dismiss", self._dismiss))
        text = " ".join(filter(None, ("▲ Bot disconnected.", fate_of_quotes(self.desk), f"Why: {lost.why}.")))
        yield Banner("bot", "bad" if bot.program else "warn", text, offers)

    def _dismiss(self) -> None:
        self._dismissed = self.view.disconnection
        self.desk.changed.emit()
