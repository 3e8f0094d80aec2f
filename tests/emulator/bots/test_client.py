import re
import runpy
from collections import Counter
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest

from console.views.folds.apply import apply_events
from console.views.view import View
from emulator.bots.client import InProcess
from emulator.bots.runner import BotRunner
from emulator.files.scenarios.reader import read_scenario
from emulator.model.top import NO_TOP, Top
from emulator.model.units import OPENING_BELL, SECOND
from emulator.store.session import Session
from openbell import commands
from openbell.bot import Bot
from tests.support import flow
from tests.support.bots import CALL, QUOTER, market, purchase

Quoter = runpy.run_path(str(QUOTER))["Quoter"]
SIMULATED = """
edition = 2
date = 2027-01-15
steps = [
  {{ at = 09:30:06, do = "sweep", symbol = "XYZ", qty = 300, count = 3 }},
  {{ at = 09:30:20, do = "gap_stock", symbol = "XYZ", percent = 1 }},
  {more}
]
[[classes]]
symbol = "XYZ"
pmm = "PMM"
cmms = ["CMM"]
expiries = [2027-01-15, 2027-02-19]
strikes = [48, 50, 52]
rapid_delay = 600
simulate = {{ price = 50, volatility = 0.4, venues = ["AWAY"], orders_per_minute = 120 }}
"""


def agrees(bot, exchange, view):
    """With the exchange's own books, and with the desk's account."""
    for listed in bot.classes.values():
        assert listed.phase == exchange.phase(listed.symbol) == view.classes[listed.symbol].phase
        assert bot.may_quote(listed.symbol) == (
            exchange.may_quote("PMM", listed.symbol) and listed.phase in ("waiting", "open")
        )
        for series in listed.series:
            assert bot.quotes.get(series, NO_TOP) == exchange.quote_of("PMM", series)
            assert bot.away(series)[::2] == exchange.away_best(series)
            assert listed.phase != "open" or bot.tops[series] == exchange.top(series)
    held = {series: each.qty for series, each in view.account.positions.items() if each.qty and series in bot.class_of}
    assert {series: qty for series, qty in bot.positions.items() if qty} == held


@pytest.mark.parametrize("seed", range(4))
def test_what_it_knows_agrees_with_the_exchange_through_random_traffic(seed):
    session, bot, view = Session.start(flow.SCENARIO, None), Bot(), View.of(flow.SCENARIO)
    bot.on_reject = lambda event: None
    runner = BotRunner(session, InProcess(bot))
    runner.advance_to(session.market.now)
    target = SimpleNamespace(advance_to=runner.advance_to, send=session.send, now=session.market.now)
    for _ in flow.play(target, Random(seed), 800):
        runner.advance_to(now := session.market.now)
        target.now = now
        apply_events(view, session.commit())
        if not runner.hold:
            agrees(bot, session.market.exchange, view)


def test_the_example_opens_follows_reenters_and_goes_on_after_expiry():
    scenario, _ = read_scenario(SIMULATED.format(more='{ at = 09:30:25, do = "next_day", date = 2027-01-19 }'))
    session, bot, view, kinds = Session.start(scenario, None), Quoter(), View.of(scenario), Counter()
    bot.risk = lambda symbol, **limits: Bot.risk(bot, symbol, **limits | {"volume": 30})
    for events in BotRunner(session, InProcess(bot)).play(4 * 86_400 * SECOND + OPENING_BELL + 3 * SECOND):
        apply_events(view, events)
        kinds.update(type(each).__name__ for each in events if getattr(each, "member", "PMM") == "PMM")
        agrees(bot, session.market.exchange, view)
    assert kinds["ClassOpened"] == 2 and kinds["Reentered"] >= 1
    assert bot.classes["XYZ"].shares == view.account.shares["XYZ"].qty
    for series, value in bot.values("XYZ").items():
        assert value == pytest.approx(view.series[series].valued.theo, abs=3)
        assert (bot.quotes[series].bid or 0) < value < bot.quotes[series].ask


def test_the_example_follows_volatility_by_the_same_curves_as_the_desk():
    shock = '{ at = 09:30:21, do = "shock_volatility", symbol = "XYZ", points = 8, sweep = false }'
    scenario, _ = read_scenario(SIMULATED.format(more=shock).replace("edition = 2", "edition = 3"))
    session, bot, view = Session.start(scenario, None), Quoter(), View.of(scenario)
    for events in BotRunner(session, InProcess(bot)).play(OPENING_BELL + 30 * SECOND):
        apply_events(view, events)
    drifts = bot.classes["XYZ"].surface.drifts
    assert drifts == view.classes["XYZ"].pricing.drifts and drifts[max(drifts)].rise > 0.1
    for series in bot.values("XYZ"):
        assert (bot.quotes[series].bid or 0) <= view.series[series].valued.theo < bot.quotes[series].ask


