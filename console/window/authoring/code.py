"""This writes Python source for the driver's calls. Any text that goes in comes out as a literal or a comment."""

from collections.abc import Mapping
from typing import Any


class Code(str):
    """Code is an expression that is written as it stands, without quotes."""


def literal(value: object) -> str:
    if isinstance(value, Code):
        return str(value)
    if isinstance(value, str):
        return '"' + "".join('\\"' if each == '"' else _spelled(each) for each in value) + '"'
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(key)}: {literal(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    return repr(value)


def _spelled(character: str) -> str:
    return repr(character)[1:-1]


def long_literal(text: str) -> str:
    """Write text as a literal that keeps its line breaks."""
    lines = ("".join(map(_spelled, line)).replace('"""', '\\"\\"\\"') for line in text.rstrip("\n").split("\n"))
    return '"""\\\n' + "\n".join(lines) + '\n"""'


def comment(text: str) -> str:
    return "# " + "".join(each if each.isprintable() else " " for each in text)


def call(method: str, /, *arguments: object, **keywords: object) -> str:
    parts = [*map(literal, arguments), *(f"{name}={literal(value)}" for name, value in keywords.items())]
    return f"desk.{method}({', '.join(parts)})"


def listed(value: list[Any] | dict[Any, Any], room: int) -> str:
    """Write a list or a table, with a line for each entry if it is longer than `room`."""
    if len(line := literal(value)) <= room:
        return line
    entries = (
        [literal({key: each})[1:-1] for key, each in value.items()] if isinstance(value, dict) else map(literal, value)
    )
    return "\n".join((line[0], *(f"    {entry}," for entry in entries), line[-1]))


def equals(expression: str, value: object) -> str:
    start = f"assert {expression} == "
    return start + (listed(value, 116 - len(start)) if isinstance(value, list | dict) else literal(value))
