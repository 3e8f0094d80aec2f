"""The second strip counts the classes in each state and sums the bin's exposure. Nothing in it changes place."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QPushButton

from console.desk.desk import Desk
from console.panels.base.panel import Panel
from console.panels.board import Board
from console.views import figures
from console.views.market.needs import GROUPS, Group
from console.widgets.cells import tone_of
from console.widgets.controls import Label, button, plain_tip, row, set_tone

COUNTED: dict[Group, str] = {
    "open": "good",
    "waiting": "warn",
    "imbalance": "bad",
    "removed": "bad",
    "not_live": "warn",
    "near_limit": "warn",
    "inbox": "accent",
}
_DELTA = "Each class's delta in shares times its stock's price, summed."
_VEGA = "Dollars for a point of volatility in every class."


def _dollars(amount: float) -> str:
    if abs(amount) >= 999_500:
        return f"{figures.signed(amount / 1e6, 1)}M"
    return f"{figures.signed(amount / 1e3)}K" if abs(amount) >= 10_000 else figures.signed(amount)


class Counts(Panel):
    name, title, keys = "counts", "Counts", ""

    def __init__(self, desk: Desk, board: Callable[[], Board]) -> None:
        super().__init__(desk)
        self._board, self._line = board, 0
        self._counts: dict[Group, QPushButton] = {}
        for group in COUNTED:
            title, meaning = GROUPS[group]
            hint = f"{meaning} Click to list only these on the board, and again to list all."
            self._counts[group] = count = button(f"count_{group}", title, partial(self._toggle, group), hint)
            count.setCheckable(True)
            count.setProperty("count", "dim")
        self.delta, self.vega = Label(name="total_delta"), Label(name="total_vega")
        self.profit = Label(strong=True, name="profit")
        self.profit.setToolTip(plain_tip("At the market's value and after fees, in dollars."))
        self.setLayout(row(*self._counts.values(), self.note, self.delta, self.vega, self.profit))

    def _toggle(self, group: Group) -> None:
        chosen = None if self._board().listing.group.optional() == group else group
        self._board().show_only(chosen)
        if chosen is not None:
            self.wanted.emit("board")

    def _fix_places(self) -> None:
        """Give each count and total room for its largest figure."""
        width = self.fontMetrics().horizontalAdvance
        for group, count in self._counts.items():
            count.setFixedWidth(width(f"{GROUPS[group][0]} 000") * 9 // 8 + 14)
        for label, text in (
            (self.delta, "$Delta +000.0M"),
            (self.vega, "Vega +000,000"),
            (self.profit, "P&L +000,000,000"),
        ):
            label.setFixedWidth(width(text) * 9 // 8 + 8)

    def refresh(self) -> None:
        if self._line != (line := self.fontMetrics().height()):
            self._line = line
            self._fix_places()
        overview, classes = self._board().overview, self.view.classes
        overview.update()
        for group, count in self._counts.items():
            number = overview.counts[group]
            count.setText(f"{GROUPS[group][0]} {number:,}")
            count.setChecked(self._board().listing.group.optional() == group)
            set_tone(count, COUNTED[group] if number else "dim", "count")
        exposures, made = overview.exposures, sum(overview.profits.values())
        unpriced = sum(one.unpriced for one in exposures.values())
        delta = sum(one.delta * (classes[symbol].stock or 0) for symbol, one in exposures.items()) / 100
        vega = sum(one.vega for one in exposures.values())
        settling = overview.settling or not overview.exposures_whole
        caveat = f" It leaves out {unpriced:,} series that cannot be priced." * bool(unpriced)
        for label, name, figure, meaning in (
            (self.delta, "$Delta", _dollars(delta), _DELTA),
            (self.vega, "Vega", figures.signed(vega), _VEGA),
        ):
            text = f"{name} {figure}" + " ?" * bool(unpriced) if overview.exposures_whole else f"{name} …"
            label.say(text, "warn" if unpriced else "dim" if settling else "")
            label.setToolTip(meaning + caveat + " It is still being worked out." * settling)
        self.profit.say(f"P&L {figures.headline_money(made)}", tone_of(made))
