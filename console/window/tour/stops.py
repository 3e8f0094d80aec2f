"""These types hold the tour's stops, as `resources/tour.toml` gives them."""

import datetime
import tomllib
from typing import Literal

import msgspec

from emulator.files.cells.values import parse_time
from emulator.files.resources import resource


def market_time(time: datetime.time) -> int:
    return parse_time(time.isoformat())


class _Move(msgspec.Struct, frozen=True, forbid_unknown_fields=True, tag_field="do", tag=str.lower):
    """A move is what one press of Next does in the user's place."""


class Run(_Move, frozen=True):
    until: datetime.time


class Press(_Move, frozen=True):
    button: str


class Cell(_Move, frozen=True):
    """This move presses a button in the lit row."""

    column: str


class Pick(_Move, frozen=True):
    table: str
    row: str
    """The row is named by the text of its first cell."""


class Rewind(_Move, frozen=True):
    to: datetime.time


class Reopen(_Move, frozen=True):
    pass


Move = Run | Press | Cell | Pick | Rewind | Reopen
Pattern = dict[str, str | int | bool]
"""A pattern gives an event's name, under `event`, and some of its fields."""


class Stop(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    title: str
    at: datetime.time
    """The market stands paused at this time on arrival."""
    workspace: str
    symbol: str
    lights: str
    """This is the `objectName` of the control to light. On the board, only the class's row is lit."""
    say: str
    series: str = ""
    enlarges: str = ""
    """This panel is given the height for all its rows."""
    arrive: tuple[Move, ...] = ()
    """These moves set the scene."""
    ask: str = ""
    watch: tuple[Move, ...] = ()
    done: str = ""
    """This names the figure whose event shows that the stop is done. Without one, the last move tells."""
    then: str = ""
    lasting: Literal["cure", "reenter"] | None = None
    """This is played in the class, at this stop's time, in the market of every later stop."""


class Script(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    market: str
    figures: dict[str, Pattern]
    stops: tuple[Stop, ...]


def load_script() -> Script:
    return msgspec.convert(tomllib.loads(resource("tour.toml").read_text("utf-8")), Script)
