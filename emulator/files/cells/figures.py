"""This module reads a table's figures. What one cell's `1,250` means is settled by how the others are written."""

import re
from collections.abc import Iterable
from decimal import Decimal

from emulator.files.cells.spellings import STRIKE_LIMIT, STRIKE_RANGE, StrikeTooHigh
from emulator.files.cells.values import FLOAT_NOISE, bare_figure, parse_number, parse_whole, plain, show
from emulator.model.errors import InputError
from emulator.model.units import MAX_PRICE

_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_POINT = re.compile(r"[+-]?(\d*\.\d+([eE][+-]?\d+)?|\d{1,3}(,\d{3})+\.\d+|\d{1,3}(,\d{3}){2,})( ?%)?", re.ASCII)
_COMMA = re.compile(r"[+-]?(\d*,\d+([eE][+-]?\d+)?|\d{1,3}(\.\d{3})+,\d+|\d{1,3}(\.\d{3}){2,})( ?%)?", re.ASCII)
_BLANKS = frozenset(("", "-", "--", "---", "$-", "$ -", "n/a", "na", "n.a.", "#n/a", "null", "none", "<empty>", "<na>"))
_EXCHANGE_CODE = re.compile(r"(?<=\d) [A-Z]$")
_SINGLE_PRECISION = Decimal("1.2e-7")


def is_blank(cell: str) -> bool:
    """Return whether the cell is one of the ways of writing "nothing here"."""
    return plain(cell).lower() in _BLANKS


def marks_shown_by(cells: Iterable[str]) -> frozenset[str]:
    """Return the decimal marks of those figures that can be read only one way."""
    marks = set()
    for cell in cells:
        if ("," in cell or "." in cell) and len(cell) < 40 and not _EITHER_WAY.fullmatch(figure := bare_figure(cell)):
            if _POINT.fullmatch(figure):
                marks.add(".")
            elif _COMMA.fullmatch(figure):
                marks.add(",")
    return frozenset(marks)


def _is_noise(exact: Decimal, whole: int) -> bool:
    """Return whether only binary arithmetic keeps a count of cents from being whole.

    Noise comes with a long tail of digits: 1.760000229 is 1.76, while 1.7601 and 50000.005 were meant.
    """
    off = abs(exact - whole)
    if off < FLOAT_NOISE:
        return True
    _, digits, exponent = exact.normalize().as_tuple()
    if int(exponent) <= -4 and len(digits) >= 7:
        # A few steps of single precision, of this figure or of the larger ones that it was worked out from.
        return off < min(Decimal("0.4"), max(Decimal("0.002"), 4 * whole * _SINGLE_PRECISION))
    return off < whole * _SINGLE_PRECISION and (len(digits) > 8 or off < Decimal("0.01"))


class Figures:
    """This reads the figures of one column, given the decimal marks that are known to be in use there."""

    def __init__(self, marks: frozenset[str]) -> None:
        self._marks = marks
        self.strike_unit = 1000
        """A strike written as 1 is this many thousandths of a dollar."""
        self._prices: dict[str, int | None] = {}

    def number(self, cell: str) -> Decimal:
        figure = bare_figure(cell[:100])
        match = _EITHER_WAY.fullmatch(figure)
        if match is None:
            return parse_number(cell, decimal_comma=True if _COMMA.fullmatch(figure) else None)
        if len(self._marks) == 1 or (not self._marks and match[1] == "."):
            return parse_number(cell, decimal_comma="," in self._marks)
        thousands, decimal = figure.replace(match[1], ""), figure.replace(",", ".").rstrip("0").rstrip(".")
        raise InputError(f"{show(cell)} could be {thousands} or {decimal}: write one of those")

    def price(self, cell: str) -> int | None:
        """Read a price in cents, or None for a blank or zero. Floating-point noise is dropped."""
        if cell not in self._prices:
            figure = _EXCHANGE_CODE.sub("", cell)
            self._prices[cell] = None if is_blank(figure) else self._cents(figure) or None
        return self._prices[cell]

    def _cents(self, cell: str) -> int:
        exact = self.number(cell) * 100
        cents = round(exact)
        if not 0 <= cents <= MAX_PRICE:
            raise InputError(f"{show(cell)} is not a price from 0 to 99,999.99")
        if not _is_noise(exact, cents):
            raise InputError(f"{show(cell)} has a fraction of a cent")
        return cents

    def net_price(self, cell: str) -> int | None:
        """Read a strategy's net price, which may be zero or a credit. A blank gives None."""
        if is_blank(cell):
            return None
        exact = self.number(cell) * 100
        if abs(cents := round(exact)) > MAX_PRICE:
            raise InputError(f"{show(cell)} is beyond 99,999.99")
        if not _is_noise(abs(exact), abs(cents)):
            raise InputError(f"{show(cell)} has a fraction of a cent")
        return cents

    def whole(self, cell: str) -> int:
        """Read a count. It has no decimals, so `1,250` is plain, but `1.000` needs the column's decimal mark."""
        match = _EITHER_WAY.fullmatch(bare_figure(cell[:100]))
        if match and match[1] not in self._marks and (self._marks or match[1] == ","):
            return int(match[0].replace(match[1], ""))
        if match and not match[0].endswith("000"):
            raise InputError(f"{show(cell)} is not a whole number")
        return parse_whole(cell.replace(",", ".") if match else cell)

    def strike(self, cell: str) -> int:
        """Read a strike, in thousandths of a dollar."""
        exact = self.number(cell.rstrip("CP")) * self.strike_unit
        strike = round(exact)
        if not 0 < strike < STRIKE_LIMIT or not _is_noise(exact, strike):
            raise (InputError if strike < STRIKE_LIMIT else StrikeTooHigh)(f"{show(cell)} is not {STRIKE_RANGE}")
        return strike
