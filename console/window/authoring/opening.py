"""A recorded test starts with the market so far, and with the calls that set a new window up like this one."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QTabBar

from console.desk.desk import Desk
from console.desk.user.presets import PRESETS_FILE
from console.panels.base.panel import Panel
from console.panels.quoting.chain import Chain
from console.panels.quoting.chain_columns import field_of
from console.panels.risk.parameters import RiskPanel
from console.widgets.fields import Choice, Flag
from console.widgets.tables.table import Table
from console.window.authoring.code import call, literal
from console.window.authoring.controls import ancestors, choice_call, choices, command_call
from console.window.authoring.recording import clock_text
from console.window.workspaces.plans import STANDARD
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario
from emulator.model.units import SECOND, start_of_day
from emulator.store import export

Settings = dict[Choice[Any] | Flag, tuple[list[str], int]]
"""Settings give each control's entries and the one that is chosen."""


def _setting(control: Choice[Any] | Flag) -> tuple[list[str], int]:
    return ([], control.isChecked()) if isinstance(control, Flag) else (choices(control), control.currentIndex())


def settings_in(panel: Panel) -> Settings:
    controls: list[Choice[Any] | Flag] = [*panel.findChildren(Choice), *panel.findChildren(Flag)]
    return {each: _setting(each) for each in controls}


def market_so_far(desk: Desk) -> Scenario:
    """Return the scenario with the user's commands added as steps. Raise an InputError if a test cannot start here."""
    scenario, journal = desk.loaded.scenario, desk.journal
    if desk.playback is not None:
        raise InputError("this is the past. Go back to now, or try again from here")
    if journal is None or not desk.live or desk.queued:
        raise InputError("this session cannot be acted on just now")
    if scenario.drill or desk.profile.is_scratch(journal.path):
        raise InputError("a test cannot hold a drill or the tour. Open a market first")
    if desk.bot.is_running:
        raise InputError("a bot is attached. Detach it, and attach it again once you are recording")
    if desk.risk_drafts.pending:
        raise InputError("some risk parameters are drafted. Apply or drop them first")
    end = journal.end()
    last = max(end.clock, *(step.at for step in scenario.steps[-1:]), 0)
    return replace(export.script(journal, end._replace(clock=last)), until=max(scenario.until, last))


def start_afresh(desk: Desk, panels: Iterable[Panel]) -> None:
    """Drop what a test's window would not have: the steps to undo, what is typed, and the strategy being built."""
    desk.gateway.reset()
    desk.selection.set_draft({})
    for panel in panels:
        panel.start_over()
    desk.changed.emit()


def opening_calls(desk: Desk, panels: Mapping[str, Panel], workspace: str, at_first: Settings) -> list[str]:
    lines, now, start = [], desk.view.now, desk.loaded.scenario.start
    if start_of_day(now) != start_of_day(start):
        lines.append(call("advance", (now - start) / SECOND))
    elif now != start:
        lines.append(call("advance_to", clock_text(now)))
    if desk.clock.paused:
        lines.append(call("set_paused"))
    if desk.clock.pause_on:
        lines.append(call("pause_on", *sorted(desk.clock.pause_on)))
    lines.append(_selection(desk, panels))
    if workspace in STANDARD and workspace != "opening":
        lines.append(command_call(f"workspace_{workspace}"))
    book = panels[RiskPanel.name].findChild(QTabBar, "risk_book")
    if book is not None and book.currentIndex() != (workspace == "complex"):
        lines.append(choice_call(book, book.currentIndex()))
    lines += _setting_calls(desk, at_first)
    for table in (each for panel in panels.values() for each in panel.findChildren(Table)):
        if order := table.heading.sorted_by:
            lines += [call("click_heading", table.objectName(), table.source.columns[order[0]].id)] * (1 + order[1])
    return lines


def _setting_calls(desk: Desk, at_first: Settings) -> Iterator[str]:
    """Write a call for each control that the user has set. The rest follow the market, and will in the test too."""
    for control, (offered_first, first) in at_first.items():
        (offered, value), name = _setting(control), control.objectName()
        if name == "speed":
            is_set = desk.clock.speed != 1
        elif name == "auto_quote":  # A click on it is sent at once, and so is part of the market.
            is_set = False
        else:
            is_set = control.edited if control.follows or offered != offered_first else value != first
        if not is_set:
            continue
        next(each for each in ancestors(control) if isinstance(each, Panel)).refresh()  # It may be out of sight.
        if control.isEnabled() and not control.isHidden():
            yield (
                call("tick", name, control.isChecked())
                if isinstance(control, Flag)
                else call("choose", name, control.currentText())
            )


def profile_calls(desk: Desk) -> list[str]:
    """Write the call that copies the user's presets into the test's own data folder."""
    path = desk.profile.folder / PRESETS_FILE
    with suppress(OSError, UnicodeError):
        return [
            f'(openbell_desk.folder / {literal(path.name)}).write_text({literal(path.read_text("utf-8"))}, "utf-8")'
        ]
    return []


def _selection(desk: Desk, panels: Mapping[str, Panel]) -> str:
    chain = panels[Chain.name]
    assert isinstance(chain, Chain)
    if desk.selection.series is None:
        return call("select_class", desk.selection.symbol)
    chain.refresh()
    column = chain.table.currentIndex().column()
    field = field_of(chain.table.source.columns[column].id) if column >= 0 else ""
    return call("select_series", desk.selection.series, *[field] * (field not in ("", "bid")))
