"""The list of recent sessions shows a summary of each. It is noted at closing, so listing replays nothing."""

import datetime
from contextlib import closing, suppress
from pathlib import Path

from console.desk.storage.session_loading import LoadedSession
from console.desk.user.profile import Profile, SessionSummary, stored_name
from console.views.positions.pnl import total_profit
from emulator.model.errors import InputError
from emulator.model.units import DAY
from emulator.store.journal import Journal


def _changed_at(path: Path) -> float:
    with suppress(OSError):
        return path.stat().st_mtime
    return 0.0


def of_loaded(loaded: LoadedSession, path: Path) -> SessionSummary:
    view = loaded.view
    return SessionSummary(loaded.scenario.title, view.date, view.now, total_profit(view), _changed_at(path))


def note(profile: Profile, path: Path, summary: SessionSummary) -> None:
    preferences = profile.preferences
    known = preferences.summaries | {stored_name(path.resolve()): summary}
    preferences.summaries = {name: each for name, each in known.items() if name in preferences.recent}
    profile.save()


def of_file(profile: Profile, path: Path) -> SessionSummary | None:
    """Return a file's summary, or None if it cannot be read. One that has changed since, as after a crash, has no P&L,
    which would take a replay. Never ask about the file that this program is writing: that would drop its locks."""
    summary, changed_at = profile.preferences.summaries.get(stored_name(path)), _changed_at(path)
    if summary is None or summary.changed_at != changed_at:
        try:
            with closing(Journal.open(path, check=False)) as journal:
                scenario, clock = journal.scenario, journal.end().clock
        except InputError:
            return None
        day = scenario.date + datetime.timedelta(clock // DAY)
        summary = SessionSummary(scenario.title, day, clock, None, changed_at)
        note(profile, path, summary)
    return summary
