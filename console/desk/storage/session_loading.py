"""This module makes a session from a file or a scenario. It uses no Qt, so it can run on a worker thread."""

import datetime
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from console.desk.storage.carry_over import carried_over
from console.desk.storage.replay import view_at
from console.desk.user.profile import Profile
from console.drills.judging import judged_view
from console.views.view import View
from emulator.files import loading
from emulator.files.chains.hints import Hints, for_the_import_dialog
from emulator.files.grid import share
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario
from emulator.model.units import DAY, format_time
from emulator.pricing import calendar
from emulator.store import checkpoints, recovery
from emulator.store.branch import branch
from emulator.store.journal import Journal, Moment, SaveError
from emulator.store.journal import Progress as Progress
from emulator.store.session import Session
from emulator.store.verifier import Diverged


@dataclass
class LoadedSession:
    scenario: Scenario
    view: View
    session: Session | None
    """The session is None if only its history can be shown."""
    journal: Journal | None
    """The journal is None if no file could be made."""
    resumed: bool = False
    remark: str = ""
    unsaved_because: str = ""
    diverged: bool = False
    again: bool = False
    """This session is another try at the one on the desk, so an attached bot is started again too."""
    origin: Path | None = None
    """The session's history was read from this file, which is its own unless it is a copy or a second try."""

    def goes_on_from(self, other: "LoadedSession") -> bool:
        """Tell whether this is the other session reopened, copied or tried again from some moment."""
        return other.journal is not None and self.origin == other.journal.real_path

    def close(self) -> None:
        if self.journal is not None:
            self.journal.close()


def start(scenario: Scenario, profile: Profile, remark: str = "", progress: Progress = lambda _: None) -> LoadedSession:
    try:
        session, save_error = Session.start(scenario, profile.new_session_path(scenario.title), progress), ""
    except SaveError as error:
        session, save_error = Session.start(scenario, None), str(error)
    return LoadedSession(
        scenario, judged_view(scenario), session, session.journal, remark=remark, unsaved_because=save_error
    )


def start_again(scenario: Scenario, profile: Profile, progress: Progress = lambda _: None) -> LoadedSession:
    loaded = start(scenario, profile, progress=progress)
    loaded.again = True
    return loaded


def open_file(
    path: Path | None, profile: Profile, progress: Progress = lambda _: None, hints: Hints | None = None,
    edition: int | None = None,
) -> LoadedSession:  # fmt: skip
    """A saved session goes on. A scenario or a chain, or the demo for None, starts a new one."""
    if path is not None and loading.is_session(path):
        loading.refuse_hints(hints, f"a saved session, {path}")
        if edition is not None:
            with closing(Journal.open(path, check=False)) as journal:
                loading.keep_edition(path, journal.scenario.edition, edition)
        return resume(path, progress)
    scenario, _, remarks = loading.load(
        path, share(progress, 0, 0.3), hints, for_the_import_dialog, edition=edition, usual=profile.edition
    )
    progress(0.3)
    return start(scenario, profile, " ".join(remarks), share(progress, 0.3, 1))


def resume(path: Path, progress: Progress = lambda _: None) -> LoadedSession:
    return _resume(Journal.open(path, write=True), progress)


def _resume(journal: Journal, progress: Progress) -> LoadedSession:
    try:
        view = view_at(journal, journal.end(), share(progress, 0, 0.2))
        loaded, remarks = (
            LoadedSession(journal.scenario, view, None, journal, resumed=True, origin=journal.real_path),
            [],
        )
        if journal.recovered:
            remarks.append(journal.how_it_was_left())
        if journal.backup is not None:
            remarks.append(f"The file has been upgraded. It is kept as it was in {journal.backup.name}.")
        if journal.read_only_because:
            remarks.append(f"Read-only: {journal.read_only_because}.")
        else:
            try:
                loaded.session = Session.resume(journal, share(progress, 0.2, 1))
                checkpoints.store(journal)
            except Diverged as error:
                loaded.diverged = True
                remarks.append(f"This is the history as it was. It cannot go on exactly: {error}.")
        loaded.remark = " ".join(remarks)
        return loaded
    except BaseException:
        journal.close()
        raise


def resume_in_copy(journal: Journal, path: Path, progress: Progress) -> LoadedSession:
    return replace(_resume(journal.go_on_in(path, replace=True), progress), origin=journal.real_path)


def recover(path: Path, profile: Profile, progress: Progress) -> LoadedSession:
    """Open what comes before the damage in a file, as a new session."""
    copy = profile.new_session_path(f"recovered {path.stem.lstrip('0123456789-')}", path)
    journal, account = recovery.recover(path, copy, share(progress, 0, 0.5))
    loaded = _resume(journal, share(progress, 0.5, 1))
    loaded.remark = f"{account} This is a copy: {path.name} is as it was. {loaded.remark}".strip()
    return loaded


def continue_as_new(journal: Journal, profile: Profile, progress: Progress) -> LoadedSession:
    """Start a new session from this one's last state."""
    view = view_at(journal, journal.end(), share(progress, 0, 0.2))
    scenario = carried_over(journal, view, share(progress, 0.2, 1))
    remark = f"A new session, with the parameters, quotes, orders and positions that {journal.path.name} ended with."
    return start(scenario, profile, remark)


def try_again(journal: Journal, moment: Moment, profile: Profile, progress: Progress) -> LoadedSession:
    """Start a new session with this one's history up to the moment. Raise Diverged if that cannot be replayed."""
    view = view_at(journal, moment, share(progress, 0, 0.1))
    path = profile.new_session_path(f"{journal.scenario.title[:30]} again", journal.path)
    session = branch(journal, moment, path, share(progress, 0.1, 1))
    remark = f"A new session, from {format_time(moment.clock, 3)}. The original, {journal.path.name}, is as it was."
    return LoadedSession(
        journal.scenario,
        view,
        session,
        session.journal,
        resumed=True,
        remark=remark,
        again=True,
        origin=journal.real_path,
    )


class Unfinished(NamedTuple):
    path: Path
    title: str
    clock: int


def unfinished_session(profile: Profile) -> Unfinished | None:
    """Return the latest session, if its day has not reached the close."""
    for path in profile.recent()[:1]:
        try:
            with closing(Journal.open(path, check=False)) as journal:
                clock = journal.end().clock
                day = journal.scenario.date + datetime.timedelta(clock // DAY)
                if clock % DAY < max(calendar.closes_at(day, each.settings) for each in journal.scenario.classes):
                    return Unfinished(path, journal.scenario.title or path.name, clock)
        except InputError:
            pass
    return None
