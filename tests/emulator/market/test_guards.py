"""The auto-quoter's guards, and the frozen feed that one of them is for."""

import datetime

import pytest

from emulator import Market, load_scenario
from emulator.files.scenarios.reader import read_scenario
from emulator.market.simulation.edition2 import quoting
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.quote_terms import USUAL_GUARDS, Guards, Terms
from emulator.model.sentences import is_broadcast, sentence
from emulator.model.units import DAY, OPENING_BELL, SECOND
from emulator.store.state import snapshot
from tests.bench.truths.markets import CHAINS, Played, chain_folder, invented
from tests.support.markets import BARE

JANUARY, CALL = datetime.date(2027, 1, 15), "XYZ270115C00050000"
WRONG_CURVE = do.SetCurve("PMM", "XYZ", JANUARY, level=0.6)
GAP = do.GapStock("XYZ", -3, sweep=False)
FREEZE, THAW = do.FreezeFeed("PMM", True), do.FreezeFeed("PMM", False)


def scenario(**more):
    more = {"quoter": "size = 50, strategies = true", "simulate": "jumps = false, orders_per_minute = 0", **more}
    return invented("$50 at 30%", 5, **more)


def market(**guards):
    played = Played(scenario())
    played.to(1)
    played.send(do.Risk("PMM", "XYZ", period=SECOND, volume=9999, percent=100, vega=9999, delta=9999, book="complex"))
    if guards:
        played.send(do.QuoteGuards("PMM", **guards))
    played.to(2)
    played.events.clear()
    return played


def stopped():
    """By a jump at 2 s, until 12.1 s."""
    played = market(jump=2, resume_after=10 * SECOND)
    played.send(GAP)
    played.to(3)
    assert not standing(played)
    played.events.clear()
    return played


def standing(played):
    return {name: book.quotes["PMM"] for name, book in played.view.series.items() if "PMM" in book.quotes}


def sent(played, kind=ev.Quoted):
    return [event for event in played.of(kind) if event.member == "PMM"]


def through_the_away_market(played):
    tops = ((quote, played.view.series[quote.series].away_top()) for quote in sent(played))
    return [quote for quote, top in tops if (quote.bid or 0) >= top[2] or quote.ask <= (top[0] or 0)]


def test_without_guards_it_sends_what_its_terms_say_even_through_the_market():
    played = market()
    played.send(WRONG_CURVE)
    january = [series for series in played.view.series if "270115" in series]
    wanted = played.market.preview_quotes("PMM", "XYZ", Terms(50), january)
    played.to(2.1)
    quotes = {quote.series: (quote.bid, quote.bid_size, quote.ask, quote.ask_size) for quote in sent(played)}
    assert {series: quotes[series] for series in january} == wanted
    assert len(through_the_away_market(played)) > 10
    assert not played.of(ev.GuardTripped)


def guards_of(source):
    played = Played(source)
    played.take(played.market.advance_to(OPENING_BELL - 15 * SECOND))
    return {each.pricing.guards for each in played.view.classes.values()}


def test_guards_are_off_in_a_scenario_and_on_in_the_demo():
    assert guards_of(scenario()) == {Guards()}
    assert guards_of(load_scenario("demo")) == {USUAL_GUARDS}


@pytest.mark.skipif(chain_folder() is None, reason="needs the sample chains")
def test_guards_are_on_in_a_chain():
    assert guards_of(load_scenario(chain_folder() / CHAINS["AAPL"])) == {USUAL_GUARDS}


def test_orders_that_wait_for_the_opening_hold_no_quote_back():
    played = Played(scenario())
    played.to(-10)
    before = standing(played)[CALL]
    played.send(do.Order("o", "EAM1", "priority", CALL, "buy", 5, before[2] + 50))
    played.send(do.QuoteGuards("PMM", no_cross=True))
    played.to(-9)
    assert (standing(played)[CALL], played.of(ev.GuardTripped)) == (before, [])


@pytest.mark.parametrize("batch", [500, 7])
def test_quotes_are_held_short_of_the_market_until_they_no_longer_cross(batch, monkeypatch):
    monkeypatch.setattr(quoting, "BATCH", batch)
    played = market(no_cross=True)
    played.send(WRONG_CURVE)
    played.to(2.2)
    assert not through_the_away_market(played)
    assert standing(played)[CALL][0] == played.view.series[CALL].others_top("PMM")[2] - 1
    assert [(trip.guard, trip.resumes) for trip in played.of(ev.GuardTripped)] == [("cross", None)]
    assert not played.of(ev.GuardCleared)
    played.send(do.FitCurve("PMM", "XYZ"))
    played.to(3)
    assert len(played.of(ev.GuardCleared)) == 1
    assert standing(played)[CALL][0] < played.theos()[CALL] < standing(played)[CALL][2]


