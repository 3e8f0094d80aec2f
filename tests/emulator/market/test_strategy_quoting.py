"""Edition 3's auto-quoter quotes the strategies that have interest and those that are pinned."""

import datetime

import pytest

from emulator.files.scenarios.reader import read_command
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.strategies import Leg, identify, weights_of
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import DAY, OPENING_BELL, SECOND
from tests.bench.truths.markets import Played, invented

CALL, PUT = (parse_series(f"XYZ 2027-01-15 50 {right}").symbol for right in "CP")
LEGS = (Leg(CALL, "buy", 2), Leg(PUT, "buy", 3))
STRATEGY, PIN = identify(LEGS)[0], do.PinStrategy("PMM", "XYZ", LEGS)


def started(simulate="orders_per_minute = 0, opening_orders = 0, jumps = false", most=0):
    quoter = f"size = 20, strategies = true, most_strategies = {most}"
    played = Played(invented("$50 at 30%", 1, quoter=quoter, simulate=simulate, edition=3))
    played.to(1)
    played.send(do.Risk("PMM", "XYZ", SECOND, 999_999, 100.0, 999_999, 999_999, book="complex"))
    played.send(PIN)
    played.to(2)
    return played


def quotes(played):
    books = played.view.strategies.books.get("XYZ", {})
    return {strategy: book.quotes["PMM"] for strategy, book in books.items() if "PMM" in book.quotes}


def value(played):
    return sum(weight * played.theos()[series] for series, weight in weights_of(STRATEGY))


def test_it_quotes_as_many_as_it_is_told_besides_the_pinned():
    played = started("orders_per_minute = 600, complex_share = 0.8", most=3)
    played.to(8)
    assert len(quotes(played)) == 4
    played.send(do.AutoQuote("PMM", "XYZ", most_strategies=0))
    played.to(9)
    assert list(quotes(played)) == [STRATEGY]


def test_strategies_go_on_following_when_every_series_is_pulled():
    played = started()
    played.send(do.AdjustQuotes("PMM", "XYZ", pulled=True))
    before = quotes(played)[STRATEGY]
    played.send(do.GapStock("XYZ", -8, sweep=False))
    played.to(4)
    assert not any("PMM" in book.quotes for book in played.view.series.values())
    assert before.ask < quotes(played)[STRATEGY].bid < value(played) < quotes(played)[STRATEGY].ask


@pytest.mark.parametrize("held", [500, -500])
def test_a_quote_leans_against_its_legs_positions_but_not_through_its_value(held):
    played = started()
    for series in (CALL, PUT):
        played.send(do.Hold("PMM", "XYZ", held, 200, series))
    played.send(do.AutoQuote("PMM", "XYZ", width=3))
    played.to(2.3)
    bid, _, ask, _ = quotes(played)[STRATEGY]
    near, far = sorted((value(played) - bid, ask - value(played)))
    assert -0.1 < near < far / 4
    assert ((bid + ask) / 2 - value(played)) * held < 0


@pytest.mark.parametrize("guarded", [True, False])
def test_the_guard_keeps_a_wrong_curve_from_crossing_the_complex_book(guarded):
    played = started()
    played.send(do.QuoteGuards("PMM", no_cross=guarded))
    played.send(do.Order("offer", "EAM1", "firm", None, "sell", 1, round(value(played)) + 3, legs=LEGS))
    played.send(do.SetCurve("PMM", "XYZ", datetime.date(2027, 1, 15), level=0.4))
    played.to(4)
    assert [trade.buyer for trade in played.of(ev.ComplexTrade) if trade.sell_id == "offer"] == ["PMM"] * (not guarded)


def test_a_pin_outlasts_pull_all_and_a_night_but_not_its_leg():
    played = started()
    played.send(do.PullAll("PMM"))
    played.to(3)
    assert not quotes(played)
    played.send(do.ResumeAll("PMM"))
    played.to(4)
    assert STRATEGY in quotes(played)
    for day, pinned in ((datetime.date(2027, 1, 15), (STRATEGY,)), (datetime.date(2027, 1, 19), ())):
        played.send(do.NextDay(day))
        played.take(played.market.advance_to(played.market.now // DAY * DAY + OPENING_BELL + 2 * SECOND))
        assert played.view.classes["XYZ"].pinned == pinned == tuple(quotes(played))
    assert not played.of(ev.Rejected)


@pytest.mark.parametrize(
    ("command", "why"),
    [
        (do.PinStrategy("PMM", "XYZ", LEGS[:1]), "2 to"),
        (
            do.PinStrategy("PMM", "XYZ", (LEGS[0], Leg(CALL.replace("50000", "51000"), "sell"))),
            "not a listed",
        ),
        (do.PinStrategy("EAM1", "XYZ", LEGS), "not appointed"),
        (do.AutoQuote("PMM", "XYZ", size=5, most_strategies=-1), "from 0 to 100"),
        (do.Sweep("XYZ", right="strategy", interval=SECOND), "no interval"),
    ],
)
def test_a_bad_step_is_refused_and_changes_nothing(command, why):
    (event,) = started().send(command)
    assert why in event.message


def test_a_scenario_or_a_bot_spells_a_pin_with_legs():
    legs = [{"series": CALL, "side": "buy", "ratio": 2}, {"series": PUT, "side": "buy", "ratio": 3}]
    assert read_command({"do": "pin_strategy", "member": "PMM", "symbol": "XYZ", "legs": legs}) == PIN
