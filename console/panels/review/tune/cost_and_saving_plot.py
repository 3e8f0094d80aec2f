"""This plot shows what a limit costs on ordinary days against what it saves on bad ones."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from console.review.tune.candidates import Candidate
from console.views.chart import Chart, Curve
from console.widgets.binding import our_binding
from console.widgets.plot import Plot
from console.widgets.theme import COLOURS

_CROWDED = (0.08, 0.07)
"""Labels nearer than these shares of the width and the height would overlap."""


class CostAndSavingPlot(Plot):
    def __init__(self) -> None:
        hint = (
            "Each point is a value of the limit: higher is safer, and further right costs more business. The bars are "
            "the 95% intervals of the savings."
        )
        super().__init__("tune_sides", "Ordinary days against bad days", "The two sides are drawn here.", hint)
        self.labels: list[str] = []
        self._extras: list[Any] = []

    def plot(self, title: str, named: Mapping[str, Candidate], base: Candidate, played: Candidate, chief: str) -> None:
        """Plot the business given up and the dollars saved against `base`. The `chief` point is always named."""
        with our_binding():
            import pyqtgraph as pg

        def saved(each: Candidate) -> tuple[float, float]:
            return -each.trades_over(base).mean, each.saves_over(base).mean / 100

        candidates = list(named.values())
        means = [saved(each) for each in candidates]
        worst = [(saved(each)[0], (each.worst[0] - base.worst[0]) / 100) for each in candidates]
        in_order = base is not played or len({name for each in candidates for name, _ in each.changes}) == 1
        against = "as played" if base is played else "no limit"
        curves = [
            Curve("", "good", means if in_order else []),
            Curve("", "warn", worst if in_order else []),
            Curve("Mean", "good", means, dots=True),
            Curve("Worst", "warn", worst, dots=True),
            Curve("Played", "accent", [saved(played)], dots=True),
        ]
        self.draw(Chart(title, "Ordinary day: % of business given up", f"Bad day: $ saved against {against}", curves))
        self.canvas.setLimits(yMin=None)  # An interval may reach below zero.
        for extra in self._extras:
            self.canvas.removeItem(extra)
        xs, ys = np.array(means).T
        margins = np.array([each.saves_over(base).margin / 100 for each in candidates])
        bars = pg.ErrorBarItem(
            x=xs, y=ys, height=2 * np.nan_to_num(margins, posinf=0), pen=pg.mkPen(COLOURS["disabled"])
        )
        bars.setZValue(-1)
        self._extras, self.labels = [bars], []
        # Where points crowd, `chief` is named, or else the loosest.
        wanted = [chief, *reversed(list(named))]
        near, taken = _CROWDED * np.ptp(np.array(means + worst), axis=0), list[tuple[float, float]]()
        for name in wanted:
            point = saved(named[name])
            if not any((np.abs(np.subtract(point, other)) <= near).all() for other in taken):
                label = pg.TextItem(name, COLOURS["text"], anchor=(0, 0.1))
                label.setFont(self.font())
                label.setPos(*point)
                taken.append(point)
                self.labels.append(name)
                self._extras.append(label)
        for extra in self._extras:
            self.canvas.addItem(extra)
