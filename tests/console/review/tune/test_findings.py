"""Proposing values, comparing them on ordinary and bad days, and recommending a range."""

import json
from contextlib import closing

import pytest

from console.review.debrief.page import debrief_of
from console.review.tune import proposals, rerun, trial_days
from console.review.tune.bad_days import STRESSES
from console.review.tune.candidates import Candidate, play_candidates
from console.review.tune.findings import investigate
from console.review.tune.recommendation import advise
from console.review.tune.study import NO_LIMIT, Grid, plan
from console.review.tune.trial_days import Day
from console.system import worker_pool
from emulator import load_scenario
from emulator.files.scenarios.reader import read_scenario
from emulator.model import commands as do
from emulator.model.editions import NEWEST
from emulator.model.measures.risk_measures import as_command
from emulator.model.units import OPENING_BELL, SECOND
from emulator.store.journal import Journal
from tests.support.sessions import BUSY_SCENARIO, Recording, small_market, small_market_text, swept_session
from tests.support.shell import call


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr(worker_pool, "share", lambda tasks, progress, *_: [task(progress) for task in tasks])


@pytest.fixture
def short_days(monkeypatch):
    monkeypatch.setattr(trial_days, "ORDINARY_LASTS", 20 * SECOND)


def recorded(scenario, path, seconds):
    made = Recording(scenario, path)
    made.advance_to(OPENING_BELL + seconds * SECOND)
    made.close()
    return path


def found_in(path, values=None, **terms):
    with closing(Journal.open(path)) as journal:
        return investigate(journal, Grid(values or {}, **terms))


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """To just after the sweep: a study of BOLT, and what the session made of each class's limits."""
    path = recorded(load_scenario("demo", NEWEST), tmp_path_factory.mktemp("demo") / "s", 75)
    with closing(Journal.open(path)) as journal:
        study = plan(journal, Grid({}, "BOLT"))
        return study, proposals.read_usage(journal, study)


def bolt_on_trial(demo):
    study, usage = demo
    return trial_days.set_up(study.scenario, ["BOLT"], as_command(usage["BOLT"].parameters), 5 * SECOND)


def test_in_the_demo_a_tight_delta_limit_beats_none_and_a_very_tight_one_costs_business(demo):
    study, usage = demo
    values = (usage["BOLT"].ladder("delta")[0], 150, NO_LIMIT)
    tried = play_candidates(bolt_on_trial(demo), [(("delta", each),) for each in values], study.seeds, lambda _: None)
    very_tight, tight, none = tried
    assert (tight.saves_over(none).sign, very_tight.trades_over(none).sign) == (1, -1)
    assert tight.worst > none.worst
    advice = advise("delta", NO_LIMIT, dict(zip(values, tried, strict=True)))
    if tight.removals:  # On some seeds a large order trips even this limit, and may cost too much for it to be advised.
        assert advice.span == (150, 150) or advice.reason.startswith("Even 150 removes you")
    else:
        assert advice.span == (150, 150)


def test_the_readings_are_those_that_removed_the_quotes(demo):
    study, usage = demo
    with closing(Journal.open(study.file)) as journal:
        (removal,) = [each for each in journal.events() if getattr(each, "limits", None) and each.member == "PMM"]
    assert (usage["BOLT"].nearest, max(usage["BOLT"].readings["delta"])) == ("delta", removal.delta)


@pytest.fixture(scope="module")
def bin_session(tmp_path_factory):
    text = "edition = 2\nbin = { classes = 12, series = 20 }\n[defaults]\nsimulate = { opens_at = 09:30:00 }"
    return recorded(read_scenario(text)[0], tmp_path_factory.mktemp("bin") / "s", 8)


def test_one_class_of_a_bin_is_played_alone_and_comes_to_what_it_did(bin_session, monkeypatch):
    with closing(Journal.open(bin_session)) as journal:
        debrief = debrief_of(journal)
        symbol = max(list(debrief.view.classes)[1:], key=lambda each: debrief.own_volume[each])
        study = plan(journal, Grid({}, symbol))
    played, play = [], rerun._play
    monkeypatch.setattr(rerun, "_play", lambda *args, **how: played.append(args[1]) or play(*args, **how))

    totals = rerun.rerun(study, (), study.scenario.seed)
    assert (totals.profit, totals.contracts) == (debrief.profits()[symbol][0], debrief.own_volume[symbol])
    assert totals.contracts
    assert [[each.symbol for each in scenario.classes if each.series[1:]] for scenario in played] == [[symbol]]

    assert rerun.rerun(study._replace(trades=0), (), study.scenario.seed) == totals
    assert played[-1] == study.scenario, "if its trades differ, the whole session is played and compared"


def test_a_class_comes_to_the_same_with_the_others_closed(demo, monkeypatch):
    study = demo[0]._replace(reentry=2 * SECOND)
    alone = rerun.rerun(study, (("delta", 40),), 8)
    monkeypatch.setattr(rerun, "alone", lambda _, scenario: scenario)
    assert alone.removals and alone == rerun.rerun(study, (("delta", 40),), 8)


def test_the_trial_days_lack_the_sessions_trouble(demo):
    steps = {type(step.command) for step in bolt_on_trial(demo).scenario.steps}
    assert do.QuoteGuards in steps and not steps & {do.Sweep, do.Order}


