"""The expiries that span earnings are dearer, the stock gaps by what they implied, and they collapse."""

import datetime
from math import log

import numpy as np
import pytest
from msgspec.structs import replace

from console.views.volatility.earnings import earnings_date, earnings_move
from console.views.volatility.model_notes import arbitrage
from emulator import Market
from emulator.files.scenarios.reader import read_scenario
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.units import DAY, OPENING_BELL, SECOND
from emulator.model.wire import to_wire
from tests.bench.truths.markets import Played, chain, chain_folder, invented

FRIDAY, MONDAY, TUESDAY, NEXT_FRIDAY = (datetime.date(2027, 1, day) for day in (8, 11, 12, 15))
QUIET = "orders_per_minute = 0, opening_orders = 0, jumps = false"
REPORTING = f"{QUIET}, earnings = {MONDAY}, earnings_move = 8"


def scenario(simulate, edition=3):
    expiries = f"{FRIDAY}, {NEXT_FRIDAY}, 2027-02-19"
    return invented("$50 at 30%", 1, simulate=simulate, expiries=expiries, head="date = 2027-01-07", edition=edition)


def opened(made):
    played = Played(made)
    played.to(1)
    return played


def open_on(played, day):
    played.send(do.Close(played.symbol))
    played.send(do.NextDay(day))
    played.take(played.market.advance_to(played.market.now // DAY * DAY + OPENING_BELL + 2 * SECOND))
    assert not played.of(ev.Rejected)


def levels(played):
    each = played.view.classes[played.symbol]
    return {expiry: each.pricing.surface.curve_now(expiry, played.view.now).level for expiry in each.expiries}


def assert_curves_agree_with_the_market(played):
    for series, theo in played.theos().items():
        bid, ask = played.best_quotes(series)
        assert bid - 1 <= theo <= ask + 1, series
    assert not arbitrage(played.view, played.view.classes[played.symbol])


@pytest.mark.parametrize("edition", [2, 3])
@pytest.mark.parametrize("day", [MONDAY, TUESDAY])
def test_the_expiries_that_span_it_are_dearer_and_collapse_even_if_its_day_is_skipped(edition, day):
    played = opened(scenario(REPORTING, edition))
    before = levels(played)
    assert before[FRIDAY] == pytest.approx(0.3, abs=0.01)
    assert before[NEXT_FRIDAY] > 0.55 > before[datetime.date(2027, 2, 19)] > 0.35
    assert earnings_move(played.view, played.view.classes["XYZ"]) == pytest.approx(8, abs=0.2)
    assert_curves_agree_with_the_market(played)
    open_on(played, FRIDAY)
    assert not played.of(ev.EarningsReported)
    open_on(played, day)
    assert len(played.of(ev.EarningsReported)) == 1
    assert levels(played)[NEXT_FRIDAY] < 0.75 * before[NEXT_FRIDAY]
    assert earnings_date(played.view, played.view.classes["XYZ"]) is None
    assert_curves_agree_with_the_market(played)


@pytest.mark.parametrize(("edition", "by_step"), [(2, False), (3, False), (3, True)])
def test_the_gap_is_as_large_as_was_implied(edition, by_step):
    made = scenario(QUIET if by_step else REPORTING, edition)
    listing = replace(made.classes[0], series=made.classes[0].series[10::22], cmms=())
    moves = []
    for seed in range(120):
        market = Market(replace(made, seed=seed, steps=(), classes=(listing,)))
        steps = [do.SetEarnings("XYZ", MONDAY, 8)] * by_step + [do.Close("XYZ"), do.NextDay(MONDAY)]
        events = [event for step in steps for event in market.send(step)]
        moves += [log(each.price / each.before) for each in events if isinstance(each, ev.EarningsReported)]
    assert len(moves) == 120
    assert np.std(moves) == pytest.approx(0.081, rel=0.27)  # That is four standard errors.


@pytest.mark.parametrize("edition", [2, 3])
def test_a_date_set_in_a_session_reaches_every_model_and_can_be_moved_or_cleared(edition):
    played = opened(scenario(QUIET, edition))
    plain, desk = levels(played), played.view.classes["XYZ"]
    for seconds, step in enumerate((do.SetEarnings("XYZ", FRIDAY, 12), do.SetEarnings("XYZ", MONDAY, 8)), 2):
        played.send(step)
        assert earnings_move(played.view, desk) == pytest.approx(step.move, rel=0.05)
        played.to(seconds * 3)
        assert_curves_agree_with_the_market(played)
    assert levels(played) == pytest.approx(levels(opened(scenario(REPORTING, edition))), abs=0.02)
    played.send(do.SetEarnings("XYZ"))
    played.to(12)
    assert levels(played) == pytest.approx(plain, abs=0.01)
    assert not played.of(ev.Trade)
    assert [to_wire(each).get("date") for each in played.of(ev.EarningsSet)] == [str(FRIDAY), str(MONDAY), None]
    assert all("PMM" in book.quotes for book in played.view.series.values())
    assert_curves_agree_with_the_market(played)


def test_a_second_report_leaves_the_collapse_of_the_first_alone():
    played = opened(scenario(REPORTING))
    open_on(played, MONDAY)
    before = levels(played)
    played.send(do.SetEarnings("XYZ", datetime.date(2027, 2, 1)))
    assert levels(played)[NEXT_FRIDAY] == pytest.approx(before[NEXT_FRIDAY], abs=1e-4)
    played.send(do.SetEarnings("XYZ"))
    assert levels(played) == pytest.approx(before, abs=1e-4)


@pytest.mark.parametrize(
    ("day", "move", "why"),
    [
        ("2027-01-09", 5, "the next is 2027-01-11"),
        ("2027-01-07", 5, "must be after 2027-01-07"),
        ("2027-02-22", 5, "last one settles on 2027-02-19"),
        ("2027-01-11", 0, "from 0.1 to 50"),
    ],
)
def test_a_bad_date_or_move_is_refused_in_a_scenario_and_in_a_step(day, move, why):
    with pytest.raises(InputError, match=why):
        scenario(f"earnings = {day}, earnings_move = {move}")
    events = Market(scenario(QUIET)).send(do.SetEarnings("XYZ", datetime.date.fromisoformat(day), move))
    assert why in events[-1].message


@pytest.mark.parametrize(("edition", "count"), [(2, 0), (3, 2)])
def test_a_few_classes_of_a_bin_report(edition, count):
    made = read_scenario(f"edition = {edition}\nbin = {{ classes = 36, series = 20 }}")[0]
    assert sum(each.earnings is not None for each in made.simulations.values()) == count


@pytest.mark.skipif(not chain_folder(), reason="It needs the vendors' chain files.")
def test_a_large_move_leaves_a_real_chain_free_of_arbitrage():
    played = Played(chain("RUT", 1, 3))
    played.send(do.SetEarnings(played.symbol, datetime.date(2023, 9, 22), 15))
    assert earnings_move(played.view, played.view.classes[played.symbol]) == pytest.approx(15, abs=0.5)
    assert not arbitrage(played.view, played.view.classes[played.symbol])
