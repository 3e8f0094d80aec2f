"""Standing adjustments: the quotes change at once, and go on following the stock."""

import itertools

import numpy as np
import pytest

from console.desk.storage.replay import VIEW_PACKAGES
from console.views.folds.apply import apply_events
from console.views.view import View
from emulator import Market
from emulator.files.scenarios.reader import read_scenario
from emulator.market.simulation.adjustments import stepped
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.ticks import TICKS
from emulator.model.sentences import sentence
from emulator.model.units import DAY, OPENING_BELL, SECOND
from emulator.pricing.calendar import next_trading_day
from emulator.store.state import snapshot
from tests.support.markets import CALL, PUT, SIMULATED

WIDER = do.AdjustQuotes("PMM", "XYZ", (CALL,), bid_ticks=-3, ask_ticks=2, size=7)
PULL = do.AdjustQuotes("PMM", "XYZ", (CALL,), pulled=True)


class Desk:
    def __init__(self, edition, text=SIMULATED):
        scenario = read_scenario(f"edition = {edition}\n{text}")[0]
        self.market, self.view = Market(scenario), View.of(scenario)
        self.run_to(OPENING_BELL + 2 * SECOND)

    def run_to(self, time):
        apply_events(self.view, self.market.advance_to(time), time)

    def send(self, *commands, then=0):
        events = [event for command in commands for event in self.market.send(command)]
        apply_events(self.view, events)
        self.run_to(self.market.now + then * SECOND)
        return events

    def quote(self, series=CALL):
        return self.view.series[series].quotes.get("PMM")


@pytest.fixture(params=[1, 2])
def edition(request):
    return request.param


def widened(quote):
    return quote[0] - 3, 7, quote[2] + 2, 7


def test_it_acts_at_once_and_follows_a_gap_and_clears(edition):
    desk, plain = Desk(edition), Desk(edition)
    before = desk.quote()
    event = desk.send(WIDER)[0]
    assert sentence(event).endswith("1 series of XYZ: bid down 3 increments, ask up 2 increments, size 7.")
    assert desk.quote()[1::2] == (7, 7)
    for each in (desk, plain):
        each.send(do.GapStock("XYZ", 3, sweep=False), do.AutoQuote("PMM", "XYZ", True), then=1)
    assert plain.quote()[0] > before[2]
    assert (desk.quote(), desk.quote(PUT)) == (widened(plain.quote()), plain.quote(PUT))
    assert not desk.view.series[CALL].typed
    desk.send(do.AdjustQuotes("PMM", "XYZ"))
    plain.send(do.AdjustQuotes("PMM", "XYZ"))
    assert (desk.quote(), desk.view.classes["XYZ"].pricing.adjustments) == (plain.quote(), {})


def test_a_pulled_series_stays_out_whatever_else_is_requoted(edition):
    desk = Desk(edition)
    desk.send(PULL)
    assert desk.quote() is None
    desk.send(do.GapStock("XYZ", 3, sweep=False), do.AutoQuote("PMM", "XYZ", True, size=9), then=12)
    assert (desk.quote(), desk.quote(PUT)[1]) == (None, 9)
    desk.send(do.Quote("PMM", CALL, 5, 1, 900, 1), then=1)
    assert desk.quote() == (5, 1, 900, 1)
    desk.send(do.ReleaseQuote("PMM", CALL), then=1)
    assert desk.quote() is None


def test_one_that_is_set_while_the_quoter_is_off_waits_for_it(edition):
    desk = Desk(edition)
    desk.send(do.AutoQuote("PMM", "XYZ", False), PULL, then=1)
    assert desk.quote() is not None
    desk.send(do.AutoQuote("PMM", "XYZ", True), then=1)
    assert desk.quote() is None


def test_it_survives_a_checkpoint_a_pull_and_the_night(edition):
    desk = Desk(edition)
    desk.send(WIDER, do.PullQuotes("PMM", "XYZ"), do.AutoQuote("PMM", "XYZ", True))
    desk.market, desk.view = snapshot.load(snapshot.dump((desk.market, desk.view)), packages=VIEW_PACKAGES)
    desk.send(do.NextDay(next_trading_day(desk.view.date)))
    desk.run_to(desk.market.now // DAY * DAY + OPENING_BELL + 2 * SECOND)
    assert desk.market.now > DAY
    assert (desk.quote()[1], desk.quote(PUT)[1]) == (7, 50)


def test_a_scenario_can_set_one(edition):
    step = '{ do = "adjust_quotes", member = "PMM", symbol = "XYZ", series = ["XYZ 2027-01-15 50 C"], size = 7 },\n]'
    assert Desk(edition, SIMULATED.replace("\n]", step, 1)).quote()[1] == 7


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"size": -1}, "The size must"),
        ({"bid_ticks": -1001}, "at most 1,000"),
        ({"series": ("ABC270115C00020000",)}, "ABC"),
    ],
)
def test_a_bad_one_is_refused(fields, why):
    (refusal,) = Desk(2).send(do.AdjustQuotes("PMM", "XYZ", **fields))
    assert isinstance(refusal, ev.Rejected)
    assert why in refusal.message


@pytest.mark.parametrize("ticks", TICKS.values())
def test_steps_agree_with_the_increments_and_never_lock(ticks):
    for bid, ask, down, up in itertools.product((0, 10, 290, 300), (310, 400), range(-30, 31, 3), range(-90, 31, 5)):
        low, high = (int(each[0]) for each in stepped(np.array([bid]), np.array([ask]), down, up, ticks))
        assert low < high
        assert ticks.is_valid(high)
        assert low == 0 or ticks.is_valid(low)
        if bid > 100 and ticks.step(bid, down) < ticks.step(ask, up):
            assert (low, high) == (ticks.step(bid, down), ticks.step(ask, up))
