"""From a file, or a scenario, to a session that the desk can show. No Qt here, so it can run on a worker thread."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from console.desk.profile import Profile
from console.views.view import View
from emulator.files import loading
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario
from emulator.model.units import CLOSING_BELL, DAY, format_time
from emulator.store.journal import Journal, SaveError
from emulator.store.session import Diverged, Session

Progress = Callable[[float], None]


@dataclass
class Opened:
    scenario: Scenario
    view: View
    session: Session | None
    """None if only the history can be shown."""
    journal: Journal | None
    """None if no file could be made."""
    resumed: bool = False
    remark: str = ""
    unsaved_because: str = ""
    diverged: bool = False

    def close(self) -> None:
        if self.journal is not None:
            self.journal.close()


def start(scenario: Scenario, profile: Profile, remark: str = "") -> Opened:
    try:
        session, trouble = Session.start(scenario, profile.new_session_path(scenario.title)), ""
    except SaveError as error:
        session, trouble = Session.start(scenario, None), str(error)
    return Opened(scenario, View.of(scenario), session, session.journal, remark=remark, unsaved_because=trouble)


def open_file(path: Path | None, profile: Profile, progress: Progress = lambda _: None) -> Opened:
    """A saved session goes on. A scenario or a chain, or the demo for None, starts a new one."""
    if path is not None and loading.is_session(path):
        return resume(path, progress)
    scenario, _, remarks = loading.load(path, lambda done: progress(0.5 * done))
    progress(0.5)
    return start(scenario, profile, " ".join(remarks))


def resume(path: Path, progress: Progress = lambda _: None) -> Opened:
    journal = Journal.open(path, write=True)
    try:
        view = view_at(journal, *journal.progress(), lambda done: progress(0.3 * done))
        opened = Opened(journal.scenario, view, None, journal, resumed=True)
        if journal.read_only_because:
            opened.remark = f"Read-only: {journal.read_only_because}."
            return opened
        try:
            opened.session = Session.resume(journal, lambda done: progress(0.3 + 0.7 * done))
        except Diverged as error:
            opened.remark, opened.diverged = f"This is the history as it was. It cannot go on exactly: {error}.", True
        else:
            if journal.recovered:
                opened.remark = (
                    f"Recovered: Openbell did not close this session. It is whole up to {format_time(view.now, 3)}."
                )
        return opened
    except BaseException:
        journal.close()
        raise


def view_at(journal: Journal, clock: int, seq: int, progress: Progress = lambda _: None) -> View:
    """The desk as it was at `clock`, after event `seq`, from the stored events alone if need be."""
    checkpoint = journal.checkpoint("view", clock)
    usable = checkpoint is not None and checkpoint.seq <= seq and isinstance(checkpoint.state, View)
    view: View = checkpoint.state if checkpoint and usable else View.of(journal.scenario)
    first = view.seq
    for events in journal.batches(first, seq):
        with journal.reading():
            view.apply(events)
        progress((view.seq - first) / (seq - first))
    view.apply((), clock)
    return view


class Unfinished(NamedTuple):
    path: Path
    title: str
    clock: int


def unfinished_session(profile: Profile) -> Unfinished | None:
    """The latest session, if its day has not reached the close."""
    for path in profile.recent()[:1]:
        try:
            with closing(Journal.open(path)) as journal:
                clock, _ = journal.progress()
                if clock % DAY < CLOSING_BELL:
                    return Unfinished(path, journal.scenario.title or path.name, clock)
        except InputError:
            pass
    return None
