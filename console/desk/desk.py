"""One session on the desk. Panels read its view and send it commands; nothing is shown before it is saved."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from console.desk.pause_triggers import first_trigger
from console.desk.record import Checkpointer, Replay
from console.desk.selection import Selection
from console.desk.session_loading import Opened
from console.desk.user.profile import Profile
from console.views.market.books import Top
from console.views.view import View
from emulator.market import Market
from emulator.model import events as ev
from emulator.model.commands import Command
from emulator.model.errors import InputError
from emulator.model.quote_terms import Terms
from emulator.model.scenario import PRE_OPEN
from emulator.model.units import DAY, MINUTE, SECOND, start_of_day
from emulator.store.journal import Journal, Moment, SaveError
from emulator.store.session import Session


class Trouble(NamedTuple):
    """Why the market cannot run."""

    message: str
    saving: bool
    """It can go on once its events have been saved."""


@dataclass
class Past:
    """An earlier moment that the desk is showing."""

    replay: Replay
    moment: Moment | None
    """None once it has been played on from."""
    market: Market | None = None
    """As it was then, for previews, once it has been rebuilt."""


class Desk(QObject):
    changed = Signal()
    replaced = Signal()
    """Another session is on the desk."""
    relocated = Signal()
    """The same session is in another file."""
    travelled = Signal()
    """The view is of another moment of the same session."""
    rewind_wanted = Signal(object)
    """To this row's event."""
    happened = Signal(object)
    """A list of events that have just been saved."""

    def __init__(self, profile: Profile, opened: Opened) -> None:
        super().__init__()
        self.profile = profile
        self.speed = 1.0
        self.pause_on: set[str] = set()
        self.behind = False
        """The machine cannot keep up, so the clock runs slower than `speed`."""
        self.paced = False
        """The pacer drives the clock, and takes the checkpoints."""
        self._published = 0
        self.selection = Selection(lambda: self.view)
        self._take(opened)

    def _take(self, opened: Opened) -> None:
        self.opened, self.view = opened, opened.view
        self.paused = opened.resumed
        self.paused_by: ev.Event | None = None
        self.trouble = Trouble(opened.unsaved_because, saving=True) if opened.unsaved_because else None
        self.past: Past | None = None
        self._checkpointer = Checkpointer(opened.session, opened.view) if opened.session else None
        self._ids = count(1)
        self._blockers: dict[str, tuple[int, int, list[ev.Imbalance]]] = {}
        if opened.journal is not None:
            self.profile.remember(opened.journal.path)
        self.selection.reset()
        if not opened.resumed:
            self.play(self.view.now)

    def load(self, opened: Opened) -> None:
        self.close()
        self._take(opened)
        self.replaced.emit()
        self.changed.emit()

    def close(self) -> None:
        session, self.opened.session, self.past = self.opened.session, None, None
        try:
            if self.trouble is None and session is not None and self._checkpointer is not None:
                with suppress(SaveError):
                    session.commit()
                self._checkpointer.keep(closing=True)
        finally:
            self.opened.close()

    @property
    def journal(self) -> Journal | None:
        return self.opened.journal

    @property
    def _session(self) -> Session | None:
        """The session, if it can be acted on."""
        return None if self.trouble or self.past else self.opened.session

    @property
    def market(self) -> Market | None:
        """The market at the moment on view, for read-only questions, if there is one to ask."""
        if self.past is not None:
            return self.past.market
        return self._session.market if self._session else None

    @property
    def live(self) -> bool:
        return self._session is not None

    @property
    def running(self) -> bool:
        return (self.live or self.past is not None) and not self.paused

    # Acting

    def send(self, *commands: Command) -> ev.Rejected | None:
        """Carry out commands, all at one instant. Returns the first refusal, if there is one."""
        session, refusals = self._session, []
        if session is not None:
            with self._guarded():
                for command in commands:
                    events, member = session.send(command), getattr(command, "member", None)
                    self._check_triggers(events)
                    refusals += [event for event in events if isinstance(event, ev.Rejected) and event.member == member]
                self._publish(session)
        self.changed.emit()
        if self.past is not None:
            return ev.Rejected("read_only", "This is the past. Go back to now, or try again from here.")
        if not self.live:
            why = "the market has stopped: see the banner" if self.trouble else "this session is read-only"
            return ev.Rejected("read_only", f"Nothing can be sent, as {why}.")
        return refusals[0] if refusals else None

    def new_id(self, prefix: str = "o") -> str:
        session = self.opened.session
        names = (f"{prefix}{number}" for number in self._ids)
        return next(name for name in names if session is None or not session.market.exchange.is_used_id(name))

    # The clock

    def set_paused(self, paused: bool) -> None:
        self.paused, self.paused_by, self.behind = paused, None, False
        self.changed.emit()

    def play(self, until: int, enough: Callable[[list[ev.Event]], bool] = lambda _: False) -> None:
        """Run the market to `until`, or to a "pause on" event, or until `enough` says so of an instant's events."""
        session = self._session
        if self.past is not None:
            self._replay(self.past, until, enough)
        if session is None:
            return
        with self._guarded():
            market, scenario = session.market, self.opened.scenario
            drill_ends = scenario.until if scenario.drill and market.now < scenario.until else None
            until = min(until, drill_ends or until)
            while True:
                due, day_ends = market.next_time, start_of_day(market.now) + DAY - 1
                time = max(market.now, min(until, day_ends, until if due is None else due))
                events = session.advance_to(time)
                self.paused = self.paused or market.now in (day_ends, drill_ends)
                if self._check_triggers(events) or enough(events) or time >= min(until, day_ends):
                    break
            self._publish(session)

    def advance(self, duration: int) -> None:
        self.paused_by = None
        self.play(self.view.now + duration)
        self.changed.emit()

    def step(self) -> None:
        """Pause at the next thing that is more than a change of prices; in a quiet market, a second on."""
        self.set_paused(True)
        if source := self.past.replay if self.past else self.market:
            due = source.next_time
            until = self.view.now + SECOND if due is None else due + 5 * SECOND
            self.play(until, lambda events: any(type(event) not in ev.ROUTINE for event in events))
            self.changed.emit()

    def quiet_until(self) -> int:
        """Nobody wants to sit through the night, or half an hour before the open: the time to jump to."""
        now, classes = self.view.now, self.view.classes.values()
        if self.past is not None:
            due = self.past.replay.next_time
            return due - SECOND if due is not None and due - now > MINUTE else now
        if self._session is None or any(
            each.underlying_open or (each.simulated and each.phase == "closed") for each in classes
        ):
            return now
        due = self._session.market.next_time
        if due is None:
            return max(now, start_of_day(now) + PRE_OPEN)
        return due - (0 if self.opened.scenario.simulations else 10 * SECOND) if due - now > MINUTE else now

    def _check_triggers(self, events: list[ev.Event]) -> bool:
        cause = first_trigger(events, self.pause_on, self.view)
        if cause is not None:
            self.paused, self.paused_by = True, cause
        return cause is not None

    # The past

    def show_past(self, view: View, moment: Moment) -> None:
        """Show an earlier moment. The market waits, paused, where it is."""
        assert self.journal is not None
        self._travel(view, Past(Replay(self.journal, view.seq, self.opened.view.seq), moment))

    def show_present(self) -> None:
        if self.past is not None:
            self._travel(self.opened.view, None)

    def _travel(self, view: View, past: Past | None) -> None:
        self.view, self.past, self._blockers = view, past, {}
        self.paused, self.paused_by, self.behind = True, None, False
        self.selection.keep_valid()
        self.travelled.emit()
        self.changed.emit()

    def _replay(self, past: Past, until: int, enough: Callable[[list[ev.Event]], bool]) -> None:
        """Running in the past plays the record, up to the present."""
        replay, past.moment, past.market = past.replay, None, None
        until = min(until, present := self.opened.view.now)
        try:
            while True:
                time = until if replay.next_time is None else min(until, replay.next_time)
                events = replay.advance_to(time)
                stop = self._check_triggers(events) or enough(events) or time >= until
                self.view.apply(events, time)
                if stop:
                    break
        except InputError as error:
            self.paused, self.opened.remark = True, str(error)
        self.selection.keep_valid()
        if self.view.now >= present:
            self.show_present()

    # Saving

    def _publish(self, session: Session) -> None:
        events = session.commit()
        self.view.apply(events, session.market.now)
        if events:
            self.selection.keep_valid()
            self.happened.emit(events)
        self._published += 1
        if self._checkpointer is not None and not self.paced:
            self._checkpointer.keep()

    def checkpoint_steps(self) -> Iterator[None]:
        """A checkpoint, if one is due. A large market's takes a second, so the window has its turns in between."""
        session, published = self._session, self._published
        if session is not None and self._checkpointer is not None:
            for _ in self._checkpointer.in_steps():
                yield
                if self._session is not session or self._published != published:
                    return

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except SaveError as error:
            self.paused, self.trouble = True, Trouble(str(error), saving=True)
        except Exception as error:
            logging.getLogger("openbell").exception("the market stopped")
            self.stop_on(error)

    def stop_on(self, error: BaseException) -> None:
        """After an unexpected error the state in memory is not to be trusted. The session file is."""
        self.paused, self.trouble = True, Trouble(f"{type(error).__name__}: {error}", saving=False)
        self.changed.emit()

    def save_again(self, elsewhere: Path | None = None) -> None:
        """After a failure to save: try once more, or move the whole session to another file."""
        opened, session = self.opened, self.opened.session
        if session is None or self.trouble is None or not self.trouble.saving:
            return
        self.show_present()
        with self._guarded():
            if opened.journal is None:
                path = elsewhere or self.profile.new_session_path(opened.scenario.title)
                opened.journal = Journal.create(path, opened.scenario, replace=elsewhere is not None)
            elif elsewhere is not None:
                old, opened.journal = opened.journal, opened.journal.go_on_in(elsewhere, replace=True)
                old.close()
            session.journal = opened.journal
            self.profile.remember(opened.journal.path)
            self.relocated.emit()
            session.advance_to(session.market.now)
            self._publish(session)
            self.trouble = None
        self.changed.emit()

    # Asking the exchange

    def preview(self, series: str) -> list[ev.Event]:
        """What a rotation would do in the series now. Empty if there is no exchange to ask."""
        return self.market.exchange.preview(series) if self.market else []

    def preview_quotes(self, symbol: str, terms: Terms, series: list[str]) -> dict[str, Top]:
        """What the auto-quoter would send on these terms. Raises InputError."""
        return self.market.preview_quotes(self.view.user, symbol, terms, series) if self.market else {}

    def blockers(self, symbol: str) -> list[ev.Imbalance]:
        """What would keep the class shut if it rotated now. A large class is asked once a market second."""
        view, each = self.view, self.view.classes[symbol]
        if self.market is None or each.phase == "open":
            return each.imbalances
        seq, at, found = self._blockers.get(symbol, (-1, 0, []))
        recent = self.running and len(each.series) > 500 and view.now - at < SECOND
        if seq != view.seq and not recent:
            found = self.market.exchange.imbalances(symbol)
            self._blockers[symbol] = (view.seq, view.now, found)
        return found
