"""Users see only one kind of error, which is `InputError`."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """The input cannot be used. The message is for a person: it names the place and the cause."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """Return an ending for an error message that suggests the valid name nearest to `word`."""
    nearest = get_close_matches(word[:80], list(valid), n=1, cutoff=0)
    return f"; did you mean '{nearest[0]}'?" if nearest else ""
