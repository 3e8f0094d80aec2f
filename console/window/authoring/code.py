"""This writes Python source for the driver's calls. Any text that goes in comes out as a literal or a comment."""

from collections.abc import Mapping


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


def equals(expression: str, value: object) -> str:
    """Write an assertion of equality, with a line for each entry of a list or table that is too long for one."""
    line = f"assert {expression} == {literal(value)}"
    if len(line) <= 116 or not isinstance(value, list | dict):
        return line
    entries = (
        [literal({key: each})[1:-1] for key, each in value.items()] if isinstance(value, dict) else map(literal, value)
    )
    opening, closing = ("{", "}") if isinstance(value, dict) else ("[", "]")
    return "\n".join((f"assert {expression} == {opening}", *(f"    {entry}," for entry in entries), closing))
