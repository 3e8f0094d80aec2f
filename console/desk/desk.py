"""One session on the desk. Panels read its view and send it commands; nothing is shown before it is saved."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from console.desk.opening import Opened
from console.desk.profile import Profile
from console.desk.selection import Selection
from console.desk.triggers import first_trigger
from console.views.books import Top
from emulator.model import events as ev
from emulator.model.commands import Command
from emulator.model.scenario import PRE_OPEN
from emulator.model.terms import Terms
from emulator.model.units import DAY, MINUTE, SECOND, start_of_day
from emulator.store.journal import Journal, SaveError
from emulator.store.session import Session

_CHECKPOINT_EVERY = 40_000  # Events; more in a large market, whose state takes longer to store.
_WORTH_A_CHECKPOINT = 5_000


class Trouble(NamedTuple):
    """Why the market cannot run."""

    message: str
    saving: bool
    """It can go on once its events have been saved."""


class Desk(QObject):
    changed = Signal()
    replaced = Signal()
    """Another session is on the desk."""
    happened = Signal(object)
    """A list of events that have just been saved."""

    def __init__(self, profile: Profile, opened: Opened) -> None:
        super().__init__()
        self.profile = profile
        self.speed = 1.0
        self.pause_on: set[str] = set()
        self.behind = False
        """The machine cannot keep up, so the clock runs slower than `speed`."""
        self.selection = Selection(lambda: self.view)
        self._take(opened)

    def _take(self, opened: Opened) -> None:
        self.opened, self.view = opened, opened.view
        self.paused = opened.resumed
        self.paused_by: ev.Event | None = None
        self.trouble = Trouble(opened.unsaved_because, saving=True) if opened.unsaved_because else None
        self._checkpointed = self.view.seq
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
        if self.trouble is None and self.view.seq - self._checkpointed > _WORTH_A_CHECKPOINT:
            self._checkpoint()
        self.opened.close()
        self.opened.session = None

    @property
    def journal(self) -> Journal | None:
        return self.opened.journal

    @property
    def _session(self) -> Session | None:
        """The session, if it can be acted on."""
        return None if self.trouble else self.opened.session

    @property
    def live(self) -> bool:
        return self._session is not None

    @property
    def running(self) -> bool:
        return self.live and not self.paused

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
        if session is None:
            return
        with self._guarded():
            market = session.market
            while True:
                due, day_ends = market.next_time, start_of_day(market.now) + DAY - 1
                time = max(market.now, min(until, day_ends, until if due is None else due))
                events = session.advance_to(time)
                self.paused = self.paused or market.now == day_ends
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
        if self._session is not None:
            due = self._session.market.next_time
            until = self.view.now + SECOND if due is None else due + 5 * SECOND
            self.play(until, lambda events: any(type(event) not in ev.ROUTINE for event in events))
            self.changed.emit()

    def quiet_until(self) -> int:
        """Nobody wants to sit through the night, or half an hour before the open: the time to jump to."""
        now, classes = self.view.now, self.view.classes.values()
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

    # Saving

    def _publish(self, session: Session) -> None:
        events = session.commit()
        self.view.apply(events, session.market.now)
        if events:
            self.selection.keep_valid()
            self.happened.emit(events)
        if self.view.seq - self._checkpointed > max(_CHECKPOINT_EVERY, 25 * len(self.view.series)):
            self._checkpoint()

    def _checkpoint(self) -> None:
        session, self._checkpointed = self.opened.session, self.view.seq
        if session is not None and session.journal is not None:
            with suppress(SaveError):  # The next events will meet the same trouble, and they matter.
                session.checkpoint()
                session.journal.save_checkpoint("view", self.view)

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
        assert session is not None
        with self._guarded():
            if opened.journal is None:
                path = elsewhere or self.profile.new_session_path(opened.scenario.title)
                opened.journal = Journal.create(path, opened.scenario)
            elif elsewhere is not None:
                opened.journal.copy_to(elsewhere, replace=True)
                old, opened.journal = opened.journal, Journal.open(elsewhere, write=True)
                old.close()
            session.journal = opened.journal
            self.profile.remember(opened.journal.path)
            self._publish(session)
            self.trouble = None
        self.changed.emit()

    # Asking the exchange

    def preview(self, series: str) -> list[ev.Event]:
        """What a rotation would do in the series now. Empty if there is no exchange to ask."""
        return self._session.market.exchange.preview(series) if self._session else []

    def preview_quotes(self, symbol: str, terms: Terms, series: list[str]) -> dict[str, Top]:
        """What the auto-quoter would send on these terms. Raises InputError."""
        return self._session.market.preview_quotes(self.view.user, symbol, terms, series) if self._session else {}

    def blockers(self, symbol: str) -> list[ev.Imbalance]:
        """What would keep the class shut if it rotated now. A large class is asked once a market second."""
        view, each = self.view, self.view.classes[symbol]
        if self._session is None or each.phase == "open":
            return each.imbalances
        seq, at, found = self._blockers.get(symbol, (-1, 0, []))
        recent = self.running and len(each.series) > 500 and view.now - at < SECOND
        if seq != view.seq and not recent:
            found = self._session.market.exchange.imbalances(symbol)
            self._blockers[symbol] = (view.seq, view.now, found)
        return found
