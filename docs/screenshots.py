"""Follows each page of the guide in the window, checks what it says, and takes its pictures and the README's animation.

The tests run the same walks. It needs the dev extra's Pillow.
"""

import re
import runpy
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from console.testing import DeskDriver
from emulator.files.resources import resource
from emulator.model.editions import NEWEST

LARGEST_ANIMATION = 2_000_000
CALL = "ACME 2027-01-15 100 C"


def grab(desk, *controls):
    """The window, or as much of it as holds these controls."""
    desk.settle()
    window = desk.window
    shown = window.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
    picture = Image.frombytes("RGB", shown.size().toTuple(), bytes(shown.bits()), "raw", "RGB", shown.bytesPerLine())
    if not controls:
        return picture
    widgets = [desk.widget(name) for name in controls]
    corners = [each.mapTo(window, at) for each in widgets for at in (each.rect().topLeft(), each.rect().bottomRight())]
    xs, ys = [corner.x() for corner in corners], [corner.y() for corner in corners]
    return picture.crop((min(xs), min(ys), max(xs) + 1, max(ys) + 1))


def reduced(picture):
    """To 256 colours: the commonest as they are, and a spread of the rest, so that rare reds and greens survive."""
    commonest = sorted(picture.getcolors(picture.width * picture.height), reverse=True)[:56]
    spread = picture.quantize(200, Image.Quantize.MAXCOVERAGE).getpalette()[:600]
    palette = Image.new("P", (1, 1))
    palette.putpalette([part for _, colour in commonest for part in colour] + spread)
    return picture.quantize(palette=palette, dither=Image.Dither.NONE)


def take(desk, folder, name, *controls):
    reduced(grab(desk, *controls)).save(folder / f"{name}.png", optimize=True)


def demo(desk):
    return desk.open("demo", edition=NEWEST)


def demo_at(desk, time, workspace):
    demo(desk).advance_to(time)
    desk.set_paused()
    desk.workspace(workspace)


def states(desk):
    return {row["symbol"]: row["state"] for row in desk.rows("board")}


def what_a_pmm_does(desk, folder):
    assert demo(desk).clock() == "09:29:45.000"
    desk.advance_to("09:30:31")
    assert states(desk)["EMBR"] == "BLOCKED"
    take(desk, folder, "window", "clock_bar", "board_dock")


def open_the_classes(desk, folder):
    demo_at(desk, "09:30:15", "Opening")
    assert states(desk) == {
        "CRUX": "IMBALANCE", "DYNE": "Waiting", "EMBR": "Waiting", "ACME": "Open", "BOLT": "Open", "FERN": "Open",
    }  # fmt: skip
    desk.click_cell("board", "rotate", symbol="DYNE")
    desk.set_auto_open("EMBR")
    assert states(desk)["DYNE"] == states(desk)["EMBR"] == "Open"

    desk.click_cell("board", "cure", symbol="CRUX")
    assert "210 C: offer 80 at" in desk.text("board_cure") and "(30 more)" in desk.text("board_cure")
    assert desk.row("chain", strike="210")["call_note"] == "BLOCKS"
    take(desk, folder, "opening")
    desk.click_cell("board", "cure", symbol="CRUX")
    assert desk.class_state("CRUX").state == "Open"
    assert desk.series_state("CRUX 2027-01-15 210 C")["position"] == "-80"

    desk.select_series(CALL)
    prices = [row["text"] for row in desk.rows("rotation") if row["step"] == "Price"]
    assert re.fullmatch(r"\d+ at 3\.[89]\d, Nothing trades, \d+ at 3\.95", ", ".join(t.split(":")[0] for t in prices))
    desk.click_cell("rotation", "step", step="Iteration 3")
    take(desk, folder, "rotation", "rotation_dock")


