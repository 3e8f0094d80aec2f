"""This module works out the shares that the user's expiring options will deliver if the stock stays where it is."""

from typing import NamedTuple

from console.views.state.account import Position
from console.views.view import View
from emulator.model.instruments.symbols import parse_series
from emulator.pricing import calendar


class Delivery(NamedTuple):
    symbol: str
    stock: int
    shares: int
    """All of the class's expiring series together deliver this many shares, net."""
    leaves: int
    """The user will then hold this many shares, counting those that are held already."""


def shares_at_expiry(view: View, position: Position) -> int | None:
    """Return the shares that a position delivers tonight, or None unless it expires today and settles in shares."""
    each = view.classes[position.symbol]
    if not position.qty or each.stock is None or each.settings.settlement != "shares":
        return None
    contract = parse_series(position.series)
    if calendar.trades_until(contract, each.settings) > view.date or not each.settings.knows_deliverable(contract.root):
        return None
    return contract.shares_delivered(position.qty, each.stock)


def deliveries(view: View) -> list[Delivery]:
    net: dict[str, int] = {}
    for position in view.account.positions.values():
        if (shares := shares_at_expiry(view, position)) is not None:
            net[position.symbol] = net.get(position.symbol, 0) + shares
    held = {symbol: shares.qty for symbol, shares in view.account.shares.items()}
    return [
        Delivery(symbol, view.classes[symbol].stock or 0, shares, shares + held.get(symbol, 0))
        for symbol, shares in sorted(net.items())
    ]
