"""This module makes a JSON Schema for scenarios from the types that they are read into.

It describes the documented spellings. The reader is more forgiving of case and form, and stricter about values.
"""

import datetime
import inspect
import json
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, get_args, get_origin

import msgspec
from msgspec import Struct

from emulator.files.conversion import MAX_NAME
from emulator.files.scenarios.drill_table import (
    CAPTION_KEYS,
    CONDITION_KEYS,
    DRILL_KEYS,
    GOAL_KEYS,
    REMARK_KEYS,
    TIMING_KEYS,
)
from emulator.files.scenarios.invented_bin import Bin
from emulator.files.scenarios.reader import DEFAULT_KEYS, HEAD_KEYS, LISTING_KEYS
from emulator.files.size_caps import MAX_CLASSES
from emulator.model.commands import COMMANDS
from emulator.model.drill import Condition, Drill, Goal, Move, Remark, Solution
from emulator.model.editions import EDITIONS
from emulator.model.events import EVENTS
from emulator.model.instruments.strategies import Leg
from emulator.model.scenario import Scenario, Simulation, Step
from emulator.model.settings import Listing, Settings
from emulator.model.units import Unit
from emulator.model.wire import field_types, without_none

Schema = dict[str, Any]

_UNITS: dict[Unit, Schema] = {
    Unit.PRICE: {"type": ["number", "string"], "description": "Dollars, in whole cents."},
    Unit.TIME: {"type": "string", "pattern": r"^\d\d?:\d\d(:\d\d(\.\d+)?)?$", "description": "A time of day."},
    Unit.DURATION: {"type": ["number", "string"], "description": "Seconds."},
    Unit.SERIES: {"type": "string", "description": "XYZ270115C00050000, or XYZ 2027-01-15 50 C."},
    Unit.INSTRUMENT: {"type": "string", "description": "A series, or a strategy's symbol."},
    Unit.NAME: {"type": "string", "minLength": 1, "maxLength": MAX_NAME},
}
_PLAIN: dict[object, Schema] = {
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number"},
    str: {"type": "string"},
    datetime.date: {"type": "string", "format": "date"},
}


