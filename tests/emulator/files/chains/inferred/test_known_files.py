"""Small files from which a wrong market is easily inferred."""

import datetime
import json
from pathlib import Path

import pytest

from emulator.files.chains import ChainFile, Hints, Meaning, Role
from emulator.files.loading import load_chain
from emulator.model.errors import InputError
from emulator.pricing import smile_fit
from tests.support.shell import call

FAULTS = Path(__file__).parents[4] / "fixtures" / "faults"


def read(name, old="", new="", **hints):
    return ChainFile.from_bytes((FAULTS / f"{name}.csv").read_text().replace(old, new).encode()).read(Hints(**hints))


def market(chain, place=0):
    scenario = chain.to_scenario("")
    listing = scenario.classes[place]
    simulation, american = scenario.simulations[listing.symbol], listing.settings.exercise == "american"
    return smile_fit.start(listing.series, simulation, scenario.date, american=american)


def levels(chain, place=0):
    return [curve.level for curve in market(chain, place).surface.curves.values()]


@pytest.mark.parametrize(
    ("name", "series", "worth", "note"),
    [
        ("vix-contango", "VIX270317P00016000", 1.02, "16.00 for Jan 20 '27, 18.00 for Feb 17 '27, 19.50 for Mar 17"),
        ("hard-to-borrow", "QZX270617C00022000", 2.13, "borrowing fee"),
    ],
)
def test_forwards_far_from_the_stock_are_fitted_and_said(capfd, name, series, worth, note):
    path = FAULTS / f"{name}.csv"
    run = call(capfd, "run", path, "--json", "--until", "09:29:46")
    values = [each for each in map(json.loads, run.out.splitlines()) if each.get("series") == series and "theo" in each]
    assert float(values[0]["theo"]) == pytest.approx(worth, abs=0.04)
    (only,) = load_chain(path).remarks
    assert note in only and only in run.err and only in call(capfd, "chain", path).out


def test_a_borrowing_fee_is_the_yield():
    surface, stock = market(read("hard-to-borrow"))
    assert (stock, surface.carry()[1]) == (2000, pytest.approx(1.0, abs=0.05))


def test_no_quotes_take_the_files_volatility_or_say_what_is_assumed():
    for cell in ("120%", "120", "1.2"):
        chain = read("empty-quotes", "120%", cell)
        assert levels(chain) == [1.2] and "the file's own at the money: QZX 120%" in chain.remarks[0]
    chain = read("empty-quotes", "120%", "")
    assert levels(chain) == [0.3] and chain.remarks == [
        "No quote in QZX can be fitted, so a volatility of 30% is assumed. You can change it in the Volatility panel."
    ]


def test_days_to_expiry_date_a_file():
    chain = read("days-to-expiry")
    assert chain.date == datetime.date(2019, 2, 25) and levels(chain) == pytest.approx([0.6, 0.6], abs=0.035)
    assert "'Days to maturity'" in chain.remarks[0] and not any("no date" in each for each in chain.remarks)
    assert read("days-to-expiry", date=datetime.date(2019, 2, 1)).date == datetime.date(2019, 2, 1)


def test_days_that_disagree_date_nothing():
    chain = read("days-to-expiry", ",52,", ",9,")
    assert chain.date is None and "a guess that sets every volatility" in chain.remarks[-1]


def test_volatilities_date_a_file():
    chain = read("undated-daily-expiries")
    assert chain.date == datetime.date(2019, 3, 5) and levels(chain, 1) == pytest.approx([0.2] * 4, abs=0.035)
    given = read("undated-daily-expiries", date=datetime.date(2019, 2, 27))
    assert "imply a volatility of 8%, but the file's own column has 20%" in given.remarks[-1]


def test_a_far_forward_is_not_the_stock():
    chain = read("far-expiry-only")
    assert market(chain).stock == pytest.approx(500_000, rel=0.005)
    assert chain.to_wire()["classes"][0]["inferred_price"] in chain.remarks[0]
    assert "assuming dividends of 1.5% a year" in chain.remarks[0]


def test_with_no_quotes_nothing_is_said_to_come_from_them():
    for heading in ("QZX_close", "Kurs"):
        assert read("no-quotes-middle-strike", "QZX_close", heading).classes[0].underlying_price == 2000
    said = " ".join(read("no-quotes-middle-strike", columns={2: None}).remarks)
    assert "the middle strike is assumed: QZX 40.00" in said and "from the options" not in said


def test_prices_with_no_headings_are_refused_until_they_are_named():
    with pytest.raises(InputError, match="has no headings"):
        read("no-headings")
    assert market(read("no-headings", columns={4: Meaning(Role.BID), 5: Meaning(Role.ASK)})).stock == 5000


def test_calls_alone_raise_no_alarm_and_claim_no_parity():
    chain = read("calls-only-false-alarm")
    assert market(chain).stock == 10_000
    assert chain.remarks == [
        "The file's underlying price is taken to be the column 'Current Price', which agrees with the options' prices."
    ]


def test_a_market_starts_on_the_fit_that_was_checked(monkeypatch):
    chain = read("vix-contango")
    assert chain.remarks
    fresh = smile_fit._Draft.fit
    monkeypatch.setattr(smile_fit._Draft, "fit", lambda *_: pytest.fail("It was fitted again."))
    kept = market(chain.narrowed(lambda _: True))
    monkeypatch.setattr(smile_fit._Draft, "fit", fresh)
    again = market(chain)
    assert (kept.surface.curves, kept.surface.terms) == (again.surface.curves, again.surface.terms)


def test_a_file_of_many_classes_checks_the_doubtful_ones_and_says_so(monkeypatch):
    monkeypatch.setattr("emulator.files.chains.option_chain._MOST_CHECKED", 1)
    usual, dear = ((FAULTS / f"{name}.csv").read_text() for name in ("calls-only-false-alarm", "hard-to-borrow"))
    text = dear.partition("\n")[0] + "\n" + usual.partition("\n")[2].replace("QZX", "QAA") + dear.partition("\n")[2]
    fee, limit = ChainFile.from_bytes(text.encode()).read().remarks
    assert "QZX is valued with the borrowing fee" in fee and limit.startswith("Of 2 classes, the 1 ")
