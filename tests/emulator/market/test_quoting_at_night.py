"""Nobody quotes from a value that it does not have, whatever is done between one day's close and the next morning."""

from random import Random

import pytest

from emulator.files.scenarios.reader import read_scenario
from emulator.market.market import Market
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import PRE_OPEN
from emulator.model.units import DAY, HOUR, MILLISECOND, OPENING_BELL, SECOND
from emulator.pricing.calendar import next_trading_day
from tests.support.markets import wide_limits

CALL, EXPIRING = "XYZ270115C00045000", "XYZ261222C00045000"
CLASS = """
[[classes]]
symbol = "XYZ"
pmm = "PMM"
cmms = ["CMM1"]
expiries = [2026-12-22, 2027-01-15]
strikes = [45, 50]
simulate = { price = 50.00, venues = ["AWX"], opening_orders = 0, complex_share = 0.2 }
"""
QUOTES = (ev.Quoted, ev.ComplexQuoted, ev.AwayQuoted)


def market_of(steps, edition=2, carry=""):
    listed = CLASS.replace("simulate = {", "simulate = {" + carry)
    return Market(read_scenario(f"edition = {edition}\nsteps = [{','.join(steps)}]\n{listed}")[0])


def test_a_reinstatement_overnight_brings_no_quotes_until_the_morning():
    market = market_of([
        wide_limits("PMM", "XYZ").replace("{", "{ at = 09:29:45,").replace("volume = 9999", "volume = 60"),
        '{ do = "auto_quote", member = "PMM", symbol = "XYZ", on = true, size = 50, reenter_after = 10 }',
        '{ do = "auto_open", member = "PMM", symbol = "XYZ", on = true }',
        '{ do = "market_risk", member = "PMM", period = 30, removals = 0 }',
        '{ at = 09:30:05, do = "sweep", symbol = "XYZ", qty = 200 }',
        '{ at = 09:30:07, do = "request_reinstatement", member = "PMM" }',
        '{ do = "next_day", date = 2026-12-22 }',
    ])  # fmt: skip
    events = [each for each in market.advance_to(DAY + OPENING_BELL) if each.at >= DAY]
    own = [each for each in events if isinstance(each, ev.Quoted) and each.member == "PMM"]
    assert any(isinstance(each, ev.Reinstated) for each in events)
    assert own and own[0].at > DAY + PRE_OPEN


def any_command(draw, market):
    maker, series, on = draw.choice(("PMM", "PMM", "CMM1")), draw.choice((CALL, EXPIRING)), draw.random() < 0.7
    book = draw.choice(("simple", "complex"))
    return draw.choice((
        *[do.NextDay(next_trading_day(market.exchange.date))] * 3,
        do.AutoQuote(maker, "XYZ", on, reenter_after=SECOND, strategies=True), do.QuoteTerms(maker, "XYZ"),
        do.Risk(maker, "XYZ", SECOND, draw.choice((5, 999)), 999, 999, 999, book=book), do.Reenter(maker, "XYZ", book),
        do.MarketRisk(maker, 30 * SECOND, 0), do.RequestReinstatement(maker), do.Reinstate(maker),
        do.PullAll("PMM"), do.ResumeAll("PMM"), do.ReleaseQuote(maker, series), do.Appoint("CMM1", "XYZ", on),
        do.AdjustQuotes(maker, "XYZ", ask_ticks=1), do.FitCurve(maker, "XYZ"), do.Competitor("CMM1", "XYZ", on),
        do.QuoteGuards(maker, "XYZ", no_cross=on, stale=SECOND, resume_after=SECOND), do.Away(series, "AWX"),
        do.FreezeFeed("PMM", on=on), do.Sweep("XYZ", "buy", "call", 200), do.UnderlyingOpen("XYZ"),
        do.Rotate("PMM", "XYZ"), do.ShockVolatility("XYZ", 1), do.AutoHedge("PMM", "XYZ", on, 10),
    ))  # fmt: skip


@pytest.mark.parametrize("edition", [1, 2])
@pytest.mark.parametrize("seed", range(12))
def test_no_machine_offers_below_intrinsic_value_or_quotes_an_unvalued_series(seed, edition):
    auto = '{ do = "auto_quote", member = "PMM", symbol = "XYZ", on = true, strategies = true }'
    market = market_of([wide_limits("PMM", "XYZ"), wide_limits("PMM", "XYZ", "complex"), auto], edition)
    draw, stock, valued, quotes = Random(seed), 5000, set(), 0
    for _ in range(120):
        time = market.now + draw.choice((0, 0, 50 * MILLISECOND, 200 * MILLISECOND, SECOND))
        if market.now % DAY < HOUR and not market.exchange.is_underlying_open("XYZ") and draw.random() < 0.1:
            time = market.now // DAY * DAY + PRE_OPEN
        for event in (*market.advance_to(time), *market.send(any_command(draw, market))):
            if isinstance(event, ev.StockPrice):
                stock = event.price
            elif isinstance(event, ev.Valued):
                valued.add(event.series)
            elif isinstance(event, ev.DayStarted) and edition == 2:  # Edition 1's stock and values last the night.
                valued.clear()
            elif isinstance(event, QUOTES) and event.automated and event.ask is not None:
                quotes += 1
                assert valued, event
                if not isinstance(event, ev.ComplexQuoted):
                    contract = parse_series(event.series)
                    assert event.ask > (stock - contract.strike / 10) * (1 if contract.right == "C" else -1) - 150, (
                        event
                    )
    assert quotes


NEXT_DAY = '{ at = 09:29:50, do = "next_day", date = 2026-12-22 }'
SELL = '{ at = 00:00:00, do = "trade_stock", member = "PMM", symbol = "XYZ", side = "sell", qty = 1 }'


@pytest.mark.parametrize("carry", ["rate = 0.05,", "dividends = [{ date = 2026-12-22, amount = 0.50 }],"])
def test_a_step_at_midnight_trades_the_stock_once_it_has_taken_in_what_the_night_paid(carry):
    gap, traded = market_of([NEXT_DAY, SELL], carry=carry).advance_to(DAY)[-2:]
    assert isinstance(gap, ev.StockPrice) and traded.price + traded.slippage == gap.price


@pytest.mark.parametrize(
    ("step", "kind"),
    [
        (SELL, ev.StockTraded),
        ('{ at = 00:00:00, do = "resume_all", member = "PMM" }', ev.AllResumed),
        ('{ at = 00:00:00, do = "shock_volatility", symbol = "XYZ", points = 5 }', ev.Valued),
    ],
)
def test_a_step_at_midnight_that_gains_nothing_by_it_comes_before_the_gap(step, kind):
    market = market_of(['{ at = 09:29:50, do = "pull_all", member = "PMM" }', NEXT_DAY, step])
    *_, last, gap = market.advance_to(DAY)
    assert isinstance(last, kind) and isinstance(gap, ev.StockPrice)
