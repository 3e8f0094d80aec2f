"""This module finds the contract that an entry's cells name, and the class that it belongs to."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache

from emulator.files.cells import spellings
from emulator.files.cells.figures import Figures, is_blank
from emulator.files.cells.spellings import (
    STRIKE_DIGITS,
    STRIKE_LIMIT,
    StrikeTooHigh,
    class_of,
    read_series,
    right_of,
    root_for,
    ticker_of,
)
from emulator.files.cells.values import show
from emulator.files.chains.hints import Hints
from emulator.files.chains.quote_dates import DateResolver
from emulator.files.chains.shape.captions import FileNameClues
from emulator.files.chains.shape.headings import Role, read_heading
from emulator.files.chains.shape.tables import Entry, FileColumn
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import Contract, Right

_RIGHT_NAMES = {"C": "call", "P": "put"}
_IS_CALL: dict[str, Right] = {"true": "C", "1": "C", "false": "P", "0": "P"}
_WEEKEND = 3
"""Old symbols carry the Saturday after the last trading day, and some vendors show the day before that."""


class SeriesResolver:
    def __init__(
        self, days: DateResolver, strikes: Figures, named: FileNameClues, hints: Hints, columns: Sequence[FileColumn]
    ) -> None:
        self._days, self._named, self._hints, self._columns = days, named, hints, columns
        self._strike: Callable[[str], int] = cache(strikes.strike)
        self._expiry, self._ticker = cache(days.expiry), cache(ticker_of)
        self._in_thousandths = strikes.strike_unit == 1
        self.notes: dict[str, None] = {}
        self.too_high: list[tuple[int, str]] = []
        """Each line whose strike is beyond the limit has its number and the refusal here."""

    def contract(self, entry: Entry) -> Contract | None:
        """Return the entry's contract, or None for the empty half of a row that has only a call or only a put."""
        try:
            return self._contract(entry)
        except StrikeTooHigh as error:
            self.too_high.append((entry.line, str(error)))
            raise

    def runs_past_the_limit(self, listed: Iterable[Contract]) -> bool:
        """Return whether the strikes that were too high go on from the others, and so are no slips of the pen."""
        return bool(self.too_high) and any(2 * each.strike >= STRIKE_LIMIT for each in listed)

    def _contract(self, entry: Entry) -> Contract | None:
        if not is_blank(entry.series):
            # Where strikes are in thousandths, so are those of symbols that have lost their leading zeros.
            padded = self._in_thousandths and STRIKE_DIGITS.sub(lambda digits: digits[0].zfill(8), entry.series)
            contract = read_series(padded or entry.series)
            self._check(entry, contract)
            return contract
        columns, unpriced = entry.side.columns, is_blank(entry.bid) and is_blank(entry.ask)
        unnamed = Role.SERIES in columns or (Role.RIGHT in columns and not entry.right) or not entry.strike
        unnamed |= not (entry.underlying or entry.root) and (Role.UNDERLYING in columns or Role.ROOT in columns)
        if entry.side.right and unnamed and unpriced:
            return None
        if is_blank(entry.strike):
            raise InputError("the row has prices but no series and no strike")
        if Role.EXPIRY in columns and is_blank(entry.expiry) and not (entry.context.expiry or self._hints.expiry):
            raise InputError("the row's expiry is empty")
        strike = self._strike(entry.strike)
        return spellings.contract(
            self._root(entry), self._expiry(entry.expiry, entry.context), self._right(entry), strike
        )

    def _check(self, entry: Entry, contract: Contract) -> None:
        """Cells that contradict the symbol mean a shifted or mistyped row."""
        right = right_of(entry.right) or (None if entry.side.by_position else entry.side.right)
        if right not in (None, contract.right):
            raise InputError(f"{contract.symbol} stands where a {_RIGHT_NAMES[right or 'C']} belongs")
        if not is_blank(entry.strike) and not self._same_strike(entry.strike, contract.strike):
            raise InputError(f"{contract.symbol} does not have the strike in its row, {show(entry.strike)}")
        found = self._days.spelled(entry.expiry)
        if found and all(abs((day - contract.expiry).days) > _WEEKEND for day in found.readings):
            raise InputError(f"{contract.symbol} does not have the expiry in its row, {show(entry.expiry)}")

    def _same_strike(self, cell: str, strike: int) -> bool:
        # Some vendors count in thousandths of a dollar, as the symbol does; the digits are then the same.
        if "".join(filter(str.isdigit, cell)) == str(strike):
            return True
        return abs(self._strike(cell) - strike) <= 5

    def _right(self, entry: Entry) -> Right:
        if entry.right:
            right = right_of(entry.right) or _IS_CALL.get(entry.right.lower() if entry.side.is_call_flag else "")
            if right is None:
                raise InputError(f"{show(entry.right)} is neither call nor put")
            return right
        if right := right_of(entry.strike[-1:]):
            return right
        if Role.RIGHT in entry.side.columns and not entry.side.right:
            raise InputError("the row does not say whether it is a call or a put")
        if right := entry.side.right or entry.context.right or self._hints.right:
            return right
        if right := self._named.right:
            self.notes[f"The file's name says that these are {_RIGHT_NAMES[right]}s."] = None
            return right
        if cell := self._unread(Role.RIGHT):
            raise InputError(f"{cell} is neither call nor put: correct it, or give the type (--right)")
        raise InputError("nothing says whether the series are calls or puts: add a Type column, or give it (--right)")

    def _root(self, entry: Entry) -> str:
        if cell := entry.root or entry.underlying:
            if (ticker := self._ticker(cell)) is None:
                raise InputError(f"{show(cell)} is not a ticker symbol")
            return root_for(ticker)
        if entry.side.columns.keys() & {Role.ROOT, Role.UNDERLYING, Role.SERIES} and not self._hints.symbol:
            raise InputError("the row's symbol is empty")
        return root_for(entry.context.symbol or self._hints.symbol or self._guessed_symbol(entry))

    def _guessed_symbol(self, entry: Entry) -> str:
        symbol = entry.context.mentioned or self._named.symbol
        if symbol is None and (cell := self._unread(Role.UNDERLYING, Role.ROOT, Role.SERIES)):
            raise InputError(f"{cell} is not a ticker symbol: correct it, or give the symbol (--symbol)")
        if symbol is None:
            raise InputError("nothing names the underlying: give its symbol (--symbol)")
        source = "title" if entry.context.mentioned else "file name"
        self.notes[f"The symbol, {symbol}, is taken from the {source}."] = None
        return symbol

    def _unread(self, *roles: Role) -> str | None:
        """Quote a cell from a column that is headed for one of these roles, but whose cells could not be read so."""
        for heading, example, meaning in self._columns:
            if example and meaning is None and (found := read_heading(heading)) and found.meaning.role in roles:
                return f"{show(example)}, in the column {show(heading)},"
        return None

    def stated_class(self, entry: Entry, root: str) -> str | None:
        """Return the underlying's symbol, if the file names it."""
        if stated := self._ticker(entry.underlying):
            return stated if stated[-1].isdigit() and stated != entry.root else class_of(stated)
        # A plain `Symbol` column may hold the underlying or the root.
        beside = self._ticker(entry.root)
        if beside and (root_for(beside) != root or "." in beside):
            return beside if root_for(beside) != root else class_of(beside)
        return None if beside else entry.context.symbol

    def classes_for(self, roots: set[str], stated: set[str]) -> dict[str, str]:
        """Choose a class for each root whose underlying the file does not name."""
        hint = self._hints.symbol
        spelled = {root_for(symbol): symbol for symbol in (self._named.symbol, *sorted(stated), hint) if symbol}
        classes = {root: spelled.get(root_for(class_of(root)), class_of(root)) for root in roots}
        if hint and not stated and len(set(classes.values())) == 1:
            # It names the class of BRKB or SPXW, but does not turn another stock's options into its own.
            return {root: hint if root_for(hint)[:2] == root[:2] else classes[root] for root in roots}
        return classes
