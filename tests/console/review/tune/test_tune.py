"""Playing a session again under other risk parameters."""

import json
import multiprocessing
from contextlib import closing

import pytest

from console.review.debrief.page import debrief_of
from console.review.tune.rerun import rerun, rerun_all
from console.review.tune.study import NEVER, Grid, parse_values, plan
from emulator.model.errors import InputError
from emulator.model.units import SECOND
from emulator.store.journal import Journal
from tests.support.sessions import BUSY_SCENARIO, Recording, as_older_rules_wrote_it, random_session, swept_session
from tests.support.shell import call, spawn


def study_of(made, values=None, **terms):
    with closing(Journal.open(made.journal.path)) as journal:
        return plan(journal, Grid(values or {}, **terms))


def totals(study, **changes):
    removals, out, _, contracts = rerun(study, tuple(changes.items()), study.scenario.seed)
    return removals, out / SECOND, contracts


@pytest.mark.parametrize("seed", range(6))
def test_the_original_parameters_reproduce_the_original(seed, tmp_path):
    """`rerun` also compares every event, and raises if one differs."""
    made = random_session(tmp_path / "s", seed)
    with closing(Journal.open(tmp_path / "s")) as journal:
        debrief = debrief_of(journal)
    study = study_of(made, reentry=SECOND)
    expected = (len(debrief.removals), debrief.time_out, debrief.profit, debrief.own_volume.total())
    assert rerun(study, (), study.scenario.seed) == expected


def test_re_entry_follows_the_users_own_habit(tmp_path):
    """The user was removed at 3 s, and back at 10 s."""
    study = study_of(swept_session(tmp_path / "s"))
    assert "after 7 s, the median of your own" in study.reentry_note
    assert totals(study) == totals(study, volume=25) == (1, 7, 40)
    assert totals(study, volume=99) == (0, 0, 50)
    assert totals(study, volume=35) == (1, 6, 50), "removed at 4 s, and the user's own re-entry comes first"
    assert totals(study, volume=5) == (2, 14, 20), "removed at 1 s and at 20 s"


def test_typed_quotes_are_sent_again_after_a_modelled_re_entry(tmp_path):
    study = study_of(swept_session(tmp_path / "s", reenter_at=None), reentry=SECOND // 2)
    assert totals(study) == (1, 27, 30)
    assert totals(study, volume=5) == (3, 28, 30), "the third is the session's own, from which nobody came back"
    assert totals(study, volume=35) == (1, 0.5, 50)


def test_a_user_who_never_came_back_is_not_made_to(tmp_path):
    study = study_of(swept_session(tmp_path / "s", reenter_at=None))
    assert (study.reentry, totals(study, volume=5)) == (NEVER, (1, 29, 10))


def test_the_command_shares_the_grid_among_spawned_workers(tmp_path):
    swept_session(path := tmp_path / "s")
    result = spawn("tune", path, "--volume", "5,25", "--period", "0.5 5", "--json")
    assert (result.status, result.err) == (0, "")
    assert [(each["parameters"], each["runs"][0]["removals"]) for each in json.loads(result.out)["results"]] == [
        ({}, 1),
        ({"period": 0.5, "volume": 5}, 2),
        ({"period": 0.5, "volume": 25}, 0),
        ({"period": 5, "volume": 5}, 2),
        ({"period": 5, "volume": 25}, 1),
    ]


def test_other_seeds_are_other_markets(tmp_path, capfd):
    made = Recording(BUSY_SCENARIO, tmp_path / "s")
    made.advance_to(BUSY_SCENARIO.until)
    study = study_of(made.close(), {"volume": [999]}, seeds=2)
    played, wider = rerun_all(study)
    assert played.runs[0] != played.runs[1]
    assert wider.runs == [rerun(study, wider.changes, seed) for seed in (3, 4)]
    lines = call(capfd, "tune", tmp_path / "s", "--volume", 999, "--seeds", 2, "--jobs", 1).out.splitlines()
    assert "the mean of 2 seeds" in lines[0]
    assert lines[3].split()[:3] == ["volume", "999", "0"]
    assert lines[3].endswith(f"{wider.mean.contracts:,.0f}")


def test_cancelling_ends_the_workers(tmp_path):
    def give_up(_):
        assert multiprocessing.active_children()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rerun_all(study_of(swept_session(tmp_path / "s"), {"volume": [5, 6, 7]}), give_up)
    assert multiprocessing.active_children() == []


def test_a_worker_that_dies_is_reported(tmp_path):
    def kill(_):
        for child in multiprocessing.active_children():
            child.kill()

    with pytest.raises(InputError, match="worker process ended"):
        rerun_all(study_of(swept_session(tmp_path / "s"), {"volume": range(1, 200)}), kill)


def test_a_session_from_other_rules_is_not_tuned(tmp_path, capfd):
    swept_session(path := tmp_path / "s")
    as_older_rules_wrote_it(path)
    result = call(capfd, "tune", path)
    assert (result.status, result.out) == (2, "")
    assert f"{path}: it cannot be tuned, as event" in result.err


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (("--volume", "0"), "--volume: a limit is above zero"),
        (("--volume", "1,000"), "a comma parts values"),
        (("--delta", "many"), "--delta: 'many' is not a number"),
        (("--period", "601"), "from 0.001 to 600 s"),
        (("--vega", "10..5/1"), "must go up"),
        (("--vega", "1..50/1", "--delta", "1..50/1"), "2,501 runs"),
        (("--symbol", "XYX"), "did you mean 'XYZ'"),
        (("--symbol", "QRS"), "never set risk parameters for QRS"),
        (("--book", "complex"), "never set risk parameters for complex quotes"),
        (("--seeds", "2"), "not simulated"),
        (("--removals", "1", "--delta", "5"), "the market-wide limit has no delta"),
        (("--market-wide", "--symbol", "XYZ"), "covers every class"),
        (("--removals", "0..3/0"), "must go up"),
        (("--reenter", "-1"), "--reenter: "),
    ],
)
def test_a_grid_that_cannot_be_run_is_refused(tmp_path, capfd, args, message):
    swept_session(tmp_path / "s")
    result = call(capfd, "tune", tmp_path / "s", *args)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def test_lists_and_ranges():
    assert parse_values("volume", " 100..300/100; 50, 100 ") == [100, 200, 300, 50]
    assert parse_values("percent", "0.1..0.3/0.1 25%") == [0.1, 0.2, 0.3, 25]
    assert parse_values("period", "0.5 2s") == [SECOND // 2, 2 * SECOND]
