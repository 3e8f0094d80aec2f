"""What is inferred from chains that an independent pricer made."""

import datetime
from random import Random

import pytest

pytest.importorskip("QuantLib")

from emulator.files.chains import ChainFile
from emulator.pricing import smile_fit
from tests.support.invented_chains import Invented

FUTURES = {"american": False, "volatility": 0.9, "skew": 0.12}


def imported(text):
    """Return the chain, its market's stock price, and a function that values series as its prices were seen."""
    chain = ChainFile.from_bytes(text.encode()).read()
    scenario = chain.to_scenario("")
    (listing,), (simulation,) = scenario.classes, scenario.simulations.values()
    american = listing.settings.exercise == "american"
    surface, stock = smile_fit.start(listing.series, simulation, scenario.date, american=american)
    seen = smile_fit.prices_seen(simulation, scenario.date)
    return chain, stock / 100, lambda series: [each / 100 for each in surface.values(series, stock, seen)]


@pytest.mark.parametrize(
    ("truth", "note"),
    [
        (Invented("VIX", 12.5, waits=(2, 9, 44, 135), forwards=(13.1, 14.4, 17, 20), **FUTURES), "forward of its own"),
        (Invented("VIX", 58, forwards=(44, 35, 28), **FUTURES), "forward of its own"),
        (Invented("VIX", 14, waits=(20,), forwards=(16,), **FUTURES), "forward of its own"),
        (Invented("VIX", 14, forwards=(16, 18, 19), rights="C", **FUTURES), "only roughly"),
        (Invented("QZV", 14, forwards=(16, 18, 19), **FUTURES), "taken to be European"),
        (Invented(fee=0.6, volatility=0.8), "borrowing fee"),
        (Invented(stock=9, fee=2.0, volatility=1.5, waits=(10, 38)), "borrowing fee"),
        (Invented(stock=20, fee=1.0, volatility=1.0, waits=(45,)), "borrowing fee"),
    ],
)
def test_forwards_of_their_own(truth, note):
    chain, stock, values = imported(truth.text())
    assert stock == truth.stock and note in chain.remarks[0] and "outside" not in " ".join(chain.remarks)
    assert values(list(truth.values)) == pytest.approx(list(truth.values.values()), abs=0.08)


@pytest.mark.parametrize(
    ("keys", "column"),
    [
        ({"rights": "C"}, "IV"), ({"rights": "P"}, "Impl Vol"), ({"width": 1.0}, "IV Mid"),
        ({"stale": 0.05, "strikes": 15}, "IV"), ({"waits": (1, 2, 6)}, "Impl Vol"), ({"volatility": 0.03}, "IV Mid"),
    ],
)  # fmt: skip
def test_a_sound_chain_has_no_note(keys, column):
    chain, stock, _ = imported(Invented(**keys).text(column))
    assert (chain.remarks, stock) == ([], 50)


@pytest.mark.parametrize("stated", ["25.00", "47.00", "200.00"])
def test_a_wrong_stock_price_is_replaced_and_said_once(stated):
    chain, stock, _ = imported(Invented().text(Underlying_Price=stated))
    assert stock == pytest.approx(50, abs=0.25)
    assert chain.remarks == [
        f"The market starts QZX at {stock:.2f}, which fits its options better than the file's {stated}."
    ]


def test_quotes_that_no_market_fits_are_counted():
    header, *rows = Invented().text().splitlines()
    prices = [row.split(",")[-2:] for row in rows]
    Random(0).shuffle(prices)
    mixed = [",".join(row.split(",")[:-2] + own) for row, own in zip(rows, prices, strict=True)]
    chain, _, values = imported("\n".join([header, *mixed]))
    seeds = chain.classes[0].prices
    pairs = zip(seeds, values([seed.series for seed in seeds]), strict=True)
    outside = sum(not (seed.bid or 0) - 0.5 <= 100 * value <= seed.ask + 0.5 for seed, value in pairs)
    (note,) = chain.remarks
    assert note.startswith(f"QZX: {outside} of 42 values are outside the file's quotes")


@pytest.mark.parametrize(
    "keys",
    [
        {"waits": (360,), "rate": 0.05}, {"waits": (360,), "rate": 0.0}, {"waits": (200, 500), "fee": 0.01},
        {"symbol": "XSP", "american": False, "waits": (700,), "fee": 0.013},
        {"rights": "C", "reach": (-0.8, 2), "strikes": 12}, {"rights": "P", "reach": (-2, 0.8), "strikes": 12},
        {"fee": 1.0, "volatility": 1.0},
    ],
)  # fmt: skip
def test_the_stock_is_inferred(keys):
    chain, stock, _ = imported(Invented(**keys).text(without=["Underlying Price"]))
    assert stock == pytest.approx(50, rel=0.012) and f"{stock:.2f}" in chain.remarks[0]


@pytest.mark.parametrize("column", ["DTE", "IV", "Impl Vol", "IV Mid"])
@pytest.mark.parametrize("truth", [Invented(waits=(3, 10, 45)), Invented(day=datetime.date(2031, 6, 4), waits=(16,))])
def test_the_date_is_inferred(truth, column):
    assert ChainFile.from_bytes(truth.text(column, without=["Date"]).encode()).read().date == truth.day


def test_far_expiries_alone_keep_the_stock_that_the_whole_file_showed():
    truth = Invented(waits=(10, 500), fee=0.04, rate=0.05)
    chain = ChainFile.from_bytes(truth.text(without=["Underlying Price"]).encode()).read()
    far = chain.narrowed(lambda contract: contract.expiry == truth.expiries[1]).to_scenario("")
    assert far.simulations["QZX"].price == pytest.approx(5000, abs=10)


def test_american_quotes_that_the_fit_misses_are_not_called_european():
    near, far = (
        Invented(stock=100, waits=(wait,), volatility=level, skew=0) for wait, level in ((66, 0.4), (129, 0.3))
    )
    chain, _, _ = imported(near.text() + far.text().partition("\n")[2])
    assert chain.to_scenario("").classes[0].settings.exercise == "american"
    assert "European" not in " ".join(chain.remarks)


@pytest.mark.parametrize("days", [38, 28])
def test_the_volatilities_tell_one_expirys_calendar_days_from_its_trading_days(days):
    truth = Invented(day=datetime.date(2025, 9, 9), waits=(38,))
    chain, _, _ = imported(truth.text("DTE", "IV", without=("Date",), DTE=days))
    assert chain.date == truth.day


def test_a_date_that_was_counted_back_is_not_called_the_files():
    chain, _, _ = imported(Invented(waits=(24,)).text("DTE", without=("Date",), DTE=26))
    assert chain.remarks[1] == "The file is taken to be of Mar 9 '25, a Sunday. A market on it trades on Mar 10 '25."


def test_a_file_that_prices_some_classes_is_not_said_to_price_none():
    text = Invented().text() + Invented("QZY").text(Underlying_Price="").partition("\n")[2]
    (note,) = ChainFile.from_bytes(text.encode()).read().remarks
    assert note.startswith("The file has no underlying price for some classes. Inferred from the options: QZY 50.")
