"""This module records how long each class took to open, and what held it up."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model import events as ev
from emulator.model.sentences import imbalance_cause, rapid_cause

_WAITS_BEGIN = (ev.UnderlyingOpened, ev.UnderlyingWaived, ev.RotationDirected)
_WAITS_END = (ev.ClassOpened, ev.Halted, ev.ClassClosed)
EVENTS = (*_WAITS_BEGIN, *_WAITS_END)


class OpeningDelay(NamedTuple):
    tone: str
    why: str
    about: tuple[str, ...] = ()
    """Delays about the same thing count as one, in the words of the first, while its figures drift."""


@dataclass
class Opening:
    """An opening runs from when the class could have opened, usually with its stock, until it did."""

    symbol: str
    since: int
    opened_at: int | None = None
    by: ev.Starter | None = None
    delays: Counter[OpeningDelay] = field(default_factory=Counter)
    """This adds up how long each cause held the class up."""

    def add(self, delay: OpeningDelay, time: int) -> None:
        self.delays[next((known for known in self.delays if delay.about and known.about == delay.about), delay)] += time

    @property
    def waited(self) -> int:
        return self.delays.total()

    @property
    def at_once(self) -> bool:
        return self.by is not None and not self.waited


class Openings(list[Opening]):
    def __init__(self, view: View) -> None:
        self.view = view
        self.waiting: dict[str, Opening] = {}
        self._elapsed = 0
        self._causes: dict[str, tuple[OpeningDelay, int]] = {}
        """Each waiting class has what holds it up, and the elapsed time at which that was last looked at."""

    def pass_time(self, time: int, changed: Iterable[str]) -> None:
        """Let time pass. Only a class that has `changed` since the last time can have a new cause."""
        for symbol in filter(self.waiting.__contains__, changed):
            self._add_up(symbol)
            self._causes[symbol] = (_delay(self.view, self.view.classes[symbol]), self._elapsed)
        self._elapsed += time

    def _add_up(self, symbol: str) -> None:
        if cause := self._causes.pop(symbol, None):
            self.waiting[symbol].add(cause[0], self._elapsed - cause[1])

    def end_day(self) -> None:
        for symbol in self.waiting:
            self._add_up(symbol)
        self.waiting.clear()

    def after(self, event: ev.Event) -> None:
        if isinstance(event, _WAITS_BEGIN):
            each = self.view.classes[event.symbol]
            if each.phase == "waiting" and each.underlying_open and each.symbol not in self.waiting:
                self.append(Opening(each.symbol, event.at))
                self.waiting[each.symbol] = self[-1]
        elif isinstance(event, _WAITS_END):
            self._add_up(event.symbol)
            opening, started = self.waiting.pop(event.symbol, None), self.view.classes[event.symbol].started
            if opening is not None and started is not None and isinstance(event, ev.ClassOpened):
                opening.opened_at, opening.by = event.at, started.by


def _delay(view: View, each: ClassView) -> OpeningDelay:
    if each.delayed:
        return OpeningDelay("dim", "The exchange delayed the opening")
    if each.directed_for is not None:
        return OpeningDelay("dim", "The exchange gave notice of its own rotation")
    if each.imbalances:
        first = each.imbalances[0]
        more = f", and {len(each.imbalances) - 1:,} more" if each.imbalances[1:] else ""
        why = f"Imbalance: {imbalance_cause(first, root=False)}{more}"
        return OpeningDelay("bad", why, (first.series, first.side, first.reason))
    if each.blocked is not None:
        why = f"Rapid opening blocked by condition {each.blocked.condition}: {rapid_cause(each.blocked)}"
        return OpeningDelay("warn", why, (each.blocked.condition,))
    if each.pmm != view.user:
        return OpeningDelay("dim", f"Waiting for its PMM, {each.pmm}")
    return OpeningDelay("accent", f"Waiting for your {'Rotate' if each.risk_meters['simple'].quoted else 'quote'}")
