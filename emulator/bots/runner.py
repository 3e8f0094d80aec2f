"""The runner lets a bot and the market take turns, and hands its steps to the exchange after its latency."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import monotonic
from typing import Literal, Protocol

from emulator.bots import allowed_steps, protocol
from emulator.bots.feed import Feed
from emulator.bots.protocol import Answer, BotFault
from emulator.files.scenarios.letter_case import Names
from emulator.model import commands as do
from emulator.model.events import Event
from emulator.model.units import MILLISECOND, SECOND, start_of_day
from emulator.store.session import Session, time_slices

USUAL_LATENCY = MILLISECOND
MESSAGES_A_SECOND, MORE_FOR_EACH_SERIES = 10_000, 20
"""A bot may send so many messages in a market second. Each quote counts, and so does each turn that it asks for."""
_GLANCE = 0.2  # Seconds.
Hold = Literal["pulled", "cut", "early"]


class Link(Protocol):
    """A link carries lines to and from a bot. Both `ask` and `answer` may raise BotFault."""

    def ask(self, line: bytes) -> None: ...
    def answer(self, patience: float | None) -> bytes | None:
        """Return the bot's answer, or None if it has not come within `patience` seconds of the wall clock."""

    def close(self) -> None: ...


@dataclass
class Traffic:
    turns: int = 0
    events: int = 0
    messages: int = 0
    """This counts the bot's steps, with each quote of a mass quote as one."""


