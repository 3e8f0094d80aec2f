"""The class and series that every panel is about."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from console.views.classes import ClassView
from console.views.view import View
from emulator.model.errors import InputError
from emulator.model.symbols import parse_series


class Selection(QObject):
    moved = Signal()

    def __init__(self, view: Callable[[], View]) -> None:
        super().__init__()
        self._view = view
        self.symbol = ""
        self.series: str | None = None
        """None only in a class whose series have all expired."""

    @property
    def option_class(self) -> ClassView:
        return self._view().classes[self.symbol]

    def required_series(self) -> str:
        if self.series is None:
            raise InputError(f"{self.symbol} has no series left.")
        return self.series

    def reset(self) -> None:
        """For a new session. Nobody is told: the panels are about to start over."""
        self.symbol = next(iter(self._view().classes))
        self.series = _natural_series(self.option_class)

    def choose_class(self, symbol: str) -> None:
        if symbol != self.symbol:
            self._move(symbol, _natural_series(self._view().classes[symbol]))

    def choose_series(self, series: str) -> None:
        view = self._view()
        if series != self.series and parse_series(series).expiry in view.class_of(series).expiries:
            self._move(view.series[series].symbol, series)

    def keep_valid(self) -> None:
        if self.series is not None and parse_series(self.series).expiry not in self.option_class.expiries:
            self._move(self.symbol, _natural_series(self.option_class))

    def _move(self, symbol: str, series: str | None) -> None:
        self.symbol, self.series = symbol, series
        self.moved.emit()


def _natural_series(each: ClassView) -> str | None:
    """The one that holds the class up, or else the nearest expiry's call at the money."""
    if each.imbalances:
        return each.imbalances[0].series
    for strikes in each.expiries.values():
        stock = 10 * each.stock if each.stock else strikes[len(strikes) // 2].strike
        nearest = min(strikes, key=lambda row: abs(row.strike - stock))
        return nearest.call or nearest.put
    return None
