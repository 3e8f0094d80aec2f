"""Every event has a number in the sequence, a time, and perhaps the rule that caused it."""

from msgspec import Struct

from emulator.model.commands import snake_case
from emulator.model.units import Time


class Event(Struct, frozen=True, kw_only=True, tag_field="event", tag=snake_case, omit_defaults=True, gc=False):
    seq: int = 0
    at: Time = 0
    rule: str | None = None


class Rejected(Event, frozen=True):
    reason: str
    message: str
    id: str | None = None
    member: str | None = None


class Announcement(Event, frozen=True):
    """An announcement comes from the simulated market or a member's tool, not from the exchange."""
