"""This module reads what stands around a table: titles, section names, footers, and the file's own name."""

import datetime
import re
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import NamedTuple

from emulator.files.cells.dates import WrittenDate, find_dates
from emulator.files.cells.languages import in_english
from emulator.files.cells.spellings import right_of, ticker_of
from emulator.files.chains.shape.headings import read_heading, squashed
from emulator.model.instruments.symbols import Right

_TICKER = r"[\^$_.]?[A-Za-z][A-Za-z0-9]{0,5}(?:[./-][A-Za-z])?"
_CAPITALS = r"[\^$_.]?[A-Z][A-Z0-9]{0,5}(?:[./-][A-Z])?"
_FIGURE = r"\$? ?\d[\d.,']*"
_NAMED = re.compile(rf"({_TICKER}) +\(.*")
_QUOTE_FOR = re.compile(rf"\bquotes? for ({_TICKER})(?: on |$)", re.IGNORECASE)
_MENTIONED = re.compile(rf"(?<![\w&.]){_CAPITALS}(?![\w&])")
_SYMBOL_LABEL = re.compile(r"(underlying|stock)?(symbol|ticker)|underlying|stock|class")
_PRICE_LABEL = re.compile(r"(underlying|stock|spot|index|current)(last)?(price)?|last(price|sale)?|price")
_INLINE_PRICE = re.compile(
    r"(?i)\b(?:(?:last|underlying|stock) price|last trade|spot|last):? +(\$?\d+(?:,\d{3})*\.\d+)(?![\d./])"
)
_PRICE_LIKE = re.compile(r"(?<![\w.:+-])(?<!\d,)\d{1,3}(?:[.,]?\d{3})?[.,]\d{1,4}(?![\d%]|[.,]\d| %)")
_EXPIRY_WORD = re.compile(
    r"(?<![a-z])(exp(iry|ires?|iring|irations?)?|maturity|verfall\w*|[ée]ch[ée]ance|vencimi?ento|scadenza)"
    r"[\W_]*(date\W*|on )?$"
)
_DATE_WORD = re.compile(
    r"(as[ _-]?of|^\W*(dat[aeo]|datum|fecha|stand|дата|日期|日付|날짜)"
    r"|(quote|data|trade|pricing) date|quotes? for \S+ on)\W*([a-z]+day,? )?$"
)
_OTHER_DAY = re.compile(r"export|print|generat|creat|sav|div|earn|report")
_TIMED = re.compile(r"\W*(at|@|T|à|um|a las?|(alle )?ore|às|om|kl|\u0433\. в)?\W*(GMT\S* )?\d\d?(:| h )\d\d")
_US_CLOCK = re.compile(r"\b[ECMP][SD]?T\b")
_DAYS_LEFT = re.compile(r" +\((\d{1,4})\)")
_RIGHT_WORD = re.compile(r"(?<![a-z])(call|put)s?(?![a-z])")
_OPTION_WORDS = frozenset((
    "option", "options", "opt", "chain", "chains", "call", "calls", "put", "puts", "quote", "quotes", "quotedata",
    "exp", "expiry", "expiration", "optionchain", "eod",
))  # fmt: skip
_OTHER_WORDS = frozenset((
    "all", "and", "as", "ask", "at", "bid", "by", "cboe", "copy", "csv", "daily", "data", "date", "demo", "edt", "est",
    "et", "etf", "file", "final", "for", "from", "full", "in", "index", "input", "list", "money", "my", "near", "new",
    "no", "of", "old", "on", "only", "price", "raw", "sheet", "show", "side", "stock", "table", "test", "the", "tmp",
    "tos", "total", "usd", "view", "with", "yahoo", "am", "pm", "us", "utc", "cdt", "cst", "bare", "plain", "clean",
))  # fmt: skip


