"""The board's filters decide which classes it lists, and in what order."""

from collections.abc import Callable, Collection, Mapping

from PySide6.QtWidgets import QLineEdit

from console.views.market.needs import GROUPS, Group, Need
from console.widgets.controls import named
from console.widgets.fields import Choice


class Listing:
    """The group and the symbol box filter the board, and call `changed` when the user changes them."""

    def __init__(self, changed: Callable[[], object]) -> None:
        groups: dict[Group | None, str] = {None: "All classes", **{key: title for key, (title, _) in GROUPS.items()}}
        self.group = Choice("board_show", "Show", "The classes to list. Those that need you come first.", groups)
        self.group.activated.connect(lambda: changed())
        hint = "Lists the classes whose symbols start so. Several may be given, with spaces between."
        self.search = named(QLineEdit(placeholderText="Symbol"), "board_symbol", "Symbol", hint)
        self.search.setMaximumWidth(5 * self.search.fontMetrics().height())
        self.search.textChanged.connect(lambda: changed())

    def show_only(self, group: Group | None) -> None:
        """Choose a group and clear the symbol box, without calling `changed`."""
        self.group.choose(group)
        self.search.blockSignals(True)
        self.search.clear()
        self.search.blockSignals(False)

    def symbols(self, needs: Mapping[str, Need], also: Collection[str]) -> list[str]:
        """Return the classes that pass the filters or are in `also`, the most urgent first."""
        group = self.group.optional()
        starts = tuple(self.search.text().upper().replace(",", " ").split()) or ("",)
        symbols = [
            symbol
            for symbol, need in needs.items()
            if symbol in also or ((group is None or group in need.groups) and symbol.upper().startswith(starts))
        ]
        return sorted(symbols, key=lambda symbol: needs[symbol].rank)
