"""This module splits P&L by its source. The parts are whole cents, and add up to the desk's figure."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from console.views.positions import pnl
from console.views.view import View


class Split(NamedTuple):
    edge: int = 0
    adverse: int = 0
    fees: int = 0
    """Fees are negative when paid."""
    hedging: int = 0
    moves: int = 0
    carry: int = 0

    @property
    def total(self) -> int:
        return sum(self)

    @classmethod
    def together(cls, splits: Iterable["Split"]) -> "Split":
        return cls(*map(sum, zip(*splits, strict=True)))


def by_class(view: View, adverse: Mapping[str, int]) -> dict[str, Split]:
    """Split the P&L of each class in which the user has traded or held something."""
    account = view.account
    options, edge, fees, hedging = Counter[str](), Counter[str](), Counter[str](), Counter[str]()
    for position in account.positions.values():
        options[position.symbol] += pnl.profit(view, position) + position.fees
        edge[position.symbol] += position.edge
        fees[position.symbol] -= position.fees
    for symbol, shares in account.shares.items():
        hedging[symbol] = pnl.stock_profit(view, symbol) + shares.fees
        fees[symbol] -= shares.fees
    return {
        symbol: Split(
            edge[symbol],
            adverse.get(symbol, 0),
            fees[symbol],
            hedging[symbol],
            options[symbol] - edge[symbol] - adverse.get(symbol, 0),
            account.carry[symbol].total if symbol in account.carry else 0,
        )
        for symbol in view.classes
        if symbol in fees or symbol in account.carry
    }
