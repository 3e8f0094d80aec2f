"""This module tells from a column's heading what the column holds."""

import re
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from emulator.files.cells.languages import in_english
from emulator.model.instruments.symbols import Right


class Role(Enum):
    SERIES = "series"
    UNDERLYING = "underlying"
    ROOT = "root"
    EXPIRY = "expiry"
    STRIKE = "strike"
    RIGHT = "call or put"
    BID = "bid"
    ASK = "ask"
    STOCK = "underlying price"
    STOCK_BID = "underlying bid"
    STOCK_ASK = "underlying ask"
    DATE = "date of the prices"
    STAMP = "time of the quote"
    CLOCK = "time of day"
    TRADED = "time of the last trade"
    BID_SIZE = "bid size"
    ASK_SIZE = "ask size"
    SIZE = "size"


SIZES = (Role.BID_SIZE, Role.ASK_SIZE, Role.SIZE)
"""Quote sheets use the size columns, and a chain ignores them."""


class Meaning(NamedTuple):
    role: Role
    side: Right | None = None
    """The side is set if the column serves only the call or only the put of its row."""

    @property
    def label(self) -> str:
        return f"{ {'C': 'call ', 'P': 'put ', None: ''}[self.side] }{self.role.value}".capitalize()


class Heading(NamedTuple):
    meaning: Meaning
    rank: int
    """Of several columns with one meaning, the lowest rank is read."""


_OWN = r"(?:options?|opt|contract|details|results|data|instrument)*"
_QUOTE = rf"{_OWN}(?:best|nbbo|quote|lastquote|latestquote|market|mkt|current|px)*"
_PRICE = r"(?:price|px|prc|pr|premium)?(?:usd|dollars)?"
_STOCK = r"(?:underlying|underlier|underl|undl|und|ul|stock|stk|spot|base|share|index)(?:asset|stock|quote)?"
_NAME = r"(?:symbol|sym|ticker|name|code|id)"
_DAY = r"(?:date|day|dt)"
_MOMENT = r"(?:date|dt|datetime|time|timestamp)"
_SIZE = r"(?:size|sz|qty|quantity|contracts|lots)"
_NOT_A_PRICE = (
    r"(?!.*(?:size|sz|qty|quant|amount|vol|iv|impl|exch|venue|time|date|und|stock|spot|spread|cond|chg|change|pct"
    r"|percent|delta|count|yield|prev|open|high|low|tick|mid|be$|id.*ask|ask.*bid|breakeven|itm|otm))"
)

