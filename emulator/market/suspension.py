"""A suspension records what Pull all has taken out for one member, until the member resumes."""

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
    """An automated quote was a bot's, or was left standing by an auto-quoter that was off."""


@dataclass(slots=True, eq=False)
class Suspension:
    quoters: dict[tuple[str, Book], None] = field(default_factory=dict)
    quotes: dict[tuple[str, Book], dict[str, PulledQuote]] = field(default_factory=dict)
    """Resume sends these pulled quotes again, as no auto-quoter will. An empty one keeps the auto-quoter out."""
    reentries: dict[Reenter, int] = field(default_factory=dict)
    """Each timed re-entry is kept with the time at which it was due."""
    hedges: dict[str, int] = field(default_factory=dict)
    backups: dict[str, None] = field(default_factory=dict)
    answers_exposures: bool = False
    directed_rule: AutoHandle | None = None
    took_directed_on: datetime.date | None = None

    def forget_overridden(self, event: ev.Event) -> None:
        """Forget whatever the member has since set for itself, so that resuming does not overrule it."""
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
