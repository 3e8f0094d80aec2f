"""These hints suggest what was meant by a name that does not exist."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher

_MOST = 3
_LIKELY = 0.6
_LISTED = 12


def _likeness(wrong: str, right: str) -> float:
    wrong, right = str(wrong).casefold(), right.casefold()
    same_words = sorted(wrong.replace("_", " ").split()) == sorted(right.replace("_", " ").split())
    ratio = 1.0 if same_words else SequenceMatcher(None, wrong, right).ratio()
    return max(ratio, _LIKELY + 0.3 * ratio) if wrong and wrong in right else ratio


def hint(wrong: str, names: Iterable[str]) -> str:
    """Return a sentence that gives the nearest names, or the whole list if it is short."""
    likeness = {name: _likeness(wrong, name) for name in names if name}
    ranked = sorted(likeness, key=lambda name: -likeness[name])[:_MOST]
    if likely := [name for name in ranked if likeness[name] >= _LIKELY]:
        return f"Did you mean {' or '.join(map(repr, likely))}?"
    if len(likeness) > _LISTED:
        return f"The nearest are {', '.join(map(repr, ranked))}."
    return f"There are only {', '.join(map(repr, likeness))}." if likeness else "There are none."


def row_hint(where: Mapping[str, str], rows: Sequence[Mapping[str, str]]) -> str:
    """Return a sentence that gives the nearest rows, in the columns by which one was sought."""
    cut = dict.fromkeys(tuple((key, row[key].removeprefix("▸ ")) for key in where) for row in rows)
    ranked = sorted(cut, key=lambda cells: -sum(_likeness(str(where[key]), text) for key, text in cells))
    return f"The nearest: {', '.join(str(dict(cells)) for cells in ranked[:_MOST])}." if rows else "It is empty."
