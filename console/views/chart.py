"""A plot, as data. The window and the report each draw it in their own way."""

from collections.abc import Sequence
from typing import NamedTuple


class Curve(NamedTuple):
    name: str
    tone: str
    points: Sequence[tuple[float, float]]
    dots: bool = False


class Marker(NamedTuple):
    """An upright line."""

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
    """Then x is in seconds on the session's clock."""
    least_y_span: float = 0.0
    """Keeps a flat line from being magnified into a slope."""
