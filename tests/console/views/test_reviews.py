"""A ruling reaches every account of a trade alike: the market's, the desk's, the debrief's, the file's and a bot's."""

from collections import Counter
from contextlib import closing
from functools import cache
from random import Random

import pytest
from msgspec.structs import replace

from console.review.debrief import page
from console.review.debrief.results import Debrief
from console.review.tune.review_requests import ReviewRequests, without_trade_numbers
from console.views.folds.apply import apply_events
from console.views.view import View
from emulator import Market
from emulator.bots import allowed_steps
from emulator.bots.known_market import KnownMarket
from emulator.bots.visible_events import VisibleEvents
from emulator.files.loading import load
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.scenario import Step
from emulator.model.units import MINUTE, SECOND
from emulator.store import export
from emulator.store.journal import Journal
from tests.support import flow
from tests.support.sessions import Recording, sql
from tests.test_cases import CASES

FEES = {"fee_maker": 18, "fee_taker": 45, "fee_firm": 31}
CALL = "XYZ270115C00050000"


def with_fees(scenario):
    return replace(scenario, classes=tuple(replace(x, settings=x.settings.changed(FEES)) for x in scenario.classes))


@cache
def case(name):
    scenario = with_fees(load(CASES[f"error-{name}"])[0])
    return scenario, Market(scenario).advance_to(scenario.until)


def debriefed(scenario, events):
    debrief = Debrief(scenario)
    debrief.apply(events)
    return debrief.finish(events[-1].at + 2 * MINUTE)


@pytest.mark.parametrize("seed", range(4))
def test_the_desk_and_the_market_agree_on_contracts_and_cash(seed):
    scenario = with_fees(flow.SCENARIO)
    market, view = Market(scenario), View.of(scenario)
    for _, events in flow.play(market, Random(seed), 900):
        apply_events(view, events, market.now)
        for symbol in {view.class_of(each.series).symbol for each in events if isinstance(each, ev.Correction)}:
            held = [each for each in view.account.positions.values() if each.symbol == symbol]
            account = market._state.account("PMM", symbol)
            assert account.options == {each.series: each.qty for each in held if each.qty}
            if not any(each.expired for each in held):
                assert account.cash == sum(each.cash - each.fees for each in held)
    assert any(isinstance(each, ev.Correction) for each in view.reviews.rulings.values())


@pytest.mark.parametrize(
    ("name", "user"),
    [("busted", "PMM"), ("opening", "PMM"), ("auction", "EAM2"), ("complex-book", "EAM"), ("complex-book", "EAM2"),
     ("complex-legging-order", "EAM2"), ("complex-legging-order", "CMM1")],
)  # fmt: skip
def test_a_bust_leaves_nothing_in_any_figure(name, user):
    scenario, events = case(name)
    scenario = replace(scenario, user=user)
    first = next(number for number, each in enumerate(events) if isinstance(each, ev.TradeBusted))
    assert debriefed(scenario, events[:first]).view.account.fees > 0
    debrief = debriefed(scenario, events)
    view = debrief.view
    assert (debrief.profit, view.account.fees, view.account.edge, debrief.own_volume.total()) == (0, 0, 0, 0)
    assert not any(any(split) for split in debrief.splits().values())
    assert not any(x.contracts or x.cents for by_class in debrief.markouts.values() for x in by_class.values())
    assert not any(x.qty or x.bought or x.sold for x in view.account.positions.values())
    assert (view.series[CALL].volume, view.series[CALL].last) == (0, None)
    assert set(view.reviews.busted_fills) == {each.seq for each in view.strategies.fills}


def test_an_adjustment_moves_the_edge_and_the_markouts_and_no_other_part():
    scenario, events = case("adjusted")
    before, after = debriefed(scenario, events[:-1]), debriefed(scenario, events)
    lost = 10 * (500 - 225) * 100
    was = before.splits()["XYZ"]
    assert after.splits()["XYZ"] == was._replace(edge=was.edge - lost)
    assert after.markouts[0]["XYZ"].cents == before.markouts[0]["XYZ"].cents - lost
    assert [each.change for each in after.rulings] == [-lost]


