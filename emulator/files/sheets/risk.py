"""A risk sheet has one set of risk parameters in each row."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from itertools import islice
from typing import Any

from emulator.files.cells.figures import Figures, is_blank, marks_shown_by
from emulator.files.cells.spellings import ticker_of
from emulator.files.cells.values import parse_duration, plain, show
from emulator.files.conversion import inside
from emulator.files.csv_text import unguarded
from emulator.files.grid import Grid, Progress
from emulator.files.sheets.lines import Line, RiskLine, Sheet, unused_columns
from emulator.files.size_caps import MAX_CLASSES
from emulator.model.commands import Book, PercentBasis, Risk
from emulator.model.errors import InputError, suggest
from emulator.model.events import RiskSet
from emulator.model.measures.risk_measures import COUNTS, DEFAULTS, LIMITS, MEASURES, PARAMETERS
from emulator.model.units import MILLISECOND, MINUTE, format_seconds

HEADER = ("class", "book", *PARAMETERS)
REQUIRED = tuple(name for name in HEADER if name not in DEFAULTS)
_LIMIT = "(?:max|net)?(?:{})(?:limit|threshold|max)?(?:contracts|%)?"
_HEADINGS: dict[str, re.Pattern[str]] = {
    "class": re.compile("(options?)?class(symbol)?|(underlying)?symbol|underlying|ticker|stock"),
    "book": re.compile("book|set|type"),
    "member": re.compile("member|firm|(market)?maker"),
    "period": re.compile(
        "(time|specified|specifiedtime)?(period|window|interval|time)(s|secs?|seconds|ms|millis\\w*)?"
    ),
    **{name: re.compile(_LIMIT.format("|".join((name, *each.aliases)))) for name, each in MEASURES.items()},
    "percent_basis": re.compile("(percent|percentage|pct|%)?basis|percent(of|by)"),
}
_BOOKS: dict[str, Book] = {"": "simple", "simple": "simple", "single": "simple", "complex": "complex"}
_BASES: dict[str, PercentBasis] = {"": "class", "class": "class", "series": "series"}
_PERIOD = re.compile(r"(.*?) ?(ms|s|secs?|seconds?)?", re.IGNORECASE | re.DOTALL)
_MAX_ROWS = 10 * MAX_CLASSES


def risk_rows(parameters: Iterable[Risk | RiskSet]) -> list[list[str]]:
    rows = [list(HEADER)]
    for each in parameters:
        limits = (format(Decimal(str(getattr(each, name))), "f").removesuffix(".0") for name in LIMITS)
        figures = (format_seconds(each.period), *limits)
        rows.append([each.symbol, each.book, *map(_one_way, figures), each.percent_basis])
    return rows


def _one_way(figure: str) -> str:
    """Add a zero to a figure with three decimals, since 1.125 could be taken for 1,125."""
    return f"{figure}0" if figure[-4:-3] == "." else figure


def heading_key(cell: str) -> str | None:
    name = re.sub(r"[^a-z%]", "", cell[:60].lower())
    return next((key for key, pattern in _HEADINGS.items() if pattern.fullmatch(name)), None)


def says_milliseconds(heading: str) -> bool:
    return bool(re.search(r"ms\W*$|milli", heading, re.IGNORECASE))


def is_risk_header(cells: list[str]) -> bool:
    """Return whether a row heads a risk sheet. A chain has volume, delta and vega too, but beside strikes and bids."""
    keys = set(map(heading_key, cells))
    priced = any(re.search("strike|bid", cell, re.IGNORECASE) for cell in cells)
    return len(keys & {*REQUIRED}) >= 4 and not priced


def read_risk(grid: Grid, member: str, classes: Collection[str], progress: Progress) -> Sheet:
    """A class is named as in `classes` if it differs from one there only in its spelling."""
    rows = list(islice(grid.rows(progress), _MAX_ROWS + 1))
    if len(rows) > _MAX_ROWS:
        raise InputError(f"more than {_MAX_ROWS:,} rows: a market has at most {MAX_CLASSES:,} classes")
    figures = Figures(marks_shown_by(cell for _, cells in rows for cell in cells))
    spelled = {key: name for name in classes for key in (ticker_of(name), plain(name).upper())}
    spelled |= {plain(name): name for name in classes}
    lines: dict[tuple[str, Book], Line] = {}
    skipped: list[tuple[int, str]] = []
    unused: dict[str, None] = {}
    header: list[str] = []
    keys: list[str | None] = []
    for line, cells in rows:
        if not line:
            header = []
        elif is_risk_header(cells):
            with inside(f"line {line}"):
                header, keys = cells, _keys(cells)
            unused |= {cell: None for cell, key in zip(header, keys, strict=True) if key is None}
        elif header and not _is_a_remark(cells, keys, spelled):
            try:
                if any(cells[len(header) :]):
                    raise InputError(f"the row has {len(cells)} cells but the header has {len(header)}")
                given = {key: unguarded(cell) for key, cell in zip(keys, cells, strict=False) if key}
                in_ms = says_milliseconds(header[keys.index("period")])
                risk = _risk(given, member, spelled, figures, in_ms=in_ms)
                if (first := lines.setdefault((risk.symbol, risk.book), RiskLine(line, risk))) != (line, risk):
                    raise InputError(f"{risk.symbol} has these parameters set on line {first.line} already")
            except InputError as error:
                skipped.append((line, str(error)))
    return Sheet(True, list(lines.values()), skipped, unused_columns(list(unused)))


def _keys(header: list[str]) -> list[str | None]:
    keys = list(map(heading_key, header))
    for key in _HEADINGS:
        if keys.count(key) > 1:
            raise InputError(f"two columns could be the {key}")
        if key in REQUIRED and key not in keys:
            raise InputError(f"the sheet has no {key} column")
    return keys


def _is_a_remark(cells: list[str], keys: list[str | None], spelled: dict[str | None, str]) -> bool:
    """Return whether the row is a footer, a total or a row of units."""
    symbol = cells[keys.index("class")].upper() if keys.index("class") < len(cells) else ""
    if symbol in spelled:
        return False
    return symbol in ("TOTAL", "TOTALS") or sum(map(bool, cells)) == 1 or not re.search(r"\d", "".join(cells))


def _risk(given: dict[str, str], member: str, spelled: dict[str | None, str], figures: Figures, *, in_ms: bool) -> Risk:
    for key in REQUIRED:
        if not given.get(key) or (key != "class" and is_blank(given[key])):
            raise InputError(f"the {key} is empty")
    if given.get("member", "").upper() not in ("", member.upper()):
        raise InputError(f"these are the parameters of {show(given['member'])}, not of {member}")
    name = given["class"]
    symbol = spelled.get(name) or spelled.get(name.upper()) or spelled.get(ticker_of(name) or name) or name
    with inside("period"):
        period = _period(given["period"], figures, in_ms=in_ms)
    limits: dict[str, Any] = {}
    for key in LIMITS:
        if is_blank(cell := given.get(key, "")):
            continue
        with inside(key):
            limits[key] = figures.whole(cell) if key in COUNTS else float(figures.number(cell.removesuffix("%")))
            if limits[key] <= 0:
                raise InputError(f"{show(cell)} is not above zero")
    book, basis = (given.get(key, "").lower().rstrip(".") for key in ("book", "percent_basis"))
    for word, valid, what in ((book, _BOOKS, "book"), (basis, _BASES, "percent basis")):
        if word not in valid:
            raise InputError(f"unknown {what} {show(word)}{suggest(word, filter(None, valid))}")
    return Risk(member, symbol, period, percent_basis=_BASES[basis], book=_BOOKS[book], **limits)


def _period(cell: str, figures: Figures, *, in_ms: bool) -> int:
    match = _PERIOD.fullmatch(cell)
    assert match is not None
    in_ms = match[2].lower() == "ms" if match[2] else in_ms
    period = parse_duration(figures.number(match[1]) / (1000 if in_ms else 1))
    if not MILLISECOND <= period <= 10 * MINUTE:
        raise InputError(f"{show(cell)} is not from 0.001 to 600 seconds")
    return period
