"""The tour's stops, as `resources/tour.toml` gives them."""

import datetime
import tomllib
from typing import Literal

import msgspec

from emulator.files.resources import resource
from emulator.files.values import parse_time


def market_time(time: datetime.time) -> int:
    return parse_time(time.isoformat())


class _Move(msgspec.Struct, frozen=True, forbid_unknown_fields=True, tag_field="do", tag=str.lower):
    """What one press of Next does in the person's place."""


class Run(_Move, frozen=True):
    until: datetime.time


class Press(_Move, frozen=True):
    button: str


class Cell(_Move, frozen=True):
    """Presses a button in the lit row."""

    column: str


class Pick(_Move, frozen=True):
    table: str
    row: str
    """The text of its first cell."""


class Rewind(_Move, frozen=True):
    to: datetime.time


class Reopen(_Move, frozen=True):
    pass


Move = Run | Press | Cell | Pick | Rewind | Reopen
Pattern = dict[str, str | int | bool]
"""An event's name, under `event`, and some of its fields."""


class Stop(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    title: str
    at: datetime.time
    """Where the market stands, paused, on arrival."""
    workspace: str
    symbol: str
    lights: str
    """An `objectName`. Of the board, only the class's row is lit."""
    say: str
    series: str = ""
    enlarges: str = ""
    """A panel that is given the height for all its rows."""
    arrive: tuple[Move, ...] = ()
    """Moves that set the scene."""
    ask: str = ""
    watch: tuple[Move, ...] = ()
    done: str = ""
    """The figure whose event shows that it has been done. Without one, the last move tells."""
    then: str = ""
    lasting: Literal["cure", "reenter"] | None = None
    """What has been done in the class, at this stop's time, in the market of every later stop."""


class Script(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    market: str
    figures: dict[str, Pattern]
    stops: tuple[Stop, ...]


def load_script() -> Script:
    return msgspec.convert(tomllib.loads(resource("tour.toml").read_text("utf-8")), Script)
