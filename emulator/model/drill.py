"""A drill is a scenario with a briefing, goals that are judged from events and state, and solutions."""

import re
from collections.abc import Iterator
from typing import Any, Literal

import msgspec
from msgspec import Struct

from emulator.model.commands import AnyCommand, Book
from emulator.model.events import Event
from emulator.model.units import Duration, Instrument, Name, Time
from emulator.model.wire import kind_of

Trigger = Literal["imbalance", "removal", "exposure", "handed", "halt", "directed", "auction", "guard"]
PanelName = Literal[
    "board", "chain", "risk", "book", "broadcasts", "rotation", "removal", "inbox", "trades", "orders", "complex",
    "positions", "volatility", "quoter", "obligations", "settings", "control",
]  # fmt: skip
Measure = Literal[
    "position", "bought", "sold", "traded", "shares", "net_delta", "profit",
    "quoted", "size", "widest", "narrowest", "widest_ratio", "narrowest_ratio", "behind", "off_value", "edge",
    "time_quoted", "curve_error", "open", "removed", "market_removed", "market_limit",
    "risk_period", "risk_volume", "risk_percent", "risk_vega", "risk_delta",
    "auto_quoting", "auto_open", "auto_hedge", "guard_cross", "guard_jump", "guard_stale", "feed_frozen",
    "size_before_fills", "side_behind", "side_edge", "market_period",
]  # fmt: skip
Level = Literal["first steps", "everyday", "demanding", "hard"]
PRICE_FORMULA = re.compile(r"(value|theo|bid|ask|mid|event\.price)(?: *([+-]) *(\d{1,5}(?:\.\d\d?)?))?")
SIZE_FORMULA = re.compile(r"(hedge|position|event\.qty)(?: *\* *(-?\d{1,4}(?:\.\d+)?))?")


def as_stored(value: object) -> Any:
    """Return a field's value as it comes back from a session file, where a tuple is a list and a date is text."""
    return value if isinstance(value, str | int | float | None) else msgspec.json.decode(msgspec.json.encode(value))


class Match(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A match names a kind of event, and the values that its fields must have."""

    event: str = ""
    equal: dict[str, Any] = {}
    at_least: dict[str, float] = {}
    at_most: dict[str, float] = {}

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


class Condition(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A condition bounds a measure of the desk or a count of events, or lists alternatives of which one must hold."""

    measure: Measure | None = None
    symbol: Name | None = None
    series: tuple[Instrument, ...] = ()
    reversed: bool = False
    """The strategy's legs were written the other way round from its symbol."""
    book: Book = "simple"
    when: Match | None = None
    contracts: bool = False
    """The events' `qty` is added up, instead of their number."""
    min: float | None = None
    max: float | None = None
    any: "tuple[tuple[Condition, ...], ...]" = ()

    def matches(self) -> Iterator[Match]:
        if self.when:
            yield self.when
        yield from (match for route in self.any for each in route for match in each.matches())


class Goal(Match, frozen=True, kw_only=True, omit_defaults=True):
    text: str
    hint: str = ""
    count: int = 1
    contracts: int = 0
    """If this is set, the events' `qty` must add up to it, and their number does not matter."""
    most: int | None = None
    """The goal fails if there are more events, or contracts, than this."""
    never: bool = False
    state: tuple[Condition, ...] = ()
    """All of these conditions must hold. If the goal names an event, they must hold as that event comes."""
    judged: Literal["ever", "end", "always"] = "ever"
    hold: Duration = 0
    after: int = 0
    """The goal with this number must have been met first."""
    since: Time | None = None
    upon: Match | None = None
    delay: Duration = 0
    within: Duration | None = None
    """This and `delay` run from the latest of `after`, `since` and `upon`."""
    by: Time | None = None
    profit: int | None = None
    """If this is set, the goal is to end with at least this P&L, in cents, and it counts no events."""

    @property
    def is_deed(self) -> bool:
        """Say whether the goal is met at the moment that it is done, and need not wait for its deadline."""
        return self.judged == "ever" and not self.never and self.profit is None and self.most is None


class Move(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A move is one step of a solution: a command, or a caption with something to look at."""

    at: Time
    """The move is made at this time or, with `upon` or `delay`, no earlier than it."""
    upon: Match | None = None
    each: bool = False
    """If this is set, the move answers every `upon` event from then on, and holds up no later move."""
    delay: Duration = 0
    only_if: tuple[Condition, ...] = ()
    say: str = ""
    show: PanelName | None = None
    select: Instrument | None = None
    command: AnyCommand | None = None
    formulas: dict[str, str] = {}
    """These fields of the command are worked out when it is sent."""

    @property
    def is_fixed(self) -> bool:
        return not (self.upon or self.delay or self.only_if or self.formulas)


class Solution(Struct, frozen=True, kw_only=True, omit_defaults=True):
    name: str
    moves: tuple[Move, ...] = ()
    fails: int = 0
    """A wrong solution must fail the goal with this number."""


class Remark(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A remark is a part of the lesson that is shown only if it is true of the attempt."""

    text: str
    only_if: tuple[Condition, ...] = ()
    met: int = 0
    failed: int = 0
    figures: dict[str, Condition] = {}
    """Each figure stands in the text as `{name}`."""


class Drill(Struct, frozen=True, kw_only=True, omit_defaults=True):
    briefing: str
    goals: tuple[Goal, ...]
    summary: str = ""
    level: Level | None = None
    order: int = 0
    """Drills of one level are listed in this order."""
    lesson: str = ""
    """The lesson is shown with the result."""
    remarks: tuple[Remark, ...] = ()
    begins: Time | None = None
    """The market is played up to here before the person takes over."""
    pause_on: tuple[Trigger, ...] = ()
    allow: tuple[str, ...] | None = None
    """The person may also act as the `exchange` or as other `members`, or send the commands that are named here."""
    variants: tuple[tuple[Move, ...], ...] = ()
    """The seed picks one of these sets of steps, and adds it to the scenario's."""
    solution: tuple[Move, ...] = ()
    others: tuple[Solution, ...] = ()
    wrong: tuple[Solution, ...] = ()
    shown: bool = False
    """The solution is among the scenario's steps, so this run is nobody's attempt."""
    played: tuple[Move, ...] = ()
    """When a solution is shown, these are the times and commands that its conditional moves came to."""
    for_bots: bool = False
    """A bot can pass the drill by what a member sees, without having read the briefing."""

    @property
    def script(self) -> tuple[Move, ...]:
        return self.played or self.solution

    def matches(self) -> list[Match]:
        """Return the kinds of event that the drill's conditions count."""
        moves = [*self.solution, *(move for each in (*self.others, *self.wrong) for move in each.moves)]
        conditions = [
            *(each for goal in self.goals for each in goal.state),
            *(each for move in moves for each in move.only_if),
            *(each for remark in self.remarks for each in (*remark.only_if, *remark.figures.values())),
        ]
        return [match for each in conditions for match in each.matches()]