@pytest.mark.parametrize(
    "command", [do.AutoQuote("PMM", "XYZ", False), do.PullQuotes("PMM", "XYZ"), do.Halt(), do.Close()]
)
def test_a_hold_ends_with_the_quoting(command):
    played = market(no_cross=True)
    played.send(WRONG_CURVE)
    played.to(2.2)
    played.send(command)
    assert len(played.of(ev.GuardCleared)) == 1


def test_too_many_crossing_quotes_stop_it_before_one_is_sent_and_a_failed_try_is_no_news():
    played = market(most_crossed=5, resume_after=2 * SECOND)
    played.send(WRONG_CURVE)
    played.to(3)
    assert (sent(played), standing(played)) == ([], {})
    played.send(do.Quote("PMM", CALL, 5, 1, 900, 1))
    played.to(5)
    first, second = played.of(ev.GuardTripped)
    assert (first.guard, first.limit, first.resumes) == ("crossings", 5, first.at + 2 * SECOND)
    assert first.figure > 5
    assert (is_broadcast(first), second.again, is_broadcast(second)) == (True, True, False)
    assert list(standing(played)) == [CALL]
    played.send(do.FitCurve("PMM", "XYZ"))
    played.to(7)
    assert len(standing(played)) == 66
    assert played.view.classes["XYZ"].auto_quote.strategies


def test_a_jump_stops_it_after_its_latency_and_it_resumes_with_its_strategies():
    played = market(jump=2, resume_after=10 * SECOND)
    played.send(do.GapStock("XYZ", 1, sweep=False))
    played.to(4)
    assert not played.of(ev.GuardTripped)
    played.send(GAP)
    played.to(14)
    (trip,) = played.of(ev.GuardTripped)
    assert (trip.at - OPENING_BELL, trip.figure) == (4_100_000, pytest.approx(3, abs=0.1))
    assert "It tries again at 09:30:14." in sentence(trip)
    assert {event.book for event in sent(played, ev.QuotesPulled)} == {"simple", "complex"}
    assert not standing(played)
    played.events.clear()
    played.to(15)
    assert len(standing(played)) == 66
    assert sent(played, ev.ComplexQuoted)


def test_with_no_time_set_it_waits_for_the_member_who_gets_the_strategies_back_too():
    played = market(jump=2)
    played.send(GAP)
    played.to(30)
    assert not standing(played)
    played.events.clear()
    played.send(do.AutoQuote("PMM", "XYZ", True))
    played.to(31)
    assert len(standing(played)) == 66
    assert sent(played, ev.ComplexQuoted)


@pytest.mark.parametrize("command", [do.PullQuotes("PMM", "XYZ"), do.AutoQuote("PMM", "XYZ", False)])
def test_pulling_no_quotes_or_switching_off_cancels_the_resumption(command):
    played = stopped()
    played.send(command)
    played.to(20)
    assert (sent(played), sent(played, ev.ComplexQuoted), len(played.of(ev.GuardCleared))) == ([], [], 1)


def test_pulling_the_complex_quotes_or_changing_a_setting_leaves_the_rest_to_resume():
    played = stopped()
    played.send(do.PullQuotes("PMM", "XYZ", "complex"))
    played.send(do.AutoQuote("PMM", "XYZ", profile="fast"))
    played.to(12)
    assert not standing(played)
    played.to(13)
    assert (len(standing(played)), sent(played, ev.ComplexQuoted)) == (66, [])


def test_a_wait_that_ends_in_a_halt_quotes_when_the_stock_reopens_at_any_price():
    played = stopped()
    played.send(do.Halt("XYZ"))
    played.to(20)
    assert not sent(played)
    played.send(do.UnderlyingOpen("XYZ", 4000))
    played.to(22)
    assert (len(standing(played)), played.of(ev.GuardTripped)) == (66, [])


def test_a_wait_that_ends_after_the_close_resumes_next_morning():
    played = stopped()
    played.send(do.Close())
    played.to(20)
    played.send(do.NextDay(played.view.date + datetime.timedelta(1)))
    played.to(DAY / SECOND + 2)
    assert (len(standing(played)), played.view.classes["XYZ"].phase) == (66, "open")
    assert not played.of(ev.GuardTripped)


def test_resuming_is_no_reentry():
    played = Played(scenario(limits="volume = 60, percent = 100, vega = 9999, delta = 9999"))
    played.to(1)
    played.send(do.QuoteGuards("PMM", jump=2, resume_after=2 * SECOND))
    played.send(do.GapStock("XYZ", -8))
    played.to(6)
    assert played.removals()
    assert [trip.guard for trip in played.of(ev.GuardTripped)] == ["jump"]
    assert not standing(played)
    played.send(do.Reenter("PMM", "XYZ"))
    played.to(7)
    assert len(standing(played)) == 66


