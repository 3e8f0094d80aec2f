"""This module works out what a move in the stock and in volatility would do to the positions."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from itertools import product

import numpy as np

from console.views.positions import valuation
from console.views.positions.greeks import held_options
from console.views.view import View
from emulator.pricing.smile_surface import SmileSurface
from emulator.pricing.stages import Stages
from emulator.pricing.surface import LEAST_VALUE

Case = tuple[float, float]
"""A case is the stock's move, as a fraction, and the shift of every volatility."""
_AS_NOW: Case = (0.0, 0.0)
_CASES_A_ROUND = 4
_SERIES_A_STAGE = 100


class WhatIf:
    """The early-exercise premium is slow to work out and slow to change, so in a running market the cases renew it in
    turn. The positions and the rest of each value are always the latest."""

    def __init__(self, moves: Sequence[float], shifts: Sequence[float]) -> None:
        self._moves, self._shifts = moves, shifts
        self._premiums: dict[Case, dict[str, float]] = {case: {} for case in (_AS_NOW, *product(moves, shifts))}
        """The case that was renewed longest ago comes first."""
        self._about: object = None

    def gains(self, view: View, symbol: str | None, *, whole: bool = True) -> Stages[list[list[float]]]:
        """Return the cents gained at once, in a row for each shift of volatility and a column for each stock move.

        The positions are those of the first stage. A stage works out one case for some series of one class.
        """
        held, shares = held_options(view, symbol), view.account.shares
        stock = sum(s.qty * (view.classes[key].stock or 0) for key, s in shares.items() if symbol in (None, key))
        about = (view, view.date, symbol, set(held))
        due = list(self._premiums)[: None if whole or about != self._about else _CASES_A_ROUND]
        self._about = None  # A round that is given up leaves premiums missing, so the next must be whole.
        for case in (*due, _AS_NOW):
            del self._premiums[case]
            self._premiums[case] = {}
        gains = {case: stock * case[0] for case in product(self._moves, self._shifts)}
        for key, options in held.items():
            positions = list(options.items())
            for first in range(0, len(positions), _SERIES_A_STAGE):
                for case, gain in self._gains_of(view, key, dict(positions[first : first + _SERIES_A_STAGE]), due):
                    gains[case] += gain
                    yield
        self._about = about
        return [[gains[move, shift] for move in self._moves] for shift in self._shifts]

    def _gains_of(
        self, view: View, symbol: str, held: Mapping[str, int], due: Sequence[Case]
    ) -> Iterator[tuple[Case, float]]:
        """Yield what some positions gain in each case. The market may move between cases, but not within a gain."""
        surface, stock, now = view.classes[symbol].pricing.surface, view.classes[symbol].stock, view.now
        cases, others = list(product(self._moves, self._shifts)), list(held)
        if isinstance(surface, SmileSurface) and stock and (known := tuple(filter(surface.can_value, held))):
            pricer = copy(surface.pricer(known))  # The curves may drift between cases.
            others = [each for each in held if not surface.can_value(each)]
            sizes = np.array([held[each] for each in known])

            def worth(case: Case, renew: bool) -> float:
                moved, shift, premiums = stock * (1 + case[0]), case[1], self._premiums[case]
                if not surface.terms.american:
                    return float(sizes @ pricer.values(moved, now, shift))
                european = pricer.european_values(moved, now, shift)
                if renew:
                    premiums.update(zip(known, (pricer.values(moved, now, shift) - european).tolist(), strict=True))
                added = [premiums.get(one, self._premiums[_AS_NOW][one]) for one in known]
                least = np.maximum(LEAST_VALUE, pricer.sign * (moved - pricer.strike))
                return float(sizes @ np.maximum(european + added, least))

            as_now = worth(_AS_NOW, True)
            yield from ((case, worth(case, case in due) - as_now) for case in cases)
        for case in cases if others else ():
            before, after = (valuation.values_after(view, symbol, others, *each) for each in (_AS_NOW, case))
            yield case, sum(held[each] * (value - before[each]) for each, value in after.items())
