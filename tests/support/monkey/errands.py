"""An errand takes the monkey where single moves seldom lead: to another session, another moment or another day."""

import shutil
import warnings

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from console.panels.base.forms import NoForm
from console.widgets.tables.table import Table
from emulator.files.resources import resource
from tests.support import markets, sessions
from tests.support.monkey import hands
from tests.support.monkey.enclosure import ROOT

MARKETS = {
    "bare": markets.BARE,
    "swept": sessions.swept(),
    "busy": sessions.BUSY,
    "simulated": markets.SIMULATED.replace("orders_per_minute = 0", "orders_per_minute = 120"),
    "small": sessions.small_market_text(("XYZ", "ABC"), volume=60),
    "newest": sessions.EVERY_PART,
    "alone": sessions.EVERY_PART.replace('cmms = ["CMM1"]', "").replace('venues = ["AWX"],', ""),
}
CASES = sorted((ROOT / "tests" / "cases").glob("*.toml"))
DRILLS = sorted(resource("drills").glob("*.toml"))
CHAINS = sorted(path for folder in ("chains", "files") for path in (ROOT / "tests" / "fixtures" / folder).iterdir())


def lay_out_files(folder):
    for name, text in MARKETS.items():
        (folder / f"{name}.toml").write_text(text, "utf-8")


def any_file(monkey):
    """Choose a file to open: a market, a case, a drill, a chain, or something that the monkey has saved."""
    draw, folder = monkey.draw, monkey.folder
    ours = [folder / f"{name}.toml" for name in MARKETS]
    saved = [path for path in monkey.saved if path.exists()] or ours
    path = draw.choice(draw.choice((ours, ours, ours, CASES, CASES, DRILLS, DRILLS, CHAINS, saved, saved)))
    return path if path.is_relative_to(folder) else folder / shutil.copy(path, path.name)


def drop(monkey, path):
    monkey.say(f"drop {path.name}")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    terms = Qt.DropAction.CopyAction, data, hands.LEFT, hands.PLAIN
    with warnings.catch_warnings(action="ignore"):  # Older PySide6 takes only the QPoint that newer deprecates.
        entry = QDragEnterEvent(QPoint(9, 9), *terms)
    for event in (entry, QDropEvent(QPointF(9, 9), *terms)):
        QApplication.sendEvent(monkey.window.windowHandle(), event)
    monkey.settle()


def open_a_file(monkey):
    drop(monkey, any_file(monkey))


def leave_in_mid_work(monkey):
    """Set up previews and the like, which send nothing, and then go to another session, moment or day."""
    for name, owner in monkey.window.panels.owners.items():
        if owner.commands[name].form is NoForm.VIEW and monkey.draw.random() < 0.6:
            monkey.give(name)
            if popup := QApplication.activePopupWidget() or QApplication.activeModalWidget():
                popup.close()
    monkey.draw.choice((open_a_file, open_a_file, rewind, pass_a_night))(monkey)


def import_a_chain(monkey):
    drop(monkey, monkey.folder / shutil.copy(path := monkey.draw.choice(CHAINS), path.name))
    monkey.click("import_open")


def paste_a_sheet(monkey):
    view, draw = monkey.desk.view, monkey.draw
    series = draw.sample(sorted(view.series), min(3, len(view.series)))
    quotes = ["series,bid,bid size,ask,ask size", *(f"{each},1.00,10,{hands.any_text(draw)},10" for each in series)]
    limits = [
        "class,period,volume,percent,vega,delta",
        f"{monkey.desk.selection.symbol},5,{hands.any_text(draw)},90,99,99",
    ]
    QApplication.clipboard().setText("\n".join(draw.choice((quotes, limits))))
    monkey.give("paste_sheet")


def restart_the_console(monkey):
    monkey.give("quit")


def run_to_the_open(monkey):
    monkey.say("run to the open")
    monkey.play(20)


def rewind(monkey):
    monkey.give("rewind_previous")


def try_again(monkey):
    rewind(monkey)
    monkey.give("try_again")


def pass_a_night(monkey):
    for command in ("control_close_all", "control_next_day"):
        monkey.give(command, insist=True)
    monkey.play(20)


def follow_the_tour(monkey):
    if monkey.window.tour.guide is not None:
        monkey.click("tour_next")
    elif monkey.draw.random() < 0.1:
        monkey.give("tour")


def look_round(monkey):
    """Bring the panels that are out of sight up to date, as their commands do, and read their tables."""
    monkey.say("look at every panel")
    for panel in list(monkey.window.panels.built.values()):
        panel.refresh()
        for table in panel.findChildren(Table):
            for number in range(min(20, len(table.source.rows))):
                table.source.cells(number)


def resize_the_window(monkey):
    monkey.say(f"resize to {(size := monkey.draw.choice(((1366, 768), (1366, 768), (1024, 600), (1920, 1080))))}")
    monkey.window.resize(*size)


ERRANDS = {
    open_a_file: 2,
    leave_in_mid_work: 2.5,
    import_a_chain: 0.7,
    paste_a_sheet: 1,
    restart_the_console: 0.3,
    run_to_the_open: 8,
    rewind: 2,
    try_again: 1,
    pass_a_night: 2,
    follow_the_tour: 2,
    look_round: 12,
    resize_the_window: 0.5,
}
"""Each errand is run about this many times in a thousand steps."""
