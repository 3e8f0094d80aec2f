"""The day on which a chain plays, when its prices were seen, and what is left out."""

import pytest

from emulator.files.chains import ChainFile
from emulator.files.scenarios import writer
from emulator.files.scenarios.reader import read_scenario
from emulator.model.units import format_time


def chain(stamp, *series, root="QZX"):
    rows = "".join(f"{each},{root},50.25,{stamp},1.00,1.10\n" for each in series or ["QZX270716C00050000"])
    return ChainFile.from_bytes(f"Symbol,Underlying,Underlying Price,Quote Time,Bid,Ask\n{rows}".encode()).read()


def times(scenario):
    (simulation,) = scenario.simulations.values()
    return str(scenario.date), f"{simulation.prices_date} {format_time(simulation.prices_time, 0)}"


@pytest.mark.parametrize(
    ("stamp", "plays", "seen"),
    [
        ("2026-12-22", "2026-12-22", "2026-12-22 16:00:00"),
        ("2026-12-22 00:00:00", "2026-12-22", "2026-12-22 16:00:00"),
        ("2026-12-22 14:03", "2026-12-22", "2026-12-22 14:03:00"),
        ("2026-12-22 9:05 PM", "2026-12-22", "2026-12-22 16:00:00"),
        ("2026-12-21 03:17:42", "2026-12-21", "2026-12-18 16:00:00"),
        ("2026-12-20 11:00", "2026-12-21", "2026-12-18 16:00:00"),
        ("2026-12-24 14:00", "2026-12-24", "2026-12-24 13:00:00"),
        ("2026-12-25", "2026-12-28", "2026-12-24 13:00:00"),
        ("2026-12-22 10:00 CST", "2026-12-22", "2026-12-22 11:00:00"),
        ("2026-12-22T17:30:00Z", "2026-12-22", "2026-12-22 12:30:00"),
        ("2026-10-30T17:30:00.250+00:00", "2026-10-30", "2026-10-30 13:30:00"),
        ("2026-11-02T11:30:00-05:00", "2026-11-02", "2026-11-02 11:30:00"),
        ("1797960600", "2026-12-22", "2026-12-22 12:30:00"),
    ],
)
def test_a_market_plays_on_a_trading_day_with_prices_from_the_last_trading(stamp, plays, seen):
    assert times(chain(stamp).to_scenario("")) == (plays, seen)


def test_a_chain_saved_on_a_sunday_keeps_its_date_and_says_what_it_does():
    text = (
        'Qzx Inc,Last: 50.25,Change:  0.4\n"Date: December 20, 2026 at 10:42 PM EST",Bid: 50.2,Ask: 50.3\n'
        "Symbol,Bid,Ask\nQZX261218C00050000,0.22,0.28\nQZX270115C00050000,1.50,1.60\n"
    )
    read = ChainFile.from_bytes(text.encode()).read()
    assert read.to_wire()["date"] == "2026-12-20"
    assert read.remarks == [
        "The file is dated Dec 20 '26, a Sunday. A market on it trades on Dec 21 '26.",
        "Left out as expired, or past their last trading day, on Dec 21 '26: 1 series.",
    ]
    for scenario in (read.to_scenario(""), read.narrowed(lambda _: True).to_scenario("")):
        assert times(scenario) == ("2026-12-21", "2026-12-18 16:00:00")
        assert scenario.classes[0].series == ("QZX270115C00050000",)


def test_an_index_is_european_and_its_morning_series_are_gone_on_their_day():
    scenario = chain("2027-01-15", "SPX270115C00050000", "SPXW270115C00050000", root="SPX").to_scenario("SPX")
    (listing,) = scenario.classes
    assert (scenario.edition, scenario.simulations["SPX"].model, listing.series) == (2, 2, ("SPXW270115C00050000",))
    assert (listing.settings.exercise, listing.settings.settlement) == ("european", "cash")
    assert read_scenario(writer.as_toml(writer.document(scenario)))[0] == scenario


def test_an_adjusted_root_is_noted():
    (note,) = chain("2026-12-21", "QZX270115C00050000", "QZX1270115C00002000").remarks
    assert note.startswith("QZX1, 1 series: an adjusted contract, whose deliverable is unknown")
