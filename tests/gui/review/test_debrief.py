"""What the debrief says that the P&L was made of, and what removals and guards cost and saved."""

from tests.support.markets import CALL, HIGH_CALL, PUT, away, configure, opened, quote, wide_limits
from tests.support.sessions import Page

FEES = configure(fee_maker=0.20, fee_taker=0.50, stock_fee=0.30, stock_spread=0.04)
VERTICAL = f'legs = [{{ series = "{CALL}", side = "buy" }}, {{ series = "{HIGH_CALL}", side = "sell" }}]'


def limit(volume, book="simple"):
    return wide_limits("PMM", "XYZ", book).replace("volume = 9999", f"volume = {volume}")


def buys(second, qty, price, what=f'series = "{CALL}"', does='do = "order", tif = "ioc"'):
    terms = f'member = "EAM1", capacity = "firm", side = "buy", qty = {qty}, price = {price}'
    return f'{{ at = 09:30:{second:02d}, {does}, id = "b{second}", {what}, {terms} }}'


def rival(series, bid, ask, size=50):
    return quote(series, bid, ask, size, "CMM1")


def debrief(desk, tmp_path):
    desk.press("Ctrl+J")
    desk.pick_file(path := tmp_path / "debrief.html")
    return Page(path)


def test_the_five_parts_add_up_to_the_figure_on_the_desk(desk, tmp_path):
    desk.open(
        opened(FEES, buys(1, 10, 1.10), '{ at = 09:32:00, do = "underlying_open", symbol = "XYZ", price = 49.80 }')
    )
    desk.advance(2)
    desk.type("stock_qty", 500)
    desk.click("stock_buy")
    desk.quote(CALL, bid="1.20", ask="1.30")
    desk.advance(120)
    desk.quote(CALL, bid="1.23", ask="1.33")
    page = debrief(desk, tmp_path)
    # Sold 10 at 1.10 when worth 1.05, then 1.25, then 1.28. Bought 500 at 49.52, now 49.80. Fees 2.00 and 1.50.
    assert page.rows["profit"][-1] == ["All", "+50.00", "-200.00", "-3.50", "+140.00", "-30.00", "-43.50"]
    assert desk.text("profit") == "P&L -43.50"


def test_a_removal_says_what_its_fills_cost_and_what_being_out_saved(desk, tmp_path):
    swept = (buys(1, 30, 1.10), rival(CALL, 1.20, 1.40), buys(2, 15, 1.40), buys(3, 15, 1.40))
    desk.open(opened(FEES, limit(25), wide_limits("CMM1", "XYZ"), *swept))
    desk.advance(70)
    text = debrief(desk, tmp_path).text["removals"]
    assert "30 contracts, cost $606.00: edge +150.00, adverse selection -750.00, fees -6.00." in text
    # The 20 left at 1.10 would have gone, and been worth 1.30: 400, and 4 in fees.
    assert "Being out saved about $400, on about 20 contracts" in text


def test_being_out_misses_only_a_share_of_what_better_prices_leave(desk, tmp_path):
    orders = (
        buys(1, 30, 2.20, f'series = "{PUT}"'),
        rival(CALL, 1.00, 1.10, 150),
        buys(2, 40, 1.10),  # A quarter of it.
        buys(3, 40, 1.05),  # It does not reach the quote.
        buys(4, 50, 1.10, does='do = "auction", kind = "block"'),
        buys(9, 5, 0.50, f'series = "{HIGH_CALL}"'),  # The away market is better.
    )
    desk.open(opened(limit(25), wide_limits("CMM1", "XYZ"), away(HIGH_CALL, 0.40, 0.45), *orders))
    desk.advance(10)
    desk.reenter("XYZ")
    desk.send_order(CALL, "buy", 20)
    text = debrief(desk, tmp_path).text["removals"]
    assert "Being out missed about $50, on about 10 contracts" in text
    assert "Some had less than 60 s left to run." in text


def test_a_complex_removal_counts_every_leg_and_a_market_wide_one_the_other_books(desk, tmp_path):
    spread = f'{{ do = "quote", member = "PMM", {VERTICAL}, bid = 0.55, bid_size = 20, ask = 0.65, ask_size = 20 }}'
    legs = (away(CALL, 1.00, 1.10), away(HIGH_CALL, 0.40, 0.50))
    market = '{ do = "market_risk", member = "PMM", period = 60, removals = 0 }'
    orders = (buys(1, 10, 0.65, VERTICAL), buys(2, 4, 0.65, VERTICAL), buys(3, 7, 1.10))
    desk.open(opened(FEES, limit(15, "complex"), spread, market, *legs, *orders))
    desk.advance(70)
    page = debrief(desk, tmp_path)
    for section in ("removals", "market-removals"):
        assert "20 contracts, made $46.00: edge +50.00, adverse selection 0.00, fees -4.00." in page.text[section]
    assert "Being out missed about $18, on about 8 contracts" in page.text["removals"]
    assert "Being out of the other books missed about $34, on about 7 contracts" in page.text["market-removals"]


def test_a_removal_says_what_the_mispriced_quotes_that_it_pulled_stood_to_lose(desk, tmp_path):
    desk.open(opened(limit(25), away(CALL, 1.30, 1.40), away(PUT, 2.00, 2.20), buys(1, 30, 2.20, f'series = "{PUT}"')))
    desk.advance(2)
    # 50 offered at 1.10 under a bid of 1.30: the midpoint is 1.20.
    assert "went through your quotes, saved up to $500." in debrief(desk, tmp_path).text["removals"]


def test_a_guard_that_stopped_the_quoter_has_a_line(desk, tmp_path):
    desk.open("""
        edition = 2
        steps = [
          { at = 09:29:45, do = "auto_open", member = "PMM", symbol = "XYZ", on = true },
          LIMITS,
          { do = "quote_guards", member = "PMM", jump = 2, resume_after = 10 },
          { do = "auto_quote", member = "PMM", symbol = "XYZ", on = true, size = 50 },
          { at = 09:30:05, do = "gap_stock", symbol = "XYZ", percent = 5, sweep = false },
          ORDER,
        ]
        [[classes]]
        symbol = "XYZ"
        pmm = "PMM"
        expiries = [2027-01-15]
        strikes = [50]
        simulate = { price = 50, opening_orders = 0, orders_per_minute = 0, jumps = false }
    """.replace("LIMITS", wide_limits("PMM", "XYZ")).replace("ORDER", buys(8, 10, 4.00)))  # fmt: skip
    desk.advance_to("09:30:15.500")
    (line,) = debrief(desk, tmp_path).rows["guards"][1:]
    assert line[1] == "XYZ" and line[2].startswith("the stock jumped") and line[3] == "10.0 s"
    # The quote would have followed the stock. Left where it was, it would have lost about $1,500.
    assert "saved up to $" in line[4]
    size = int(line[4].split("about $")[1].split(", on")[0].replace(",", ""))
    assert "on about 10 contracts" in line[4] and size < 300