def test_a_frozen_feed_leaves_quotes_behind_for_the_hunters():
    played = market()
    (frozen,) = (event for event in played.send(FREEZE) if isinstance(event, ev.FeedFrozen))
    assert (frozen.price, played.send(FREEZE)) == (played.view.classes["XYZ"].stock, [])
    played.send(do.AutoQuote("PMM", "XYZ", profile="normal"))
    played.to(2.2)
    before = standing(played)[CALL]
    played.send(do.GapStock("XYZ", -3))
    played.to(5)
    # Its width follows the market's usual one; its middle must not follow the stock.
    middles = [(quote.bid + quote.ask) / 2 for quote in sent(played) if quote.series == CALL]
    assert middles == pytest.approx([(before[0] + before[2]) / 2] * len(middles), abs=1)
    assert any(trade.buyer == "PMM" and trade.series == CALL for trade in played.of(ev.Trade))
    played.send(THAW)
    played.to(6)
    assert standing(played)[CALL][2] < before[0]


@pytest.mark.parametrize("start", [-10, 2])
def test_a_stale_price_stops_it_on_time_and_until_the_feed_is_back(start):
    played = Played(scenario())
    played.to(start)
    played.send(do.QuoteGuards("PMM", stale=2 * SECOND, resume_after=SECOND))
    played.send(FREEZE)
    played.to(start + 2.05)
    assert standing(played)
    played.to(start + 5)
    trips = played.of(ev.GuardTripped)
    assert [(trip.guard, trip.figure, trip.again) for trip in trips[:2]] == [
        ("stale", 2.1, False),
        ("stale", 3.2, True),
    ]
    assert not standing(played)
    played.send(THAW)
    played.to(start + 7)
    assert len(standing(played)) == 66


def test_a_checkpoint_at_any_point_of_a_trip_or_a_freeze_gives_the_same_events():
    source = scenario(simulate="jumps = false")
    plan = {
        0: do.QuoteGuards("PMM", None, True, 30, 2, SECOND, SECOND), 1: GAP, 8: FREEZE, 18: THAW, 24: WRONG_CURVE,
    }  # fmt: skip

    def play(restoring):
        played, events = Market(source), []
        for step in range(30):
            events += played.advance_to(OPENING_BELL + step * SECOND // 4)
            events += played.send(plan[step]) if step in plan else []
            played = snapshot.load(snapshot.dump(played, source), source) if restoring else played
        return events

    whole = play(False)
    assert {event.guard for event in whole if isinstance(event, ev.GuardTripped)} == {"jump", "stale", "cross"}
    assert play(True) == whole


@pytest.mark.parametrize(
    ("source", "command", "cause"),
    [
        ("first", do.QuoteGuards("PMM", jump=2), "A guard needs the simulated market of edition 2."),
        ("first", do.FreezeFeed("PMM", True, "XYZ"), "A frozen feed needs the simulated market of edition 2."),
        ("first", do.Sweep("XYZ", right="straddle"), "Only edition 2's market has a sweep of straddles"),
        ("scripted", do.QuoteGuards("PMM", "XYZ", jump=2), "A guard needs a simulated market, and XYZ has none."),
        ("scripted", do.FreezeFeed("PMM", True, "XYZ"), "A frozen feed needs a simulated market, and XYZ has none."),
        ("scripted", do.ShockMarket(-5), "A market-wide shock needs a simulated market."),
        ("second", do.QuoteGuards("PMM", "ABC"), "ABC is not a listed class."),
        ("second", do.QuoteGuards("EAM1", jump=2), "EAM1 is not appointed to XYZ."),
        ("second", do.QuoteGuards("PMM", jump=float("nan")), "The jump must be from 0 (off) to 100 percent."),
        ("second", do.QuoteGuards("PMM", most_crossed=-1), "The number of crossing quotes must be from 0"),
        ("second", do.QuoteGuards("PMM", stale=DAY), "A time must be from 0 (off) to 3,600 s."),
        ("second", do.FreezeFeed("PMN", True), "PMN is no market maker there"),
        ("second", do.ShockMarket(-51), "within 50% and 200 points"),
    ],
)
def test_a_refusal_names_its_cause(source, command, cause):
    first = scenario(simulate="model = 1") if source == "first" else None
    played = Played(read_scenario(BARE)[0] if source == "scripted" else first or scenario())
    played.to(2)
    (refusal,) = played.send(command)
    assert cause in refusal.message
