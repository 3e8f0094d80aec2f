"""The `[drill]` table of a scenario file."""

from collections.abc import Callable
from typing import Any

from emulator.files import conversion, values
from emulator.files.conversion import inside
from emulator.model.commands import Command
from emulator.model.drill import Drill, Goal, Move, as_stored
from emulator.model.errors import InputError
from emulator.model.events import EVENTS
from emulator.model.units import format_time

DRILL_KEYS = ("summary", "briefing", "lesson", "begins", "pause_on")
GOAL_KEYS = ("text", "hint", "count", "contracts", "never", "after", "by")
CAPTION_KEYS = ("at", "say", "show", "select")


def read_drill(entry: object, start: int, until: int, read_command: Callable[[dict[str, Any]], Command]) -> Drill:
    given = conversion.table(entry, (*DRILL_KEYS, "goals", "solution"))
    head = conversion.fields(Drill, {key: given[key] for key in DRILL_KEYS if key in given})
    if "briefing" not in head or not given.get("goals"):
        raise InputError("it needs a 'briefing' and at least one of 'goals'")
    begins = head.get("begins") or start
    if not start <= begins < until:
        raise InputError(
            f"it begins at {format_time(begins, 0)}, so the scenario needs an 'until' after that, and a start before"
        )
    goals: list[Goal] = []
    moves: list[Move] = []
    for number, goal in enumerate(conversion.array(given["goals"]), 1):
        with inside(f"goal {number}"):
            goals.append(_goal(conversion.table(goal, (*GOAL_KEYS, "when", "at_least", "at_most", "profit")), goals))
    for number, move in enumerate(conversion.array(given.get("solution", [])), 1):
        with inside(f"solution {number}"):
            moves.append(_move(conversion.table(move), moves[-1].at if moves else begins, read_command))
    return Drill(goals=tuple(goals), solution=tuple(moves), **head)


def _goal(given: dict[str, Any], earlier: list[Goal]) -> Goal:
    if "text" not in given or ("when" in given) == ("profit" in given):
        raise InputError("it needs a 'text', and either 'when' or 'profit'")
    plain = conversion.fields(Goal, {key: given[key] for key in GOAL_KEYS if key in given})
    if "profit" in given:
        with inside("profit"):
            return Goal(profit=values.parse_price(given["profit"]), **plain)
    with inside("when"):
        wanted = conversion.table(given["when"])
        if "event" not in wanted:
            raise InputError("'event' is missing")
        kind = conversion.choice(wanted.pop("event"), EVENTS, "event")
        equal = {name: as_stored(value) for name, value in conversion.fields(EVENTS[kind], wanted).items()}
    for key in ("at_least", "at_most"):
        with inside(key):
            plain[key] = conversion.fields(EVENTS[kind], given.get(key, {}))
            if not all(type(bound) in (int, float) for bound in plain[key].values()):
                raise InputError("only numbers, prices and times can be bounded")
    goal = Goal(event=kind, equal=equal, **plain)
    if goal.count < 1 or goal.contracts < 0 or (goal.contracts and "qty" not in EVENTS[kind].__struct_fields__):
        raise InputError("'count' and 'contracts' must be positive, and 'contracts' needs an event that has a qty")
    if goal.after and not (
        0 < goal.after <= len(earlier) and earlier[goal.after - 1].event and not earlier[goal.after - 1].never
    ):
        raise InputError("'after' must be the number of an earlier goal that an event meets")
    return goal


def _move(given: dict[str, Any], earliest: int, read_command: Callable[[dict[str, Any]], Command]) -> Move:
    keys = ("at",) if "do" in given else tuple(conversion.table(given, (*CAPTION_KEYS, "do")))
    own = conversion.fields(Move, {key: given.pop(key) for key in keys if key in given})
    if own.setdefault("at", earliest) < earliest:
        raise InputError(f"at {format_time(own['at'], 0)} is before {format_time(earliest, 0)}")
    return Move(command=read_command(given) if given else None, **own)
