"""Pull all and Resume, in the engine."""

import pytest

from console.testing.exchange import ExchangeDriver
from emulator.store.state import snapshot
from tests.support.markets import CALL, HIGH_CALL, PUT, SIMULATED, away, opened, wide_limits

ME = {"member": "PMM"}
XYZ = {**ME, "symbol": "XYZ"}
LIMITS = {"period": 5, "volume": 9999, "percent": 99, "vega": 9999, "delta": 9999}
LEGS = [{"series": CALL, "side": "buy"}, {"series": HIGH_CALL, "side": "sell"}]


@pytest.fixture(params=[1, 2])
def market(request):
    driver = ExchangeDriver().load(f"edition = {request.param}\n{SIMULATED}")
    driver.advance_to("09:30:10")
    return driver


def standing(market, book="simple"):
    return market.market.exchange.quoted_by("PMM", "XYZ", book)


def own(market, series):
    return market.market.exchange.quote_of("PMM", series)


def type_wide(market, series):
    bid, _, ask, _ = own(market, series)
    market.send("quote", **ME, series=series, bid=(bid - 10) / 100, bid_size=7, ask=(ask + 10) / 100, ask_size=8)
    return own(market, series)


def resume(market):
    events = market.send("resume_all", **ME)
    assert not [event for event in events if event["event"] in ("rejected", "trade")]
    return next(event for event in events if event["event"] == "all_resumed")


def test_typed_quotes_come_back_at_the_new_value_even_after_a_second_pull(market):
    before = type_wide(market, CALL)
    market.send("quote", **ME, series=PUT)
    market.send("risk", **XYZ, **LIMITS, book="complex")
    market.send("quote", **ME, legs=LEGS, bid=0.50, bid_size=5, ask=4.00, ask_size=5)
    market.send("pull_all", **ME)
    market.send("gap_stock", symbol="XYZ", percent=-3, sweep=False)
    market.advance(2)
    market.send("pull_all", **ME)
    assert (standing(market), standing(market, "complex"), market.market.is_suspended("PMM")) == ([], [], True)
    copy = snapshot.load(snapshot.dump(market.market))
    assert snapshot.digest(copy) == snapshot.digest(market.market)

    best_bid, best_ask = market.market.exchange.national_best(CALL)
    resumed = resume(market)
    market.advance(0.2)
    bid, bid_size, ask, ask_size = own(market, CALL)
    assert (bid_size, ask_size, ask - bid) == (7, 8, before[2] - before[0])
    assert bid < best_bid < best_ask < ask < before[0]
    assert (resumed["repriced"], resumed["left_out"], market.market.is_suspended("PMM")) == (2, [], False)
    assert (len(standing(market)), PUT in standing(market)) == (19, False)
    assert own(market, standing(market, "complex")[0])[2] < 400


def test_a_quote_that_was_stale_before_the_pull_is_left_to_the_auto_quoter(market):
    type_wide(market, CALL)
    market.send("gap_stock", symbol="XYZ", percent=-3, sweep=False)
    market.send("pull_all", **ME)
    market.advance(2)
    assert resume(market)["left_out"] == [{"why": "marketable", "symbol": "XYZ", "quotes": 1}]
    market.advance(0.2)
    assert own(market, CALL)[1] not in (0, 7)


def test_a_timed_reentry_waits_for_resume(market):
    market.send("risk", **XYZ, **LIMITS | {"volume": 5})
    market.send("auto_quote", **XYZ, reenter_after=3, size=500, width=0.1)
    market.advance(0.2)
    market.send("order", id="a", member="EAM", capacity="firm", series=CALL, side="buy", qty=100)
    assert market.events("quotes_removed")[0]["member"] == "PMM"
    market.send("pull_all", **ME)
    market.advance(10)
    assert not [event for event in market.events("reentered") if event["member"] == "PMM"]
    assert resume(market)["left_out"] == []
    market.advance(0.2)
    assert len(standing(market)) == 20


def test_a_guards_next_try_waits_for_resume():
    market = ExchangeDriver().load(f"edition = 2\n{SIMULATED}")
    market.advance_to("09:30:10")
    market.send("quote_guards", **ME, jump=2, resume_after=3)
    market.send("gap_stock", symbol="XYZ", percent=-3, sweep=False)
    market.advance(1)
    market.send("pull_all", **ME)
    market.advance(5)
    assert (len(market.events("guard_tripped")), standing(market)) == (1, [])
    resume(market)
    market.advance(0.2)
    assert len(standing(market)) == 20


def test_rules_the_hedger_and_back_up_duty_are_switched_off_and_on():
    market = ExchangeDriver().load(opened())
    market.send("auto_respond", **ME, on=True, edge=0.02, size=3)
    market.send("auto_handle", **ME, action="pim")
    market.send("accept_directed", **ME, on=True)
    market.send("auto_hedge", **XYZ, on=True, band=700)
    market.send("backup", **ME, symbol="ABC", on=True)
    kinds = ("auto_respond_set", "auto_handle_set", "directed_election", "auto_hedge_set", "backup_set")

    def switches():
        return [event.get("action", event.get("on")) for event in (market.events(kind)[-1] for kind in kinds)]

    market.send("pull_all", **ME)
    assert switches() == [False, "off", False, False, False]
    resume(market)
    assert switches() == [True, "pim", True, True, True]
    assert (market.events(kinds[0])[-1]["size"], market.events(kinds[3])[-1]["band"]) == (3, 700)


def test_what_is_done_meanwhile_is_not_overruled():
    market = ExchangeDriver().load(opened())
    market.send("pull_all", **ME)
    market.send("quote", **ME, series=CALL, bid=0.90, bid_size=1)
    resume(market)
    assert (own(market, CALL), own(market, PUT)) == ((90, 1, None, 0), (200, 50, 220, 50))
    assert market.send("resume_all", **ME)[0]["message"].startswith("There is nothing to resume")


@pytest.mark.parametrize(
    ("step", "left_out"),
    [
        ({"do": "halt", "symbol": "XYZ"}, {"halted": 4}),
        ({"do": "close"}, {"closed": 4}),
        ({"do": "next_day", "date": "2026-12-22"}, {"no_value": 3, "expired": 1}),
    ],
)
def test_it_says_what_it_could_not_put_back(step, left_out):
    expiring = '{ do = "quote", member = "PMM", series = "XYZ261221C00045000", bid = 4.00, bid_size = 1 }'
    market = ExchangeDriver().load("date = 2026-12-21\n" + opened(expiring))
    market.send("pull_all", **ME)
    market.send(**step)
    assert {each["why"]: each["quotes"] for each in resume(market)["left_out"]} == left_out
    assert standing(market) == []


def test_without_curves_a_quote_moves_with_the_others_prices():
    market = ExchangeDriver().load(opened(away(CALL, 0.95, 1.15), wide_limits("PMM", "XYZ", "complex")))
    market.send("pull_all", **ME)
    market.send("away", series=CALL, bid=0.55, bid_size=5, ask=0.75, ask_size=5)
    resume(market)
    assert own(market, CALL) == (60, 50, 70, 50)
