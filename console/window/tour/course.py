"""The tour's market is played once and kept in a file, so that a stop is the same however it is reached."""

import shutil
from contextlib import closing
from pathlib import Path

from console.desk.storage import session_loading
from console.desk.storage.checkpointer import Checkpointer
from console.desk.storage.session_loading import LoadedSession, Progress
from console.desk.user.profile import Profile
from console.drills.judging import judged_view
from console.views.folds.apply import apply_events
from console.views.market.cure import cures_for
from console.views.view import View
from console.window.tour.scratch import Scratch
from console.window.tour.stops import Stop, load_script, market_time
from emulator.files.loading import load_scenario
from emulator.model import commands as do
from emulator.model.editions import NEWEST
from emulator.model.errors import InputError
from emulator.store.journal import SaveError
from emulator.store.session import Session


class Course:
    def __init__(self, profile: Profile) -> None:
        self.script, self.scratch = load_script(), Scratch.make(profile)
        self._kept: dict[int, Path] = {}

    def open(self, number: int, progress: Progress = lambda _: None) -> LoadedSession:
        """Open a new, paused session at a stop, or raise an InputError. This may run on a worker thread."""
        start = max((each for each in list(self._kept) if each <= number), default=-1)
        try:
            loaded = self._begin(start)
            try:
                for each in range(start + 1, number + 1):
                    progress((each - start - 1) / (number - start))
                    self._play_to(each, loaded)
            except BaseException:
                loaded.close()
                raise
        except (OSError, SaveError) as error:
            raise InputError(f"The tour cannot save its market: {error}") from None
        return loaded

    def _begin(self, number: int) -> LoadedSession:
        path = self.scratch.new_path("tour")
        if number in self._kept:
            return session_loading.resume(shutil.copyfile(self._kept[number], path))
        scenario = load_scenario(self.script.market, NEWEST)
        session = Session.start(scenario, path)
        return LoadedSession(scenario, judged_view(scenario), session, session.journal, resumed=True)

    def _play_to(self, number: int, loaded: LoadedSession) -> None:
        session, journal, view, stops = loaded.session, loaded.journal, loaded.view, self.script.stops
        assert session is not None and journal is not None
        if number:
            _carry_out(stops[number - 1], session, view)
        session.advance_to(market_time(stops[number].at))
        apply_events(view, session.commit(), session.market.now)
        Checkpointer(session, view).keep(closing=True)
        with closing(journal.reader()) as reader:
            reader.copy_to(path := self.scratch.new_path("stop"))
        self._kept[number] = path


def _carry_out(stop: Stop, session: Session, view: View) -> None:
    """Send the commands that the desk's own buttons would send."""
    if stop.lasting == "reenter":
        session.send(do.Reenter(view.user, stop.symbol))
    elif stop.lasting == "cure":
        exchange = session.market.exchange
        cures = cures_for(
            view, view.classes[stop.symbol], exchange.imbalances(stop.symbol), exchange.preview_with_quote
        )
        session.send(do.MassQuote(view.user, tuple(do.QuoteEntry(one.series, *one.quote) for one in cures)))
        for one in cures:
            session.send(do.ReleaseQuote(view.user, one.series))
