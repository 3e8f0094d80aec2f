"""This table shows how well the user's curve fits the market, for one expiry and for the class."""

import datetime

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout

from console.views.volatility.fit_quality import Quality
from console.widgets.controls import Label, named
from emulator.model.instruments.symbols import date_name

_COLUMNS = {
    "inside": (
        "In the market",
        "Of the series of 10 to 90 delta that others quote, those that you value within their best bid and ask.",
    ),
    "miss": ("Miss, pts", "The median distance from your value to their midpoint, in points of volatility."),
    "additions": (
        "Additions",
        "What single series add to the curve to match their prices, in points: the median and the largest.",
    ),
}
_GOOD_SHARE = 0.9


class FitTable(QGridLayout):
    def __init__(self) -> None:
        super().__init__()
        self.setVerticalSpacing(1)
        self._expiry = Label(tone="dim")
        self._cells: dict[tuple[str, str], Label] = {}
        for line, caption in enumerate((Label("Fit, 10–90 Δ", "dim"), self._expiry, Label("Class", "dim"))):
            self.addWidget(caption, line, 0)
        for place, (key, (title, help_text)) in enumerate(_COLUMNS.items(), 1):
            heading = named(Label(title, "dim"), f"fit_{key}_heading", title, help_text)
            self.addWidget(heading, 0, place, Qt.AlignmentFlag.AlignRight)
            for line, scope in enumerate(("expiry", "class"), 1):
                cell = self._cells[scope, key] = named(Label(), f"fit_{scope}_{key}", f"{title}: {scope}", help_text)
                self.addWidget(cell, line, place, Qt.AlignmentFlag.AlignRight)

    def show_fit(self, expiry: datetime.date | None, of_expiry: Quality | None, of_class: Quality | None) -> None:
        self._expiry.say(date_name(expiry) if expiry else "Expiry")
        for scope, found in (("expiry", of_expiry), ("class", of_class)):
            inside, miss, additions = (self._cells[scope, key] for key in _COLUMNS)
            if found is None:
                inside.say("none to judge", "dim")
            else:
                good = found.inside >= _GOOD_SHARE * found.series
                inside.say(f"{found.inside:,} of {found.series:,}", "" if good else "warn")
            miss.say(f"{found.miss:.2f}" if found else "")
            additions.say(f"{found.addition:.2f} / {found.largest_addition:.2f}" if found else "")