def quote(desk, folder):
    def shown(*fields):
        return [desk.series_state(CALL)[field] for field in fields]

    demo_at(desk, "09:30:10", "Quoting")
    desk.select_series(CALL)
    take(desk, folder, "quoting")
    assert desk.quote(CALL, bid="3.60", ask="4.00", bid_size=10) == ""
    assert shown("bid", "ask", "bid_size", "note") == ["3.60", "4.00", "10", "typed"]
    desk.click("release_quotes")
    desk.advance(1)
    bid, ask, size = map(float, shown("bid", "ask", "bid_size"))
    assert size == 50
    desk.click("bulk_widen")
    assert shown("bid", "ask") == [f"{bid - 0.05:.2f}", f"{ask + 0.05:.2f}"]
    desk.click("release_quotes")
    desk.type("terms_size", 20)
    desk.type("terms_width", 2)
    desk.click("terms_show")
    assert desk.rows("terms_preview")
    desk.click("terms_send")
    desk.advance(1)
    assert shown("bid_size") == ["20"]

    theo = float(*shown("theo"))
    desk.click("level_up")
    assert float(*shown("theo")) > theo
    desk.click("curve_fit")
    assert abs(float(*shown("theo")) - theo) <= 0.01

    desk.workspace("Complex")
    desk.build_strategy({"ACME 2027-01-15 105 C": 1, "ACME 2027-01-15 110 C": -1})
    vertical = "Jan 15 '27 105/110 call vertical"
    desk.click_cell("strategies", "bid", strategy=vertical)
    desk.write("0.95/1.20\n")
    assert [desk.row("strategies", strategy=vertical)[side] for side in ("bid", "ask")] == ["0.95", "1.20"]
    take(desk, folder, "complex")
    assert desk.class_state("ACME").why.startswith("1 typed complex quote does not follow the stock.")
    desk.click("complex_pin")
    desk.click("complex_release")
    desk.advance(1)
    assert desk.row("strategies", strategy=vertical)["note"] == "pinned"
    assert desk.class_state("ACME").complex_quotes == "Live"

    desk.workspace("Quoting")
    desk.pause_on("exposure")
    desk.advance(60)
    order = desk.rows("inbox")[0]
    assert order["kind"] == "Exposure"
    desk.click("inbox_answer")
    assert desk.refusal("inbox") == ""
    desk.pause_on("exposure")
    desk.advance(1)
    assert order["series"] in [row["series"] for row in desk.rows("trades")[:8]]


def set_limits(desk, folder):
    demo_at(desk, "09:29:50", "Risk")
    desk.click_cell("risk_sheet", "symbol", symbol="BOLT", book="Single")
    desk.type("risk_delta", 100)
    take(desk, folder, "limits")
    desk.click("risk_apply")
    assert [desk.risk_state("BOLT")[cell] for cell in ("delta", "state")] == ["100", "In force"]

    assert desk.risk_state("CRUX", "complex")["state"] == "Not set"
    desk.click_cell("risk_sheet", "symbol", symbol="CRUX", book="Complex")
    for name, value in {"period": 5, "volume": 250, "percent": 50, "vega": 300, "delta": 300}.items():
        desk.type(f"risk_{name}", value)
    desk.click("risk_apply")
    assert desk.risk_state("CRUX", "complex")["state"] == "In force"

    desk.click_cell("risk_sheet", "volume", symbol="DYNE", book="Single")
    desk.click_cell("risk_sheet", "volume", holding="Ctrl", symbol="EMBR", book="Single")
    desk.write("500\n")
    desk.click("risk_sheet_apply_all")
    assert [desk.risk_state(symbol)["volume"] for symbol in ("CRUX", "DYNE", "EMBR")] == ["600", "500", "500"]
    assert desk.set_market_risk(removals=2, period=60) == ""


def recover_from_a_removal(desk, folder):
    demo(desk).workspace("Risk")
    desk.pause_on("removal")
    desk.advance_to("09:32:00")
    assert re.search(r"BOLT quotes removed at 09:31:11\.\d+: delta \d+ exceeded 150", desk.banners()[0])
    desk.click("banner_simple_BOLT_why")
    swept = [(row["side"], row["qty"], row["series"][-1]) for row in desk.rows("removal") if "FAST" in row["other"]]
    assert len(swept) >= 3 and set(swept) == {("sold", "50", "P")}
    fills = desk.widget("removal")
    assert ["▲" in row["delta"] for row in desk.rows("removal")][-2:] == [False, True]
    assert fills.rowAt(fills.viewport().height() - 2) in (-1, len(desk.rows("removal")) - 1)
    take(desk, folder, "removal")

    assert desk.text("class_delta").startswith("BOLT Δ +")
    desk.click("hedge")
    assert desk.positions()["BOLT"] < 0
    desk.advance_to("09:31:15")
    desk.click("banner_simple_BOLT_reenter")
    desk.advance_to("09:32:00")
    assert desk.class_state("BOLT").quotes == "Live"
    assert re.search(r"ACME complex quotes removed at 09:31:47.000: volume \d+ exceeded 290", desk.banners()[0])
    assert (desk.class_state("ACME").complex_quotes, desk.class_state("ACME").quotes) == ("REMOVED", "Live")
    desk.click("banner_complex_ACME_reenter")
    desk.pause_on("removal")
    desk.advance(1)
    assert desk.class_state("ACME").complex_quotes == "Live"

    desk.trigger("drills")
    desk.click_cell("drills", "title", double=True, title="The market-wide limit, and the way back")
    assert [row["quotes"] for row in desk.rows("board")] == ["OUT"] * 3
    desk.request_reinstatement()
    assert desk.set_market_risk(removals=2, period=60) == ""
    desk.advance(31)
    assert [desk.class_state(symbol).quotes for symbol in ("ACME", "BOLT", "CRUX")] == ["REMOVED", "REMOVED", "Live"]
    desk.reenter("ACME")
    desk.reenter("BOLT")
    desk.advance(120)
    assert desk.text("drill_heading").startswith("✓ PASSED")