def test_only_twenty_minutes_of_trades_are_kept_with_those_under_review():
    scenario, _ = case("complex-legs")
    scenario = replace(scenario, steps=scenario.steps[:-1])  # Without the ruling.
    market, view = Market(scenario), View.of(scenario)
    apply_events(view, market.advance_to(scenario.until))
    for minute in range(60):
        events = market.advance_to(market.now + MINUTE) + market.send(do.Quote("PMM", CALL, 5, 9, 500, 9))
        apply_events(view, events + market.send(do.Order(f"o{minute}", "EAM", "firm", CALL, "sell", 1)))
    for kept in (market.exchange._state.trades, market._state.fees.paid, view.reviews.marks):
        assert len(kept.notes) <= 22 and 1 <= len(kept.overdue) <= 2
    fees = view.account.fees
    apply_events(view, busts := market.send(do.RuleOnTrade(120, id="a")))
    assert [type(each) for each in busts] == [ev.TradeBusted] * 2
    assert (view.account.positions[CALL].qty, view.account.fees) == (60 - 6, fees - 4 * 18)


def test_the_file_says_what_stands_and_can_be_kept_as_a_test(tmp_path):
    scenario, _ = case("each-trade")
    recording = Recording(replace(scenario, steps=scenario.steps[:-2]), tmp_path / "s")
    recording.advance_to(scenario.until)
    for step in scenario.steps[-2:]:
        recording.send(step.command)
    recording.close()
    assert sql(tmp_path / "s", "SELECT price, qty, rule = '720' FROM trades") == [
        (2.4, 3, 0),
        (2.9, 0, 1),
        (2.25, 5, 1),
    ]
    assert sql(tmp_path / "s", "SELECT text, rule FROM broadcasts WHERE event = 'trade_busted'") == [(
        "EAM's purchase of 2 XYZ Jan 15 '27 50 C at 2.90 from EAM2 is busted: it was 0.80 over a fair offer of 2.10, "
        "and an error is 0.40 or more.", "720",
    )]  # fmt: skip
    with closing(Journal.open(tmp_path / "s")) as journal:
        assert 'event = "trade_adjusted"' in export.as_test(journal, journal.end())
        assert "is adjusted to 2.25" in page.render(journal)


def test_a_bot_hears_of_rulings_without_names_and_its_position_follows():
    _, events = case("complex-legs")
    seen = VisibleEvents("PMM").filter(events)
    reviews = [each for each in seen if isinstance(each, ev.Review)]
    assert [type(each) for each in reviews] == [ev.ReviewRequested, ev.TradeBusted, ev.TradeBusted]
    assert not any(name in repr(reviews) for name in ("EAM", "CMM1"))
    assert reviews[0].with_trades == ()
    known = KnownMarket()
    listing = {"symbol": "XYZ", "role": "pmm", "series": [CALL], "settings": {}}
    known._begin({"member": "PMM", "date": "2026-12-21", "first_date": "2026-12-21", "classes": [listing]})
    for event in seen:
        known._apply(event)
    assert known.positions == Counter({CALL: -6})


def test_a_bot_may_ask_only_for_itself_and_may_not_rule():
    visible = VisibleEvents("PMM")
    steps = (
        do.RequestReview("PMM", 7),
        do.RequestReview("PMM", id="a"),
        do.RequestReview("EAM", 7),
        do.RuleOnTrade(1, 7),
    )
    refusals = [allowed_steps.refusal(step, visible, frozenset()) for step in steps]
    assert [each and each.reason for each in refusals] == [None, "not_party", "not_permitted", "not_permitted"]


def test_in_another_run_tune_asks_about_that_runs_trades():
    scenario, _ = case("maker-asks")
    at = scenario.steps[-1].at + SECOND
    scenario = replace(scenario, steps=(*scenario.steps[:-2], Step(at, do.RequestReview("PMM", 9999))))
    market, requests = Market(without_trade_numbers(scenario)), ReviewRequests(scenario.steps, "PMM")
    events = market.advance_to(requests.next_time)
    (trade,) = (each for each in events if isinstance(each, ev.Trade | ev.Rejected))
    assert [(type(each), each.trade) for each in requests.act(market, events)] == [(ev.ReviewRequested, trade.seq)]
    assert requests.next_time is None
