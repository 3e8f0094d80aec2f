"""The user's P&L, marked to market, in cents."""

from console.views.state.account import Position
from console.views.view import View
from emulator.model.units import SHARES_PER_CONTRACT


def mark(view: View, position: Position) -> int:
    """The mark, or the last price where there is none. Moving one's own curve makes no money."""
    book = view.series[position.series]
    value = book.mark()
    return (book.last or position.last_price) if value is None else value


def profit(view: View, position: Position) -> int:
    return position.cash + (position.qty and position.qty * mark(view, position) * SHARES_PER_CONTRACT)


def stock_profit(view: View, symbol: str) -> int:
    shares = view.account.shares[symbol]
    return shares.cash + shares.qty * (view.classes[symbol].stock or 0)


def total_profit(view: View) -> int:
    options = sum(profit(view, position) for position in view.account.positions.values())
    return options + sum(stock_profit(view, symbol) for symbol in view.account.shares)
