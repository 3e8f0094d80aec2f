import json
import sqlite3
from contextlib import closing

import pytest

from tests.support.bots import MINIMAL, QUOTER, market, program, purchase
from tests.support.shell import PYTHONPATH, call

SIMULATED = """
edition = 2
until = 09:30:10
[[classes]]
symbol = "XYZ"
pmm = "PMM"
expiries = [2027-01-15]
strikes = [48, 50]
rapid_delay = 600
simulate = { price = 50, venues = ["AWAY"], orders_per_minute = 300 }
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", PYTHONPATH)
    (tmp_path / "simulated.toml").write_text(SIMULATED)
    (tmp_path / "scripted.toml").write_text(market(purchase("09:30:05")))


def events_in(out, kind):
    return [each for each in map(json.loads, out.splitlines()) if each["event"] == kind]


def test_a_run_repeats_and_its_session_needs_no_bot(capfd, tmp_path):
    assert call(capfd, "bot", "new", "mine.py").status == 0
    assert "exists already" in call(capfd, "bot", "new", "mine.py").err
    first = call(capfd, "run", "simulated.toml", "--json", "--bot", "mine.py", "--session", "s")
    assert first == call(capfd, "run", "simulated.toml", "--json", "--bot", "mine.py")
    assert [each for each in events_in(first.out, "trade") if "PMM" in (each["buyer"], each["seller"])]
    (tmp_path / "mine.py").unlink()
    assert call(capfd, "events", "s").out == first.out
    assert (
        call(capfd, "export", "s", "-o", "kept.toml").status
        == call(capfd, "report", "s", "-o", "page.html").status
        == 0
    )
    assert call(capfd, "run", "kept.toml", "--json")[:2] == (0, first.out)
    with closing(sqlite3.connect("s")) as db:
        assert "mine.py" not in "".join(db.iterdump())
    later = call(capfd, "run", "s", "--json", "--until", "09:30:30").out
    assert [each["why"] for each in events_in(later, "disconnected")] == ["the session went on without it"]
    assert [each["at"] for each in events_in(later, "quotes_pulled")] == ["09:30:25.000000"]
    again = call(capfd, "run", "s", "--json", "--until", "09:30:30", "--bot", QUOTER).out
    assert not events_in(again, "disconnected") and events_in(again, "quoted")[-1]["at"] > "09:30:10"


def test_a_scenario_cannot_name_a_bot(capfd, tmp_path):
    (tmp_path / "asks.toml").write_text(f'bot = "{program(tmp_path).name}"\n{market()}')
    assert "unknown key 'bot'" in call(capfd, "run", "asks.toml").err


def test_a_failure_is_told_once_with_the_bots_own_words_and_the_run_goes_on(capfd, tmp_path):
    result = call(capfd, "run", "scripted.toml", "--bot", program(tmp_path, "if at > '09:30:01': sys.exit('no feed')"))
    assert result.err.splitlines() == [
        "no feed",
        "openbell: the bot was disconnected at 09:30:05.000: it exited with status 1, after saying “no feed”",
    ]
    assert result.status == 0 and "09:30:20.000  PMM's XYZ quotes were purged" in result.out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("run --bot no-such-bot --session s", "cannot be started"),
        ("run --latency 5", "--latency goes with --bot"),
        ("run --bot x --latency -1", "from 0 to 60,000 ms"),
        ("run scripted.toml --seeds 2", "not simulated"),
        ("run --seeds 2 --session s", "--session saves one run"),
        ("--bot none.py", "no such file"),
        ("demo --latency=5", "--latency goes with --bot"),
    ],
)
def test_unusable_options(capfd, tmp_path, words, cause):
    result = call(capfd, *words.split())
    assert result.status == 2 and cause in result.err and not (tmp_path / "s").exists()


def test_the_scorecard_is_made_of_the_runs(capfd):
    card = json.loads(call(capfd, "run", "simulated.toml", "--bot", QUOTER, "--seeds", 2, "--seed", 4, "--json").out)
    out = call(capfd, "run", "simulated.toml", "--bot", QUOTER, "--seed", 5, "--json").out
    own = sum(each["qty"] for each in events_in(out, "trade") if "PMM" in (each["buyer"], each["seller"]))
    first, second = card["runs"]
    assert (second["seed"], second["contracts"], second["time_to_open"]) == (5, own, 0.501)
    gap = abs(float(first["pnl"]) - float(second["pnl"]))
    assert float(card["mean"]["pnl_margin"]) == pytest.approx(12.706 * gap / 2, rel=1e-3)


def test_the_example_passes_the_drills_and_the_least_bot_fails_one(capfd):
    passed = call(capfd, "drills", "--bot", QUOTER)
    assert (passed.status, passed.out.splitlines()[-1]) == (0, "Passed 6 of 6.")
    failed = call(capfd, "drills", "first-opening", "--check", "--bot", MINIMAL)
    assert failed.status == 1 and "FAIL" in failed.out and "it missed “Open the class on those quotes”" in failed.out


def test_tune_runs_the_bot_again_only_when_it_is_given(capfd):
    call(capfd, "run", "simulated.toml", "--bot", QUOTER, "--session", "s")
    tuned = json.loads(call(capfd, "tune", "s", "--volume", 1, "--seeds", 1, "--json", "--bot", QUOTER).out)
    blind = json.loads(call(capfd, "tune", "s", "--volume", 1, "--json").out)
    (played,), (tight,) = (each["runs"] for each in tuned["results"])
    assert [played] == blind["results"][0]["runs"]
    assert played["removals"] == 0 < tight["removals"] and "give it again" in blind["notes"][-1]
    assert "give the bot again" in call(capfd, "tune", "s", "--seeds", 3).err
