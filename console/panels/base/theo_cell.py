"""Tables show a theoretical value through this cell."""

from console.views import figures
from console.views.market.guard_status import stale_note
from console.views.view import View
from console.widgets.cells import Cell


def theo_cell(view: View, instrument: str | None, theo: int | None) -> Cell:
    """Make the cell, which is marked as stale while the user's feed of the stock is frozen."""
    return value_cell(theo, stale_note(view, view.class_of(instrument)) if instrument else "")


def value_cell(theo: int | None, stale: str) -> Cell:
    return Cell(tone="dim") if theo is None else Cell(figures.price(theo), "bad" if stale else "dim", theo, stale)