# In order of preference within each role. Names are matched without case, spaces or punctuation.
_NAMES = (
    (Role.SERIES, r"(?:details)?(?:options?|opt|contract|occ|osi|opra|local|series)+" + rf"(?:{_NAME}|root|key)?"),
    (Role.SERIES, rf"{_OWN}{_NAME}|calls?|puts?|instrument|security|description|identifier|strategy|aka"),
    (
        Role.UNDERLYING,
        rf"{_STOCK}{_NAME}?|(?:act|parent|equity|asset|company)(?:symbol|ticker)|class(?:symbol)?|chainsymbol",
    ),
    (Role.ROOT, r"(?:option)?root(?:symbol)?|tradingclass"),
    (Role.EXPIRY, rf"{_OWN}(?:expiration|expiry|expires?|expir|exp|maturity){_DAY}?(?:on|at)?"),
    (
        Role.EXPIRY,
        r"(?:expiration|expiry|expire|exp)(?:unix|time|timestamp|datetime)|lasttradedateorcontractmonth|strikedate",
    ),
    (Role.EXPIRY, rf"{_OWN}ex{_DAY}?"),  # Beside another expiry, it is a dividend's.
    (Role.STRIKE, rf"{_OWN}(?:strikes?|strk|exercise(?=p)){_PRICE}"),
    (Role.STRIKE, r"k"),
    (Role.RIGHT, rf"{_OWN}(?:right|callput|putcall|callorput|putorcall|cp|pc)(?:flag|type|indicator|code)?"),
    (Role.RIGHT, rf"{_OWN}(?:type|kind|side|flag|class)|iscall"),
    (Role.BID, rf"{_QUOTE}bid{_PRICE}|latestquotebp"),
    (Role.BID, rf"{_QUOTE}bid{_PRICE}\d+"),
    (Role.BID, rf"(?:closing|close|eod|last)bid{_PRICE}|bid{_PRICE}(?:eod|close)"),
    (Role.ASK, rf"{_QUOTE}(?:ask|offer){_PRICE}|latestquoteap"),
    (Role.ASK, rf"{_QUOTE}(?:ask|offer){_PRICE}\d+"),
    (Role.ASK, rf"(?:closing|close|eod|last)(?:ask|offer){_PRICE}|ask{_PRICE}(?:eod|close)"),
    (Role.STOCK, rf"(?:active)?{_STOCK}(?:last|current)?(?:price|px|last|value|level)(?:usd)?\d*|spot|price~"),
    (Role.STOCK, rf"{_STOCK}(?:close|mid|mark){_PRICE}|(?:adj|adjusted)?stockclose(?:price)?|stockpriceclose"),
    (Role.STOCK_BID, rf"{_STOCK}bid{_PRICE}\d*"),
    (Role.STOCK_BID, rf"{_STOCK}bid{_PRICE}eod"),
    (Role.STOCK_ASK, rf"{_STOCK}ask{_PRICE}\d*"),
    (Role.STOCK_ASK, rf"{_STOCK}ask{_PRICE}eod"),
    (Role.DATE, rf"(?:quote|data|asof|pricing|price|snapshot|snap|valuation|business|trading|obs){_DAY}|date|asof"),
    (Role.DATE, r"(?:quote|data|asof|snapshot)(?:datetime|readtime)"),
    (Role.STAMP, rf"(?:quote|bid|snapshot|download|fetch|capture){_MOMENT}(?:inlong)?|quoteunixtime|quotereadtime"),
    (Role.STAMP, r"(?:lastquote)?(?:last)?updated?(?:at)?|timestamp|datetime|(?:fetched|retrieved)at|latestquotet"),
    (Role.STAMP, r"tsrecv|ts"),
    (Role.STAMP, rf"trade{_DAY}|tdate"),
    (Role.CLOCK, r"(?:ms|millis|milliseconds|sec|secs|seconds|minute|time)(?:of(?:the)?day|(?:since|from)midnight)"),
    (Role.CLOCK, r"(?:bar|interval)?(?:minute|hhmm(?:ss)?)|(?:bar|interval)time|time(?:et|est|edt|ny)"),
    (Role.TRADED, rf"lasttrade{_MOMENT}?|time"),
    (Role.BID_SIZE, rf"(?:bid|b|buy){_SIZE}|{_SIZE}bid|bs"),
    (Role.ASK_SIZE, rf"(?:ask|offer|a|sell){_SIZE}|{_SIZE}(?:ask|offer)|as"),
    (Role.SIZE, rf"(?:quote)?{_SIZE}"),
)
# Tried last: any other heading with the word in it.
_LOOSE = (
    (Role.BID, re.compile(rf"{_NOT_A_PRICE}.*bid.*")),
    (Role.ASK, re.compile(rf"{_NOT_A_PRICE}.*(?:(?<![bmt])ask|offer).*")),
)
_PATTERNS = tuple((role, re.compile(pattern)) for role, pattern in _NAMES)
_SIDE_WORDS = ("calls", "puts", "call", "put", "ce", "pe", "c", "p")
# How spreadsheets and data frames tell two columns of one name apart, and units in brackets.
_DECORATION = re.compile(r"(?:[._ ]\d|\.{3}\d+|_[xy]| ?\((?:\d|\$|usd|[ymd/.-]+)\))$")
_FOR_EITHER_SIDE = (Role.SERIES, Role.EXPIRY, Role.STRIKE, Role.BID, Role.ASK, Role.ROOT, Role.RIGHT, *SIZES)
_REPEATED_ON_EACH_SIDE = (Role.UNDERLYING, Role.STOCK)


def squashed(name: str) -> str:
    return re.sub(r"[^a-z0-9~%]", "", _DECORATION.sub("", name.lower()))


def _side(word: str) -> Right:
    return "C" if word.startswith("c") else "P"


def _match(name: str, side: Right | None, roles: tuple[Role, ...] = _FOR_EITHER_SIDE) -> Heading | None:
    for rank, (role, pattern) in enumerate(_PATTERNS):
        if (side is None or role in roles) and pattern.fullmatch(name):
            return Heading(Meaning(role, side), rank)
    return None


@lru_cache(maxsize=4096)
def read_heading(cell: str) -> Heading | None:
    name = squashed(in_english(_DECORATION.sub("", cell))) if len(cell) < 60 else ""
    if found := _match(name, _side(name) if re.fullmatch("calls?|puts?", name) else None):
        return found
    for word in _SIDE_WORDS:
        for rest in (name.removeprefix(word), name.removesuffix(word)):
            # `CE.underlying` and `underlying_put` name a side, but `Stock P/E` does not.
            roles = _FOR_EITHER_SIDE + (_REPEATED_ON_EACH_SIDE if name.startswith(word) or word[2:] else ())
            if rest != name and len(rest) > 2 and (found := _match(rest, _side(word), roles)):
                return found
    for role, pattern in _LOOSE:
        if "%" not in name and pattern.fullmatch(name):
            side = re.search("call|put", name)
            return Heading(Meaning(role, _side(side[0]) if side else None), len(_PATTERNS))
    return None