def review_a_morning(desk, folder):
    demo_at(desk, "09:32:00", "Review")
    assert desk.text("debrief_note") == "Up to 09:32:00."
    take(desk, folder, "review")
    timeline = desk.widget("timeline")
    removal = next(mark for mark in timeline.marks if mark.kind == "quotes_removed")
    QTest.mouseClick(timeline, Qt.MouseButton.LeftButton, pos=QPoint(round(timeline.x_of(removal.at)), 5))
    desk.settle()
    assert desk.clock().startswith("09:31:11")
    desk.type("rewind_time", "09:31:00", enter=True)
    desk.click("banner_past_try_again")
    desk.set_risk("BOLT", period=5, volume=400, percent=25, vega=300, delta=90)
    desk.advance_to("09:31:13")
    assert re.search(r"BOLT quotes removed at 09:31:1(0|1\.2).*: delta \d+ exceeded 90 ", " ".join(desk.banners()))


def practise(desk, folder):
    demo(desk).click("drills_button")
    desk.click_cell("drills", "title", double=True, title="An imbalance of market orders")
    take(desk, folder, "drill")
    desk.advance(60)
    assert desk.cure("ACME") == ""
    desk.advance(60)
    assert desk.text("drill_heading").startswith("✓ PASSED") and desk.text("drill_next").startswith("Next drill")


def give_a_demo(desk, folder):
    demo(desk).trigger("tour")
    desk.pick_entry("tour_stops", "7. Its cure")
    assert desk.text("tour_next").startswith("Show me")
    take(desk, folder, "tour")
    desk.click("tour_leave")
    assert desk.text("banner_message_keep") == "Keep it"


def write_a_gui_test(desk, folder):
    demo(desk).trigger("record")
    desk.advance_to("09:30:02")
    desk.click_cell("board", "rotate", symbol="DYNE")
    desk.click("authoring_check")
    desk.click_cell("board", "state", symbol="DYNE")
    take(desk, folder, "recorder")
    desk.click("authoring_save")
    desk.pick_file(test := desk.folder / "test_morning.py")
    assert 'assert desk.row("board", symbol="DYNE")["state"] == "Open"' in test.read_text("utf-8")
    runpy.run_path(str(test))["test_morning"](desk)


def plug_in_a_quoter(desk, folder):
    example, bot = resource("bots/quoter.py").read_text("utf-8"), desk.folder / "quoter.py"
    demo(desk).workspace("Quoting")
    bot.write_text(example, "utf-8")
    with chdir(desk.folder):
        assert desk.attach_bot(bot.name) == ""
        desk.advance_to("09:30:03")
        assert desk.class_state("ACME").quotes == "Bot"
        take(desk, folder, "bot")
        bot.write_text(example.replace("SIZE = 20", "SIZE = 5"), "utf-8")
        assert desk.text("bot_attach") == "Restart"
        desk.click("bot_attach")
        desk.advance(1)
        assert desk.series_state("ACME 2027-01-15 115 C")["ask_size"] == "5"
        desk.detach_bot()


WALKS = (
    what_a_pmm_does, open_the_classes, quote, set_limits, recover_from_a_removal, review_a_morning, practise,
    give_a_demo, write_a_gui_test, plug_in_a_quoter,
)  # fmt: skip
"""Each is named after its page."""


def animation(desk, path):
    """The tour's imbalance, cure and removal."""
    frames, lengths = [], []

    def hold(seconds):
        frames.append(grab(desk))
        lengths.append(round(1000 * seconds))

    def run(step):
        desk.press("Right")
        while desk.window.desk.clock.running:
            desk.advance(step)
            hold(0.35 if desk.window.desk.clock.running else 4)

    demo(desk).trigger("tour")
    desk.pick_entry("tour_stops", "6. An imbalance")
    hold(3)
    run(1)
    desk.press("Right")
    for seconds in (4, 2.5):
        desk.press("Right")
        hold(seconds)
    desk.pick_entry("tour_stops", "9. A removal")
    hold(3.5)
    run(0.5)

    width, height = frames[0].size
    strip = Image.new("RGB", (width, height * len(frames)))
    for number, frame in enumerate(frames):
        strip.paste(frame, (0, number * height))
    strip = reduced(strip)  # With one palette for all, a frame stores only what has changed.
    first, *rest = (strip.crop((0, top, width, top + height)) for top in range(0, strip.height, height))
    first.save(path, save_all=True, append_images=rest, duration=lengths, loop=0)
    assert path.stat().st_size < LARGEST_ANIMATION


if __name__ == "__main__":
    app, docs = QApplication([]), Path(__file__).resolve().parent
    places = {**dict.fromkeys(WALKS, docs / "guide" / "images"), animation: docs / "images" / "tour.gif"}
    for walk, place in places.items():
        with TemporaryDirectory() as home:
            driver = DeskDriver(Path(home))
            walk(driver, place)
            driver.quit()
