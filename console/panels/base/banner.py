"""A banner is an alert, with its buttons, that a panel or a menu asks the window to show."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Offer(NamedTuple):
    name: str
    text: str
    act: Callable[[], object]


class Banner(NamedTuple):
    name: str
    tone: str
    text: str
    offers: Sequence[Offer] = ()
