"""This module makes a table of any JSON, with a row for each object that describes a series.

A row includes what the objects around it say, such as the expiry or the underlying's price.
"""

import json
import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Any

from emulator.files.cells.dates import date_in_cell
from emulator.files.cells.spellings import is_series, ticker_of
from emulator.files.chains.shape.captions import Captions
from emulator.files.chains.shape.headings import Role, read_heading, squashed
from emulator.files.chains.shape.spare_columns import what_it_holds
from emulator.files.grid import Grid, Progress, Row
from emulator.files.scenarios.documents import TOO_DEEP
from emulator.files.size_caps import MAX_COLUMNS, MAX_NESTING
from emulator.files.workbooks import cell_text
from emulator.model.errors import InputError

_START = re.compile(r"""\s*(//[^\n]*\n\s*)*(\{|\[\s*(\{|\[|\]|"))""")
_BRACE = re.compile(r'"(?:[^"\\]|\\.)*+"|([{}])')
_CONTENT = re.compile(r"(?:\s+|//[^\n]*)*+(?=\S)")  # It ends after any spaces and comments, if more follows.
_STOCK_PRICES = ("currentprice", "regularmarketprice", "last", "lastprice", "price", "close", "mark")
_PARTS = frozenset(("details", "call", "put", "contract", "instrument", "ce", "pe"))
_ABOUT_THE_STOCK = ("quote", "underlying", "underlyingasset", "stock", "meta")
_INHERITED = {
    Role.UNDERLYING: "underlying symbol", Role.STOCK: "underlying price", Role.EXPIRY: "expiration",
    Role.STRIKE: "strike", Role.DATE: "timestamp", Role.STAMP: "timestamp", Role.RIGHT: "call or put",
}  # fmt: skip
_LINKED_SERIES = re.compile(r"/([a-z][a-z0-9]{0,5}?)-*\d{6}[cp]\d{8}$", re.IGNORECASE)
_HEADER = -1
_NUMBER = "\0"
"""Each object keeps its number under this key. Objects are counted by their closing braces."""

_Facts = dict[str, str]
"""Facts are a row's cells, keyed by heading."""


def is_json(content: str) -> bool:
    return bool(_START.match(content[:10_000]))


class _Objects(Grid):
    """Rows are numbered by their objects. Their lines are looked for only when one is to be named."""

    def __init__(self, rows: list[Row], content: str) -> None:
        super().__init__(rows)
        self._content = content

    def lines_of(self, numbers: Collection[int]) -> dict[int, int]:
        lines, wanted = dict.fromkeys(numbers, 1), set(numbers) - {_HEADER}
        opened, closed, line, position = [], 0, 1, 0
        for match in _BRACE.finditer(self._content) if wanted else ():
            if match[1] == "{":
                line, position = line + self._content.count("\n", position, match.start()), match.start()
                opened.append(line)
            elif match[1] and opened:
                closed, first = closed + 1, opened.pop()
                if closed in wanted:
                    lines[closed] = first
        return lines


def read_json(content: str, progress: Progress) -> Grid:
    records: list[tuple[int, _Facts]] = []
    names: dict[str, None] = {}
    for document in _documents(content, progress):
        for number, facts in _records(document, {}, 1):
            if not len(records) % 1000:
                progress(0.5 + min(0.5, len(records) * 400 / len(content)))
            if "Strike" in facts.values():
                continue  # An object of headings, for display.
            records.append((number, facts))
            names.update(dict.fromkeys(facts))
        if len(names) > MAX_COLUMNS:
            raise InputError(f"its objects have more than {MAX_COLUMNS:,} different keys")
    if not records:
        raise InputError("not an option chain: no object in it has a strike or an option symbol")
    header = list(names)
    rows = [(number, [facts.get(name, "") for name in header]) for number, facts in records]
    return _Objects([(_HEADER, header), *rows], content)


