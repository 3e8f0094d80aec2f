"""The player works a drill's solution as a person would: it watches the desk, and sends each move in its time."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from console.drills import formulas, measures, permissions
from console.drills.judging import judged_view
from console.views.folds.apply import apply_events
from console.views.view import View
from emulator.market import Market
from emulator.model.drill import Move
from emulator.model.errors import InputError
from emulator.model.events import Event, Rejected
from emulator.model.scenario import Scenario


@dataclass
class Played:
    view: View
    moves: tuple[Move, ...] = ()
    """These moves were made. Each has its own time and its command in full."""
    refusals: list[str] = field(default_factory=list)


def play(scenario: Scenario, moves: Sequence[Move], stop: int | None = None) -> Played:
    """Play the moves to the drill's end, or to `stop`."""
    return _Player(scenario, moves, scenario.until if stop is None else stop).play()


class _Player:
    def __init__(self, scenario: Scenario, moves: Sequence[Move], until: int) -> None:
        assert scenario.drill is not None
        self._market, self._played, self._until = Market(scenario), Played(judged_view(scenario)), until
        self._begins = self._last_move = scenario.drill.begins or scenario.start
        self._waiting = deque(moves)
        self._cues = [move.upon for move in moves if move.upon]
        self._seen: list[Event] = []
        """Some move may be waiting for one of these events."""
        self._cue: Event | None = None
        """The latest `upon` took this event as its cue."""
        self._standing: list[Move] = []
        self._reactions: list[tuple[int, Move, Event]] = []

    def play(self) -> Played:
        market = self._market
        while True:
            due = self._next_move()
            self._reactions.sort(key=lambda each: each[0])
            if self._reactions and self._reactions[0][0] <= market.now:
                self._make(*self._reactions.pop(0)[1:])
            elif due is not None and due[0] <= market.now and market.next_time != market.now:
                move, self._last_move = self._waiting.popleft(), market.now
                if move.each:
                    self._standing.append(move)
                else:
                    self._cue = due[1]
                    self._make(move, self._cue)
            elif market.now >= self._until and market.next_time != market.now:
                return self._played
            else:
                watching = self._standing or (self._waiting and due is None)
                times = [self._until, due and due[0], *(each[0] for each in self._reactions)]
                times += [market.next_time] if watching else []
                self._take(market.advance_to(max(market.now, min(time for time in times if time is not None))))

    def _next_move(self) -> tuple[int, Event | None] | None:
        """Return when the next move is due, and its cue. Return None while the cue has yet to come."""
        if not self._waiting:
            return None
        move = self._waiting[0]
        earliest = max(move.at, self._last_move)
        if move.each or move.upon is None:
            return earliest + (0 if move.each else move.delay), self._cue
        taken = self._cue.seq if self._cue else 0
        cue = next((event for event in self._seen if event.seq > taken and move.upon.suits(event)), None)
        return None if cue is None else (max(earliest, cue.at + move.delay), cue)

    def _take(self, events: list[Event]) -> None:
        apply_events(self._played.view, events, self._market.now)
        for event in events if self._cues else ():
            if event.at >= self._begins and any(cue.suits(event) for cue in self._cues):
                self._seen.append(event)
                # A reaction comes later than its event, so one that sets itself off cannot stop the clock.
                self._reactions += [
                    (event.at + max(move.delay, 1000), move, event)
                    for move in self._standing
                    if move.upon and move.upon.suits(event)
                ]

    def _make(self, move: Move, cue: Event | None) -> None:
        played, view, now = self._played, self._played.view, self._market.now
        if not measures.holds(view, move.only_if):
            return
        if move.command is None:
            played.moves += (Move(at=now, say=move.say, show=move.show, select=move.select),)
            return
        try:
            commands = formulas.commands(view, move, cue, f"move{len(played.moves) + 1}")
        except InputError as error:
            played.refusals.append(str(error))
            return
        for command in commands:
            if why := permissions.refusal(view, command):
                played.refusals.append(why)
                continue
            events = self._market.send(command)
            played.moves += (Move(at=now, command=command),)
            played.refusals += [x.message for x in events if isinstance(x, Rejected) and x.member in (view.user, None)]
            self._take(events)