@dataclass(frozen=True, eq=False)
class CaptionClues:
    """Clues are what the captions so far say about the rows that follow."""

    symbol: str | None = None
    mentioned: str | None = None
    """This word looks like a ticker, though its caption does not say that it is one."""
    price: str = ""
    expiry: WrittenDate | None = None
    section: WrittenDate | None = None
    """This date stands by itself in a caption, so it is probably an expiry."""
    right: Right | None = None
    date: WrittenDate | None = None
    time: str = ""
    """The time is the text that follows `date` in its caption."""
    figures: tuple[str, ...] = ()
    """These figures in the captions look like prices, whatever their labels."""


class Captions:
    def __init__(self) -> None:
        self.context = CaptionClues()
        self.dates: list[WrittenDate] = []
        """Every date in a caption is kept, as evidence of the order of day and month."""
        self.loose_dates: list[WrittenDate] = []
        """These dates might be the day of the prices, though nothing says so."""
        self.counted_back: set[datetime.date] = set()
        """Each of these days is an expiry less the days to go that its caption states."""
        self._labels: list[str] = []

    def read(self, cells: list[str]) -> bool:
        """Take in a row that is not part of a table. Returns whether it said anything."""
        before, cells = self.context, [cell[:300] for cell in cells[:50]]
        filled = [cell for cell in cells if cell]
        line = ", ".join(filled)
        under_labels = self.expects_values()
        if under_labels:
            for label, value in zip(self._labels, cells, strict=False):
                self._labelled(label, value)
        self._symbol_and_price(filled, line)
        self._dates(line, alone=not under_labels or len(filled) == 1)
        rights = set(_RIGHT_WORD.findall(line.lower()))
        if rights and len(filled) <= 3 and "total" not in line.lower():
            self._set(right=right_of(rights.pop()) if len(rights) == 1 else None)
        self._labels = cells if len(filled) > 2 and not re.search(r"(^|, )[-+$.\d]+(,|$)|:", line) else []
        said = self.context is not before
        if len(self.context.figures) < 20 and (figures := _PRICE_LIKE.findall(_without_dates(line))):
            self._set(figures=(*self.context.figures, *figures))
        return said

    def expects_values(self) -> bool:
        """Return whether the last caption was a row of labels, such as `Last, Change, Bid`."""
        return bool(self._labels)

    def table_goes_on(self) -> None:
        self._labels = []

    def _set(self, **changes: object) -> None:
        self.context = replace(self.context, **changes)  # type: ignore[arg-type]

    def _name(self, written: str) -> None:
        if (symbol := ticker_of(written)) and symbol != self.context.symbol:
            self._set(symbol=symbol, **({"price": "", "figures": ()} if self.context.symbol else {}))

    def _labelled(self, label: str, value: str) -> None:
        name = squashed(in_english(label))
        if _PRICE_LABEL.fullmatch(name) and re.fullmatch(_FIGURE, value):
            self._set(price=value)
        elif _SYMBOL_LABEL.fullmatch(name) and re.fullmatch(_CAPITALS if name != "symbol" else _TICKER, value):
            self._name(value)

    def _symbol_and_price(self, cells: list[str], line: str) -> None:
        if not cells:
            return
        if (named := _NAMED.fullmatch(cells[0])) and not right_of(named[1]):
            price = next((cell for cell in cells[1:3] if re.fullmatch(_FIGURE, cell)), "")
            if price or (named[1].isupper() and "last:" in line.lower()):
                self._name(named[1])
                self._set(price=price)
        elif quoted := _QUOTE_FOR.search(line):
            self._name(quoted[1])
        for cell, following in zip(cells, [*cells[1:], ""], strict=True):
            label, colon, value = cell.replace("=", ":").partition(":")
            if colon or (len(cells) <= 4 and not read_heading(following)):
                self._labelled(label, value.strip() or following)
        if inline := _INLINE_PRICE.search(line):
            self._set(price=inline[1])
        words = [word for word in _MENTIONED.findall(_without_dates(line)) if _could_be_ticker(word)]
        rest = re.findall("[a-z]+", _without_dates(line).lower())
        if len(words) == 1 and (len(rest) == 1 or not _OPTION_WORDS.isdisjoint(rest) or (named and named[1] in words)):
            self._set(mentioned=ticker_of(words[0]))

    def _dates(self, line: str, *, alone: bool) -> None:
        start = 0
        for found in find_dates(line):
            before, after, start = line[start : found.start].lower(), line[found.end :], found.end
            if _US_CLOCK.search(after) and found.mdy:
                found = found._replace(dmy=None) if found.mdy != found.dmy else found
            self.dates.append(found)
            if not alone or not found.readings:
                continue
            if (days := _DAYS_LEFT.match(after)) and len(found.readings) == 1 and found.day().year > 1999:
                self.counted_back.add(found.day() - datetime.timedelta(days=int(days[1])))
                self._set(expiry=found)
            elif _EXPIRY_WORD.search(before) or after.lower().lstrip(" (").startswith("expir"):
                self._set(expiry=found)
            elif _OTHER_DAY.search(before):
                continue
            elif _DATE_WORD.search(before) or (not before and _TIMED.match(after)):
                self._set(date=found, time=after[:40].replace(" h ", ":") if _TIMED.match(after) else "")
            else:
                self.loose_dates.append(found)
                if not _TIMED.match(after):
                    self._set(section=found)


