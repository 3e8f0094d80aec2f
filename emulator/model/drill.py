"""A drill: a scenario with a briefing, goals that are judged from events, and a model solution."""

from typing import Any, Literal

import msgspec
from msgspec import Struct

from emulator.model.commands import AnyCommand
from emulator.model.events import Event
from emulator.model.units import Instrument, Time
from emulator.model.wire import kind_of

Trigger = Literal["imbalance", "removal", "exposure", "handed", "halt", "directed", "auction", "guard"]
PanelName = Literal[
    "board", "chain", "risk", "book", "broadcasts", "rotation", "removal", "inbox", "trades", "orders", "complex",
    "positions", "volatility", "quoter", "obligations", "settings", "control",
]  # fmt: skip


def as_stored(value: object) -> Any:
    """A field's value as it comes back from a session file, where a tuple is a list and a date is text."""
    return value if isinstance(value, str | int | float | None) else msgspec.json.decode(msgspec.json.encode(value))


class Goal(Struct, frozen=True, kw_only=True, omit_defaults=True):
    text: str
    hint: str = ""
    event: str = ""
    equal: dict[str, Any] = {}
    at_least: dict[str, float] = {}
    at_most: dict[str, float] = {}
    count: int = 1
    contracts: int = 0
    """Instead of a count of events: what their `qty` must add up to."""
    never: bool = False
    after: int = 0
    """The number of a goal that must have been met first."""
    by: Time | None = None
    profit: int | None = None
    """Instead of events: the least P&L at the end, in cents."""

    def suits(self, event: Event) -> bool:
        return (
            kind_of(event) == self.event
            and all(as_stored(getattr(event, name)) == value for name, value in self.equal.items())
            and all(
                (seen := getattr(event, name)) is not None and seen >= bound for name, bound in self.at_least.items()
            )
            and all(
                (seen := getattr(event, name)) is not None and seen <= bound for name, bound in self.at_most.items()
            )
        )


class Move(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """One step of the model solution: a command, or a caption with something to look at."""

    at: Time
    say: str = ""
    show: PanelName | None = None
    select: Instrument | None = None
    command: AnyCommand | None = None


class Drill(Struct, frozen=True, kw_only=True, omit_defaults=True):
    briefing: str
    goals: tuple[Goal, ...]
    summary: str = ""
    lesson: str = ""
    """Shown with the result."""
    begins: Time | None = None
    """The market is played up to here before the person takes over."""
    pause_on: tuple[Trigger, ...] = ()
    solution: tuple[Move, ...] = ()
    shown: bool = False
    """The solution is among the scenario's steps, so this run is nobody's attempt."""
