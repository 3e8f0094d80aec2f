"""This module defines the units and their printed forms.

Prices are whole cents. Time is whole microseconds since midnight of a session's first day, so it never goes back. The
`Unit` marks tell the readers and writers how a field is spelled outside the program.
"""

from enum import Enum
from typing import Annotated, Literal


class Unit(Enum):
    PRICE = "price"
    TIME = "time"
    DURATION = "duration"
    SERIES = "series"
    INSTRUMENT = "instrument"
    NAME = "name"
    SETTINGS = "settings"


Price = Annotated[int, Unit.PRICE]
Time = Annotated[int, Unit.TIME]
Duration = Annotated[int, Unit.DURATION]
Series = Annotated[str, Unit.SERIES]
Instrument = Annotated[str, Unit.INSTRUMENT]
"""An instrument is a series, or a strategy's symbol."""
Name = Annotated[str, Unit.NAME]

CACHE = {"cache": True}
"""This marks a dataclass field that only saves time. A checkpoint leaves it out, and calls its `default_factory`."""

Side = Literal["buy", "sell"]
Capacity = Literal["priority", "professional", "firm"]

MILLISECOND = 1_000
SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
OPENING_BELL = 9 * HOUR + 30 * MINUTE
CLOSING_BELL = 16 * HOUR

MAX_PRICE = 9_999_999
MAX_SIZE = 999_999
SHARES_PER_CONTRACT = 100

SIGN: dict[Side, int] = {"buy": 1, "sell": -1}
OPPOSITE: dict[Side, Side] = {"buy": "sell", "sell": "buy"}
SIDES: tuple[Side, Side] = ("buy", "sell")


def reaches(side: Side, limit: int | None, price: int) -> bool:
    """Say whether interest on `side` with this limit, or None for a market order, would accept `price`."""
    return limit is None or (limit >= price if side == "buy" else limit <= price)


def format_price(cents: int) -> str:
    dollars, rest = divmod(abs(cents), 100)
    return f"{'-' if cents < 0 else ''}{dollars}.{rest:02d}"


def format_time(time: int, decimals: int = 6) -> str:
    """Print the time of day, cut to `decimals` places."""
    seconds, micros = divmod(time % DAY, SECOND)
    whole = f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    return f"{whole}.{micros:06d}"[: 9 + decimals] if decimals else whole


def format_seconds(duration: int) -> str:
    """Print a duration in seconds with no needless digits, such as 5 or 0.15."""
    return f"{duration / SECOND:.6f}".rstrip("0").rstrip(".")


def start_of_day(time: int) -> int:
    return time - time % DAY
