"""A chart is plain data, which the window and the report each draw in their own way."""

from collections.abc import Sequence
from typing import NamedTuple


class Curve(NamedTuple):
    name: str
    tone: str
    points: Sequence[tuple[float, float]]
    dots: bool = False


class Marker(NamedTuple):
    """A marker is a vertical line across a chart."""

    name: str
    x: float
    tone: str = "warn"


class Chart(NamedTuple):
    title: str
    x_name: str
    y_name: str
    curves: Sequence[Curve]
    markers: Sequence[Marker] = ()
    x_is_time: bool = False
    """If this is set, x is in seconds on the session's clock."""
    least_y_span: float = 0.0
    """The y axis spans at least this much, so that a flat line is not magnified into a slope."""
