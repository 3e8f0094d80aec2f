"""A query asks before the desk sends what looks like a slip. The user confirms by doing the same thing again."""

from collections.abc import Callable, Sequence

from msgspec.structs import replace

from emulator.model import commands as do
from emulator.model.errors import InputError

ASK_AGAIN = "Press Enter again to send it."


class Query(InputError):
    def __init__(self, entry: object, doubt: Callable[[], str], words: str, again: str) -> None:
        """`entry` is what is asked about. `doubt` says what is odd about it now, which at first is `words`."""
        super().__init__(f"{words} {again}")
        self.entry, self.doubt, self.again = entry, doubt, again


def entry_of(commands: Sequence[do.Command]) -> list[do.Command]:
    """Return the commands without their ids, so that a second try compares equal to the first."""
    return [replace(each, id="") if isinstance(each, do.Order | do.Auction | do.Respond) else each for each in commands]
