"""A user's tests, written against the manual of release 0.2.0. Never change them."""

import datetime

import pytest
from user_bot import Hedger

from openbell import Exchange, InputError, Listing, Market, Settings, commands, events, load_scenario, to_wire
from openbell.bot import Fill, Inputs, Top, greeks, implied_volatility, parse_series, value
from openbell.testing import ClassState, DeskDriver, ExchangeDriver

CALL, HIGH_CALL, OSI = "XYZ 2027-01-15 50 C", "XYZ 2027-01-15 55 C", "XYZ270115C00050000"
LIMITS = {"period": 5, "volume": 99, "percent": 99, "vega": 99, "delta": 99}


def test_a_bot_in_this_process(openbell_exchange):
    bot = Hedger()
    exchange = openbell_exchange.load("simulated.toml").attach(bot, latency=2)
    assert isinstance(exchange, ExchangeDriver)
    exchange.advance_to("09:30:15")
    listed = bot.classes["XYZ"]
    assert (bot.member, bot.date, bot.market_removal) == ("PMM", datetime.date(2026, 12, 21), None)
    assert (listed.role, listed.phase, listed.is_ready, listed.imbalances) == ("pmm", "open", False, [])
    assert (listed.risk["simple"].volume, listed.removals, listed.settings.exercise) == (60, {}, "american")
    assert bot.class_of[OSI] is listed
    assert bot.may_quote("XYZ")
    assert isinstance(bot.fills[0], Fill)
    assert isinstance(bot.tops[OSI], Top)
    assert bot.fills[0][:5] == ("XYZ", "XYZ270115C00045000", "sell", 530, 3)
    assert (bot.now, listed.stock, listed.shares, bot.positions[OSI]) == (34214748552, 5041, 3288, -19)
    assert (bot.quotes[OSI], bot.away(OSI).middle) == ((177, 20, 182, 20), 180.0)
    assert round(bot.greeks("XYZ")[OSI].delta, 3) == 0.557
    assert (bot.heard["open"], bot.heard["stock"], bot.heard["Cancelled"]) == (1, 10, 1)
    assert bot.heard["removal", "simple", "volume"] == 1
    assert len(exchange.events()) == 283
    exchange.detach()


def test_a_model_of_my_own():
    contract = parse_series(OSI)
    assert (contract.expiry, contract.right, contract.strike) == (datetime.date(2027, 1, 15), "C", 50_000)
    inputs = Inputs(1, 100, 100, 1, 0.2, 0.05, 0)
    assert value(inputs) == pytest.approx(10.4506, abs=1e-4)
    assert greeks(inputs).delta == pytest.approx(0.6368, abs=1e-4)
    assert implied_volatility(value(inputs), inputs) == pytest.approx(0.2)


def test_the_shipped_markets_by_name(openbell_exchange):
    openbell_exchange.advance_to("09:30:01")
    assert len(openbell_exchange.events()) == 2262
    openbell_exchange.load("demo").advance_to("09:30:01")
    assert len(openbell_exchange.events()) == 2181


def test_the_demo_in_the_window(openbell_desk):
    desk = openbell_desk.open("demo")
    desk.advance_to("09:30:06")
    assert desk.event_count() == 2356
    assert desk.class_state("CRUX").state == "IMBALANCE"
    assert desk.filter_classes(symbols="CR") == ["CRUX"]
    assert desk.cure("CRUX") == ""
    assert desk.class_state("CRUX").state == "Open"
    assert desk.positions()["CRUX Jan 15 '27 210 C"] == -80
    assert desk.series_figures("CRUX 2027-01-15 210 C")["volume"] == "80"
    desk.pull_all_quotes()
    assert desk.resume_all().startswith("Resumed")
    assert desk.set_guards("ACME", no_cross=True, stale=1) == ""
    assert desk.freeze_feed("ACME") == ""
    desk.advance(3)
    assert desk.freeze_feed("ACME", on=False) == ""
    assert desk.resume_quoting("ACME") == ""
    assert desk.sweep("BOLT", "buy", "put", qty=75, count=2) == ""
    assert desk.shock_market(-1, points=2) == ""
    desk.advance(1)
    assert desk.counts()["Open"] == 3
    assert desk.event_count() == 6594


