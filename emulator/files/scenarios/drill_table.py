"""This module reads the `[drill]` table of a scenario file."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from emulator.files import conversion
from emulator.files.cells import values
from emulator.files.conversion import inside, numbered, some_fields
from emulator.model.commands import COMMANDS, Command
from emulator.model.drill import (
    PRICE_FORMULA,
    SIZE_FORMULA,
    Condition,
    Drill,
    Goal,
    Match,
    Move,
    Remark,
    Solution,
    as_stored,
)
from emulator.model.errors import InputError, suggest
from emulator.model.events import EVENTS
from emulator.model.instruments.strategies import Leg, fault, identify, series_in
from emulator.model.settings import Listing
from emulator.model.units import format_time

DRILL_KEYS = ("summary", "level", "order", "briefing", "lesson", "begins", "pause_on", "allow", "for_bots")
GOAL_KEYS = (
    "text", "hint", "count", "contracts", "most", "never", "judged", "hold", "after", "since", "delay", "within", "by"
)  # fmt: skip
CONDITION_KEYS = ("measure", "symbol", "book", "contracts", "min", "max")
TIMING_KEYS = ("at", "delay", "each")
CAPTION_KEYS = ("say", "show", "select")
REMARK_KEYS = ("text", "met", "failed")
_EVENT_KEYS = ("when", "at_least", "at_most")


def _match(given: dict[str, Any], key: str) -> dict[str, Any]:
    """Read the fields of a `Match`. Only `when` takes bounds."""
    with inside(key):
        kind, wanted = conversion.event_fields(given[key])
    match: dict[str, Any] = {"event": kind, "equal": {name: as_stored(value) for name, value in wanted.items()}}
    for bounds in ("at_least", "at_most") if key == "when" else ():
        with inside(bounds):
            match[bounds] = conversion.fields(EVENTS[kind], given.get(bounds, {}))
            if not all(type(bound) in (int, float) for bound in match[bounds].values()):
                raise InputError("only numbers, prices and times can be bounded")
    return match


def _has(event: str, field: str) -> bool:
    return event in EVENTS and field in EVENTS[event].__struct_fields__


class DrillReader:
    def __init__(self, classes: Sequence[Listing], user: str, read_command: Callable[[dict[str, Any]], Command]):
        self._classes = {each.symbol: each for each in classes}
        self._series = {series for each in classes for series in each.series}
        self._user, self._read_command = user, read_command

    def read(self, entry: object, start: int, until: int) -> Drill:
        given = conversion.table(entry, (*DRILL_KEYS, "goals", "solution", "others", "wrong", "remarks", "variants"))
        head = some_fields(Drill, given, DRILL_KEYS)
        if "briefing" not in head or not given.get("goals"):
            raise InputError("it needs a 'briefing' and at least one of 'goals'")
        begins = head.get("begins") or start
        if not start <= begins < until:
            raise InputError(
                f"it begins at {format_time(begins, 0)}, so the scenario needs an 'until' after that, "
                "and a start before"
            )
        if head.get("allow"):
            with inside("allow"):
                head["allow"] = tuple(conversion.choice(x, ("exchange", "members", *COMMANDS)) for x in head["allow"])
        goals = numbered("goal", given["goals"], self._goal)
        for key in ("others", "wrong"):
            head[key] = numbered(key, given.get(key, []), lambda each, _: self._solution(each, begins, len(goals)))
        head["remarks"] = numbered("remark", given.get("remarks", []), lambda each, _: self._remark(each, len(goals)))
        head["variants"] = numbered("variant", given.get("variants", []), lambda x, _: self._variant(x, start, until))
        return Drill(goals=goals, solution=self._moves("solution", given.get("solution", []), begins), **head)

    def _goal(self, entry: object, earlier: list[Goal]) -> Goal:
        given = conversion.table(entry, (*GOAL_KEYS, *_EVENT_KEYS, "profit", "state", "upon"))
        if "text" not in given or ("when" in given or "state" in given) == ("profit" in given):
            raise InputError("it needs a 'text', and 'when', 'state' or 'profit'")
        plain = some_fields(Goal, given, GOAL_KEYS)
        if "profit" in given:
            with inside("profit"):
                return Goal(profit=values.parse_price(given["profit"]), **plain)
        if "when" in given:
            plain |= _match(given, "when")
        elif not given["state"]:
            raise InputError("'state' needs at least one condition")
        misplaced = ("judged", "hold") if "when" in given else ("count", "contracts", "most", "never", *_EVENT_KEYS)
        if key := next((key for key in misplaced if key in given), None):
            raise InputError(f"'{key}' is for a goal {'without' if 'when' in given else 'with'} 'when'")
        upon = Match(**_match(given, "upon")) if "upon" in given else None
        goal = Goal(state=self._conditions(given, "state"), upon=upon, **plain)
        if goal.count < 1 or goal.contracts < 0 or (goal.contracts and not _has(goal.event, "qty")):
            raise InputError("'count' and 'contracts' must be positive, and 'contracts' needs an event that has a qty")
        if goal.most is not None and (goal.never or goal.most < (goal.contracts or goal.count)):
            raise InputError("'most' cannot be below 'count' or 'contracts', nor go with 'never'")
        if goal.hold and goal.judged != "ever":
            raise InputError("'hold' is for a goal that is judged 'ever'")
        if goal.after and not (0 < goal.after <= len(earlier) and earlier[goal.after - 1].is_deed):
            raise InputError("'after' must be the number of an earlier goal that can be met before its deadline")
        return goal

    def _conditions(self, given: dict[str, Any], key: str) -> tuple[Condition, ...]:
        """Read one condition, or a list of them."""
        entries = given.get(key, [])
        return numbered(key, entries if isinstance(entries, list) else [entries], lambda x, _: self._condition(x))

    def _condition(self, entry: object, *, bounded: bool = True) -> Condition:
        given = conversion.table(entry, (*CONDITION_KEYS, *_EVENT_KEYS, "series", "legs", "is", "any"))
        if sum(key in given for key in ("measure", "when", "any")) != 1 or ("any" in given and not bounded):
            raise InputError("it needs one of 'measure', 'when' and 'any'" if bounded else "give 'measure' or 'when'")
        if "any" in given:
            routes = conversion.array(conversion.table(given, ("any",))["any"])
            if not routes:
                raise InputError("'any' needs at least one condition")
            return Condition(any=tuple(self._conditions({"any": route}, "any") for route in routes))
        if "is" in given:
            given["min"] = given["max"] = int(given["is"]) if isinstance(given["is"], bool) else given["is"]
        plain = some_fields(Condition, given, CONDITION_KEYS)
        if "when" in given:
            conversion.table(given, (*_EVENT_KEYS, "contracts", "min", "max", "is"))
            plain["when"] = Match(**_match(given, "when"))
            if plain.get("contracts") and not _has(plain["when"].event, "qty"):
                raise InputError("'contracts' needs an event that has a qty")
            if "max" not in plain:
                plain.setdefault("min", 1.0)
        condition = Condition(**plain, **self._instruments(given))
        if condition.symbol is not None:
            self._listing(condition.symbol)
        if bounded and condition.min is None and condition.max is None:
            raise InputError("it needs 'min', 'max' or 'is'")
        if condition.min is not None and condition.max is not None and condition.min > condition.max:
            raise InputError("'min' is above 'max'")
        return condition

    def _listing(self, symbol: str) -> Listing:
        if symbol not in self._classes:
            raise InputError(f"there is no class '{symbol}'{suggest(symbol, self._classes)}")
        return self._classes[symbol]

    def _instruments(self, given: dict[str, Any]) -> dict[str, Any]:
        listed = given.get("series", [])
        found = conversion.fields(Condition, {"series": listed if isinstance(listed, list) else [listed]})
        if "legs" in given:
            with inside("legs"):
                legs = conversion.convert(tuple[Leg, ...], given["legs"])
                if why := fault(legs):
                    raise InputError(why)
            strategy, facing = identify(legs)
            found = {"series": (strategy,), "reversed": facing < 0}
        for series in (series for each in found["series"] for series in series_in(each)):
            if series not in self._series:
                raise InputError(f"{series} is not listed")
        return found

    def _remark(self, entry: object, goals: int) -> Remark:
        given = conversion.table(entry, (*REMARK_KEYS, "only_if", "figures"))
        plain, figures = some_fields(Remark, given, REMARK_KEYS), {}
        if "text" not in plain or not all(0 <= plain.get(key, 0) <= goals for key in ("met", "failed")):
            raise InputError("it needs a 'text', and 'met' and 'failed' must be numbers of goals")
        for name, figure in conversion.table(given.get("figures", {})).items():
            with inside(f"figure {name}"):
                figures[name] = self._condition(figure, bounded=False)
        return Remark(only_if=self._conditions(given, "only_if"), figures=figures, **plain)

    def _solution(self, entry: object, begins: int, goals: int) -> Solution:
        given = conversion.table(entry, ("name", "moves", "fails"))
        plain = some_fields(Solution, given, ("name", "fails"))
        if "name" not in plain or "moves" not in given or not 0 <= plain.get("fails", 0) <= goals:
            raise InputError("it needs a 'name' and 'moves', and 'fails' must be the number of a goal")
        return Solution(moves=self._moves("move", given["moves"], begins), **plain)

    def _variant(self, entry: object, start: int, until: int) -> tuple[Move, ...]:
        steps = self._moves("step", conversion.table(entry, ("steps",)).get("steps", []), start)
        if not all(step.command and step.is_fixed and step.at <= until for step in steps):
            raise InputError("its 'steps' must be plain steps, none of them after 'until'")
        return steps

    def _moves(self, what: str, entries: object, begins: int) -> tuple[Move, ...]:
        return numbered(what, entries, lambda entry, earlier: self._move(conversion.table(entry), earlier, begins))

    def _move(self, given: dict[str, Any], earlier: list[Move], begins: int) -> Move:
        keys = (*TIMING_KEYS, "upon", "only_if")
        if "do" not in given:
            conversion.table(given, (*keys, *CAPTION_KEYS, "do"))
        own = some_fields(Move, given, TIMING_KEYS if "do" in given else (*TIMING_KEYS, *CAPTION_KEYS))
        earliest = earlier[-1].at if earlier else begins
        if own.setdefault("at", earliest) < earliest:
            raise InputError(f"at {format_time(own['at'], 0)} is before {format_time(earliest, 0)}")
        if "upon" in given:
            own["upon"] = Match(**_match(given, "upon"))
        elif own.get("each"):
            raise InputError("'each' needs 'upon'")
        if "do" in given:
            cue = own.get("upon") or next((x.upon for x in reversed(earlier) if x.upon and not x.each), Match())
            fields = {key: value for key, value in given.items() if key not in keys}
            own["formulas"] = self._take_formulas(fields, cue.event)
            own["command"] = self._read_command(fields)
        return Move(only_if=self._conditions(given, "only_if"), **own)

    def _take_formulas(self, fields: dict[str, Any], event: str) -> dict[str, str]:
        """Take the formulas out of a command's fields, leaving stand-in values until they are worked out."""
        kind = conversion.choice(fields["do"], COMMANDS, "command")
        has, formulas = COMMANDS[kind].__struct_fields__, {}
        if "member" in has:
            fields.setdefault("member", self._user)
        if kind in ("order", "respond"):
            fields.setdefault("capacity", "firm")
            fields.setdefault("id", "new.id")
        stand_ins = {"series": min(self._series), "side": "buy", "qty": 1, "bid": 1, "ask": 1, "price": 1}
        for key, text in list(fields.items()):
            if not isinstance(text, str):
                continue
            if key in ("bid", "ask", "price") and text[:1].isalpha():
                if not PRICE_FORMULA.fullmatch(text):
                    raise InputError(f"{key}: give value, theo, bid, ask, mid or event.price, plus or minus a price")
            elif key == "qty":
                if not SIZE_FORMULA.fullmatch(text):
                    raise InputError("qty: give a number, or hedge, position or event.qty, which may be * a number")
                if "side" in has and not text.startswith("event"):
                    fields.setdefault("side", "buy")
            elif key == "series" and kind in ("quote", "order") and text.partition(" ")[0] == "all":
                if text != "all":
                    self._listing(text[4:])
            elif not (text.startswith("event.") or (key, text) == ("id", "new.id")):
                continue
            if text.startswith("event.") and not _has(event, name := re.split(r"\W", text)[1]):
                raise InputError(f"{key}: it needs an 'upon' whose event has '{name}'")
            formulas[key], fields[key] = text, stand_ins.get(key, "X")
        return formulas