def _without_dates(text: str) -> str:
    for found in find_dates(text):
        text = text.replace(found.text, " ")
    return text


def _could_be_ticker(word: str) -> bool:
    return word.lower() not in _OPTION_WORDS | _OTHER_WORDS and not any(map(str.isdigit, word))


class FileNameClues(NamedTuple):
    """These clues come from a file's name."""

    symbol: str | None
    expiry: WrittenDate | None
    dates: list[WrittenDate]
    """These are the dates in the name that are not marked as the expiry."""
    right: Right | None


def read_file_name(*names: str) -> FileNameClues:
    """Read the clues in a file's names. The name of the file inside an archive overrules the archive's."""
    clues = [_clues_in(name) for name in reversed(names or ("",))]
    return FileNameClues(*(next(filter(None, said), said[0]) for said in zip(*clues, strict=True)))


def _clues_in(name: str) -> FileNameClues:
    stem = PurePath(name).stem
    expiry, dates = None, []
    for found in find_dates(stem):
        if _EXPIRY_WORD.search(stem[: found.start].lower()):
            expiry = found
        elif found.readings:
            dates.append(found)
    rights = set(_RIGHT_WORD.findall(stem.lower()))
    right = right_of(rights.pop()) if len(rights) == 1 else None
    return FileNameClues(_symbol_in_name(_without_dates(stem), bool(expiry or dates)), expiry, dates, right)


def _symbol_in_name(stem: str, dated: bool) -> str | None:
    if match := re.search(rf"QuoteFor({_CAPITALS})", stem) or re.match(rf"({_TICKER})-(?:options|volatility)-", stem):
        return ticker_of(match[1]) if _could_be_ticker(match[1]) else None
    words = re.findall(r"[A-Za-z0-9]+(?:\.[A-Za-z](?![A-Za-z]))?", stem)
    candidates = [word for word in words if len(word.replace(".", "")) <= 5 and _could_be_ticker(word)]
    capitals = [word for word in candidates if word.isupper()]
    # In small letters any short word looks like a ticker, so the rest of the name must be about options.
    dated = dated or (len(words) > 1 and all(re.fullmatch(r"20\d\d(\d\d)?", word) for word in words[1:]))
    telling = (dated and words[:1] == candidates) or any(word.lower() in _OPTION_WORDS for word in words)
    chosen = capitals or (candidates if telling else [])
    return ticker_of(chosen[0]) if len(chosen) == 1 else None
