"""This module works out what a move in the stock and in volatility would do to the positions."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from console.views.positions import valuation
from console.views.positions.greeks import held_options
from console.views.view import View
from emulator.pricing.smile_surface import SmileSurface
from emulator.pricing.surface import LEAST_VALUE

Case = tuple[float, float]
"""A case is the stock's move, as a fraction, and the shift of every volatility."""
_AS_NOW: Case = (0.0, 0.0)
_CASES_A_ROUND = 4


class WhatIf:
    """The early-exercise premium is slow to work out and slow to change, so in a running market the cases renew it in
    turn. The positions and the rest of each value are always the latest."""

    def __init__(self, moves: Sequence[float], shifts: Sequence[float]) -> None:
        self._moves, self._shifts = moves, shifts
        self._premiums: dict[Case, dict[str, float]] = {case: {} for case in (_AS_NOW, *product(moves, shifts))}
        """The case that was renewed longest ago comes first."""
        self._about: object = None

    def gains(self, view: View, symbol: str | None, *, whole: bool = True) -> list[list[float]]:
        """Return the cents gained at once, in a row for each shift of volatility and a column for each stock move."""
        held, shares = held_options(view, symbol), view.account.shares
        stock = sum(s.qty * (view.classes[key].stock or 0) for key, s in shares.items() if symbol in (None, key))
        about = (view, view.date, symbol, set(held))
        due = list(self._premiums)[: None if whole or about != self._about else _CASES_A_ROUND]
        self._about = about
        for case in (*due, _AS_NOW):
            del self._premiums[case]
            self._premiums[case] = {}

        def worth(case: Case) -> float:
            return stock * case[0] + sum(
                options[series] * value
                for key, options in held.items()
                for series, value in self._values(view, key, list(options), case, case in (*due, _AS_NOW)).items()
            )

        now = worth(_AS_NOW)
        return [[worth((move, shift)) - now for move in self._moves] for shift in self._shifts]

    def _values(self, view: View, symbol: str, series: list[str], case: Case, renew: bool) -> dict[str, float]:
        each, (move, shift) = view.classes[symbol], case
        surface, stock = each.pricing.surface, (each.stock or 0) * (1 + move)
        if not (isinstance(surface, SmileSurface) and surface.terms.american and stock):
            return valuation.values_after(view, symbol, series, move, shift)
        others = valuation.values_after(view, symbol, [s for s in series if not surface.can_value(s)], move, shift)
        if not (known := tuple(filter(surface.can_value, series))):
            return others
        pricer, premiums = surface.pricer(known), self._premiums[case]
        european = pricer.european_values(stock, view.now, shift)
        if renew:
            premiums.update(zip(known, (pricer.values(stock, view.now, shift) - european).tolist(), strict=True))
        added = [premiums.get(one, self._premiums[_AS_NOW][one]) for one in known]
        values = np.maximum(european + added, np.maximum(LEAST_VALUE, pricer.sign * (stock - pricer.strike)))
        return others | dict(zip(known, values.tolist(), strict=True))
