"""This module corrects class and member names that differ from the listed ones only in letter case."""

from collections.abc import Iterable, Sequence
from typing import Any

from emulator.files.cells.values import plain
from emulator.model.settings import Listing

_MEMBER_KEYS = ("member", "directed_to", "contra", "buyer", "seller", "user")
_DRILL_KEYS = (
    "goals", "when", "solution", "state", "any", "upon", "only_if", "others", "wrong", "moves", "remarks", "variants",
    "steps",
)  # fmt: skip


def _by_any_case(names: Iterable[str]) -> dict[str, str]:
    """Two names that differ only in case stay two names."""
    spellings: dict[str, set[str]] = {}
    for name in names:
        spellings.setdefault(plain(name).upper(), set()).add(name)
    return {key: found.pop() for key, found in spellings.items() if len(found) == 1}


class Names:
    def __init__(self, classes: Sequence[Listing]) -> None:
        members = _by_any_case(member for each in classes for member in (each.pmm, *each.cmms))
        self._listed = {"symbol": _by_any_case(each.symbol for each in classes), **dict.fromkeys(_MEMBER_KEYS, members)}

    def as_listed(self, entry: Any) -> Any:
        """Respell the names in a step, an `expect` entry, a drill or a list of them as the classes spell them."""
        if isinstance(entry, list):
            return [self.as_listed(each) for each in entry]
        if not isinstance(entry, dict):
            return entry
        entry = entry | {key: self.as_listed(entry[key]) for key in _DRILL_KEYS if key in entry}
        return entry | {
            key: self._listed[key].get(plain(name).upper(), name)
            for key, name in entry.items()
            if key in self._listed and isinstance(name, str)
        }


def class_symbol(symbol: str, series: Sequence[str]) -> str:
    """Series are in capitals however they were typed, and so is a class that is named after them."""
    ticker = plain(symbol).upper()
    return ticker if ticker != symbol and any(each.startswith(ticker.replace(".", "")) for each in series) else symbol
