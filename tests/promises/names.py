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
from openbell import bot
from tests.support.shell import SOURCES

FILE = Path(__file__).with_name("names.txt")
METHODS = {
    emulator.Market: ("__init__", "send", "advance_to", "now", "next_time", "exchange", "is_suspended"),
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


def _members(kind):
    """A class's public methods, properties and declared attributes, without those that `tuple` gives it."""
    declared = {name for base in kind.__mro__ for name in inspect.get_annotations(base)}
    inherited = dir(tuple) if issubclass(kind, tuple) else ()
    return sorted(name for name in {*dir(kind), *declared} if name[0] != "_" and name not in inherited)


def _bot_names():
    yield "import.openbell.bot", bot.__all__  # Plain `openbell.bot` is the command.
    for name in bot.__all__:
        thing = getattr(bot, name)
        if not inspect.isclass(thing):
            yield _signature(f"bot.{name}", inspect.unwrap(thing))
            continue
        yield f"bot.{name}", [f"{number}:{field}" for number, field in enumerate(getattr(thing, "_fields", ()))]
        yield from (_signature(f"bot.{name}.{each}", getattr(thing, each, None)) for each in _members(thing))


def _schema_names(name, part):
    """The keys of a table of the scenario's schema and of every table inside it, with the words that each key takes."""
    if "properties" in part:
        yield f"keys.{name}", list(part["properties"])
    if "enum" in part:
        yield f"words.{name}", [str(word).replace(" ", "_") for word in part["enum"]]
    for key, inner in part.get("properties", {}).items():
        yield from _schema_names(f"{name}.{key}", inner)
    for inner in (part.get("items"), part.get("additionalProperties"), *part.get("anyOf", ()), *part.get("oneOf", ())):
        if isinstance(inner, dict):
            yield from _schema_names(name, inner)


def _flags(name, command):
    yield name, [flag for each in command.params if isinstance(each, click.Option) for flag in each.opts]
    for word, inner in getattr(command, "commands", {}).items():
        yield from _flags(f"{name}.{word}", inner)


def _offered():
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
    yield from _schema_names("scenario", schema)
    for name, part in schema["$defs"].items():
        if not name.startswith(("do.", "event.")):
            yield from _schema_names(name, part)
    yield from _flags("openbell", cli)
    yield from _bot_names()
    yield from ((kind.__name__, kind.__struct_fields__) for kind in (emulator.Listing, emulator.Settings))
    for module, kinds in (("commands", emulator.commands.COMMANDS), ("events", emulator.events.EVENTS)):
        yield module, [kind.__name__ for kind in kinds.values() if hasattr(getattr(emulator, module), kind.__name__)]


def offered():
    names = {}
    for name, parts in _offered():
        names.setdefault(name, set()).update(parts)
    return names


def released():
    return {name: set(parts) for name, *parts in map(str.split, FILE.read_text("utf-8").splitlines())}


if __name__ == "__main__":
    sys.path[:0] = map(str, SOURCES)  # The names of this checkout, whichever one is installed.
    names = released() if FILE.exists() else {}
    for name, parts in offered().items():
        names.setdefault(name, set()).update(parts)
    FILE.write_text("".join(" ".join([name, *sorted(parts)]) + "\n" for name, parts in sorted(names.items())), "utf-8")
