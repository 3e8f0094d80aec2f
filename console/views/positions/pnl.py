"""The user's P&L is in cents, marked to market and after fees."""

from console.views.state.account import Position
from console.views.view import View
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import SHARES_PER_CONTRACT


def mark(view: View, position: Position) -> int:
    """Return the market's mark, or the last price if there never was one. Moving one's own curve makes no money."""
    book, each = view.series[position.series], view.classes[position.symbol]
    if position.expired and each.stock is not None:
        contract = parse_series(position.series)
        if each.settings.knows_deliverable(contract.root):
            return contract.intrinsic(each.stock)
    value = book.mark()
    return (book.last or position.last_price) if value is None else value


def profit(view: View, position: Position) -> int:
    worth = position.qty and position.qty * mark(view, position) * SHARES_PER_CONTRACT
    return position.cash + worth - position.fees


def stock_profit(view: View, symbol: str) -> int:
    shares = view.account.shares[symbol]
    return shares.cash + shares.qty * (view.classes[symbol].stock or 0) - shares.fees


def total_profit(view: View) -> int:
    options, books = 0, view.series
    for position in view.account.positions.values():
        # A bin has thousands, and this is asked every second. Nearly all are marked at the market's value.
        if position.qty and not position.expired and (valued := books[position.series].valued):
            options += position.cash + position.qty * valued.theo * SHARES_PER_CONTRACT - position.fees
        else:
            options += profit(view, position)
    return options + sum(stock_profit(view, symbol) for symbol in view.account.shares) + total_carry(view)


def total_carry(view: View) -> int:
    return sum(each.total for each in view.account.carry.values())
