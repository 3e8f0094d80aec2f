"""Which edition each kind of source is played in, on the command line and in tests."""

import shutil
from contextlib import closing
from pathlib import Path

import pytest

from console.drills import catalogue
from emulator import InputError, load_scenario
from emulator.files import loading
from emulator.files.resources import resource
from emulator.model.editions import NEWEST
from emulator.store.journal import Journal
from tests.support.shell import call

CHAIN = Path(__file__).parents[2] / "fixtures" / "chains" / "wide-markets.csv"
OWN = "[[classes]]\nsymbol = 'XYZ'\npmm = 'PMM'\nseries = ['XYZ 2027-01-15 50 C']\n"


@pytest.fixture
def played(capfd, tmp_path):
    """The edition that `openbell run` saves in its session."""

    def run(*args):
        result = call(capfd, "run", *args, "--until", "09:29:46", "--session", tmp_path / "out.openbell")
        assert result.status == 0, result.err
        with closing(Journal.open(tmp_path / "out.openbell")) as journal:
            assert {each.model for each in journal.scenario.simulations.values()} <= {journal.scenario.edition}
            return journal.scenario.edition

    return run


@pytest.mark.parametrize("source", [(), (CHAIN,)], ids=["demo", "chain"])
@pytest.mark.parametrize("asked", [None, 1, 2])
def test_run_plays_the_newest_edition_or_the_one_asked_for(played, source, asked):
    assert played(*source, *(("--edition", asked) if asked else ())) == (asked or NEWEST)


@pytest.mark.parametrize("name", ["demo", "bin-20", "bin-50", "bin"])
def test_a_shipped_market_is_written_for_the_newest_edition(name):
    assert f"\nedition = {NEWEST}\n" in resource(f"markets/{name}.toml").read_text("utf-8")


def test_the_first_demo_is_the_demo_of_the_first_edition():
    assert loading.load(Path("demo-0.1.0"))[0] == load_scenario("demo", edition=1)
    assert load_scenario("demo-0.1.0").edition == 1


@pytest.mark.parametrize(("options", "edition"), [((), 1), (("--edition", 3), 3)])
def test_a_users_scenario_is_in_its_own_edition_unless_another_is_asked_for(played, tmp_path, options, edition):
    (path := tmp_path / "own.toml").write_text(OWN, "utf-8")
    assert played(path, *options) == edition


def test_a_session_keeps_its_edition_and_its_export_names_it(played, capfd, tmp_path):
    played(CHAIN)
    session = tmp_path / "out.openbell"
    refused = call(capfd, "run", session, "--edition", 2)
    assert (refused.status, refused.err) == (2, f"openbell: {session}: a saved session keeps its edition, 3\n")
    assert call(capfd, "run", session, "--edition", 3, "--until", "09:29:47").status == 0
    call(capfd, "export", session, "-o", tmp_path / "kept.toml")
    assert load_scenario(tmp_path / "kept.toml").edition == 3


@pytest.mark.parametrize(
    ("args", "why"),
    [
        (("run", "bin", "--edition", 1), "bin: a bin needs edition 2 or later"),
        (("run", "--edition", 9), "--edition"),
        (("drills", "halt", "--check", "--edition", 1), "the drill 'halt' needs edition 2 or later"),
        (("drills", "--edition", 1), "no shipped drill can be played in edition 1"),
    ],
)
def test_an_edition_that_cannot_be_had_is_refused(capfd, args, why):
    result = call(capfd, *args)
    assert result.status == 2 and why in result.err


def test_tests_get_the_second_edition_unless_they_ask(openbell_exchange):
    for source in ("demo", CHAIN):
        assert load_scenario(source).edition == openbell_exchange.load(source).market.scenario.edition == 2
    for source in (None, CHAIN, OWN):
        assert openbell_exchange.load(source, edition=3).market.scenario.edition == 3
    with pytest.raises(InputError, match="editions 1 to 3, not 0"):
        load_scenario("demo", edition=0)


def test_a_drill_that_has_changed_is_played_from_its_older_twin(tmp_path, monkeypatch):
    text = catalogue.find("halt", tmp_path).read_text("utf-8")
    monkeypatch.setattr(catalogue, "resource", lambda _: tmp_path)
    (tmp_path / "edition-2").mkdir()
    changed, same, new = (tmp_path / name for name in ("01-changed.toml", "02-same.toml", "99-new.toml"))
    same.write_text(text, "utf-8")
    for copy in (new, tmp_path / "edition-2" / changed.name):
        shutil.copy(same, copy)
    changed.write_text(text.replace('\ntitle = "', '\ntitle = "New: ', 1), "utf-8")

    def loaded(path, **how):
        scenario = catalogue.load(path, **how)
        return scenario.edition, scenario.title.startswith("New")

    assert [loaded(each) for each in (changed, same, new)] == [(3, True), (3, False), (3, False)]
    assert [loaded(each, usual=2) for each in (changed, same, new)] == [(2, False), (2, False), (3, False)]
    assert loaded(changed, edition=2) == (2, False)
    with pytest.raises(InputError, match="needs edition 3"):
        catalogue.load(new, 2)
