"""A session that is stopped and resumed, or branched, gives the events of one that never stopped."""

from contextlib import closing
from random import Random

import pytest

from emulator import Market
from emulator.model import events as ev
from emulator.model.units import MILLISECOND, SECOND
from emulator.store import checkpoints, timeline
from emulator.store.branch import branch
from emulator.store.journal import Journal
from emulator.store.session import Session, rebuild
from emulator.store.state import snapshot
from emulator.store.verifier import Diverged
from tests.support.sessions import BUSY_SCENARIO, Recording, random_session, rewrite, sql

UNBROKEN = Market(BUSY_SCENARIO).advance_to(BUSY_SCENARIO.until)
PLAIN_TABLES = ("trades", "orders", "broadcasts")


def first(kind):
    return next(event for event in UNBROKEN if isinstance(event, kind) and getattr(event, "ends", 0) != event.at)


def within_a_risk_period():
    removal = next(event for event in UNBROKEN if isinstance(event, ev.QuotesRemoved) and event.member == "PMM")
    assert UNBROKEN[removal.fills[0] - 1].at < removal.at - 1
    return removal.at - 1


@pytest.mark.parametrize("from_a_checkpoint", [False, True])
@pytest.mark.parametrize(
    "stop",
    [
        pytest.param(lambda: first(ev.Exposed).at + MILLISECOND, id="exposure"),
        pytest.param(lambda: first(ev.AuctionStarted).at + MILLISECOND, id="auction"),
        pytest.param(lambda: first(ev.Directed).at + MILLISECOND, id="directed order"),
        pytest.param(lambda: first(ev.ClassOpened).at, id="opening"),
        pytest.param(within_a_risk_period, id="risk period"),
    ],
)
def test_stopping_in_the_middle_changes_nothing(stop, from_a_checkpoint, tmp_path):
    made = Recording(BUSY_SCENARIO, tmp_path / "s")
    made.advance_to(stop())
    if from_a_checkpoint:
        checkpoints.Spacing(made.journal, 0).hold(made.journal.end(), made.session.market)
        checkpoints.store(made.journal)
    made.close()
    with closing(Journal.open(tmp_path / "s", write=True)) as journal:
        assert bool(checkpoints.latest(journal, Market, journal.end())) == from_a_checkpoint
        list(Session.resume(journal).play(BUSY_SCENARIO.until))
        assert list(journal.events()) == UNBROKEN


@pytest.mark.parametrize("seed", range(6))
def test_a_branch_given_the_same_commands_is_the_original(seed, tmp_path, frequent_checkpoints):
    passed = []
    made = random_session(tmp_path / "s", seed, lambda recording: passed.append(recording.journal.end()))
    before, draw = (tmp_path / "s").read_bytes(), Random(seed)
    with closing(Journal.open(tmp_path / "s")) as journal:
        points = (draw.choice(passed), timeline.at_time(journal, draw.choice(made.events).at + 1))
        for number, moment in enumerate(points):
            session = branch(journal, moment, path := tmp_path / f"branch{number}")
            with closing(session.journal):
                assert session.journal.end() == moment
                for sent in journal.commands(moment.commands):
                    session.advance_to(sent.clock)
                    session.send(sent.command)
                session.advance_to(made.now)
                session.commit()
                assert list(session.journal.events()) == made.events
                assert session.journal.commands() == journal.commands()
            for table in PLAIN_TABLES:
                assert sql(path, f"SELECT * FROM {table}") == sql(tmp_path / "s", f"SELECT * FROM {table}")
    assert (tmp_path / "s").read_bytes() == before


def test_a_branch_with_no_new_action_is_the_original(tmp_path):
    made = Recording(BUSY_SCENARIO, tmp_path / "s")
    made.advance_to(BUSY_SCENARIO.until)
    with closing(made.journal) as journal:
        session = branch(journal, timeline.at_time(journal, BUSY_SCENARIO.until - 33 * SECOND), tmp_path / "again")
    with closing(session.journal):
        list(session.play(BUSY_SCENARIO.until))
        assert list(session.journal.events()) == UNBROKEN


@pytest.mark.parametrize(
    "spoil", ["state = x'00'", "release = 'another'", "state = substr(state, 1, 200)", "clock = clock - 1"]
)
def test_checkpoints_can_be_done_without(spoil, tmp_path, frequent_checkpoints):
    made = random_session(path := tmp_path / "s", 0, count=100)
    assert sql(path, "SELECT count(*) > 2 FROM checkpoints") == [(1,)]
    sql(path, f"UPDATE checkpoints SET {spoil}")
    with closing(Journal.open(path)) as journal:
        assert checkpoints.latest(journal, Market, journal.end()) is None
        assert snapshot.digest(rebuild(journal, journal.end())) == snapshot.digest(made.session.market)
        assert checkpoints.latest(journal, Market, journal.end()) is not None


def test_other_rules_are_noticed_and_no_branch_is_left_behind(tmp_path):
    random_session(path := tmp_path / "s", 0, count=40)
    rewrite(path, "UPDATE session SET value = json_set(value, '$.seed', 4) WHERE key = 'scenario'")
    with closing(Journal.open(path)) as journal, pytest.raises(Diverged, match="would be different"):
        branch(journal, journal.end(), tmp_path / "again")
    assert [each.name for each in tmp_path.iterdir()] == ["s"]
