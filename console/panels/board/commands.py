"""The board's buttons act on one row, or on all the chosen classes. A refusal is raised as an InputError."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QMenu

from console.desk.user.presets import Preset, saved_presets
from console.panels.base.panel import Panel
from console.panels.board.rows import can_pull, can_reenter
from console.views.market.rotation_steps import cure
from console.views.state.classes import ClassView
from console.widgets.controls import no_mnemonic
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.sentences import imbalance_cause

_MOST_NAMED = 4


def pulls(user: str, each: ClassView) -> list[do.PullQuotes]:
    """Return a pull for each book in which the user has quotes, or in which the auto-quoter could send some."""
    return [
        do.PullQuotes(user, each.symbol, book) for book in each.risk_meters if each.role(user) and can_pull(each, book)
    ]


def names_of(classes: Sequence[ClassView], joint: str = ", ") -> str:
    return joint.join(each.symbol for each in classes) if len(classes) <= _MOST_NAMED else f"{len(classes):,} classes"


class BoardCommands:
    def __init__(self, panel: Panel, chosen: Callable[[], list[ClassView]]) -> None:
        self._panel, self._desk, self._chosen = panel, panel.desk, chosen
        self._blamed: list[ev.Imbalance] = []
        """These are the imbalances that the panel's note gives as reasons for a refusal."""

    def forget_refusal(self) -> None:
        self._blamed = []

    def check_refusal(self) -> None:
        """Clear the note once an imbalance that it describes has changed or gone."""
        now = (self._desk.previews.imbalances(one.symbol) for one in self._blamed)
        if any(not found or cure(found[0]) != cure(one) for one, found in zip(self._blamed, now, strict=True)):
            self.forget_refusal()
            self._panel.note.say("")

    def push(self, each: ClassView, column_id: str) -> None:
        """Act on a press of a button or a check box in the class's own row."""
        user, symbol = self._desk.view.user, each.symbol
        acts: dict[str, Callable[[], object]] = {
            "rotate": lambda: self._rotate_one(each),
            "auto": lambda: self._panel.send(do.AutoOpen(user, symbol, not each.auto_open)),
            "pull": lambda: self._panel.send(do.PullQuotes(user, symbol), f"Pulled {symbol}'s single-series quotes."),
            "reenter": lambda: self._desk.risk_drafts.reenter([(symbol, "simple")]),
            "resume": lambda: self._panel.send(do.AutoQuote(user, symbol, True)),
            "complex_pull": lambda: self._panel.send(
                do.PullQuotes(user, symbol, "complex"), f"Pulled {symbol}'s complex quotes."
            ),
            "complex_reenter": lambda: self._desk.risk_drafts.reenter([(symbol, "complex")]),
        }
        acts[column_id]()

    def _rotate_one(self, each: ClassView, *, show: bool = True) -> None:
        self._panel.send(do.Rotate(self._desk.view.user, each.symbol), f"{each.symbol} rotated.")
        if each.imbalances:
            first = each.imbalances[0]
            self._blamed.append(first)
            if show:
                self._desk.selection.choose_series(first.series)
            raise InputError(f"{each.symbol} stays shut: {imbalance_cause(first, root=False)}. {cure(first)}")

    def rotate(self) -> None:
        """Rotate the chosen classes that are shut. One class's refusal does not hold up the next."""
        chosen, done = self._chosen(), []
        refusals: list[str] = []
        for each in [one for one in chosen if one.phase != "open"] or chosen[:1]:
            try:
                self._rotate_one(each, show=not refusals)
                done.append(each)
            except InputError as error:
                refusals.append(str(error))
        rotated = [f"Rotated {names_of(done, ', then ')}."] if done else []
        if refusals:
            more = [f"And {len(refusals) - 2:,} more did not open."] * (len(refusals) > 2)
            raise InputError(" ".join([*refusals[:2], *more, *rotated]))
        self._panel.note.say(rotated[0], "dim")

    def switch_auto_open(self) -> None:
        """Switch auto-open on in all the chosen classes, or off if it is already on in them all."""
        chosen, user = self._chosen(), self._desk.view.user
        own = [each for each in chosen if each.pmm == user] or chosen[:1]
        on = not all(each.auto_open for each in own)
        commands = [do.AutoOpen(user, each.symbol, on) for each in own if each.auto_open != on]
        self._panel.send_all(commands, f"Switched auto-open {'on' if on else 'off'} in {names_of(own)}.")

    def pull(self) -> None:
        user, chosen = self._desk.view.user, self._chosen()
        quoted = [each for each in chosen if pulls(user, each)]
        done = f"Pulled your quotes in {names_of(quoted)}."
        if not quoted:
            done = f"There was nothing to pull in {names_of(chosen)}."
        self._panel.send_all([pull for each in quoted for pull in pulls(user, each)], done)

    def reenter(self) -> None:
        view, chosen = self._desk.view, self._chosen()
        if view.market_limit.out:
            raise InputError("The exchange must reinstate you first.")
        removed = [(each, book) for each in chosen for book in each.risk_meters if can_reenter(view, each, book)]
        if not removed:
            raise InputError(f"Nothing is removed in {names_of(chosen)}.")
        drafts, sets = self._desk.risk_drafts, [(each.symbol, book) for each, book in removed]
        done = "Applied your drafts and re-entered" if any(key in drafts.pending for key in sets) else "Re-entered"
        drafts.reenter(sets)
        self._panel.note.say(f"{done} {names_of(list(dict(removed)))}.", "dim")

    def list_presets(self, menu: QMenu) -> None:
        """Fill the menu with the saved presets and, if several classes are chosen, the first one's parameters."""
        chosen, presets = self._chosen(), dict(sorted(saved_presets(self._desk.profile).load().items()))
        entries = [(f"“{name}”", preset) for name, preset in presets.items()]
        entries += [(f"{chosen[0].symbol}'s parameters", Preset.of(chosen[0]))] * (len(chosen) > 1)
        menu.clear()
        for name, preset in entries:
            entry = menu.addAction(no_mnemonic(f"Apply {name} to {names_of(chosen)}"))
            entry.triggered.connect(partial(self._preset_picked, name, preset, chosen))
        if not presets:
            menu.addAction("Keep a preset in the Quoter panel to list it here").setEnabled(False)

    def _preset_picked(self, name: str, preset: Preset, chosen: Sequence[ClassView]) -> None:
        def apply() -> None:
            own = [each for each in chosen if each.role(self._desk.view.user)]
            commands = [command for each in own for command in preset.commands(self._desk.view.user, each)]
            if not commands:
                raise InputError(f"Nothing in {name} applies to {names_of(chosen)}.")
            self._panel.send_all(commands, f"Applied {name} to {names_of(own)}.")

        self._panel.attempt(apply)
