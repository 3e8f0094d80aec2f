"""The board shows each class's delta and vega. American options are slow to price, so classes may take turns."""

import datetime
from collections.abc import Mapping
from time import perf_counter
from typing import NamedTuple

from console.views.positions import valuation
from console.views.positions.greeks import held_options
from console.views.view import View
from emulator.model.curves import Drift
from emulator.model.units import SECOND
from emulator.pricing.european import Greeks
from emulator.pricing.stages import Stages, at_once

_MOVE_THAT_REPRICES, _RISE_THAT_REPRICES, _KEPT_FOR = 0.005, 0.03, 10 * SECOND
_TURN = 0.003  # Seconds.
_REST = 9
"""While the market runs, pricing a class is followed by a rest this many times as long."""


class Exposure(NamedTuple):
    delta: float = 0.0
    """Delta is in shares."""
    vega: float = 0.0
    """Vega is in dollars for a point of volatility."""
    unpriced: int = 0


class _Priced(NamedTuple):
    at: int
    stock: int
    model: object
    drifts: Mapping[datetime.date, Drift]

    def is_far_from(self, last: "_Priced") -> bool:
        rises = ((each.rise, last.drifts[key].rise if key in last.drifts else 0.0) for key, each in self.drifts.items())
        return (
            last.model != self.model
            or abs(self.stock - last.stock) > _MOVE_THAT_REPRICES * self.stock
            or (self.drifts is not last.drifts and any(abs(new - old) > _RISE_THAT_REPRICES for new, old in rises))
        )


class Exposures:
    def __init__(self) -> None:
        self.by_class: dict[str, Exposure] = {}
        self._held: dict[str, dict[str, int]] = {}
        self._greeks: dict[str, Greeks | None] = {}
        self._priced: dict[str, _Priced] = {}
        self._new: list[str] = []
        """These classes hold a series that has no Greeks yet."""
        self._stale: list[str] = []
        self._rests_until = 0.0

    @property
    def waiting(self) -> bool:
        return bool(self._new or self._stale)

    @property
    def has_new(self) -> bool:
        return bool(self._new)

    def survey(self, view: View, *, patient: bool) -> None:
        """Read the positions, and queue the classes to be priced. If `patient`, ignore small moves and short waits."""
        self._held, before = held_options(view, None), self.by_class
        self.by_class = {symbol: Exposure(shares.qty) for symbol, shares in view.account.shares.items()}
        self._new, urgent, due = [], [], []
        for symbol, options in self._held.items():
            last, now = self._priced.get(symbol), self._stamp(view, symbol)
            if options.keys() <= self._greeks.keys():
                self._add_up(view, symbol)
            else:
                self._new.append(symbol)
                self.by_class |= {symbol: before[symbol]} if symbol in before else {}
            if last and now.is_far_from(last):
                urgent.append(symbol)
            elif last is None or symbol in self._new or (now.at - last.at > _KEPT_FOR if patient else last != now):
                due.append((last.at if last else 0, symbol))
        self._stale = urgent + [symbol for _, symbol in sorted(due)]

    def finish(self, view: View) -> None:
        self._new = []
        while self._stale:
            at_once(self._price(view, self._stale.pop()))

    def take_in_new(self, view: View) -> None:
        """A new series counts at once, as if it were European, until its class's turn comes."""
        began = perf_counter()
        while self._new and perf_counter() < began + _TURN:
            symbol = self._new.pop()
            new = [series for series in self._held[symbol] if series not in self._greeks]
            found = valuation.rough_greeks(view, symbol, new)
            self._greeks |= {series: found.get(series) for series in new}
            self._priced.pop(symbol, None)
            self._add_up(view, symbol)

    @property
    def rested(self) -> bool:
        return perf_counter() >= self._rests_until

    def take_turn(self, view: View) -> Stages[None]:
        """Price the next class, if any waits."""
        if self._stale and not self._new:
            began = perf_counter()
            for _ in self._price(view, self._stale.pop(0)):
                self._rest_after(began)
                yield
                began = perf_counter()
            self._rest_after(began)

    def _rest_after(self, began: float) -> None:
        self._rests_until = max(self._rests_until, began) + (1 + _REST) * (perf_counter() - began)

    @staticmethod
    def _stamp(view: View, symbol: str) -> _Priced:
        each = view.classes[symbol]
        surface = each.pricing.surface
        return _Priced(view.now, each.stock or 0, dict(surface.curves) if surface else view.seq, each.pricing.drifts)

    def _price(self, view: View, symbol: str) -> Stages[None]:
        """Price one class's series in stages, between which the positions may change."""
        series, stamp = list(self._held[symbol]), self._stamp(view, symbol)
        found = yield from valuation.greeks_in_stages(view, symbol, series)
        self._greeks |= {one: found.get(one) for one in series}
        if held := self._held.get(symbol):
            if held.keys() <= set(series):
                self._priced[symbol] = stamp
                self._stale = [each for each in self._stale if each != symbol]
            if held.keys() <= self._greeks.keys():
                self._add_up(view, symbol)

    def _add_up(self, view: View, symbol: str) -> None:
        options, stock = self._held[symbol], view.account.shares.get(symbol)
        priced = [(shares, greeks) for series, shares in options.items() if (greeks := self._greeks[series])]
        self.by_class[symbol] = Exposure(
            (stock.qty if stock else 0) + sum(shares * greeks.delta for shares, greeks in priced),
            sum(shares * greeks.vega for shares, greeks in priced) / 100,
            len(options) - len(priced),
        )
