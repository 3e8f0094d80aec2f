"""The selection is the class, series and strategy that every panel is about."""

from collections.abc import Callable
from math import gcd

from PySide6.QtCore import QObject, Signal

from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import Leg, fault, first_series, identify, is_strategy, legs_with


class Selection(QObject):
    moved = Signal()
    book_chosen = Signal(str)
    """The single-series or the complex risk parameters are wanted."""
    removal_chosen = Signal(object)
    """The user wants this one of today's removals explained."""

    def __init__(self, parent: QObject, view: Callable[[], View]) -> None:
        super().__init__(parent)
        self._view = view
        self.symbol = ""
        self.series: str | None = None
        """The series is None only in a class whose series have all expired."""
        self.strategy: str | None = None
        self.draft: dict[str, int] = {}
        """The strategy being built maps each leg's series to how many are bought or, if negative, sold."""
        self.picking_legs = False

    @property
    def option_class(self) -> ClassView:
        return self._view().classes[self.symbol]

    def required_series(self) -> str:
        if self.series is None:
            raise InputError(f"{self.symbol} has no series left.")
        return self.series

    def required_strategy(self) -> str:
        if self.strategy is None:
            raise InputError("Select or build a strategy in the Complex panel first.")
        return self.strategy

    @property
    def drafted(self) -> tuple[str, int] | None:
        """Return the draft's strategy, with +1 if the draft buys it and -1 if it sells. Return None if it is none."""
        return None if fault(self.draft_legs) else identify(self.draft_legs)

    @property
    def draft_legs(self) -> tuple[Leg, ...]:
        common = gcd(*self.draft.values())
        return legs_with((series, weight // common) for series, weight in self.draft.items())

    def set_draft(self, weights: dict[str, int]) -> None:
        self.draft = {series: weight for series, weight in weights.items() if weight}
        self.strategy = self.drafted[0] if self.drafted else None
        self.moved.emit()

    def add_leg(self, series: str, weight: int) -> None:
        self.set_draft({**self.draft, series: self.draft.get(series, 0) + weight})

    def reset(self) -> None:
        """Select the first class of a new session. No signal is sent, as the panels are about to start over."""
        self.symbol = next(iter(self._view().classes))
        self.series = _default_series(self.option_class)
        self.strategy, self.draft, self.picking_legs = None, {}, False

    def choose_class(self, symbol: str) -> None:
        if symbol != self.symbol:
            self._move(symbol, _default_series(self._view().classes[symbol]))

    def choose_series(self, series: str) -> None:
        """Select a series or a strategy. For a strategy in another class, select its first leg too."""
        view = self._view()
        if is_strategy(series):
            if series != self.strategy and view.class_of(series).lists(series):
                if view.class_of(series).symbol != self.symbol:
                    self.choose_series(first_series(series))
                self.strategy = series
                self.moved.emit()
        elif series != self.series and view.class_of(series).lists(series):
            self._move(view.series[series].symbol, series)

    def keep_valid(self) -> None:
        """Let go of whatever has expired. The panels hear of it only when all of it is mended."""
        listed, before = self.option_class.lists, (self.series, self.strategy, self.draft)
        if not all(map(listed, filter(None, (self.strategy, *self.draft)))):
            self.strategy, self.draft = None, {}
        if self.series is not None and not listed(self.series):
            self.series = _default_series(self.option_class)
        if before != (self.series, self.strategy, self.draft):
            self.moved.emit()

    def _move(self, symbol: str, series: str | None) -> None:
        if symbol != self.symbol:
            self.strategy, self.draft = None, {}
        self.symbol, self.series = symbol, series
        self.moved.emit()


def _default_series(each: ClassView) -> str | None:
    """Return the series that holds the class up, or else the nearest expiry's call at the money."""
    if each.imbalances:
        return each.imbalances[0].series
    for strikes in each.expiries.values():
        stock = 10 * each.stock if each.stock else strikes[len(strikes) // 2].strike
        nearest = min(strikes, key=lambda row: abs(row.strike - stock))
        return nearest.call or nearest.put
    return None
