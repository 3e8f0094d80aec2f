"""The names that programs may rely on. `python -m tests.promises.names` adds the new ones to `names.txt`."""

import inspect
import sys
from importlib import import_module
from pathlib import Path
from typing import Literal, get_args, get_origin

import click

import emulator
from console import testing
from console.cli import cli
from emulator.files.scenarios.json_schema import scenario_schema
from emulator.model.wire import field_types
from tests.support.shell import SOURCES

FILE = Path(__file__).with_name("names.txt")
METHODS = {
    emulator.Market: ("__init__", "send", "advance_to", "now", "next_time", "exchange"),
    emulator.Exchange: ("__init__", "send", "advance_to", "now", "top", "preview", "imbalances"),
}


def _signature(name, thing):
    """A line for the name, and one for each argument with its place, so that a later one may be added."""
    parameters = inspect.signature(thing).parameters.values() if inspect.isfunction(thing) else ()
    places = (
        f"{'*' if each.kind == each.KEYWORD_ONLY else number}:{each.name}" for number, each in enumerate(parameters)
    )
    return name, [place for place in places if place != "0:self"]


def _words(hint):
    return (
        list(get_args(hint))
        if get_origin(hint) is Literal
        else [word for arg in get_args(hint) for word in _words(arg)]
    )


def offered():
    for module in (emulator, testing, import_module("openbell"), import_module("openbell.testing")):
        yield module.__name__, module.__all__
    yield from (_signature(each.__name__, each) for each in (emulator.load_scenario, emulator.to_wire))
    drivers = {
        kind: [name for name in dir(kind) if name[0] != "_"] for kind in (testing.DeskDriver, testing.ExchangeDriver)
    }
    for kind, names in (METHODS | drivers).items():
        yield from (_signature(f"{kind.__name__}.{name}", getattr(kind, name)) for name in names)
    yield "ClassState", [f"{number}:{name}" for number, name in enumerate(testing.ClassState._fields)]
    for tag, kinds in (("do", emulator.commands.COMMANDS), ("event", emulator.events.EVENTS)):
        for name, kind in kinds.items():
            own = {field: hint for field, hint in field_types(kind).items() if field not in ("seq", "at", "rule")}
            values = [f"{field}={word}" for field, hint in own.items() for word in _words(hint)]
            yield f"{tag}.{name}", [*(f"{number}:{field}" for number, field in enumerate(own)), *values]
    schema = scenario_schema()
    drill = schema["properties"]["drill"]
    tables = {"scenario": schema, "class": schema["properties"]["classes"]["items"], "drill": drill}
    tables |= {"goal": drill["properties"]["goals"]["items"], "simulate": schema["$defs"]["Simulation"]}
    yield from ((f"keys.{name}", list(table["properties"])) for name, table in tables.items())
    for name, command in cli.commands.items():
        yield (
            f"openbell.{name}",
            [flag for each in command.params if isinstance(each, click.Option) for flag in each.opts],
        )


def released():
    return {name: set(parts) for name, *parts in map(str.split, FILE.read_text("utf-8").splitlines())}


if __name__ == "__main__":
    sys.path[:0] = map(str, SOURCES)  # The names of this checkout, whichever one is installed.
    names = released() if FILE.exists() else {}
    for name, parts in offered():
        names.setdefault(name, set()).update(parts)
    FILE.write_text("".join(" ".join([name, *sorted(parts)]) + "\n" for name, parts in sorted(names.items())), "utf-8")
