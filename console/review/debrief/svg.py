"""This module lays a Chart out, for the page's template to draw as SVG."""

from collections.abc import Callable
from math import ceil, floor, log10
from typing import NamedTuple

from console.views.chart import Chart, Curve

LEFT, RIGHT, TOP, BOTTOM = 62, 34, 14, 26
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200, 86400)


class Tick(NamedTuple):
    at: float
    text: str


class Drawing(NamedTuple):
    chart: Chart
    width: int
    height: int
    box: tuple[int, int, int, int]
    """These are the plot's left, top, right and bottom edges."""
    zero: float
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    lines: list[Curve]
    markers: list[Tick]


def _round_step(span: float, most: int) -> float:
    unit = 10.0 ** floor(log10(span / most))
    return next(unit * each for each in (1, 2, 5, 10, 20) if span / (unit * each) <= most)


def clock_ticks(low: float, high: float, most: int = 8) -> list[float]:
    """Return round times from `low` to `high`, in seconds."""
    step = next((step for step in _CLOCK_STEPS if (high - low) / step <= most), _CLOCK_STEPS[-1])
    return [step * number for number in range(ceil(low / step), floor(high / step) + 1)]


def draw(chart: Chart, x_ticks: list[Tick], y_text: Callable[[float], str], width: int, height: int) -> Drawing:
    """`x_ticks` are in the chart's own units. The vertical axis always takes in zero."""
    xs = [x for curve in chart.curves for x, _ in curve.points] + [tick.at for tick in x_ticks]
    ys = [0.0, *(y for curve in chart.curves for _, y in curve.points)]
    step = _round_step(max(ys) - min(ys) or 1.0, 5)
    first, last = floor(min(ys) / step), max(ceil(max(ys) / step), floor(min(ys) / step) + 1)
    low, span = min(xs), max(xs) - min(xs) or 1.0
    right, bottom = width - RIGHT, height - BOTTOM

    def across(x: float) -> float:
        return round(LEFT + (x - low) / span * (right - LEFT), 1)

    def down(y: float) -> float:
        return round(bottom - (y / step - first) / (last - first) * (bottom - TOP), 1)

    return Drawing(
        chart, width, height, (LEFT, TOP, right, bottom), down(0),
        [Tick(across(tick.at), tick.text) for tick in x_ticks],
        [Tick(down(number * step), y_text(number * step)) for number in range(first, last + 1)],
        [each._replace(points=[(across(x), down(y)) for x, y in each.points]) for each in chart.curves],
        [Tick(across(marker.x), marker.name) for marker in chart.markers],
    )  # fmt: skip
