"""The view of a past moment, read from the file, is the view that was live then."""

from contextlib import closing
from random import Random

import pytest

from console.desk.storage.replay import view_at
from emulator.model import events as ev
from emulator.model.units import DAY
from emulator.store import timeline
from emulator.store.journal import Journal
from emulator.store.state import snapshot
from tests.support.sessions import random_session, sql


@pytest.mark.parametrize("seed", range(6))
def test_a_rewound_view_equals_the_live_view(seed, tmp_path, frequent_checkpoints):
    draw, passed, seen = Random(seed), [], {}

    def watch(recording):
        passed.append(moment := recording.journal.end())
        if draw.random() < 0.06:
            seen[moment] = recording.state()

    made = random_session(tmp_path / "s", seed, watch)
    if seed >= 4:
        sql(tmp_path / "s", "DELETE FROM checkpoints")
    with closing(Journal.open(tmp_path / "s")) as journal:
        for moment, live in draw.sample(list(seen.items()), len(seen)):
            assert snapshot.digest(view_at(journal, moment)) == live
        last_at = {moment.clock: moment for moment in passed}
        for clock, moment in last_at.items():
            found = timeline.at_time(journal, clock)
            assert found == moment or found == last_at[found.clock] and found.clock % DAY == 0  # noqa: RUF021
        for trade in (event for event in made.events if isinstance(event, ev.Trade)):
            found = timeline.after_event(journal, trade.seq)
            assert found.seq >= trade.seq
            assert found.commands == next(moment for moment in passed if moment.seq >= trade.seq).commands


def test_the_days_of_a_session_leave_out_the_nights(tmp_path):
    made = random_session(tmp_path / "s", 1)
    with closing(Journal.open(tmp_path / "s")) as journal:
        days = timeline.Days.of(journal).spans
    assert len(days) == 1 + sum(isinstance(event, ev.DayStarted) for event in made.events) > 1
    assert all(any(first <= e.at <= last for first, last in days) for e in made.events if e.at % DAY)
    assert sum(last - first for first, last in days) < DAY / 100
