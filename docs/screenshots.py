"""Takes the manual's pictures and the README's animation from the running console. It needs the dev extra's Pillow."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from console.drills import catalogue
from console.testing import DeskDriver

LARGEST_ANIMATION = 2_000_000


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


def first_morning(desk, folder):
    """Follows that page, and checks its figures on the way."""
    desk.open("demo")
    assert desk.clock() == "09:29:45.000"
    desk.advance_to("09:30:31")
    states = {row["symbol"]: row["state"] for row in desk.rows("board")}
    assert states == {
        "CRUX": "IMBALANCE", "DYNE": "Waiting", "EMBR": "BLOCKED", "ACME": "Open", "BOLT": "Open", "FERN": "Open",
    }  # fmt: skip
    take(desk, folder, "morning-open", "clock_bar", "board_dock")

    desk.click_cell("board", "cure", symbol="CRUX")
    assert "210 C: offer 80 at" in desk.text("board_cure") and "(30 more)" in desk.text("board_cure")
    take(desk, folder, "opening")
    desk.click_cell("board", "cure", symbol="CRUX")
    assert desk.class_state("CRUX").state == "Open"
    assert desk.series_state("CRUX 2027-01-15 210 C")["position"] == "-80"

    desk.select_series("ACME 2027-01-15 100 C")
    prices = [row["text"] for row in desk.rows("rotation") if row["step"] == "Price"]
    assert [text.split(":")[0] for text in prices] == ["133 at 3.85", "Nothing trades", "32 at 3.95"]
    desk.click_cell("rotation", "step", step="Iteration 3")
    take(desk, folder, "morning-rotation", "rotation_dock")

    desk.advance_to("09:31:05")
    assert "rapid opening at 09:31:00" in desk.class_state("DYNE").why
    desk.workspace("Quoting")
    take(desk, folder, "quoting")

    desk.workspace("Risk")
    desk.advance_to("09:31:13")
    assert re.search(r"BOLT quotes removed at 09:31:11\.\d+: delta \d+ exceeded 150", desk.banners()[0])
    desk.click("banner_simple_BOLT_why")
    assert sum(row["series"].endswith(" P") for row in desk.rows("removal")) >= 3
    take(desk, folder, "risk")
    desk.workspace("Opening")
    assert desk.series_state("BOLT 2027-03-19 53 C")["note"] == "CMM1 as PMM"
    desk.advance_to("09:31:15")
    desk.click("banner_simple_BOLT_reenter")

    desk.advance_to("09:31:44")
    assert desk.banners() == []
    assert "rapid opening at 09:31:30" in desk.class_state("EMBR").why
    desk.workspace("Complex")
    desk.select_class("ACME")
    desk.click_cell("strategies", "strategy", strategy="Jan 15 '27 100/102.5 call vertical")
    take(desk, folder, "complex")
    desk.advance_to("09:31:48")
    assert "09:31:47.000: volume 300 exceeded 250" in desk.banners()[0]
    assert (desk.class_state("ACME").complex_quotes, desk.class_state("ACME").quotes) == ("REMOVED", "Live")
    desk.workspace("Opening")


def bin_and_drill(desk, folder):
    desk.open("bin-50")
    desk.advance_to("09:30:20")
    take(desk, folder, "bin")
    desk.open(catalogue.find("market-imbalance", desk.window.desk.profile.folder))
    take(desk, folder, "drill")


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

    desk.open("demo").trigger("tour")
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
    app, images = QApplication([]), Path(__file__).parent / "images"
    with TemporaryDirectory() as home:
        driver = DeskDriver(Path(home))
        first_morning(driver, images)
        bin_and_drill(driver, images)
        animation(driver, images / "tour.gif")
        driver.quit()
