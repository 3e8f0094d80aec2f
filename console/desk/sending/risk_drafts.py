"""Drafts are risk parameters that have been typed but not applied. Every re-entry goes through them too."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import QObject, Signal

from console.desk.sending.gateway import Gateway
from console.desk.state import DeskState
from console.views.state.risk_meters import RiskMeter
from emulator.files.cells import values
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.measures.risk_measures import DEFAULTS, MEASURES
from emulator.model.units import MILLISECOND, MINUTE, format_seconds

Parameter = Literal["period", "percent_basis"] | ev.Limit
TITLES: dict[Parameter, str] = {
    "period": "Period",
    **{name: each.title for name, each in MEASURES.items()},
    "percent_basis": "Basis",
}
BOOKS: dict[do.Book, str] = {"simple": "Single", "complex": "Complex"}
REENTER, APPLY_AND_REENTER = "Re-enter", "Apply and re-enter"

SetKey = tuple[str, do.Book]
"""A parameter set is known by its class and its book."""


def set_name(key: SetKey) -> str:
    return key[0] if key[1] == "simple" else f"{key[0]} complex"


def spell(parameter: Parameter, value: Any) -> str:
    """Write a parameter's value as text that `Entry.of` can read back."""
    if value is None:
        return ""
    if parameter == "period":
        return format_seconds(value)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _parse(parameter: Parameter, text: str) -> Any:
    word = values.plain(text).lower()
    if not word:
        raise InputError("fill this in")
    if parameter == "percent_basis":
        if word not in ("class", "series"):
            raise InputError(f"{values.show(text)} is neither class nor series")
        return word
    if parameter == "period":
        in_ms = re.fullmatch(r"(.*?) ?ms", word)
        period = values.parse_whole(in_ms[1]) * MILLISECOND if in_ms else values.parse_duration(text)
        if not MILLISECOND <= period <= 10 * MINUTE:
            raise InputError(f"it must be from 0.001 to 600 s, not {format_seconds(period)}")
        return period
    if (limit := values.parse_limit(parameter, text)) <= 0:
        raise InputError(f"it must be above zero, not {limit:g}")
    return limit


class Entry(NamedTuple):
    """An entry is the text typed for one parameter, with its value or its fault."""

    text: str
    value: Any = None
    fault: str = ""

    @classmethod
    def of(cls, parameter: Parameter, text: str) -> "Entry":
        try:
            return cls(text, _parse(parameter, text))
        except InputError as error:
            return cls(text, None, f"{TITLES[parameter]}: {error}.")


@dataclass(slots=True)
class Draft:
    entries: dict[Parameter, Entry] = field(default_factory=dict)
    refusal: str = ""
    """This says why the draft could not be applied, until it is edited."""

    @property
    def fault(self) -> str:
        return self.refusal or next((entry.fault for entry in self.entries.values() if entry.fault), "")


