"""A session kept as a test passes, and notices a change."""

from contextlib import closing
from functools import partial
from random import Random

import pytest

from emulator import Market
from emulator.files.scenarios.reader import read_scenario
from emulator.model import commands as do
from emulator.model.units import SECOND
from emulator.store import export, timeline
from emulator.store.journal import Journal
from tests.support.markets import CALL, opened
from tests.support.sessions import Recording, as_older_rules_wrote_it, random_session
from tests.support.shell import call


@pytest.fixture
def openbell(capfd):
    return partial(call, capfd)


@pytest.fixture
def session(tmp_path):
    made = Recording(read_scenario(opened())[0], tmp_path / "s")
    for number, seconds in enumerate((1, 2), 1):
        made.advance_to(made.now + seconds * SECOND)
        made.send(do.Order(f'"o{number}\\ é', "<b>EAM</b>", "priority", CALL, "buy", number))
    return made.close().journal.path


@pytest.mark.parametrize("seed", range(6))
def test_any_part_of_any_session_plays_again_event_for_event(seed, tmp_path):
    made = random_session(tmp_path / "s", seed, count=160)
    with closing(Journal.open(tmp_path / "s")) as journal:
        for moment in (journal.end(), timeline.after_event(journal, Random(seed).randint(1, len(made.events)))):
            scenario, expectations = read_scenario(export.as_test(journal, moment, json=seed > 3))
            events = Market(scenario).advance_to(scenario.until)
            assert events == made.events[: moment.seq]
            assert expectations.failures(events) == []


@pytest.mark.parametrize("name", ["kept.toml", "kept.json"])
def test_the_file_passes_and_prints_the_sessions_events(openbell, session, tmp_path, name):
    assert openbell("export", session, "-o", tmp_path / name) == (0, "", "")
    assert openbell("run", tmp_path / name, "--json") == openbell("events", session)


def test_it_fails_when_the_market_does_something_else(openbell, session, tmp_path):
    openbell("export", session, "-o", kept := tmp_path / "kept.toml")
    kept.write_text(kept.read_text("utf-8").replace("ask = 1.10", "ask = 1.15"), "utf-8")
    result = openbell("run", kept)
    assert (result.status, result.err.count("did not happen"), result.err.count("not expected")) == (1, 2, 2)


def test_the_first_part_alone(openbell, session, tmp_path):
    openbell("export", session, "-o", kept := tmp_path / "kept.toml", "--until", "09:30:02")
    assert kept.read_text("utf-8").count('event = "trade"') == 1
    assert openbell("run", kept).status == 0
    assert "outside the session" in openbell("export", session, "-o", kept, "--until", "10:00").err


def test_a_session_from_other_rules_is_not_kept(openbell, session, tmp_path):
    as_older_rules_wrote_it(session)
    result = openbell("export", session, "-o", tmp_path / "kept.toml")
    assert (result.status, (tmp_path / "kept.toml").exists()) == (2, False)
    assert "cannot be kept as a test" in result.err


@pytest.mark.parametrize("command", ["export", "report"])
def test_no_session_is_written_over_and_a_bad_place_is_named(openbell, session, tmp_path, command):
    before = session.read_bytes()
    assert "is a saved session" in openbell(command, session, "-o", session).err
    assert session.read_bytes() == before
    assert "no such folder" in openbell(command, session, "-o", tmp_path / "none" / "out").err
    assert "is a folder" in openbell(command, session, "-o", tmp_path).err
    assert "not a saved session" in openbell(command, __file__, "-o", tmp_path / "out").err
