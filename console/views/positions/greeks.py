"""This module tabulates positions with their Greeks and P&L, by series, expiry or class."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from console.views.positions import valuation
from console.views.positions.deliveries import shares_at_expiry
from console.views.positions.pnl import profit, stock_profit
from console.views.state.account import Position
from console.views.view import View
from emulator.model.instruments.symbols import date_name, parse_series, series_name
from emulator.model.units import SHARES_PER_CONTRACT
from emulator.pricing.european import Greeks

Grouping = Literal["series", "expiry", "class"]


class PositionGreeks(NamedTuple):
    """Delta is in shares, and gamma in shares for a $1 move. Vega is in dollars a point, and theta in dollars a day."""

    delta: float = 0.0
    gamma: float = 0.0
    vega: float = 0.0
    theta: float = 0.0


class PositionRow(NamedTuple):
    name: str
    symbol: str
    """The symbol is empty in a total of several classes."""
    series: str | None
    qty: int
    """The quantity is in contracts, or in shares in a line that holds only stock."""
    bought: int
    sold: int
    exposure: PositionGreeks | None
    """The exposure is None if nothing in the line can be priced."""
    edge: int
    profit: int
    unpriced: int = 0
    delivers: int | None = None
    """Tonight's expiry will turn the line into this many shares."""
    is_carry: bool = False
    """A line of carry shows dividends or interest, and no position."""
    fees: int = 0


def _option_line(view: View, position: Position, greeks: Greeks | None) -> PositionRow:
    exposure, qty = None, position.qty
    if qty and greeks:
        delta, gamma, vega, theta = greeks
        shares = qty * SHARES_PER_CONTRACT  # The model works in cents a share.
        exposure = PositionGreeks(shares * delta, shares * gamma * 100, shares * vega / 100, shares * theta / 100)
    name = series_name(position.series) + (" (to settle)" if qty else " (expired)") * position.expired
    return PositionRow(
        name, position.symbol, position.series, qty, position.bought, position.sold, exposure, position.edge,
        profit(view, position), int(qty != 0 and exposure is None), shares_at_expiry(view, position),
        fees=position.fees,
    )  # fmt: skip


def _stock_line(view: View, symbol: str) -> PositionRow:
    held = view.account.shares[symbol]
    name, exposure, gain = f"{symbol} stock", PositionGreeks(held.qty), stock_profit(view, symbol)
    return PositionRow(name, symbol, None, held.qty, held.bought, held.sold, exposure, 0, gain, fees=held.fees)


def held_options(view: View, symbol: str | None) -> dict[str, dict[str, int]]:
    """Return the open option positions by class and series, as contracts times the shares in each."""
    held: dict[str, dict[str, int]] = {}
    for each in view.account.positions.values():
        if each.qty and symbol in (None, each.symbol):
            held.setdefault(each.symbol, {})[each.series] = each.qty * SHARES_PER_CONTRACT
    return held


def _lines(view: View, symbol: str | None) -> list[PositionRow]:
    """Return the lines class by class, with the stock first in each."""
    account = view.account
    stocks = [_stock_line(view, each) for each in account.shares if symbol in (None, each)]
    greeks = {
        one: found
        for key, held in held_options(view, symbol).items()
        for one, found in valuation.greeks(view, key, list(held)).items()
    }
    options = [
        _option_line(view, each, greeks.get(each.series))
        for each in account.positions.values()
        if symbol in (None, each.symbol)
    ]
    carry = [
        PositionRow(f"{each} {name}", each, None, 0, 0, 0, None, 0, amount, is_carry=True)
        for each, paid in account.carry.items()
        for name, amount in (("dividends", paid.dividends), ("interest", paid.interest))
        if amount and symbol in (None, each)
    ]
    return sorted(stocks + carry + options, key=lambda line: (line.symbol, line.series or ""))


def subtotal(name: str, lines: Sequence[PositionRow]) -> PositionRow:
    options = [line for line in lines if line.series] or lines
    exposures = [line.exposure for line in lines if line.exposure]
    delivered = [line.delivers for line in lines if line.delivers is not None]
    return PositionRow(
        name, lines[0].symbol, None, sum(line.qty for line in options), sum(line.bought for line in options),
        sum(line.sold for line in options),
        PositionGreeks(*map(sum, zip(*exposures, strict=True))) if exposures else None,
        sum(line.edge for line in lines), sum(line.profit for line in lines), sum(line.unpriced for line in lines),
        sum(delivered) if delivered else None, all(line.is_carry for line in lines), sum(line.fees for line in lines),
    )  # fmt: skip


def _expiry_name(line: PositionRow) -> str:
    return f"{line.symbol} {date_name(parse_series(line.series).expiry)}" if line.series else line.name


def table(view: View, grouping: Grouping, symbol: str | None) -> list[PositionRow]:
    """Return a total, and then the positions of one class or of all."""
    lines = _lines(view, symbol)
    if not lines:
        return []
    total = subtotal(f"All {symbol}" if symbol else "All classes", lines)
    if len({line.symbol for line in lines}) > 1:
        total = total._replace(symbol="")
    if grouping == "series":
        return [total, *lines]
    name: Callable[[PositionRow], str] = _expiry_name if grouping == "expiry" else lambda line: line.symbol
    groups: dict[str, list[PositionRow]] = {}
    for line in lines:
        groups.setdefault(name(line), []).append(line)
    return [total, *(subtotal(key, group) for key, group in groups.items())]


def class_delta(view: View, symbol: str) -> int:
    """Return the class's net delta in shares, leaving out any option that cannot be priced."""
    held, shares = held_options(view, symbol).get(symbol, {}), view.account.shares.get(symbol)
    options = sum(held[series] * delta for series, delta in valuation.deltas(view, symbol, list(held)).items())
    return round(options + (shares.qty if shares else 0))