def _documents(content: str, progress: Progress) -> Iterator[Any]:
    """Yield the file's one JSON document, or each of several as in JSON Lines."""
    count = 0

    def numbered(found: dict[str, Any]) -> dict[str, Any]:
        nonlocal count
        found[_NUMBER] = count = count + 1
        if not count % 2000:
            progress(min(0.5, count * 100 / len(content)))
        return found

    decoder, position = json.JSONDecoder(object_hook=numbered, strict=False), 0
    while content_starts := _CONTENT.match(content, position):
        try:
            document, position = decoder.raw_decode(content, content_starts.end())
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        except RecursionError:
            raise InputError(TOO_DEEP) from None
        except ValueError:
            raise InputError("a number in it is too long") from None
        yield document


def _role(key: str) -> Role | None:
    heading = read_heading(key)
    return heading.meaning.role if heading else None


@lru_cache(maxsize=1024)
def _keys_by_role(keys: tuple[str, ...]) -> dict[Role | None, list[str]]:
    found: dict[Role | None, list[str]] = {}
    for key in keys:
        found.setdefault(_role(key), []).append(key)
    return found


def _is_value(value: object) -> bool:
    return not isinstance(value, dict | list) or (isinstance(value, dict) and "raw" in value)


def _names_a_series(node: dict[str, Any], depth: int = 0) -> bool:
    keys = _keys_by_role(tuple(node)) if len(node) < MAX_COLUMNS else {}
    if any(_is_value(node[key]) for key in keys.get(Role.STRIKE, ())):
        return True
    if any(isinstance(node[key], str) and is_series(node[key]) for key in keys.get(Role.SERIES, ())):
        return True
    parts = (part for key, part in node.items() if key.lower() in _PARTS and isinstance(part, dict))
    return not depth and any(_names_a_series(part, 1) for part in parts)


def _records(node: Any, facts: _Facts, depth: int, number: int = _HEADER) -> Iterator[tuple[int, _Facts]]:
    if depth > MAX_NESTING:
        raise InputError(TOO_DEEP)
    if isinstance(node, list):
        if node and node[0] and isinstance(node[0], list) and all(isinstance(name, str) for name in node[0]):
            node = [dict(zip(node[0], row, strict=False)) for row in node[1:] if isinstance(row, list)]
        for item in node:
            if item and isinstance(item, dict | list):
                yield from _records(item, facts, depth + 1, number)
            elif isinstance(item, str) and depth <= 3 and is_series(item):
                yield number, {**facts, "option symbol": item}
    elif isinstance(node, dict):
        number = node.pop(_NUMBER, number)
        lists = [value for value in node.values() if isinstance(value, list) and value and isinstance(value[0], dict)]
        quoted = facts.keys() & {"option symbol", "strike"} and any(
            _role(key) in (Role.BID, Role.ASK) for key in _flat(node, "", depth)
        )
        if quoted or (_names_a_series(node) and not any(Role.BID in _keys_by_role(tuple(each[0])) for each in lists)):
            own = _flat(node, "", depth)
            stated = _keys_by_role(tuple(own))
            if sum(map(bool, own.values())) == 1 and not quoted and not any(map(is_series, own.values())):
                strikes = [own[key] for key in stated.get(Role.STRIKE, ())]
                facts = facts if any(strikes) else {}  # It only names a section, as a caption does.
            yield number, own | {name: cell for name, cell in facts.items() if not _outranked(name, own, stated)}
        elif rows := _by_columns(node):
            yield from _records(rows, facts | _said_by(node), depth + 1, number)
        else:
            facts = facts | _said_by(node)
            for key, value in node.items():
                if isinstance(value, dict | list):
                    yield from _records(value, facts | _said_by_key(key, facts), depth + 1, number)


def _outranked(name: str, own: _Facts, stated: dict[Role | None, list[str]]) -> bool:
    """Return whether a series' own cell overrules its parent's. Its `type` or `name` may mean something else."""
    if (role := _role(name)) is None:
        return name in own
    return role not in (Role.RIGHT, Role.SERIES) and any(own[key] for key in stated.get(role, ()))


