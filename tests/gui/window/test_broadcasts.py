"""Bursts of broadcasts are one row each, and bury nothing."""

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

SYMBOLS = [f"S{first}{second}" for first in "ABCDEFGHIJ" for second in "ABCDEFGHIJKLMNOPQRST"]


def morning(classes, *later):
    """SAA has an imbalance and SAB a removal at 09:30:00. The other classes open in the seconds after them."""
    symbols, steps, tables = SYMBOLS[:classes], [], ["[settings]\nrapid_delay = 600"]
    for symbol in symbols:
        series, own = f"{symbol}270115C00050000", f'member = "PMM", symbol = "{symbol}"'
        tables.append(f'[[classes]]\nsymbol = "{symbol}"\npmm = "PMM"\nseries = ["{series}"]')
        steps += [
            f'at = 09:29:00, do = "risk", {own}, period = 5, volume = 5, percent = 99, vega = 99, delta = 99',
            f'do = "quote", member = "PMM", series = "{series}", bid = 1.00, bid_size = 10, ask = 1.10, ask_size = 10',
            f'do = "auto_open", {own}, on = true',
        ]
    for symbol, qty in (("SAA", 40), ("SAB", 8)):
        order = f'id = "{symbol}", member = "EAM1", capacity = "priority", series = "{symbol}270115C00050000"'
        steps.append(f'do = "order", {order}, side = "buy", qty = {qty}')
    for number, symbol in enumerate(symbols):
        steps.append(f'at = 09:30:{number // 20:02}, do = "underlying_open", symbol = "{symbol}"')
    listed = ",\n".join(f"{{ {step} }}" for step in (*steps, *later))
    return f"steps = [\n{listed}\n]\n" + "\n".join(tables)


def texts(desk):
    return [row["text"] for row in desk.rows("broadcasts")]


def burst(desk, start="▸"):
    return next(text for text in texts(desk) if text.startswith(start))


def click(desk, text, **how):
    desk.click_cell("broadcasts", "text", text=text.removeprefix("▸ "), **how)


def point(desk, kind):
    QApplication.sendEvent(desk.widget("broadcasts").viewport(), QEvent(kind))


def test_two_hundred_openings_are_one_row_beside_the_imbalance_and_the_removal(desk):
    desk.open(morning(200)).advance_to("09:30:10")
    shown = texts(desk)
    assert len(shown) == 3 and len(desk.broadcasts()) > 600
    assert burst(desk).startswith("▸ 200 stocks opened, 200 rotations started, 199 classes opened: ")
    assert any(text.startswith("Imbalance keeps SAA shut") for text in shown)
    assert any("SAB quotes removed" in text for text in shown)
    desk.click("broadcasts_older")
    assert desk.refusal("broadcasts") == "There is nothing older."


def test_a_click_opens_a_burst_and_another_closes_it(desk):
    desk.open(morning(8)).advance_to("09:30:00.5")
    closed = texts(desk)
    click(desk, burst(desk), double=True)
    assert "SAH is open." in [text.strip() for text in texts(desk)] and len(texts(desk)) == len(desk.broadcasts()) + 1
    click(desk, burst(desk, "▾"))
    assert texts(desk) == closed
    desk.press("Return")
    click(desk, "     SAD is open.")
    assert desk.text("chain_class").startswith("SAD")


def test_a_search_one_class_and_the_group_box_look_inside(desk):
    desk.open(morning(8)).advance_to("09:30:00.5")
    click(desk, next(text for text in texts(desk) if "SAB quotes removed" in text))
    desk.press("Ctrl+F")
    desk.write("sae is open")
    assert "SAE is open." in texts(desk) and not any(text.startswith("▸") for text in texts(desk))
    desk.press("Escape")
    desk.tick("broadcasts_group", False)
    assert texts(desk) == desk.broadcasts()
    desk.tick("broadcasts_group")
    desk.tick("broadcasts_one_class")
    assert {row["symbol"] for row in desk.rows("broadcasts")} == {"SAB"} and "SAB is open." in texts(desk)


def test_many_halts_are_a_burst_of_their_own_and_rewind_goes_to_its_last(desk):
    desk.open(morning(8, 'at = 09:30:02, do = "halt"')).advance_to("09:30:09")
    assert any("SAB quotes removed" in text for text in texts(desk))
    click(desk, burst(desk, "▸ 8 halts: "))
    desk.click("broadcasts_rewind")
    assert desk.clock().startswith("09:30:02")
    assert {row["state"] for row in desk.rows("board")} == {"HALTED"}


def test_rows_hold_still_under_the_pointer_and_what_waits_is_counted(desk):
    desk.open(morning(3, 'at = 09:30:02, do = "halt", symbol = "SAA"')).advance_to("09:30:00.5")
    before = texts(desk)
    point(desk, QEvent.Type.Enter)
    desk.advance_to("09:30:03")
    assert texts(desk) == before and " urgent" in desk.text("broadcasts_waiting")
    point(desk, QEvent.Type.Leave)
    assert "halt" in texts(desk)[0] and desk.text("broadcasts_waiting") == ""


def test_a_selected_broadcast_stays_when_a_burst_closes_over_it(desk):
    halts = (f'at = 09:30:0{2 + n // 2}, do = "halt", symbol = "{symbol}"' for n, symbol in enumerate(SYMBOLS[:8]))
    desk.open(morning(8, *halts)).advance_to("09:30:02")
    click(desk, chosen := texts(desk)[0])
    desk.advance_to("09:30:06")
    under = texts(desk).index(burst(desk, "▸ 8 halts: ")) + 1
    assert texts(desk)[under].strip() == chosen == desk.widget("broadcasts").current().text


def test_older_pages_skip_nothing_and_group_their_bursts(desk):
    delays = (
        f'at = {9 + (t := 1900 + 6 * n) // 3600:02}:{t // 60 % 60:02}:{t % 60:02}, do = "limit_state", symbol = "SAC", '
        f"on = {str(n % 2 == 0).lower()}"
        for n in range(520)
    )
    desk.open(morning(8, 'at = 09:30:01, do = "close", symbol = "SAA"', *delays)).advance_to("10:30:00")
    live = desk.broadcasts()
    desk.click("broadcasts_older")
    assert sum("limit" in text.lower() for text in live + desk.broadcasts()) == 520
    assert burst(desk).startswith("▸ 8 stocks opened")
    desk.click("broadcasts_newer")
    assert desk.broadcasts() == live
