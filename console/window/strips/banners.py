"""Strips across the window for what must not be missed. They never take the keyboard or stop the market."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QVBoxLayout, QWidget

from console.widgets.controls import Line, button, row, set_tone

_MOST = 3


class Offer(NamedTuple):
    name: str
    text: str
    act: Callable[[], object]


class Banner(NamedTuple):
    name: str
    tone: str
    text: str
    offers: Sequence[Offer] = ()


class _Strip(QFrame):
    def __init__(self, banner: Banner) -> None:
        super().__init__()
        self.setObjectName(f"banner_{banner.name}")
        self.banner, self.line = banner, Line(name=f"banner_{banner.name}_text")
        buttons = [
            button(f"banner_{banner.name}_{offer.name}", offer.text, partial(self._take_up, number))
            for number, offer in enumerate(banner.offers)
        ]
        self.setLayout(row(self.line, *buttons, margin=3))

    def _take_up(self, number: int) -> None:
        self.banner.offers[number].act()


class Banners(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._strips: dict[tuple[str, ...], _Strip] = {}
        self._box = QVBoxLayout(self)
        self._box.setContentsMargins(0, 0, 0, 0)
        self._box.setSpacing(0)

    def show_banners(self, banners: Sequence[Banner]) -> None:
        """The first few. Each keeps its widgets while it stays, so that a click is never lost."""
        wanted = {(each.name, *(offer.text for offer in each.offers)): each for each in banners[:_MOST]}
        for key in [key for key in self._strips if key not in wanted]:
            strip = self._strips.pop(key)
            strip.hide()
            self._box.removeWidget(strip)
            strip.deleteLater()
        for number, (key, banner) in enumerate(wanted.items()):
            if key not in self._strips:
                self._strips[key] = _Strip(banner)
                self._box.insertWidget(number, self._strips[key])
                self._strips[key].show()
            strip, more = self._strips[key], len(banners) - _MOST
            strip.banner = banner
            strip.line.say(banner.text + (f"  (+{more} more)" if more > 0 and number == _MOST - 1 else ""))
            set_tone(strip, banner.tone, "banner")

    def texts(self) -> list[str]:
        return [strip.line.text() for strip in sorted(self._strips.values(), key=self._box.indexOf)]
