"""This module writes scenarios in the same words in which they are read."""

import datetime
import json
from collections.abc import Collection, Iterable
from functools import cache
from typing import Annotated, Any, get_args, get_origin

import msgspec
from msgspec import Struct

from emulator.model.editions import EDITIONS, Edition, usual_simulation
from emulator.model.errors import InputError
from emulator.model.events import Event
from emulator.model.scenario import Scenario, Simulation, Step
from emulator.model.settings import Listing, Settings
from emulator.model.units import Unit, format_price, format_seconds, format_time
from emulator.model.wire import field_types, kind_of, without_none

Table = dict[str, Any]
_WIDTH = 120


class _Bare(str):
    """TOML takes this text, a price, a time or a date, without quotes."""


def _time(time: int) -> _Bare:
    return _Bare(format_time(time).rstrip("0").rstrip("."))


def _spell(hint: Any, value: Any) -> Any:
    hint, _ = without_none(hint)
    if value is None:
        return None
    if get_origin(hint) is Annotated:
        match get_args(hint)[1]:
            case Unit.PRICE:
                return _Bare(format_price(value))
            case Unit.TIME:
                return _time(value)
            case Unit.DURATION:
                return _Bare(format_seconds(value))
            case Unit.SETTINGS:
                return {name: _spell(field_types(Settings)[name], each) for name, each in value.items()}
    if isinstance(value, tuple):
        return [_spell(get_args(hint)[0], each) for each in value]
    if isinstance(value, datetime.date):
        return _Bare(value.isoformat())
    return _table(value) if isinstance(value, Struct) else value


@cache
def _defaults(kind: type[Struct]) -> Table:
    return {field.name: field.default for field in msgspec.structs.fields(kind)}


def _table(value: Struct, without: Collection[str] = (), usual: Struct | None = None) -> Table:
    """Spell a struct's fields, leaving out those that have their default, or their value in `usual`."""
    types = field_types(value.__class__)
    defaults = _defaults(value.__class__) if usual is None else msgspec.structs.asdict(usual)
    given = ((name, getattr(value, name)) for name in types if name not in without)
    return {name: _spell(types[name], each) for name, each in given if each is not None and each != defaults[name]}


def _step(step: Step, before: int | None) -> Table:
    when = {} if step.at == before else {"at": _time(step.at)}
    return {**when, "do": kind_of(step.command), **_table(step.command), **({"wait": True} if step.wait else {})}


def expectation(event: Event, without: Collection[str]) -> Table:
    return {"at": _time(event.at), "event": kind_of(event), **_table(event, ("seq", "at", "rule", *without))}


def _chosen_settings(listing: Listing, edition: Edition) -> Table:
    """Spell the settings that differ from the defaults. The style of exercise decides the default settlement."""
    style = listing.settings.exercise
    chosen = {} if style == edition.settings_of(listing.symbol, {}).exercise else {"exercise": style}
    return chosen | _table(listing.settings, usual=edition.settings_of(listing.symbol, chosen))


def document(scenario: Scenario, expect: Iterable[Table] = (), only: Iterable[str] = ()) -> Table:
    classes, edition = [], EDITIONS[scenario.edition]
    for listing in scenario.classes:
        classes.append(_table(listing, ("settings",)) | _chosen_settings(listing, edition))
        if simulation := scenario.simulations.get(listing.symbol):
            usual = msgspec.structs.replace(Simulation(price=0), **usual_simulation(simulation.model))
            classes[-1]["simulate"] = _table(simulation, ("model",), usual) | (
                {"model": simulation.model} if simulation.model != edition.model else {}
            )
    times = [None, *(step.at for step in scenario.steps)]
    return {
        "edition": scenario.edition, "title": scenario.title, "seed": scenario.seed,
        "date": _Bare(scenario.date.isoformat()),
        "start": _time(scenario.start), "until": _time(scenario.until), "user": scenario.user,
        "steps": list(map(_step, scenario.steps, times)), "expect": list(expect), "only": list(only),
        "classes": classes,
    }  # fmt: skip


def as_json(table: Table) -> str:
    """Write JSON with one step, expectation or class to a line."""

    def entry(value: Any) -> str:
        if value and isinstance(value, list) and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {json.dumps(each)}" for each in value) + "\n  ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f'  "{key}": {entry(value)}' for key, value in table.items()) + "\n}\n"


def as_toml(table: Table) -> str:
    lines = _pairs({key: value for key, value in table.items() if key != "classes"})
    for listing in table["classes"]:
        lines += ["", "[[classes]]", *_pairs({key: value for key, value in listing.items() if key != "simulate"})]
        if "simulate" in listing:
            lines += ["", "[classes.simulate]", *_pairs(listing["simulate"])]
    return "\n".join(lines) + "\n"


def _pairs(table: Table) -> list[str]:
    lines = []
    for key, value in table.items():
        items = [_inline(each) for each in value] if isinstance(value, list) else []
        if sum(map(len, items)) + 2 * len(items) + len(key) + 3 > _WIDTH:
            lines += [f"{key} = [", *(f"  {item}," for item in items), "]"]
        else:
            lines.append(f"{key} = {_inline(value)}")
    return lines


def _inline(value: Any) -> str:
    if isinstance(value, _Bare):
        return value
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if value is None:
        raise InputError("a step clears a setting, which TOML has no word for: give the file a name that ends in .json")
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
