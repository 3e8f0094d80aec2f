import pytest

from emulator.files.scenarios import writer
from emulator.files.scenarios.reader import read_scenario
from emulator.model.errors import InputError
from tests.support.markets import BARE


@pytest.mark.parametrize(("line", "edition"), [("", 1), ("edition = 1", 1), ("edition = 2", 2)])
def test_a_scenario_has_an_edition_and_is_written_with_it(line, edition):
    scenario, _ = read_scenario(f"{line}\n{BARE}")
    written = writer.as_toml(writer.document(scenario))
    assert scenario.edition == edition
    assert f"edition = {edition}\n" in written
    assert read_scenario(written)[0] == scenario


@pytest.mark.parametrize(("value", "cause"), [("4", "has editions 1 to 3, not 4"), ('"new"', "expected a number")])
def test_an_unknown_edition_is_refused(value, cause):
    with pytest.raises(InputError, match=f"edition: .*{cause}"):
        read_scenario(f"edition = {value}\n{BARE}")


def one_class(symbol, head="edition = 2", keys="", expiry="2027-01-15"):
    return f'{head}\n[[classes]]\nsymbol = "{symbol}"\npmm = "PMM"\nexpiries = [{expiry}]\nstrikes = [50]\n{keys}'


@pytest.mark.parametrize(
    ("edition", "symbol", "keys", "exercise", "settlement"),
    [
        (2, "XYZ", "", "american", "shares"),
        (2, "SPX", "", "european", "cash"),
        (2, "OEX", "", "american", "cash"),
        (2, "XYZ", 'exercise = "european"', "european", "cash"),
        (2, "XYZ", 'exercise = "european"\nsettlement = "shares"', "european", "shares"),
        (2, "XYZ", 'settlement = "cash"', "american", "cash"),
        (2, "SPX", 'exercise = "american"', "american", "cash"),
        (2, "OEX", 'exercise = "european"', "european", "cash"),
        (1, "OEX", "", "european", "cash"),
        (1, "XYZ", 'exercise = "american"', "american", "cash"),
    ],
)
def test_exercise_and_settlement_follow_the_symbol_and_survive_an_export(edition, symbol, keys, exercise, settlement):
    scenario, _ = read_scenario(one_class(symbol, f"edition = {edition}", keys))
    settings = scenario.classes[0].settings
    assert (settings.exercise, settings.settlement, settings.trading_calendar) == (exercise, settlement, edition == 2)
    assert read_scenario(writer.as_toml(writer.document(scenario)))[0] == scenario


@pytest.mark.parametrize(
    ("head", "cause"),
    [
        ("date = 2026-12-20", r"date: .*2026-12-20 \(a Sunday\); the next trading day is 2026-12-21"),
        ("date = 2027-01-01", r"New Year's Day\); the next trading day is 2027-01-04"),
        ("date = 2027-01-15", "SPX Jan 15 '27 50 C last trades on 2027-01-14"),
        (
            'steps = [{ at = 16:00:00, do = "next_day", date = 2026-12-25 }, { at = 09:30:00, do = "close" }]',
            "step 2: .*the next_day before it is refused: .*Christmas Day",
        ),
    ],
)
def test_only_the_second_edition_keeps_the_calendar(head, cause):
    read_scenario(one_class("SPX", head))
    with pytest.raises(InputError, match=cause):
        read_scenario(one_class("SPX", f"edition = 2\n{head}"))