def _reference(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _table(properties: Schema, required: Iterable[str] = ()) -> Schema:
    needed = {"required": names} if (names := list(required)) else {}
    return {"type": "object", "properties": properties, **needed, "additionalProperties": False}


class _Builder:
    def __init__(self) -> None:
        self.definitions: Schema = {unit.value: schema for unit, schema in _UNITS.items()}

    def of(self, hint: Any) -> Schema:
        hint, optional = without_none(hint)
        origin, args = get_origin(hint), get_args(hint)
        if origin is Annotated:
            schema = self.of(Settings) if args[1] is Unit.SETTINGS else _reference(args[1].value)
        elif origin is Literal:
            schema = {"enum": list(args)}
        elif origin is tuple:
            schema = _array(self.of(args[0]))
        elif hint in _PLAIN:
            schema = _PLAIN[hint]
        else:
            if hint.__name__ not in self.definitions:
                self.definitions[hint.__name__] = self.struct(hint, {})
            schema = _reference(hint.__name__)
        return {"anyOf": [schema, {"type": "null"}]} if optional else schema

    def fields(self, kind: type[Struct], names: Iterable[str] | None = None) -> Schema:
        types = field_types(kind)
        return {name: self.of(types[name]) for name in names or types}

    def struct(self, kind: type[Struct], first: Schema, *, whole: bool = True) -> Schema:
        """Describe a struct. Every field is optional unless the struct must be `whole`."""
        either = whole and {"series", "legs"} <= field_types(kind).keys()
        required = [each.name for each in msgspec.structs.fields(kind) if each.required and whole]
        schema = _table(first | self.fields(kind), (name for name in required if not either or name != "series"))
        if either:
            schema["oneOf"] = [{"required": ["series"]}, {"required": ["legs"]}]
        about = vars(kind).get("__doc__")
        return {"description": " ".join(inspect.cleandoc(about).split()), **schema} if about else schema

    def tagged(self, tag: str, kinds: Mapping[str, type[Struct]], shared: Schema, *, whole: bool) -> Schema:
        """Describe a choice of tables told apart by `tag`. With if and then, a validator reports only the one meant."""
        cases = []
        for name, kind in sorted(kinds.items()):
            self.definitions[f"{tag}.{name}"] = self.struct(kind, {tag: {"const": name}, **shared}, whole=whole)
            is_it = {"properties": {tag: {"const": name}}, "required": [tag]}
            cases.append({"if": is_it, "then": _reference(f"{tag}.{name}")})
        return {"type": "object", "properties": {tag: {"enum": sorted(kinds)}}, "required": [tag], "allOf": cases}


def _drill(build: _Builder) -> Schema:
    bounds = {"type": "object", "description": "Fields of the event that `when` names."}
    events = {"when": _reference("event"), "at_least": bounds, "at_most": bounds}
    conditions = {"anyOf": [_reference("condition"), _array(_reference("condition"))]}
    instrument = _reference(Unit.INSTRUMENT.value)
    build.definitions["condition"] = _table(
        build.fields(Condition, CONDITION_KEYS)
        | events
        | {"series": {"anyOf": [instrument, _array(instrument)]}, "legs": _array(build.of(Leg))}
        | {"is": {"type": ["boolean", "number"]}, "any": _array(conditions)}
    )
    judged = events | {"profit": _reference("price"), "state": conditions, "upon": _reference("event")}
    goal = _table(build.fields(Goal, GOAL_KEYS) | judged, ["text"])
    goal["anyOf"] = [{"required": [key]} for key in ("when", "profit", "state")]
    timing = build.fields(Move, TIMING_KEYS) | {"upon": _reference("event"), "only_if": conditions}
    command = {"properties": {"do": {"enum": sorted(COMMANDS)}, **timing}}  # Its fields may be formulas.
    caption = _table(timing | build.fields(Move, CAPTION_KEYS))
    build.definitions["move"] = {"type": "object", "if": {"required": ["do"]}, "then": command, "else": caption}
    moves = _array(_reference("move"))
    solutions = _array(_table(build.fields(Solution, ("name", "fails")) | {"moves": moves}, ("name", "moves")))
    figures = {"type": "object", "additionalProperties": _reference("condition")}
    remark = _table(build.fields(Remark, REMARK_KEYS) | {"only_if": conditions, "figures": figures}, ["text"])
    parts = {"goals": {**_array(goal), "minItems": 1}, "solution": moves, "others": solutions, "wrong": solutions}
    parts["variants"] = _array(_table({"steps": moves}))
    return _table(build.fields(Drill, DRILL_KEYS) | parts | {"remarks": _array(remark)}, ("briefing", "goals"))


def scenario_schema() -> Schema:
    build = _Builder()
    timing = build.fields(Step, (name for name in field_types(Step) if name != "command"))
    build.definitions["step"] = build.tagged("do", COMMANDS, timing, whole=True)
    build.definitions["event"] = build.tagged("event", EVENTS, {}, whole=False)
    build.definitions["Simulation"] = build.struct(Simulation, {}, whole=False)  # `defaults` may give a part.
    listing = {
        **build.fields(Listing, LISTING_KEYS),
        "expiries": _array(build.of(datetime.date)),
        "strikes": _array({"type": ["number", "string"]}),
        "simulate": _reference("Simulation"),
        **build.fields(Settings),
    }
    without_defaults = {"required": ["pmm"], "properties": {"simulate": {"required": ["price"]}}}
    properties = {
        "$schema": {"type": "string"},
        **build.fields(Scenario, HEAD_KEYS),
        "edition": {"enum": list(EDITIONS)},
        "settings": build.of(Settings),
        "defaults": _table({key: listing[key] for key in DEFAULT_KEYS}),
        "bin": build.of(Bin),
        "classes": {**_array(_table(listing, ["symbol"])), "minItems": 1, "maxItems": MAX_CLASSES},
        "steps": _array(_reference("step")),
        "expect": _array(_reference("event")),
        "only": _array({"enum": sorted(EVENTS)}),
        "drill": _drill(build),
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Openbell scenario",
        **_table(properties),
        "anyOf": [{"required": ["classes"]}, {"required": ["bin"]}],
        "if": {"not": {"required": ["defaults"]}},
        "then": {"properties": {"classes": _array(without_defaults)}},
        "$defs": build.definitions,
    }


def schema_text() -> str:
    """Return the schema as published, with a line for each field so that a small change gives a small diff."""

    def spread(value: Any, depth: int) -> str:
        flat, indent = json.dumps(value), "  " * depth
        if len(flat) <= 100 or not isinstance(value, dict | list) or ("if" in value and depth):
            return flat
        if isinstance(value, list):
            return "[\n" + ",\n".join(f"{indent}  {spread(each, depth + 1)}" for each in value) + f"\n{indent}]"
        pairs = (f"{indent}  {json.dumps(key)}: {spread(each, depth + 1)}" for key, each in value.items())
        return "{\n" + ",\n".join(pairs) + f"\n{indent}}}"

    return spread(scenario_schema(), 0) + "\n"