def test_a_morning_with_limits(openbell_desk, tmp_path):
    desk = openbell_desk.open("xyz.toml", size=(1920, 1080))
    assert isinstance(desk, DeskDriver)
    assert "risk parameters" in desk.quote(CALL, bid=1.00, ask=1.10)
    desk.set_risk("XYZ", **LIMITS)
    desk.draft_risk("XYZ", volume=25)
    assert desk.apply_risk_drafts() == ""
    assert desk.risk_state("XYZ")["volume"] == "25"
    assert desk.undo().startswith("Undone")
    assert desk.risk_state("XYZ")["volume"] == "99"
    assert desk.redo().startswith("Redone")
    assert desk.set_market_risk(period=60, removals=1) == ""
    desk.quote(CALL, bid=1.00, ask=1.10, ask_size=30)
    desk.set_auto_open("XYZ")
    desk.advance_to("09:30:00")
    desk.open_underlying("XYZ")
    assert isinstance(desk.class_state("XYZ"), ClassState)
    assert any("volume 30 exceeded 25" in each for each in desk.broadcasts())
    desk.reenter("XYZ")
    assert desk.quote(CALL, bid=1.00, ask=1.10, bid_size=30, ask_size=30) == ""
    assert desk.send_order(CALL, "sell", 26, 1.00, member="EAM2", capacity="firm") == ""
    desk.request_reinstatement()
    assert desk.reinstate("PMM") == ""
    desk.switch_off_market_risk()
    assert desk.positions() == {"XYZ Jan 15 '27 50 C": -4}
    assert desk.row("trades", price="1.10")["qty"] == "30"
    assert desk.screenshot(tmp_path / "morning.png").exists()
    assert desk.reopen().series_state(CALL)["position"] == "-4"


def test_a_bot_in_the_window_and_the_controls(openbell_desk):
    desk = openbell_desk.open("simulated.toml")
    assert desk.attach_bot("user_bot.py", latency=2) == ""
    desk.advance_to("09:30:02")
    assert desk.class_state("XYZ").state == "Open"
    desk.detach_bot()
    desk.set_risk("XYZ", **LIMITS, book="complex")
    assert "50/55 call vertical" in desk.build_strategy({CALL: 1, HIGH_CALL: -1})
    desk.save_workspace("Mine")
    desk.workspace("Risk")
    desk.workspace("Mine")
    desk.show_panel("positions")
    assert "positions" in desk.panels_in_sight()
    desk.choose("risk_book", "Single")
    desk.type("risk_delta", 77)
    desk.click("risk_apply")
    assert desk.text("risk_delta") == desk.widget("risk_delta").text() == "77"
    with desk.expecting_errors() as errors:
        desk.press("Ctrl+M, H")
    assert (errors, desk.class_state("XYZ").state.lower()) == ([], "halted")


def test_the_typed_api():
    market = Market(load_scenario("xyz.toml"))
    happened = market.send(commands.Cancel("a"))
    assert isinstance(happened[-1], events.Cancelled)
    assert to_wire(happened[-1])["reason"] == "requested"
    market.send(commands.Risk("PMM", "XYZ", 5_000_000, 99, 99, 99, 99))
    (quoted,) = market.send(commands.Quote(member="PMM", series=OSI, bid=100, bid_size=5, ask=110, ask_size=50))
    assert (quoted.bid, quoted.bid_size, quoted.ask, quoted.ask_size) == (100, 5, 110, 50)
    market.advance_to(34_200_000_000)
    market.send(commands.UnderlyingOpen("XYZ"))
    assert any(isinstance(each, events.ClassOpened) for each in market.send(commands.Rotate("PMM", "XYZ")))
    assert (market.now, market.exchange.top(OSI)) == (34_200_000_000, (100, 5, 110, 50))
    market.send(commands.PullAll("PMM"))
    assert market.is_suspended("PMM")

    listing = Listing(symbol="XYZ", pmm="PMM", series=(OSI,), settings=Settings(self_trade_prevention=True))
    exchange = Exchange([listing], seed=1, date=datetime.date(2026, 12, 22))
    exchange.send(commands.Order("b", "EAM", "priority", OSI, "buy", 5, 105))
    assert isinstance(exchange.preview(OSI)[-1], events.SeriesOpened)
    assert exchange.imbalances("XYZ") == []
    with pytest.raises(InputError, match=r"missing\.toml"):
        load_scenario("missing.toml")
