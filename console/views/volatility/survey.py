"""A survey compares a class's curves with the market, expiry by expiry."""

import datetime
from collections.abc import Iterable, Mapping

from console.views.state.classes import ClassView
from console.views.view import View
from console.views.volatility.fit_quality import Judged, Quality, judge, quality
from console.views.volatility.model_notes import arbitrage
from console.views.volatility.term_structure import AtTheMoney, at_the_money
from emulator.model.curves import Drift
from emulator.model.units import SECOND

_STRIKES_A_ROUND = 60
_DRIFTS_CHECKED_EVERY = 10 * SECOND


class Survey:
    """Pricing a large class takes too long for one frame, so a running market's expiries are looked at in turn."""

    def __init__(self) -> None:
        self.at_the_money: dict[datetime.date, AtTheMoney] = {}
        self.arbitrage = ""
        self._judged: dict[datetime.date, list[Judged]] = {}
        """The expiry that was looked at longest ago comes first."""
        self._curves: dict[datetime.date, object] = {}
        self._drifts: Mapping[datetime.date, Drift] = {}
        self._of: ClassView | None = None
        self._now = 0

    def update(self, view: View, each: ClassView, selected: datetime.date | None, *, whole: bool) -> None:
        """Survey every expiry or, without `whole`, the selected one, those that changed, and the next in turn."""
        if each is not self._of or self._judged.keys() != each.expiries.keys():
            self._of, self._judged, self.at_the_money, whole = each, {}, {}, True
        curves = each.pricing.surface.curves if each.pricing.surface else {}
        drifts, then = each.pricing.drifts, self._drifts
        # In a running market every drift moves, and waits its turn. While it stands still, only a fit moves one.
        fitted = {key for key, drift in drifts.items() if drift != then.get(key)} if self._now == view.now else set()
        if self._now == view.now and self._judged and curves != self._curves:
            whole = False  # A curve was steered while the market stood still.
        drifted = drifts != then and view.now // _DRIFTS_CHECKED_EVERY != self._now // _DRIFTS_CHECKED_EVERY
        if whole or curves != self._curves or fitted or drifted:
            self.arbitrage = arbitrage(view, each)
        in_turn: list[datetime.date] = []
        for expiry in self._judged:
            if expiry != selected and sum(len(each.expiries[one]) for one in in_turn) < _STRIKES_A_ROUND:
                in_turn.append(expiry)
        for expiry in each.expiries:
            changed = expiry in fitted or curves.get(expiry) != self._curves.get(expiry)
            if whole or expiry == selected or expiry in in_turn or changed:
                self._judged.pop(expiry, None)
                self._judged[expiry] = judge(view, each, expiry)
                self.at_the_money[expiry] = at_the_money(view, each, expiry)
        self._curves, self._drifts, self._now = dict(curves), drifts, view.now

    def quality(self, expiries: Iterable[datetime.date]) -> Quality | None:
        return quality([one for expiry in expiries for one in self._judged.get(expiry, ())])