def _flat(node: dict[str, Any], prefix: str, depth: int) -> _Facts:
    if depth > MAX_NESTING:
        raise InputError(TOO_DEEP)
    flat = {}
    for key, value in node.items():
        if isinstance(value, dict):
            if "raw" in value:
                flat[prefix + key] = cell_text(value["raw"])
            else:
                flat.update(_flat(value, f"{prefix}{key}.", depth + 1))
        elif isinstance(value, list):
            if _role(prefix + key) in (Role.BID, Role.ASK, Role.STRIKE):
                flat[prefix + key] = "[a list]"
        elif key != _NUMBER:
            flat[prefix + key] = cell = cell_text(value)
            if cell.startswith(("/", "http")) and (linked := _LINKED_SERIES.search(cell)):
                flat.setdefault("root", linked[1].upper())
    return flat


def _by_columns(node: dict[str, Any]) -> list[Any]:
    """Return the rows of a table that is stored as columns, or as names beside lists of values."""
    if isinstance(node.get("columns"), list) and isinstance(node.get("data"), list):
        return [node["columns"], *node["data"]]
    columns: dict[str, dict[Any, Any]] = {}
    for key, value in node.items():
        if isinstance(value, dict | list) and len(node) < MAX_COLUMNS:
            cells = dict(enumerate(value)) if isinstance(value, list) else {k: value[k] for k in value if k != _NUMBER}
            if cells and all(map(_is_value, cells.values())):
                columns[key] = cells
    roles = _keys_by_role(tuple(columns))
    keys = roles.get(Role.STRIKE, []) + roles.get(Role.SERIES, [])
    if not keys or not (roles.keys() & {Role.BID, Role.ASK, Role.RIGHT} or {Role.STRIKE, Role.SERIES} <= roles.keys()):
        return []
    if len({len(cells) for key, cells in columns.items() if _role(key) and isinstance(node[key], list)}) > 1:
        raise InputError("its columns are of different lengths")
    return [{name: cells.get(index) for name, cells in columns.items()} for index in columns[keys[0]]]


def _said_by(node: dict[str, Any]) -> _Facts:
    """Return what an object that holds series says about them all."""
    facts = {}
    scopes = [value for key, value in node.items() if isinstance(value, dict) and squashed(key) in _ABOUT_THE_STOCK]
    for scope in (*scopes, node):
        cells = {key: cell_text(value) for key, value in scope.items() if not isinstance(value, dict | list)}
        names = {squashed(key): cell for key, cell in cells.items() if cell}
        if price := next((names[name] for name in _STOCK_PRICES if name in names), None):
            facts["underlying price"] = price
        if stamp := names.get("regularmarkettime"):
            facts["timestamp"] = stamp
        for key, cell in cells.items():
            role = Role.UNDERLYING if squashed(key) in ("symbol", "ticker") else _role(key)
            if role is Role.UNDERLYING and not ticker_of(cell):
                role = Role.STOCK if squashed(key) in ("underlying", "stock", "spot") else None
            if role in _INHERITED and cell not in ("", "0"):
                facts[_INHERITED[role]] = cell
            elif key != _NUMBER and len(scope) < 100:
                facts = _facts_in_caption(key, cell) | facts
    return facts


def _facts_in_caption(key: str, cell: str) -> _Facts:
    """Read a sentence such as `LAST TRADE: $50.25 (AS OF DEC 21, 2026)`, or keep a possible price or date."""
    if " " in cell and re.search("[A-Za-z]{4}", cell):
        (captions := Captions()).read([cell])
        said = captions.context
        if said.price or said.date:
            stamp = said.date and f"{said.date.text}{said.time}"
            return {name: text for name, text in (("underlying price", said.price), ("timestamp", stamp)) if text}
    return {key: cell} if _role(key) is None and what_it_holds(key, [cell]) in ("price", "date") else {}


def _said_by_key(key: str, facts: _Facts) -> _Facts:
    if right := re.match(r"(call|put)(s?$|s?_|s?expdate|s?option)", key.lower()):
        return {"call or put": right[1]}
    if is_series(key):
        return {"option symbol": key}
    if re.fullmatch(r"\d{1,5}(\.\d+)?", key):
        return {"strike": key} if "expiration" in facts else {}
    if date_in_cell(key):
        return {"expiration": key}
    return {"underlying symbol": key} if key.isupper() and len(key) < 7 and ticker_of(key) else {}
