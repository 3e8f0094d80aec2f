"""Expiry, early exercise and carry in simulated classes, and the P&L that the desk makes of them."""

import datetime
from math import expm1
from statistics import fmean, stdev

import pytest

from console.review.debrief.results import Debrief
from console.views.positions import greeks
from emulator.files.scenarios.reader import read_scenario
from emulator.market.market import Market
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.units import HOUR, OPENING_BELL, SECOND

CALL, PUT = "XYZ270115C00040000", "XYZ270115P00060000"
AT_THE_MONEY = ("XYZ270115C00050000", "XYZ270115P00050000")


class Desk:
    def __init__(self, date, simulate="", head="edition = 2", series=(CALL, PUT, *AT_THE_MONEY), symbol="XYZ"):
        quiet = "price = 50.00, opening_orders = 0, orders_per_minute = 0, jumps = false"
        self.symbol = symbol
        self.scenario, _ = read_scenario(f"""
            {head}
            date = {date}
            [[classes]]
            symbol = "{symbol}"
            pmm = "PMM"
            cmms = ["CMM1"]
            series = {list(series)}
            simulate = {{ {quiet}{simulate and ", "}{simulate} }}
        """)
        self.market = Market(self.scenario)
        self.events = self.market.advance_to(OPENING_BELL)

    def hold(self, series, qty, price, member="PMM"):
        self.events += self.market.send(do.Hold(member, self.symbol, qty, price, series))

    def next_day(self, date):
        self.events += self.market.send(do.NextDay(datetime.date.fromisoformat(date)))

    def advance(self, duration):
        self.events += self.market.advance_to(self.market.now + duration)

    def seen(self, *kinds):
        return [event for event in self.events if isinstance(event, kinds)]

    def debrief(self):
        debrief = Debrief(self.scenario)
        debrief.apply(self.events)
        return debrief.finish(self.market.now)


@pytest.mark.parametrize("head", ["edition = 2", 'settings = { settlement = "shares" }'])
def test_calls_in_the_money_against_short_shares_are_flat_next_morning(head):
    desk = Desk("2027-01-15", head=head)
    desk.hold(CALL, 100, 1000)
    desk.hold(None, -10_000, 5000)
    desk.hold(CALL, -100, 1000, "CMM1")
    desk.next_day("2027-01-19")
    desk.advance(OPENING_BELL + SECOND)
    assert [(type(e), e.member, e.shares) for e in desk.seen(*ev.SETTLEMENTS)] == [(ev.Exercised, "PMM", 10_000)]
    assert desk.market.send(do.ReportPositions("PMM")) == []
    debrief = desk.debrief()
    assert (debrief.profit, debrief.view.account.shares["XYZ"].qty) == (0, 0)
    assert [(each.shares, each.cash) for each in debrief.settlements] == [(10_000, -40_000_000)]


def test_a_half_day_closes_at_one_and_settles_on_that_close_not_on_the_gap():
    desk = Desk("2026-12-24", "opens_at = 12:59:50", "edition = 2\nstart = 12:59:00\n", ["XYZ261224C00040000"])
    desk.hold("XYZ261224C00040000", 1, 1000)
    desk.advance(HOUR)
    close = desk.seen(ev.StockPrice)[-1].price
    desk.next_day("2026-12-28")
    assert [event.at for event in desk.seen(ev.ClassClosed)] == [13 * HOUR]
    assert desk.seen(ev.Exercised)[0].price == close != desk.seen(ev.StockPrice)[-1].price


def test_the_first_editions_market_keeps_a_half_day_when_asked_to():
    desk = Desk("2026-12-24", "opens_at = 12:59:50", "start = 12:59:00\nsettings = { trading_calendar = true }")
    desk.advance(HOUR)
    assert [event.at for event in desk.seen(ev.ClassClosed)] == [13 * HOUR]


@pytest.mark.parametrize("date", ["2027-01-15", "2027-01-08"])
def test_skipping_to_after_expiry_pays_a_straddle_its_price_on_average(date):
    paid = []
    for seed in range(60):
        desk = Desk(date, head=f"edition = 2\nseed = {seed}", series=AT_THE_MONEY)
        price = sum({event.series: event.theo for event in desk.seen(ev.Valued)}.values())
        for series in AT_THE_MONEY:
            desk.hold(series, 1, 0)
        desk.next_day("2027-01-25")
        paid.append(abs(desk.seen(ev.Exercised, ev.Lapsed)[0].price - 5000) / price)
    assert fmean(paid) == pytest.approx(1, abs=3 * stdev(paid) / len(paid) ** 0.5)


def test_nothing_happens_overnight_with_no_rate_and_no_dividends():
    desk = Desk("2027-01-08")
    for series, qty in ((CALL, 10), (PUT, -10), (None, 500)):
        desk.hold(series, qty, 1000)
    desk.next_day("2027-01-11")
    assert desk.seen(*ev.SETTLEMENTS) == []


def test_interest_runs_on_calendar_days_and_short_shares_pay_the_dividend():
    desk = Desk("2027-01-08", "rate = 0.05, dividends = [{ date = 2027-01-11, amount = 0.50 }]")
    desk.hold(None, -1000, 5000)
    desk.next_day("2027-01-11")
    interest, dividend = desk.seen(*ev.SETTLEMENTS)
    assert (interest.balance, interest.days, interest.amount) == (5_000_000, 3, 2055)
    assert (dividend.shares, dividend.amount) == (-1000, -50_000)
    debrief = desk.debrief()
    lines = {line.name: line.profit for line in greeks.table(debrief.view, "series", None)}
    stock = -1000 * (desk.seen(ev.StockPrice)[-1].price - 5000)
    total = stock - 50_000 + 2055
    assert lines == {"All classes": total, "XYZ stock": stock, "XYZ dividends": -50_000, "XYZ interest": 2055}
    assert (debrief.profit, debrief.profits()) == (total, {"XYZ": (total, 0)})


