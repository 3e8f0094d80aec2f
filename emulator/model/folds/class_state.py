"""A class's phase, and what it waits for before it can open, follow from its events."""

from typing import Literal, Protocol

from emulator.model import events as ev
from emulator.model.settings import Settings

Phase = Literal["waiting", "open", "halted", "closed"]


class ClassState(Protocol):
    settings: Settings
    stock: int | None
    phase: Phase
    underlying_open: bool
    delayed: bool
    imbalances: list[ev.Imbalance]


def follow_class(state: ClassState, event: ev.Event) -> bool:
    """Apply one of the class's events, or the start of a day, and say whether that began a phase."""
    phase: Phase | None = None
    match event:
        case ev.StockPrice():
            state.stock = event.price
        case ev.UnderlyingOpened() | ev.UnderlyingWaived():
            state.stock = getattr(event, "price", None) or state.stock
            if getattr(event, "counts", True) and not state.underlying_open:
                phase, state.underlying_open = "waiting", True
        case ev.DelaySet():
            state.delayed = event.on
        case ev.RotationDirected() if state.phase == "open":
            phase = "waiting"
        case ev.RotationStarted():
            state.imbalances = []
        case ev.Imbalance():
            state.imbalances.append(event)
        case ev.ClassOpened():
            phase = "open"
        case ev.Halted() | ev.ClassClosed():
            phase, state.underlying_open = "halted" if isinstance(event, ev.Halted) else "closed", False
        case ev.DayStarted():
            phase, state.underlying_open, state.delayed = "waiting", False, False
        case ev.Configured():
            state.settings = event.settings
    if phase:
        state.phase, state.imbalances = phase, []
    return phase is not None
