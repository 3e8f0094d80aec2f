"""What Pull all has taken out for one member, until it resumes."""

import datetime
from dataclasses import dataclass, field

from msgspec import Struct

from emulator.market.simulation.interface import running_books
from emulator.model import events as ev
from emulator.model.commands import AutoHandle, Book, Reenter
from emulator.model.measures.repricing import Mark
from emulator.model.top import Top


class PulledQuote(Struct, frozen=True):
    top: Top
    mark: Mark
    automated: bool
    """It was a bot's, or an auto-quoter that was off had left it standing."""


@dataclass(slots=True, eq=False)
class Suspension:
    quoters: dict[tuple[str, Book], None] = field(default_factory=dict)
    quotes: dict[tuple[str, Book], dict[str, PulledQuote]] = field(default_factory=dict)
    """Those that no auto-quoter will make again. An empty one keeps the auto-quoter out of its series."""
    reentries: dict[Reenter, int] = field(default_factory=dict)
    """The timed ones, and when each was due."""
    hedges: dict[str, int] = field(default_factory=dict)
    backups: dict[str, None] = field(default_factory=dict)
    answers_exposures: bool = False
    directed_rule: AutoHandle | None = None
    took_directed_on: datetime.date | None = None

    def give_way(self, event: ev.Event) -> None:
        """What the member does in the meantime is its later word, which resuming must not overrule."""
        match event:
            case ev.AutoQuoteSet(on=True):
                for book in running_books(event.on, event.strategies):
                    self.quoters.pop((event.symbol, book), None)
                    self.quotes.pop((event.symbol, book), None)
            case ev.Quoted() | ev.ComplexQuoted():
                for quotes in self.quotes.values():
                    quotes.pop(event.series, None)
            case ev.Reentered():
                self.reentries.pop(Reenter(event.member, event.symbol, event.book), None)
            case ev.AutoHedgeSet(on=True):
                self.hedges.pop(event.symbol, None)
            case ev.BackupSet():
                self.backups.pop(event.symbol, None)
            case ev.AutoRespondSet(on=True):
                self.answers_exposures = False
            case ev.AutoHandleSet() if event.action != "off":
                self.directed_rule = None
            case ev.DirectedElection():
                self.took_directed_on = None
