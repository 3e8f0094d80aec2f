"""The check that a replay gives a session's stored events, and the account of the first one that it does not give.

Processors and libraries round `exp` and `log` differently, so a fitted curve can differ in its last digits between two
machines. Such a curve is accepted. Every quote, order and trade that follows from it must still be exactly the same.
"""

from collections.abc import Iterator
from typing import Any

from emulator.model import events as ev
from emulator.model.units import format_time
from emulator.model.wire import kind_of, to_wire
from emulator.release import VERSION
from emulator.store.journal import Journal

_FITTED = (ev.ModelSet, ev.CurveFitted, ev.CurveSet, ev.CurvesMoved, ev.EarningsSet)
_TOLERANCE = 0.001
"""A fitted volatility or rate may be a tenth of a point from the stored one."""
_IN_CENTS = ("centre", "premium")
"""These fitted figures may be a cent from the stored ones."""
_FIELDS_NAMED = 3


class Diverged(Exception):
    """A replay does not give the stored events, so the session cannot go on exactly."""


class Verifier:
    """Compares the events of a replay with the stored ones, and raises Diverged at the first that differs."""

    def __init__(self, journal: Journal, after: int, until: int) -> None:
        self._journal, self._stored, self.seq = journal, journal.events(after, until), after

    def check(self, events: list[ev.Event]) -> None:
        for event in events:
            stored = next(self._stored, None)
            if event != stored and (difference := _difference(stored, event)):
                raise self._diverged(difference)
        self.seq += len(events)

    def finish(self) -> None:
        if (missing := next(self._stored, None)) is not None:
            raise self._diverged(f"event {missing.seq} ({_described(missing)}) would not happen")

    def _diverged(self, difference: str) -> Diverged:
        values, machine = self._journal.values(), "this machine's arithmetic or libraries"
        writer = values.get("recovered_release", values.get("release"))
        if writer == VERSION:
            return Diverged(f"{difference}. This release wrote the session, so the likely cause is {machine}")
        other = f"Release {writer:.20}" if writer else "An unknown release"
        return Diverged(
            f"{difference}. {other} wrote the session, so the cause may be a rule that differs in {VERSION}, "
            f"or {machine}"
        )


def _difference(stored: ev.Event | None, replayed: ev.Event) -> str:
    """Say how a replayed event differs from the stored one. The text is empty if only rounding separates them."""
    if stored is None:
        return f"event {replayed.seq} ({_described(replayed)}) would happen, and the session does not have it"
    opening = f"event {stored.seq} ({_described(stored)}) would be different"
    if (stored.at, _described(stored)) != (replayed.at, _described(replayed)):
        return f"{opening}: {_described(replayed)} would take its place"
    was, now = dict(_fields(to_wire(stored))), dict(_fields(to_wire(replayed)))
    changes = [
        f"{name} {_shown(now.get(name))} instead of {_shown(was.get(name))}"
        for name in was | now
        if was.get(name) != now.get(name) and not _is_rounding(stored, name, was.get(name), now.get(name))
    ]
    more = f", and {len(changes) - _FIELDS_NAMED} more fields" if len(changes) > _FIELDS_NAMED else ""
    return f"{opening}: {', '.join(changes[:_FIELDS_NAMED])}{more}" if changes else ""


def _is_rounding(event: ev.Event, name: str, was: Any, now: Any) -> bool:
    """Say whether two values of a field are one estimate, rounded differently. A price that trades never is."""
    if isinstance(event, ev.Valued) and name == "theo":
        return round(100 * abs(float(was) - float(now))) <= 1
    # A pin that rounds to zero is left out of its event.
    figures = [0.0 if each is None else each for each in (was, now)]
    if not isinstance(event, _FITTED) or not all(isinstance(each, float) for each in figures):
        return False
    return bool(abs(figures[0] - figures[1]) <= (1 if name.endswith(_IN_CENTS) else _TOLERANCE))


def _fields(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each plain value of a printed event under its path, such as `curve.wings.2`. Pins go by their series."""
    if path == "pins":
        value = {pin.pop("series"): pin for pin in value}
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _fields(inner, f"{path}.{key}" if path else str(key))
    else:
        yield path, value


def _described(event: ev.Event) -> str:
    subject = getattr(event, "series", None) or getattr(event, "symbol", None)
    return f"{kind_of(event)}{f' in {subject}' if subject else ''} at {format_time(event.at)}"


def _shown(value: Any) -> str:
    return "none" if value is None else f"{value!s:.60}"
