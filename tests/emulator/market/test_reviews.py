"""In a simulated market members ask for reviews by themselves, and the exchange rules by the market's value."""

import datetime

import pytest
from msgspec.structs import replace

from console.review.scorecard import score
from console.review.tune.trial_days import Trial, _Score
from emulator.bots.client import Bot
from emulator.files.scenarios.reader import read_scenario
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.strategies import Leg
from emulator.model.scenario import Step
from emulator.model.units import CLOSING_BELL, MINUTE, OPENING_BELL, SECOND
from emulator.store.state import snapshot
from tests.bench.truths import error_rows
from tests.bench.truths.markets import Played

CALL, HIGHER = "XYZ270115C00050000", "XYZ270115C00055000"


def quiet(on="true"):
    """The user is alone in a quiet class, with stub quotes. The 50 call is worth about 1.60."""
    return f"""
edition = 2
steps = [
  {{ at = 09:29:50, do = "risk", member = "PMM", symbol = "XYZ", period = 5, volume = 9999, percent = 999, vega = 9999, delta = 9999 }},
  {{ do = "quote", member = "PMM", series = "{CALL}", bid = 0.05, bid_size = 10, ask = 9.00, ask_size = 10 }},
  {{ do = "quote", member = "PMM", series = "{HIGHER}", bid = 0.01, bid_size = 10, ask = 9.00, ask_size = 10 }},
  {{ do = "auto_open", member = "PMM", symbol = "XYZ", on = true }},
]
[[classes]]
symbol = "XYZ"
pmm = "PMM"
series = ["{CALL}", "{HIGHER}"]
obvious_errors = {on}
simulate = {{ price = 50, volatility = 0.3, orders_per_minute = 0, opening_orders = 0, jumps = false }}
"""  # noqa: E501


def opened(on="true"):
    played = Played(read_scenario(quiet(on))[0])
    played.to(5)
    return played


def overpay(played, capacity="priority", order_id="a"):
    events = played.send(do.Order(order_id, "EAM1", capacity, CALL, "buy", 5))
    return next(each for each in events if isinstance(each, ev.Trade))


def value(played, series=CALL):
    return played.market._state.simulated["XYZ"].fair.market(series, played.market.now)


def account(played):
    held = played.market._state.account("PMM", "XYZ")
    return held.options, held.cash


def test_gouging_the_demos_imbalance_does_not_pay():
    ((_, figure, holds),) = error_rows.gouging(1)
    assert holds, figure


def test_a_customer_asks_after_a_delay_and_the_bust_gives_back_contracts_cash_and_fees():
    played = opened()
    trade, (worth, half) = overpay(played), value(played)
    assert account(played) == ({CALL: -5}, 5 * 900 * 100 - 5 * 18)
    played.to(60)
    (request,), (bust,) = played.of(ev.ReviewRequested), played.of(ev.TradeBusted)
    assert 5 * SECOND <= request.at - trade.at <= 20 * SECOND
    assert (bust.at - request.at, bust.trade, bust.side) == (30 * SECOND, trade.seq, "buy")
    assert worth + half <= bust.theoretical <= worth + half + 5
    assert account(played) == ({}, 0)


def test_a_firm_gets_an_adjustment_and_the_fee_stays():
    played = opened()
    overpay(played, "firm")
    played.to(60)
    (adjusted,) = played.of(ev.TradeAdjusted)
    assert adjusted.price == adjusted.theoretical + 15
    assert account(played) == ({CALL: -5}, 5 * adjusted.price * 100 - 5 * 18)


def test_nobody_asks_for_the_user_and_a_late_request_is_judged_by_the_market_of_the_trade():
    played = opened()
    played.send(do.Quote("PMM", CALL, 5, 10, 100, 10))
    worth, half = value(played)
    played.to(6)
    (trade,) = played.of(ev.Trade)
    played.send(do.GapStock("XYZ", -10))
    played.to(120)
    assert not played.of(ev.ReviewRequested)
    played.send(do.RequestReview("PMM", trade.seq))
    played.to(150)
    (adjusted,) = played.of(ev.TradeAdjusted)
    assert worth - half - 5 <= adjusted.theoretical <= worth - half


@pytest.mark.parametrize("jump", [do.GapStock("XYZ", 5), do.ShockVolatility("XYZ", 25)], ids=["gap", "shock"])
@pytest.mark.parametrize(("quoted_after", "ruling"), [(None, ev.TradeUpheld), (2, ev.TradeAdjusted)])
def test_being_picked_off_in_a_jump_is_no_error_but_the_same_price_later_is(jump, quoted_after, ruling):
    played = opened()
    stale = do.Quote("PMM", CALL, 5, 10, round(sum(value(played))) + 3, 10)
    if quoted_after is None:
        played.send(stale)
    played.send(jump)
    if quoted_after:
        played.to(5 + quoted_after)
        played.send(stale)
    played.to(8)
    (trade,) = played.of(ev.Trade)
    assert value(played)[0] - trade.price > 80
    played.send(do.RequestReview("PMM", trade.seq))
    played.to(40)
    assert [type(each) for each in played.of(ev.Ruling)] == [ruling]


def test_the_user_cannot_head_off_a_bust_by_asking_first():
    played = opened()
    played.send(do.RequestReview("PMM", overpay(played).seq))
    played.to(60)
    assert [(type(each), each.side) for each in played.of(ev.Ruling)] == [
        (ev.TradeUpheld, "sell"),
        (ev.TradeBusted, "buy"),
    ]


