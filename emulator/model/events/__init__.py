"""Events record everything that happens, and every screen can be rebuilt from them alone.

Fields are only ever added, with a default, so that stored events of every release can still be read.
"""

# ruff: noqa: F403, F405

from emulator.model.commands import snake_case
from emulator.model.events.auctions import *
from emulator.model.events.base import *
from emulator.model.events.market_status import *
from emulator.model.events.reviews import *
from emulator.model.events.rotations import *
from emulator.model.events.settlement import *
from emulator.model.events.simulation import *
from emulator.model.events.strategies import *
from emulator.model.events.tools import *
from emulator.model.events.trading import *

EVENTS: dict[str, type[Event]] = {
    snake_case(kind.__name__): kind
    for kind in (*Event.__subclasses__(), *Announcement.__subclasses__())
    if kind is not Announcement
}

ROUTINE = frozenset({AwayQuoted, BackupChanged, Bbo, ComplexQuoted, CurvesMoved, Legging, Quoted, StockPrice, Valued})
"""These events are the steady updating of prices, which a person does not need to be told about."""
