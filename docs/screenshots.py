"""Takes the manual's pictures from the running console, by following the first morning."""

from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtWidgets import QApplication

from console.testing import DeskDriver
from emulator.files.loading import resource


def take_all(desk, folder):
    def take(name, top=None, bottom=None):
        """The window, or the band of it from one control down to another."""
        desk.settle()
        picture = desk.window.grab()
        if top:
            first, last = desk.widget(top), desk.widget(bottom or top)
            start, end = (
                first.mapTo(desk.window, first.rect().topLeft()),
                last.mapTo(desk.window, last.rect().bottomLeft()),
            )
            picture = picture.copy(0, start.y(), picture.width(), end.y() - start.y() + 1)
        assert picture.save(str(folder / f"{name}.png"), quality=0)

    desk.open("demo")
    desk.advance_to("09:30:31")
    take("morning-open", "clock_bar", "board_dock")
    desk.select_class("CRUX")
    desk.widget("rotation")
    assert desk.series_state("CRUX 2027-01-15 210 C")["note"] == "BLOCKS"
    take("morning-imbalance", "chain_dock", "rotation_dock")
    desk.quote("CRUX 2027-01-15 210 C", ask_size=80)
    assert desk.class_state("CRUX").state == "Open"
    desk.select_series("ACME 2027-01-15 100 C")
    desk.click_cell("rotation", "step", step="Iteration 3")
    take("morning-rotation", "rotation_dock")
    desk.advance_to("09:31:13")
    desk.click("banner_simple_BOLT_why")
    take("morning-removal")
    desk.widget("broadcasts")
    desk.select_series("ACME 2027-01-15 100 C")
    take("desk")
    desk.choose("complex_template", "Butterfly")
    take("complex", "complex_dock")
    desk.advance_to("09:31:48")
    assert desk.class_state("ACME").complex_quotes == "REMOVED"
    desk.open(resource("drills/03-market-imbalance.toml"))
    take("drill", "clock_bar", "board_dock")


if __name__ == "__main__":
    app = QApplication([])
    with TemporaryDirectory() as home:
        driver = DeskDriver(Path(home))
        take_all(driver, Path(__file__).parent / "images")
        driver.quit()
