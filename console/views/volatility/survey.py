"""A class's curves against the market, expiry by expiry."""

import datetime
from collections.abc import Iterable

from console.views.state.classes import ClassView
from console.views.view import View
from console.views.volatility.fit_quality import Judged, Quality, judge, quality
from console.views.volatility.term_structure import AtTheMoney, at_the_money

_EXPIRIES_A_ROUND = 3


class Survey:
    """Pricing a large class takes too long for one frame, so a running market's expiries are looked at in turn."""

    def __init__(self) -> None:
        self.at_the_money: dict[datetime.date, AtTheMoney] = {}
        self._judged: dict[datetime.date, list[Judged]] = {}
        """The one that was looked at longest ago comes first."""
        self._curves: dict[datetime.date, object] = {}
        self._of: ClassView | None = None
        self._now = 0

    def update(self, view: View, each: ClassView, selected: datetime.date | None, *, whole: bool) -> None:
        """Without `whole`: the selected expiry, those whose curve has changed, and the next few in turn."""
        if each is not self._of or self._judged.keys() != each.expiries.keys():
            self._of, self._judged, self.at_the_money, whole = each, {}, {}, True
        curves = each.pricing.surface.curves if each.pricing.surface else {}
        if self._now == view.now and self._judged and curves != self._curves:
            whole = False  # A curve was steered while the market stood still.
        in_turn = [expiry for expiry in self._judged if expiry != selected][:_EXPIRIES_A_ROUND]
        for expiry in each.expiries:
            if whole or expiry == selected or expiry in in_turn or curves.get(expiry) != self._curves.get(expiry):
                self._judged.pop(expiry, None)
                self._judged[expiry] = judge(view, each, expiry)
                self.at_the_money[expiry] = at_the_money(view, each, expiry)
        self._curves, self._now = dict(curves), view.now

    def quality(self, expiries: Iterable[datetime.date]) -> Quality | None:
        return quality([one for expiry in expiries for one in self._judged.get(expiry, ())])
