"""This page sets the guards, which stop the auto-quoter or hold its quotes back when something looks wrong."""

from typing import ClassVar

from msgspec.structs import astuple

from console.panels.base.forms import Action, NoForm
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.views.market.guard_status import guard_note, stale_note
from console.widgets.controls import STRETCH, Line, column, row
from console.widgets.fields import AnyField, Flag, number_field, on_enter, seconds_field, settle, whole_field
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.quote_terms import USUAL_GUARDS, Guards


class GuardsPage(Page):
    title = "Guards"
    commands: ClassVar = {
        "guards_set": Action("Set this class's guards", "Ctrl+W, G"),
        "guards_set_all": Action("Set every class's guards", "Ctrl+W, Shift+G"),
        "guards_usual": Action("Fill in the usual guards", "Ctrl+W, U", NoForm.VIEW),
        "guards_resume": Action("Resume after a guard", "Ctrl+W, R", "resume quoting {symbol}"),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._editing: str | None = None
        self.state = Line(strong=True, name="guards_state")
        self.no_cross = Flag(
            "guard_no_cross",
            "Hold back a quote that would lock or cross the national market",
            "It waits an increment short of that market. Before the open, only other exchanges count.",
        )
        self.most_crossed = whole_field(
            "guard_most_crossed",
            "Crossing quotes",
            "If this many cross at once, your model is probably wrong. Blank: off.",
        ).blank_means("off")
        self.jump = number_field(
            "guard_jump", "Jump in the stock", "In percent, from one price to the next. Blank: off."
        ).blank_means("off")
        self.stale = seconds_field(
            "guard_stale", "Age of the stock's price", "Seconds for which your feed has been frozen. Blank: off."
        ).blank_means("off")
        self.resume_after = seconds_field(
            "guard_resume_after", "Time to try again", "Seconds after a stop. Blank: you resume it."
        ).blank_means("never")
        self._fields: list[AnyField] = [self.no_cross, self.most_crossed, self.jump, self.stale, self.resume_after]
        on_enter(self._fields, lambda: panel.attempt(self._set_here))
        here = panel.button("guards_set", "Set in this class", self._set_here)
        everywhere = panel.button("guards_set_all", "Set in all classes", self._set)
        usual = panel.button("guards_usual", "Usual values", self._fill_in)
        resume = panel.button("guards_resume", "Resume now", self._resume)
        lines = (
            row(self.state, resume),
            row(self.no_cross, STRETCH),
            row("Stop and pull my quotes if more than", self.most_crossed, "quotes would cross it,", STRETCH),
            row("if the stock jumps", self.jump, "% at once, or if its price is", self.stale, "s old.", STRETCH),
            row("After a stop, try again in", self.resume_after, "s.", here, everywhere, usual, STRETCH),
        )
        self.setLayout(column(*lines, self.note_place, STRETCH, spacing=2, margin=2))

    def refresh(self) -> None:
        each, guards = self.option_class, self.option_class.pricing.guards
        if not each.simulated or each.model == 1:
            self.state.say(f"{each.symbol}: guards need the simulated market of edition 2 or later.", "dim")
        elif news := guard_note(self.view, each) or stale_note(self.view, each):
            self.state.say(f"{each.symbol}: {news}", "bad" if each.pricing.stopped or each.pricing.frozen else "warn")
        elif guards.no_cross or guards.most_crossed or guards.jump or guards.stale:
            self.state.say(f"{each.symbol}: no guard has tripped.", "")
        else:
            self.state.say(f"{each.symbol} has no guards: the auto-quoter sends whatever its terms say.", "warn")
        if self._editing != each.symbol:
            self._editing = each.symbol
            settle(self._fields)
        self._follow(guards)

    def _follow(self, guards: Guards) -> None:
        for field, value in zip(self._fields, astuple(guards), strict=True):
            field.follow(value or None)

    def _fill_in(self) -> None:
        settle(self._fields)
        self._follow(USUAL_GUARDS)
        for field in self._fields:
            field.edited = True
        self.panel.note.say("Filled in, not set.", "warn")

    def _set_here(self) -> None:
        self._set(self.symbol)

    def _set(self, symbol: str | None = None) -> None:
        command = do.QuoteGuards(
            self.view.user, symbol, self.no_cross.value(), self.most_crossed.optional() or 0,
            self.jump.optional() or 0.0, self.stale.optional() or 0, self.resume_after.optional() or 0,
        )  # fmt: skip
        self.panel.send(command, f"The guards are set in {symbol or 'every class that you can auto-quote'}.")
        settle(self._fields)
        self.refresh()

    def _resume(self) -> None:
        if not self.option_class.pricing.stopped:
            raise InputError(f"No guard has stopped the auto-quoter in {self.symbol}.")
        self.panel.send(do.AutoQuote(self.view.user, self.symbol, True))