class BotRunner:
    """The same answers give the same events, however time is sliced and however long each answer takes."""

    def __init__(self, session: Session, link: Link, latency: int = USUAL_LATENCY, feed: Feed | None = None) -> None:
        """A session that has begun needs a `feed` that has caught up with it."""
        self.session, self.link, self.latency = session, link, latency
        self.market, scenario = session.market, session.market.scenario
        self.member, self.traffic = scenario.user, Traffic()
        self.fault: str | None = None
        self.failed_at = 0
        self.attached = True
        self.waiting = False
        """The runner is waiting for the bot's answer, and the market's clock stands still meanwhile."""
        self.amend: Callable[[do.Command], do.Command] = lambda command: command
        """This may change each of the bot's steps on its way to the exchange."""
        self._feed, self._names = feed or Feed(self.member), Names(scenario.classes)
        self._begins = (scenario.drill and scenario.drill.begins) or 0
        self._in_flight: deque[tuple[int, do.Command]] = deque()
        self._reserved = allowed_steps.others_ids(scenario)
        self._farewell: do.Disconnect | None = None
        self._today = self._asked_on = start_of_day(self.market.now)
        self._wake: int | None = None
        self._greeted = False
        self._allowance = MESSAGES_A_SECOND + MORE_FOR_EACH_SERIES * sum(len(each.series) for each in scenario.classes)
        self._second, self._spent = 0, 0
        self._played: list[Event] = []
        session.listener = self._notice
        if self.market.exchange.is_disconnected(self.member):
            session.send(do.Reconnect(self.member))

    @property
    def hold(self) -> Hold | None:
        """Say why the bot has no turns for now: Pull all, a cut connection, or a drill that has yet to begin."""
        market = self.market
        if market.exchange.is_disconnected(self.member):
            return "cut"
        if market.is_suspended(self.member):
            return "pulled"
        return "early" if market.now < self._begins else None

    @property
    def next_time(self) -> int | None:
        """Return when the market or the bot next acts, if ever."""
        time, hold = self.market.next_time, self.hold
        own = (self._begins if hold == "early" else None if hold else self._wake) if self.attached else None
        for each in (own, self._in_flight[0][0] if self._in_flight else None):
            if each is not None and (time is None or each < time):
                time = max(each, self.market.now)
        return time

    def advance_to(self, time: int, patience: float | None = None) -> list[Event]:
        """Play up to `time`, or stop short, `waiting`, if an answer is still awaited after `patience` seconds."""
        market, self._played = self.market, []
        played, deadline = self._played, None if patience is None else monotonic() + patience
        if not self.waiting:
            self.session.advance_to(market.now)
        while self._take_turns(deadline) and market.now < time:
            due = self.next_time
            self.session.advance_to(time if due is None else min(time, due))
        self._played = []
        return played

    def play(self, until: int, stopped: Callable[[], bool] = lambda: False) -> Iterator[list[Event]]:
        """Play as `Session.play` does, and ask `stopped` whether to give up while waiting for a slow bot."""
        for time in time_slices(self.market, until):
            self.advance_to(time, _GLANCE)
            while self.waiting and not stopped():
                self.advance_to(time, _GLANCE)
            yield self.session.commit()

    def leave(self) -> None:
        """End the bot, and tell the exchange nothing."""
        self._in_flight.clear()
        self.session.listener = None
        self._end()

    def _end(self) -> None:
        if self.attached:
            self.attached = self.waiting = False
            self.link.close()

    def _notice(self, events: list[Event]) -> None:
        self._played += events
        if self.attached:
            self._feed.add(events)
        elif self._in_flight:  # What a failed bot has sent is judged by what its member knows.
            self._feed.visible.filter(events)
        hold, today = self.hold, start_of_day(self.market.now)
        if hold or today != self._today:
            self._today, kept = today, [each for each in self._in_flight if self._gets_through(each[1])]
            self._in_flight.clear()
            self._in_flight += kept
        if hold:
            self._feed.condense()

    def _gets_through(self, step: do.Command) -> bool:
        """Say whether a step still arrives once a disconnection, Pull all or the night has overtaken it."""
        return step is self._farewell or (self.hold != "cut" and isinstance(step, allowed_steps.HARMLESS))

    def _take_turns(self, deadline: float | None) -> bool:
        """Take every turn that is due at this instant. Return False while an answer is still awaited."""
        now, in_flight = self.market.now, self._in_flight
        while True:
            try:
                if self.waiting and not self._hear(None if deadline is None else max(0.0, deadline - monotonic())):
                    return False
                while in_flight and in_flight[0][0] <= now:
                    self._deliver(in_flight.popleft()[1])
                if not self._ask():
                    return True
            except BotFault as fault:
                self._end()
                self.fault, self.failed_at = str(fault), now
                self._farewell = do.Disconnect(self.member, self.fault)
                # What it has sent already is still on its way.
                in_flight.append((in_flight[-1][0] if in_flight else now, self._farewell))

    def _ask(self) -> bool:
        now = self.market.now
        woken = self._wake is not None and self._wake <= now
        if not self.attached or (self._greeted and not (woken or self._feed.has_news)) or self.hold:
            return False
        if self._greeted:
            if woken:
                self._wake = None
                self._spend(1, b"")
            events = self._feed.take()
            self.traffic.turns += 1
            self.traffic.events += len(events)
            self.link.ask(protocol.turn(now, events))
        else:
            self.link.ask(protocol.greeting(self.market))
        self.waiting, self._asked_on = True, self._today
        return True

    def _hear(self, patience: float | None) -> bool:
        if (line := self.link.answer(patience)) is None:
            return False
        first, self.waiting, self._greeted = not self._greeted, False, True
        answer = protocol.read_answer(line, self.member, self._names)
        if answer.steps:
            self._send(answer, line)
        now = self.market.now
        if answer.wake is not None and ((wake := start_of_day(now) + answer.wake) > now or (first and wake == now)):
            self._wake = wake
        return True

    def _send(self, answer: Answer, line: bytes) -> None:
        count = sum(max(1, len(step.quotes)) if isinstance(step, do.MassQuote) else 1 for step in answer.steps)
        self._spend(count, line)
        self.traffic.messages += count
        overtaken = self.hold or self._asked_on != self._today  # By the user, while it thought.
        steps = filter(self._gets_through, answer.steps) if overtaken else answer.steps
        self._in_flight += ((self.market.now + self.latency, step) for step in steps)

    def _spend(self, count: int, line: bytes) -> None:
        if (second := self.market.now // SECOND) != self._second:
            self._second, self._spent = second, 0
        self._spent += count
        if self._spent > self._allowance:
            last = f", the last in {protocol.quoted(line)}" if line else ""
            raise BotFault(f"it flooded the exchange with over {self._allowance:,} steps and wakes in a second{last}")

    def _deliver(self, command: do.Command) -> None:
        if command is not self._farewell:
            command = allowed_steps.refusal(command, self._feed.visible, self._reserved) or self.amend(command)
        for each in (*self._taking_over(command), command):
            self.session.send(each, by_bot=True)

    def _taking_over(self, command: do.Command) -> list[do.Command]:
        """Stop the desk's auto-quoter where the bot sends an automated quote, as two machines cannot keep one quote."""
        entries = command.quotes if isinstance(command, do.MassQuote) else [command] * isinstance(command, do.Quote)
        books: dict[tuple[str | None, do.Book], None] = {}
        for entry in entries:
            assert isinstance(entry, do.Quote | do.QuoteEntry)
            if entry.automated:
                symbol = self.market.exchange.class_of(entry.legs[0].series if entry.legs else entry.series or "")
                books[symbol, "complex"] = None  # It quotes strategies only while it quotes series.
                if not entry.legs:
                    books[symbol, "simple"] = None
        return [
            do.PullQuotes(self.member, symbol, book)
            for symbol, book in books
            if symbol and self.market.is_auto_quoting(self.member, symbol, book)
        ]


def note_absence(session: Session, why: str = "the session went on without it") -> None:
    """Disconnect a bot whose session goes on without it, so that its quotes do not stand for ever."""
    if not session.market.exchange.is_disconnected(user := session.market.scenario.user):
        session.send(do.Disconnect(user, why))