def test_long_shares_earn_the_yield():
    desk = Desk("2027-01-07", "dividend = 0.04")
    desk.hold(None, 10_000, 5000)
    desk.next_day("2027-01-08")
    (paid,) = desk.seen(*ev.SETTLEMENTS)
    assert paid.amount == round(10_000 * desk.seen(ev.StockPrice)[-2].price * expm1(0.04 / 365))


@pytest.mark.parametrize(("qty", "kind"), [(10, ev.Exercised), (-10, ev.Assigned)])
def test_a_deep_call_goes_on_the_eve_of_a_dividend_and_no_sooner(qty, kind):
    desk = Desk("2027-01-05", "rate = 0.01, dividends = [{ date = 2027-01-07, amount = 0.10 }]")
    desk.hold(CALL, qty, 1000)
    desk.hold(AT_THE_MONEY[0], qty, 100)
    desk.next_day("2027-01-06")
    assert desk.seen(ev.Exercised, ev.Assigned) == []
    desk.next_day("2027-01-07")
    assert [(type(e), e.series, e.early) for e in desk.seen(ev.Exercised, ev.Assigned)] == [(kind, CALL, True)]
    assert [event.amount for event in desk.seen(ev.DividendPaid)] == [qty * 100 * 10]


@pytest.mark.parametrize(("exercise", "exercised"), [("american", [PUT]), ("european", [])])
def test_a_deep_put_goes_for_the_interest(exercise, exercised):
    desk = Desk("2027-01-05", "rate = 0.05", f'edition = 2\nsettings = {{ exercise = "{exercise}" }}')
    for series in (CALL, PUT, *AT_THE_MONEY):
        desk.hold(series, 10, 500)
    desk.next_day("2027-01-06")
    assert [event.series for event in desk.seen(ev.Exercised, ev.CashSettled)] == exercised


def test_a_put_is_exercised_by_its_own_volatility():
    """At 30% the night's time value in this put is less than the interest on its strike. At 100% it would not be."""
    desk = Desk("2027-01-05", "rate = 0.05", series=[put := "XYZ270115P00057000", *AT_THE_MONEY])
    desk.hold(put, 10, 700)
    desk.next_day("2027-01-06")
    assert [event.series for event in desk.seen(ev.Exercised)] == [put]


def test_a_morning_settled_position_waits_for_the_open():
    series = "SPX270115C00040000"
    desk = Desk("2027-01-14", series=[series, "SPXW270115C00040000"], symbol="SPX")
    desk.hold(series, 3, 1000)
    desk.next_day("2027-01-15")
    waiting = desk.debrief()
    assert greeks.table(waiting.view, "series", None)[1].name.endswith("(to settle)")
    desk.advance(OPENING_BELL + SECOND)
    (paid,) = desk.seen(ev.CashSettled)
    assert paid.price == desk.seen(ev.UnderlyingOpened)[-1].price
    assert desk.debrief().profit == waiting.profit == 300 * (paid.price - 5000)


def test_an_adjusted_contract_is_closed_at_its_own_price():
    desk = Desk("2027-01-15", series=[CALL, "XYZ1270115C00002000"])
    desk.hold("XYZ1270115C00002000", 10, 11)
    desk.next_day("2027-01-19")
    assert [(event.amount, event.price) for event in desk.seen(*ev.SETTLEMENTS)] == [(11_000, None)]
    assert desk.debrief().profit == 0


@pytest.mark.parametrize("exercise", ["american", "european"])
@pytest.mark.parametrize("morning", ["2027-01-07", "2027-01-12"])
def test_a_dividend_is_cut_to_the_stocks_price_and_no_position_gains_by_it(exercise, morning):
    dividends = "dividends = [{ date = 2027-01-07, amount = 8.00 }, { date = 2027-01-11, amount = 1.00 }]"
    series = ("XYZ270115C00003000", "XYZ270115P00003000", "XYZ270115P00010000")
    desk = Desk("2027-01-06", dividends, f'edition = 2\nsettings = {{ exercise = "{exercise}" }}', series)
    desk.events += desk.market.send(do.UnderlyingOpen("XYZ", 5000)) + desk.market.send(do.GapStock("XYZ", -90))
    stock = desk.seen(ev.StockPrice)[-1].price
    values = {each.series: each.theo for each in desk.seen(ev.Valued)}
    assert [values[each] for each in series] == [(stock - 300) * (exercise == "american"), 300, 1000]
    desk.hold(None, 1000, stock)
    for each in series:
        desk.hold(each, 1, values[each])
    desk.events += desk.market.send(do.Close("XYZ"))
    desk.next_day(morning)
    close, *_, after = [each.price for each in desk.seen(ev.StockPrice) if each.at >= desk.seen(ev.DayStarted)[0].at]
    (paid,) = desk.seen(ev.DividendPaid)
    assert after == 1 and paid.amount == paid.shares * (close - after)
    assert len(desk.seen(ev.Exercised)) == (exercise == "american")
    assert desk.debrief().profit == pytest.approx(paid.shares * (close - stock), abs=300)
