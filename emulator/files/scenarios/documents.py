"""This module parses TOML and JSON into plain tables, within the limit on nesting."""

import json
import re
import tomllib
from typing import Any

from emulator.files import conversion
from emulator.files.cells.values import show
from emulator.files.size_caps import MAX_NESTING
from emulator.model.errors import InputError

TOO_DEEP = f"lists and tables are nested too deeply: more than {MAX_NESTING} levels"
# The parser takes quadratic time over a key such as a.b.c..., so one is refused beforehand.
_LONG_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]{{0,40}}+"|'[^'\n]{{0,40}}+')[ \t]*+){{{4 * MAX_NESTING}}}""")
_SLIPS = (
    (re.compile("[\u2018\u2019\u201c\u201d]"), "it has curly quotation marks: use straight ones"),
    (re.compile("[\u00a0\u2007\u2009\u202f\u200b\u3000]"), "it has a no-break or other unusual space: retype it"),
    (re.compile(r"[=:] *-?\d+,\d"), 'write a number with a point, as 1.10, or in quotes, as "1,10"'),
    (re.compile(r"[=:] *\$"), 'write a price without its $, or in quotes, as "$1.10"'),
    (re.compile(r"= *(\d:\d\d|\d\d:\d\d(?![:\d]))"), "write a time as 09:30:00, or in quotes"),
    (re.compile(r"= *\d+[/.]\d+[/.]\d"), "write a date as 2026-12-21, or in quotes"),
    (re.compile(r"[=:] *(True|False|TRUE|FALSE)\b"), "write true and false in small letters"),
    (re.compile(r"^\s*//"), "JSON has no comments"),
)


def parse_document(text: str) -> dict[str, Any]:
    try:
        if text.lstrip().startswith(("{", "//")):
            document = conversion.table(json.loads(text, object_pairs_hook=_without_repeats))
        elif _LONG_KEY.search(text):
            raise InputError(TOO_DEEP)
        else:
            document = tomllib.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}{_slip(text, error.lineno)}") from None
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError(f"not valid TOML: {str(error)[-200:]}{_slip(text, int(line[1])) if line else ''}") from None
    except ValueError:
        raise InputError("a number in it is too long") from None
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    _check_depth(document)
    return document


def _slip(text: str, number: int) -> str:
    """Name the likely cause of a syntax error, if the line shows one of the usual slips."""
    line = text.split("\n", number)[number - 1][:2000]
    return next((f"; {advice}" for pattern, advice in _SLIPS if pattern.search(line)), "")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {show(key)} stands twice in one object")
        found[key] = value
    return found


def _check_depth(document: dict[str, Any]) -> None:
    level: list[Any] = [document]
    for _ in range(MAX_NESTING):
        children = (child for node in level for child in (node.values() if isinstance(node, dict) else node))
        level = [child for child in children if isinstance(child, dict | list)]
    if level:
        raise InputError(TOO_DEEP)
