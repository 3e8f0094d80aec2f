"""A user's tests, written against the manual of release 0.1.0. Never change them."""

from console.testing import ClassState, DeskDriver, ExchangeDriver
from emulator import Exchange, InputError, Listing, Market, Settings, commands, events, load_scenario, to_wire

CALL, HIGH_CALL = "XYZ 2027-01-15 50 C", "XYZ 2027-01-15 55 C"
LIMITS = {"period": 5, "volume": 99, "percent": 99, "vega": 99, "delta": 99}


def test_a_small_offer_is_an_imbalance(openbell_exchange):
    exchange = openbell_exchange.load("xyz.toml")
    assert isinstance(exchange, ExchangeDriver)
    exchange.send("risk", member="PMM", symbol="XYZ", **LIMITS)
    exchange.send("quote", member="PMM", series=CALL, ask=1.10, ask_size=20)
    exchange.advance_to("09:30:00")
    exchange.send("underlying_open", symbol="XYZ")
    exchange.send("rotate", member="PMM", symbol="XYZ")
    exchange.advance(1.5)
    assert [(event["side"], event["qty"]) for event in exchange.events("imbalance")] == [("buy", 10)]
    assert exchange.clock == "09:30:01.500000"
    exchange.check()


def test_the_demo_removes_bolt(openbell_exchange):
    openbell_exchange.advance_to("09:31:15")
    (removal,) = (each for each in openbell_exchange.events("quotes_removed") if each["member"] == "PMM")
    assert (removal["symbol"], removal["limits"], removal["delta"]) == ("BOLT", ["delta"], 190)


def test_the_demo_in_the_window(openbell_desk):
    openbell_desk.open().advance_to("09:30:06")
    assert openbell_desk.class_state("CRUX").state == "IMBALANCE"
    assert openbell_desk.series_state("CRUX 2027-01-15 210 C")["ask"] == "6.80"


def test_a_morning(openbell_desk, tmp_path):
    desk = openbell_desk.open("xyz.toml", size=(1920, 1080))
    assert isinstance(desk, DeskDriver)
    assert "risk parameters" in desk.quote(CALL, bid=1.00, ask=1.10)
    desk.set_risk("XYZ", **LIMITS | {"volume": 25})
    desk.quote(CALL, bid=1.00, ask=1.10, ask_size=20)
    desk.set_auto_open("XYZ")
    desk.advance_to("09:30:00")
    desk.open_underlying("XYZ")
    assert isinstance(desk.class_state("XYZ"), ClassState)
    assert desk.class_state("XYZ").state == "IMBALANCE"

    desk.quote(CALL, ask_size=30)
    assert desk.class_state("XYZ").state == "Open"
    assert "volume 30 exceeded 25" in desk.broadcasts()[0]
    assert any("removed" in banner for banner in desk.banners())
    assert desk.screenshot(tmp_path / "removed.png").exists()

    desk.reenter("XYZ")
    assert desk.quote(CALL, bid=1.00, ask=1.10, bid_size=10, ask_size=10) == ""
    assert desk.send_order(CALL, "sell", 4, 1.00) == ""
    assert desk.series_state(CALL)["position"] == "-26"
    desk.reopen()
    assert desk.session_file.exists()
    assert desk.clock().startswith("09:30:00")
    assert desk.series_state(CALL)["position"] == "-26"


def test_controls_tables_and_keys(openbell_desk):
    desk = openbell_desk.open("xyz.toml")
    desk.set_risk("XYZ", **LIMITS)
    desk.set_risk("XYZ", **LIMITS, book="complex")
    desk.quote(CALL, bid=1.00, ask=1.10, bid_size=50, ask_size=50)
    desk.quote(HIGH_CALL, bid=0.40, ask=0.50)
    desk.advance_to("09:30:00")
    desk.open_underlying("XYZ")
    assert desk.rotate("XYZ") == ""
    assert "50/55 call vertical" in desk.build_strategy({CALL: 1, HIGH_CALL: -1})
    assert desk.quote_strategy("Jan 15 '27 50/55 call vertical", bid=0.55, ask=0.65, size=5) == ""
    assert desk.row("trades", price="1.10")["qty"] == "30"
    desk.choose("risk_book", "Single")
    desk.type("risk_delta", 77)
    desk.click("risk_apply")
    assert desk.text("risk_delta") == "77"
    desk.press("Ctrl+M, H")
    assert desk.class_state("XYZ").state.lower() == "halted"


def test_the_typed_api():
    market = Market(load_scenario("xyz.toml"))
    happened = market.send(commands.Cancel("a"))
    assert isinstance(happened[-1], events.Cancelled)
    assert to_wire(happened[-1])["reason"] == "requested"

    series = "XYZ270115C00050000"
    exchange = Exchange(
        [Listing(symbol="XYZ", pmm="PMM", series=(series,), settings=Settings(ticks="standard"))], seed=1
    )
    exchange.send(commands.Order("b", "EAM", "priority", series, "buy", 5, 105))
    assert exchange.top(series) == (105, 5, None, 0)
    assert isinstance(exchange.preview(series)[-1], events.SeriesOpened)
    assert exchange.imbalances("XYZ") == []
    try:
        load_scenario("missing.toml")
    except InputError as error:
        assert "missing.toml" in str(error)
    else:
        raise AssertionError("a missing file was read")
