"""A session is a market and the journal that records it. Events are handed on only once they are saved."""

from collections.abc import Callable, Iterator
from pathlib import Path

from emulator.market import Market
from emulator.model.commands import Command
from emulator.model.events import Event
from emulator.model.scenario import PRE_OPEN, Scenario
from emulator.model.units import DAY, SECOND
from emulator.store import checkpoints
from emulator.store.journal import Journal, Moment, Progress, Sent
from emulator.store.verifier import Verifier

_SLICE = 5 * SECOND
_SMALL_MARKET = 2_000  # Series.


class Session:
    def __init__(self, market: Market, journal: Journal | None, seq: int = 0) -> None:
        self.market, self.journal = market, journal
        self._seq = seq
        self._saved_clock: int | None = None
        self._commands: list[Sent] = []
        self._events: list[Event] = []
        self.listener: Callable[[list[Event]], None] | None = None
        """The listener is told of events as they happen, before they are saved."""

    @classmethod
    def start(cls, scenario: Scenario, path: Path | None, progress: Progress = lambda _: None) -> "Session":
        session = cls(Market(scenario, progress), Journal.create(path, scenario) if path else None)
        if session.journal is not None:
            session.journal.begin()
        return session

    @classmethod
    def resume(cls, journal: Journal, progress: Progress = lambda _: None) -> "Session":
        end = journal.end()
        session = cls(rebuild(journal, end, progress), journal, end.seq)
        # A recovered file is written to once more, so that it is then closed like any other.
        session._saved_clock = None if journal.recovered else end.clock
        return session

    def advance_to(self, time: int) -> list[Event]:
        return self._buffer(self.market.advance_to(time))

    def send(self, command: Command, *, by_bot: bool = False) -> list[Event]:
        """Return the events that the command caused. If it was refused, the first is the `rejected`."""
        self.advance_to(self.market.now)
        sent = Sent(self.market.now, self._seq, command, by_bot)
        events = self._buffer(self.market.send(command))
        self._commands.append(sent)
        return events

    def _buffer(self, events: list[Event]) -> list[Event]:
        if events:
            self._events += events
            self._seq = events[-1].seq
            if self.listener is not None:
                self.listener(events)
        return events

    @property
    def unsaved(self) -> bool:
        return bool(self._events or self._commands) or self._saved_clock != self.market.now

    def commit(self) -> list[Event]:
        """Save what has happened since the last commit, and return it. After a SaveError it can be tried again."""
        if self.journal is not None and self.unsaved:
            self.journal.append(self._commands, self._events, self.market.now)
        events, self._events, self._commands, self._saved_clock = self._events, [], [], self.market.now
        return events

    def play(self, until: int) -> Iterator[list[Event]]:
        """Run to `until` as fast as can be, committing as it goes."""
        for time in time_slices(self.market, until):
            self.advance_to(time)
            yield self.commit()


def time_slices(market: Market, until: int) -> Iterator[int]:
    """Yield the times at which to cut batches: more often in a large market, and most while first quotes are sent."""
    series = sum(len(listing.series) for listing in market.scenario.classes)
    longest = max(_SLICE // 50, _SLICE * _SMALL_MARKET // max(_SMALL_MARKET, series))
    while (time := market.next_time) is not None:
        first_quotes = series > _SMALL_MARKET and 0 <= time % DAY - PRE_OPEN < SECOND
        if (time := time + (0 if first_quotes else longest)) >= until:
            break
        yield time
    yield until


def rebuild(journal: Journal, moment: Moment, progress: Progress = lambda _: None) -> Market:
    """Return the market as it stood at a moment, by replaying the user's commands from the latest checkpoint.
    A replay that differs raises Diverged. A long replay leaves checkpoints for the next."""
    with journal.reading():
        kept = checkpoints.latest(journal, Market, moment)
        done, market = kept or (Moment(0, 0, 0), Market(journal.scenario, lambda _: progress(0)))
    verifier, spacing = Verifier(journal, done.seq, moment.seq), checkpoints.Spacing(journal, done.seq)
    began = market.now

    def play(until: int, sent_so_far: int) -> None:
        for time in time_slices(market, until):
            verifier.check(market.advance_to(time))
            if spacing.is_due(verifier.seq):
                spacing.hold(Moment(market.now, verifier.seq, sent_so_far), market)
            progress((market.now - began) / max(1, moment.clock - began))

    if not (moment.seq or moment.commands) and moment.clock == market.now:
        return market  # It has yet to start: what is due at its first instant is still to come.
    for number, sent in enumerate(journal.commands(done.commands, moment.commands), done.commands):
        play(sent.clock, number)
        verifier.check(market.send(sent.command))
    play(moment.clock, moment.commands)
    verifier.finish()
    return market