def test_a_late_bot_is_told_only_what_still_stands(openbell_exchange):
    class Listener(Bot):
        def __init__(self):
            self.calls = []

        def on_removal(self, event):
            self.calls.append(event.limits)

        def on_fill(self, fill):
            self.calls.append(fill)

    exchange = openbell_exchange.load(market(purchase("09:30:01"), purchase("09:30:03")))
    exchange.send("risk", member="PMM", symbol="XYZ", period=5, volume=5, percent=99, vega=99, delta=99)
    for _ in range(2):
        exchange.send("reenter", member="PMM", symbol="XYZ")
        exchange.send("quote", member="PMM", series=CALL, ask=1.10, ask_size=50)
        exchange.advance(2.5)
    exchange.attach(bot := Listener())
    assert (bot.calls, bot.positions[CALL], bot.may_quote("XYZ")) == ([("volume",)], -20, False)


def test_orders_stock_and_other_commands_reach_the_exchange(openbell_exchange):
    class Trader(Bot):
        def on_open(self, symbol):
            self.order(CALL, "buy", 2, 120)
            self.later(1, self.cancel, self.order(CALL, "buy", 3, 50))
            self.trade_stock(symbol, -100)
            self.send(commands.MarketRisk(self.member, 60 * SECOND, 2))

    exchange = openbell_exchange.load(market()).attach(bot := Trader())
    exchange.advance_to("09:30:02")
    assert (bot.positions[CALL], bot.classes["XYZ"].shares, bot.tops[CALL]) == (2, -100, Top(90, 5, 120, 3))
    assert [(each["at"], each["qty"]) for each in exchange.events("cancelled")] == [("09:30:01.001000", 3)]
    assert exchange.events("market_risk_set")[0]["period"] == 60


def test_a_hedge_on_every_fill_of_a_sweep_is_not_sent_many_times_over(openbell_exchange):
    class Hedger(Quoter):
        def on_fill(self, fill):
            self.trade_stock(fill.symbol, -round(self.net_delta(fill.symbol)))

    exchange = openbell_exchange.load(SIMULATED.format(more="")).attach(bot := Hedger(), latency=50)
    exchange.advance_to("09:30:06")
    before = len(exchange.events("stock_traded"))
    exchange.advance(0.2)
    sides = [each["side"] for each in exchange.events("stock_traded")[before:]]
    assert len(sides) > 1 and set(sides) == {"buy"} and abs(bot.net_delta("XYZ")) < 100


def test_it_answers_an_exposure(openbell_exchange):
    class Responder(Bot):
        def on_exposure(self, event):
            self.respond(event.id, event.price, event.qty)

    away = f'{{ do = "away", series = "{CALL}", ask = 1.10, ask_size = 50 }}'
    exchange = openbell_exchange.load(market(away, purchase("09:30:01"))).attach(Responder())
    exchange.advance_to("09:30:02")
    assert [(each["seller"], each["price"], each["qty"]) for each in exchange.events("trade")] == [("PMM", "1.10", 10)]


def test_a_price_in_dollars_is_refused_in_words(openbell_exchange):
    class Slip(Bot):
        def on_start(self):
            self.quote(CALL, 1.05, 10, 1.10, 10)

    with pytest.raises(TypeError, match="whole number of cents"):
        openbell_exchange.load(market()).attach(Slip())


def test_latency_costs_the_example_money_in_a_gap(openbell_exchange):
    def lost_to_hunters(latency):
        exchange = openbell_exchange.load(SIMULATED.format(more="")).attach(Quoter(), latency)
        exchange.advance_to("09:30:19.9")
        trades = [each for each in exchange.advance(2) if each["event"] == "trade"]
        return sum(each["qty"] for each in trades if {each["buyer"], each["seller"]} == {"PMM", "FAST1"})

    assert lost_to_hunters(1) == 0 < lost_to_hunters(200)


def test_the_manuals_bot_passes_the_manuals_test(openbell_exchange):
    page, names = (Path(__file__).parents[3] / "docs/reference/bots.md").read_text("utf-8"), {"__name__": "page"}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    names["test_it_opens_its_classes"](openbell_exchange)