@pytest.mark.parametrize("stress", [None, STRESSES[2]])
def test_a_run_that_is_shared_is_the_one_that_each_would_have_had(demo, short_days, stress):
    trial = bolt_on_trial(demo)
    choices = [((name, value),) for name in ("volume", "delta") for value in (20, 21, 140, NO_LIMIT)]
    _, days = trial_days.play(trial, choices, 7, [STRESSES[0], stress])
    assert len(set(days)) > 1
    assert days == [trial_days.play(trial, [each], 7, [stress])[0][0] for each in choices]


def test_a_longer_wait_to_re_enter_costs_more_business(demo, short_days):
    session, played = demo[0].scenario, bolt_on_trial(demo).played
    quick, slow = (
        trial_days.play(trial_days.set_up(session, ["BOLT"], played, wait), [(("volume", 1),)], 7, [None])[0][0]
        for wait in (SECOND, 60 * SECOND)
    )
    assert slow.removals == 1 < quick.removals and slow.fills < quick.fills


def days(lost=0, saved=(0, 0, 0, 0), removals=0, fills=50):
    ordinary = [Day(0, 100 - lost, fills, removals) for _ in saved]
    return Candidate((), ordinary, {"a gap": [Day(100 * each, 0, 0, 0) for each in saved]})


def test_the_range_runs_from_the_tightest_that_is_bearable_to_the_loosest_that_saves_half():
    tried = {50: days(10, [900] * 4, 2), 100: days(1, [800] * 4), 200: days(0, [400] * 4), 400: days(0, [399] * 4)}
    advice = advise("delta", 999, tried | {NO_LIMIT: days()})
    assert (advice.range, advice.value) == ("100 to 200", 200)
    assert advice.reason == (
        "Against no limit, 100 saves $800 ± 0 on a bad day and gives up 1.0% ± 0.0 of ordinary business; 50 removes "
        "you every 90 s and gives up 10.0% ± 0.0 of ordinary business; 400 saves under half as much."
    )


@pytest.mark.parametrize(
    ("tried", "none", "reason"),
    [
        (days(saved=(900, -500, 700, -100)), days(), "Cannot tell"),
        (days(), days(), "changed no bad day"),
        (days(9, [900] * 4), days(), "try looser values"),
        (days(0, [900] * 4, removals=1), days(), "removes you every 3 min"),
        (days(0, [900] * 4), days(fills=2), "8 fills in all"),
        (days(0, [900] * 2), days(saved=(0, 0)), "at least 3 seeds"),
    ],
)
def test_thin_evidence_gives_no_advice(tried, none, reason):
    advice = advise("delta", 70, {100: tried, NO_LIMIT: none})
    assert (advice.range, advice.value) == ("no advice", 70)
    assert reason in advice.reason


def test_the_command_proposes_and_recommends(tmp_path, capfd, short_days):
    path = recorded(small_market(), tmp_path / "s", 20)
    found = json.loads(call(capfd, "tune", path, "--seeds", 3, "--json").out)
    comparison = found["weighed"]
    assert [each["limit"] for each in comparison["advice"]] == ["volume", "percent", "vega", "delta"]
    assert {"delta": None} in [each["parameters"] for each in comparison["candidates"]]
    assert comparison["recommended"]
    assert [each["parameters"] for each in found["results"]] == [{}, comparison["recommended"]]


def test_the_market_wide_limit_is_tuned_where_none_was_set(tmp_path, capfd, short_days):
    """A sweep trips one class while another still quotes, so only the market-wide limit takes that one out."""
    text = small_market_text(("XYZ", "ABC", "QRS"), volume=30).replace(
        "simulate = {", "simulate = { opening_orders = 0,"
    )
    made = Recording(read_scenario(text)[0], path := tmp_path / "s")
    made.advance_to(OPENING_BELL + SECOND)
    made.send(do.Sweep("XYZ"))
    made.advance_to(OPENING_BELL + 20 * SECOND)
    made.close()
    found = found_in(path, {"removals": [0]}, seeds=1, market_wide=True)
    played, tight = found.comparison.candidates
    assert played.removals == 0 < tight.removals
    # A gap takes what it can before any limit acts, so the worst day need not improve. Slower trouble is cut short.
    bad_days = [(played.bad[name][0], tight.bad[name][0]) for name in played.bad]
    assert sum(whole.contracts - cut_short.contracts for whole, cut_short in bad_days) > 0
    assert any(cut_short.markout > whole.markout for whole, cut_short in bad_days)
    assert found.results[1].mean.time_out > found.results[0].mean.time_out
    out = call(capfd, "tune", path, "--removals", 0, "--seeds", 1).out
    assert "This is one run" in out and "Removals: no advice (now none)" in out and "  better" not in out


def test_a_scripted_market_says_that_seeds_change_nothing(tmp_path, capfd):
    swept_session(path := tmp_path / "s")
    out = call(capfd, "tune", path).out
    assert "seeds change nothing" in out and "no recommendation" in out and "\nvolume 50 " in out


def test_several_seeds_are_the_default_and_edition_1_gets_no_recommendation(tmp_path):
    found = found_in(recorded(BUSY_SCENARIO, tmp_path / "s", 3), {"volume": [999]})
    assert ([len(each.runs) for each in found.results], found.comparison) == ([8, 8], None)
    assert "edition 2" in found.notes[0]