def test_a_ruling_by_hand_takes_the_place_of_the_markets():
    played = opened()
    trade = overpay(played)
    played.to(26)
    played.send(do.RuleOnTrade(890, trade.seq))
    played.to(60)
    assert [type(each) for each in played.of(ev.Ruling | ev.Rejected)] == [ev.TradeUpheld]


@pytest.mark.parametrize("stop", [do.Halt(), do.Close()], ids=["halt", "close"])
def test_a_ruling_comes_although_trading_has_stopped(stop):
    played = opened()
    overpay(played)
    played.send(stop)
    played.to(60)
    assert len(played.of(ev.TradeBusted)) == 1


def test_starting_the_next_day_brings_the_ruling_forward_unless_it_is_refused():
    played = opened()
    overpay(played)
    assert [type(each) for each in played.send(do.NextDay(played.view.date))] == [ev.Rejected]
    played.send(do.NextDay(played.view.date + datetime.timedelta(1)))
    (bust,) = played.of(ev.TradeBusted)
    assert bust.at < CLOSING_BELL
    assert account(played) == ({}, 0)
    assert not played.of(ev.InterestPaid)


@pytest.mark.parametrize(("over", "busts"), [(0, 0), (60, 2)])
def test_the_owner_of_a_spread_asks_only_if_its_net_price_was_bad(over, busts):
    played = opened()
    for series, bid, ask in ((CALL, 290, 400), (HIGHER, 1, 200)):  # Hunters have no time to take the bid.
        played.send(do.Quote("PMM", series, bid, 1, ask, 1))
    legs, net = (Leg(CALL, "buy"), Leg(HIGHER, "sell")), round(value(played)[0] - value(played, HIGHER)[0]) + over
    played.send(do.Order("mine", "PMM", "firm", None, "sell", 5, net, legs=legs))
    played.send(do.Order("a", "EAM1", "firm", None, "buy", 5, net, legs=legs))
    played.send(do.PullQuotes("PMM", "XYZ"))
    assert played.of(ev.Trade)[0].price >= 290
    played.to(60)
    assert len(played.of(ev.TradeBusted)) == busts


def test_the_user_cannot_undo_a_spread_that_traded_at_a_fair_net_price():
    played = opened()
    for series, bid, ask in ((CALL, 290, 400), (HIGHER, 1, 200)):
        played.send(do.Quote("PMM", series, bid, 1, ask, 1))
    legs, net = (Leg(CALL, "buy"), Leg(HIGHER, "sell")), round(value(played)[0] - value(played, HIGHER)[0])
    played.send(do.Order("mine", "PMM", "firm", None, "buy", 5, net, legs=legs))
    played.send(do.Order("a", "EAM1", "firm", None, "sell", 5, net, legs=legs))
    played.send(do.PullQuotes("PMM", "XYZ"))
    played.send(do.RequestReview("PMM", id="mine"))
    played.to(60)
    assert played.of(ev.Trade)[0].price >= 290
    assert (len(played.of(ev.TradeUpheld)), len(played.of(ev.TradeBusted))) == (2, 0)


def test_with_the_setting_off_nothing_is_kept_until_it_is_switched_on():
    played = opened("false")
    overpay(played)
    played.to(60)
    market = played.market
    assert not played.of(ev.Review)
    assert not (market._reviews.lately or market.exchange._state.trades.seqs or market._state.fees.paid.seqs)
    assert not played.view.reviews.marks.seqs
    played.send(do.Configure({"obvious_errors": True}))
    trade = overpay(played, order_id="b")
    played.to(120)
    assert [each.trade for each in played.of(ev.TradeBusted)] == [trade.seq]


def test_a_checkpoint_goes_on_to_the_same_ruling():
    played = opened()
    overpay(played)
    for number in range(80):  # A long record of trades is stored in its own way.
        played.send(do.Order(f"o{number}", "EAM2", "firm", CALL, ("buy", "sell")[number % 2], 1, 160))
    copy = snapshot.load(snapshot.dump(played.market))
    assert copy.exchange._state.trades.notes == played.market.exchange._state.trades.notes
    assert len(copy.exchange._state.trades.notes) == 41
    assert copy.advance_to(OPENING_BELL + MINUTE) == played.to(60)
    assert played.of(ev.TradeBusted)


def test_the_scorecard_counts_no_gouging_that_the_run_ended_too_soon_to_bust():
    scenario = opened().market.scenario
    late = Step(OPENING_BELL + 4 * SECOND, do.Order("a", "EAM1", "priority", CALL, "buy", 5))
    result = score(replace(scenario, steps=(*scenario.steps, late), until=late.at + SECOND), None)
    assert (result.profit, result.contracts) == (0, 0)


@pytest.mark.parametrize("marked_first", [False, True])
def test_a_busted_fill_earns_nothing_in_a_trial_of_limits(marked_first):
    played = opened()
    trial = _Score(Trial(played.market.scenario, None, 0), played.market, {})
    overpay(played)
    trial.apply(played.events)
    if marked_first:
        assert trial.finish().markout > 3000_00
    trial.apply(played.to(60))
    assert trial.finish().markout == 0


def test_a_bot_has_its_own_error_reviewed(openbell_exchange):
    class Asker(Bot):
        def on_open(self, symbol):
            self.heard = []
            self.quote(CALL, 5, 1, 100, 10)

        def on_event(self, event):
            if isinstance(event, ev.Trade):
                self.request_review(event.seq)
            elif isinstance(event, ev.Review):
                self.heard.append((type(event), event.buyer, event.seller))

    openbell_exchange.load(quiet()).attach(bot := Asker()).advance_to("09:30:40")
    assert bot.heard == [(ev.ReviewRequested, None, "PMM"), (ev.TradeAdjusted, None, "PMM")]
