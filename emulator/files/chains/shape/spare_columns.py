"""A spare column has an unknown heading, and could hold the stock's price or symbol, a date or another figure."""

import re
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

from emulator.files.cells.dates import date_in_cell
from emulator.files.cells.figures import is_blank
from emulator.files.cells.values import bare_figure
from emulator.files.chains.shape.headings import squashed

Holds = Literal["price", "date", "ticker", "days", "volatility", "volume", "open interest"]

_FIGURE = re.compile(r"\d[\d.,]{0,24}")
_TICKER = re.compile(r"[\^$]?[A-Z]{1,5}([./][A-Z])?")
_NO_STOCK_PRICE = re.compile(
    r"^(iv|oi|hv|t|r)[a-z]?\d*$|(iv|id|dte|ttm)$|%|vol(?!ying)|days|tage|jours|dias|multipl|size|unit|shares|lot|count"
    r"|total|rate|yield|delta|gamma|theta|vega|rho|high|low|open|52|strike|atm|break|target|pain|pct|percent|rank|ratio"
    r"|forward|fwd|future|synth|implied|(^|yr|year|day|wk|week|ytd)(hi|lo)$|^(max|min)|(max|min)$|vwap|avg|average"
    r"|cond|venue|(exch|exchange|code|flag|type|sz|qty|quantity)$"
)
_HIGH_OR_LOW = re.compile(
    r"hoch|tief|haut|\bbas\b|m[aá](x|ss)im|m[ií]nim|hoogste|laagste|högst|lägst|макс|мин\b|миним|最高|最低|高値|安値|고가|저가"
)
_ANOTHER_DAY = re.compile(
    r"div|earn|last(?!upd|quote|refresh|mod)|letzt|dernier|ltim|first|list|issue|settle|deliver|start|split|report"
    r"|prev|prior|next|open|high|low|id$|volume|size|^ex(date|day|dt|tag)|pay|record|ipo"
)
_DAYS = re.compile(
    r"(?!.*(since|ago|div|earn|cover|vol|av[eg]|high|low))(.*(days|jours|dias).*|(rest)?tage.*|.*dte|dtm)"
)
_VOLATILITY = re.compile(
    r"(?!.*(hist|rank|percentile|ch(an)?ge|chg|under|stock|prev|skew|30$))(.*impl?(ied|izite)?vol.*"
    r"|(calls?|puts?|[cp]|option|greeks|mid|mark|bid|ask)*(iv|ivol|volatility|sigma)(mid|bid|ask|call|put|pct|\d|%)*)"
)
_CLOCK_AND_ZONE = re.compile(r"[\W\d_]*(\w{1,3}\b[\W\d]*|T[\d:.]+Z?[\W\d]*){0,4}")


class SpareColumn(NamedTuple):
    place: int
    heading: str
    holds: Holds


def spare_columns(header: list[str], sample: Sequence[list[str]], taken: Collection[int]) -> tuple[SpareColumn, ...]:
    found = []
    for place, heading in enumerate(header):
        cells = [row[place] for row in sample if place < len(row) and not is_blank(row[place])]
        if place not in taken and (holds := what_it_holds(heading, cells)):
            found.append(SpareColumn(place, heading, holds))
    return tuple(found)


def what_it_holds(heading: str, cells: list[str]) -> Holds | None:
    name = squashed(heading)

    def mostly(passed: Sequence[object]) -> bool:
        return sum(map(bool, passed)) >= 0.8 * len(cells)

    if _VOLATILITY.fullmatch(name):  # The first rows, which are far from the money, often have none.
        return "volatility"
    if not cells:
        return None
    if mostly([_is_date(cell, name) for cell in cells]):
        return None if _ANOTHER_DAY.search(name) else "date"
    if _DAYS.fullmatch(name):
        return "days"
    if mostly([_FIGURE.fullmatch(bare_figure(cell)) and cell.strip("0.,") for cell in cells]):
        # Even with a call and a put for each stock, a stock's price repeats, or all but its last digits do.
        repeats = len({cell[:2] for cell in cells}) <= max(1, 0.7 * len(cells))
        other = _NO_STOCK_PRICE.search(name) or _HIGH_OR_LOW.search(heading.lower())
        return "price" if repeats and not other else None
    return "ticker" if mostly([_TICKER.fullmatch(cell) for cell in cells]) else None


def _is_date(cell: str, name: str) -> bool:
    """Return whether a cell is a date. Only the heading tells a spreadsheet's day number from any other figure."""
    found = date_in_cell(cell) if re.search("date|day$", name) or not re.fullmatch(r"\d{5,6}(\.\d*)?", cell) else None
    return bool(found and found.readings and found.start < 12 and _CLOCK_AND_ZONE.fullmatch(cell[found.end :][:40]))