class RiskDrafts(QObject):
    """Every editor of risk parameters shows the same drafts. They outlast a rewind, but not the session."""

    edited = Signal()
    collecting = Signal()
    """The drafts are about to be used: an open editor must hand in what it holds."""

    def __init__(self, state: DeskState, gateway: Gateway) -> None:
        super().__init__(state)
        self._state, self._gateway = state, gateway
        self.pending: dict[SetKey, Draft] = {}
        state.happened.connect(self._drop_applied)
        state.moment_changed.connect(self._forget_refusals)

    def meter(self, key: SetKey) -> RiskMeter:
        return self._state.view.classes[key[0]].risk_meters[key[1]]

    def in_force(self, key: SetKey, parameter: Parameter) -> Any:
        parameters = self.meter(key).parameters
        return getattr(parameters, parameter) if parameters else DEFAULTS.get(parameter)

    def entry(self, key: SetKey, parameter: Parameter) -> Entry | None:
        return self.pending[key].entries.get(parameter) if key in self.pending else None

    def value(self, key: SetKey, parameter: Parameter) -> Any:
        """Return the value that Apply would send, or None if there is no valid one."""
        entry = self.entry(key, parameter)
        return entry.value if entry else self.in_force(key, parameter)

    # Editing

    def edit(self, cells: Iterable[tuple[SetKey, Parameter, str | None]]) -> None:
        """None, or the value in force, takes a cell out of its draft."""
        for key, parameter, text in cells:
            entry = None if text is None else Entry.of(parameter, text)
            if entry and not self._changes(key, parameter, entry):
                entry = None
            if entry != self.entry(key, parameter):
                self._put(key, parameter, entry)
        self.edited.emit()

    def _changes(self, key: SetKey, parameter: Parameter, entry: Entry) -> bool:
        in_force = self.in_force(key, parameter)
        if in_force is None:
            return bool(entry.text.strip())
        return entry.value != in_force or self._state.playback is not None  # It may no longer be in force.

    def _put(self, key: SetKey, parameter: Parameter, entry: Entry | None) -> None:
        draft = self.pending.setdefault(key, Draft())
        draft.refusal = ""
        if entry is not None:
            draft.entries[parameter] = entry
        else:
            del draft.entries[parameter]
            if not draft.entries:
                del self.pending[key]

    def discard(self, keys: Iterable[SetKey]) -> None:
        self.edit([(key, parameter, None) for key in keys for parameter in TITLES])

    def _drop_applied(self, events: Sequence[ev.Event]) -> None:
        """Drop the drafts that are now in force, even if an import or a redo applied them."""
        for event in events if self.pending else ():
            if isinstance(event, ev.RiskSet) and event.member == self._state.view.user:
                for parameter in TITLES:
                    entry = self.entry((event.symbol, event.book), parameter)
                    if entry and entry.value == getattr(event, parameter):
                        self._put((event.symbol, event.book), parameter, None)

    def reset(self) -> None:
        self.pending.clear()

    def _forget_refusals(self) -> None:
        for draft in self.pending.values():
            draft.refusal = ""

    # Sending

    def command(self, key: SetKey) -> do.Risk:
        """Return the set as drafted, or raise an InputError that names the first parameter at fault."""
        given = {parameter: self.value(key, parameter) for parameter in TITLES}
        for parameter, value in given.items():
            if value is None:
                raise InputError((self.entry(key, parameter) or Entry.of(parameter, "")).fault)
        user = self._state.view.user
        return do.Risk(user, key[0], book=key[1], **{str(parameter): value for parameter, value in given.items()})

    def apply(self, keys: Iterable[SetKey]) -> dict[SetKey, str]:
        """Send those sets that can be sent. The others keep their drafts, and are returned with their reasons."""
        self.collecting.emit()
        commands, refused = {}, {}
        for key in keys:
            try:
                commands[key] = self.command(key)
            except InputError as error:
                refused[key] = str(error)
        if commands and (rejected := self._gateway.send(*commands.values())):
            failed = [key for key in commands if key in self.pending] or list(commands)
            refused |= dict.fromkeys(failed, _reason(rejected))
        for key, why in refused.items():
            if key in self.pending:
                self.pending[key].refusal = why
        self.edited.emit()
        return refused

    def reentry_label(self, keys: Iterable[SetKey]) -> str:
        """Return the text for a button that calls `reenter` with these sets."""
        return APPLY_AND_REENTER if any(key in self.pending for key in keys) else REENTER

    def reenter(self, keys: Sequence[SetKey]) -> None:
        """Each set's draft is applied first. A set whose draft is refused stays out, and an InputError says why."""
        if self._state.view.market_limit.out:
            raise InputError("The exchange must reinstate you first.")
        self.collecting.emit()
        refused = self.apply([key for key in keys if key in self.pending])
        commands = [do.Reenter(self._state.view.user, *key) for key in keys if key not in refused]
        if commands and (rejected := self._gateway.send(*commands)):
            raise InputError(_reason(rejected))
        if refused:
            raise InputError(f"Not re-entered. {reasons(refused)}")


def reasons(refused: dict[SetKey, str]) -> str:
    key, why = next(iter(refused.items()))
    return f"{set_name(key)}: {why}" + f" And {len(refused) - 1:,} more." * (len(refused) > 1)


def _reason(rejected: ev.Rejected) -> str:
    return f"{rejected.message} [{rejected.rule}]" if rejected.rule else rejected.message
