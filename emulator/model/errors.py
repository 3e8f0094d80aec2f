"""The one error that users see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Input that cannot be used. The message is for a person: it names the place and the cause."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """The end of an error message: the valid name nearest to `word`."""
    nearest = get_close_matches(word[:80], list(valid), n=1, cutoff=0)
    return f"; did you mean '{nearest[0]}'?" if nearest else ""
